//! The conventions of each culture for numbers and dates, as .NET gets them from ICU on Linux.

use std::cell::Cell;

/// A culture: what `CultureInfo` holds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Culture {
    /// The language tag, which is empty for the invariant culture.
    pub name: &'static str,
    pub english_name: &'static str,
    pub lcid: i32,
    pub list_separator: &'static str,
    pub number: NumberConventions,
    pub date: DateConventions,
}

/// What `NumberFormatInfo` holds.
///
/// In a pattern, `n` stands for the digits, `-` for the negative sign and `$` for the currency.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct NumberConventions {
    pub decimal_separator: &'static str,
    pub group_separator: &'static str,
    pub negative_sign: &'static str,
    /// The default precision of the formats `F`, `N` and `P`.
    pub decimal_digits: usize,
    pub currency_symbol: &'static str,
    pub currency_digits: usize,
    /// For positive amounts, then for negative ones.
    pub currency_patterns: [&'static str; 2],
    /// For positive amounts, then for negative ones.
    pub percent_patterns: [&'static str; 2],
    pub nan: &'static str,
    pub infinity: &'static str,
}

/// What `DateTimeFormatInfo` holds. Patterns are custom date formats.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DateConventions {
    pub short_date: &'static str,
    pub long_date: &'static str,
    pub short_time: &'static str,
    pub long_time: &'static str,
    pub month_day: &'static str,
    pub year_month: &'static str,
    pub date_separator: &'static str,
    pub am: &'static str,
    pub pm: &'static str,
    pub era: &'static str,
    /// Sunday is 0.
    pub first_day_of_week: u32,
    pub months: Names,
    /// The month names that go beside a day number, where the language inflects them.
    pub genitive_months: Option<Names>,
    pub abbreviated_months: Names,
    /// From Sunday on.
    pub days: Names,
    pub abbreviated_days: Names,
}

/// A list of names in one space-separated string, which costs the loader one relocation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Names(&'static str);

impl Names {
    pub fn iter(self) -> impl Iterator<Item = &'static str> {
        self.0.split(' ')
    }

    /// The name at a zero-based index, or the empty string past the end.
    pub fn get(self, index: u32) -> &'static str {
        self.iter().nth(index as usize).unwrap_or_default()
    }
}

thread_local! {
    static CURRENT: Cell<&'static Culture> = Cell::new(Culture::from_environment());
}

impl Culture {
    /// The culture of `-f`, `ToString()` and displayed output.
    pub fn current() -> &'static Culture {
        CURRENT.get()
    }

    pub fn set_current(culture: &'static Culture) {
        CURRENT.set(culture);
    }

    /// Runs `action` with this as the current culture.
    pub fn while_current<R>(&'static self, action: impl FnOnce() -> R) -> R {
        let previous = Culture::current();
        Culture::set_current(self);
        let result = action();
        Culture::set_current(previous);
        result
    }

    /// Finds a culture by its tag, ignoring case. A bare language gives its main region.
    pub fn by_name(name: &str) -> Option<&'static Culture> {
        let name = name.replace('_', "-");
        ALL.iter().copied().find(|culture| {
            culture.name.eq_ignore_ascii_case(&name)
                || culture.language().eq_ignore_ascii_case(&name)
        })
    }

    /// The two-letter code of the language.
    pub fn language(&self) -> &'static str {
        self.name.get(..2).unwrap_or("iv")
    }

    fn from_environment() -> &'static Culture {
        let locale = ["LC_ALL", "LC_MESSAGES", "LANG"]
            .into_iter()
            .find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()));
        match locale
            .as_deref()
            .and_then(|locale| locale.split(['.', '@']).next())
        {
            Some("C" | "POSIX") => &INVARIANT,
            name => name.and_then(Culture::by_name).unwrap_or(&EN_US),
        }
    }
}

/// Every culture that psjit knows.
pub static ALL: [&Culture; 12] = [
    &INVARIANT, &EN_US, &EN_GB, &DE_DE, &FR_FR, &ES_ES, &IT_IT, &NL_NL, &SV_SE, &PT_BR, &RU_RU,
    &JA_JP,
];

const DOLLAR_NUMBERS: NumberConventions = NumberConventions {
    decimal_separator: ".",
    group_separator: ",",
    negative_sign: "-",
    decimal_digits: 3,
    currency_symbol: "$",
    currency_digits: 2,
    currency_patterns: ["$n", "-$n"],
    percent_patterns: ["n%", "-n%"],
    nan: "NaN",
    infinity: "∞",
};

const EURO_NUMBERS: NumberConventions = NumberConventions {
    decimal_separator: ",",
    group_separator: ".",
    currency_symbol: "€",
    currency_patterns: ["n $", "-n $"],
    percent_patterns: ["n %", "-n %"],
    ..DOLLAR_NUMBERS
};

const INVARIANT_DATES: DateConventions = DateConventions {
    short_date: "MM/dd/yyyy",
    long_date: "dddd, dd MMMM yyyy",
    short_time: "HH:mm",
    long_time: "HH:mm:ss",
    month_day: "MMMM dd",
    year_month: "yyyy MMMM",
    date_separator: "/",
    am: "AM",
    pm: "PM",
    era: "A.D.",
    first_day_of_week: 0,
    months: Names(
        "January February March April May June July August September October November December",
    ),
    genitive_months: None,
    abbreviated_months: Names("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"),
    days: Names("Sunday Monday Tuesday Wednesday Thursday Friday Saturday"),
    abbreviated_days: Names("Sun Mon Tue Wed Thu Fri Sat"),
};

const EUROPEAN_DATES: DateConventions = DateConventions {
    short_date: "dd/MM/yyyy",
    long_date: "dddd d MMMM yyyy",
    month_day: "d MMMM",
    year_month: "MMMM yyyy",
    first_day_of_week: 1,
    ..INVARIANT_DATES
};

/// The culture of casts and of string expansion.
pub static INVARIANT: Culture = Culture {
    name: "",
    english_name: "Invariant Language (Invariant Country)",
    lcid: 127,
    list_separator: ",",
    number: NumberConventions {
        decimal_digits: 2,
        currency_symbol: "¤",
        currency_patterns: ["$n", "($n)"],
        percent_patterns: ["n %", "-n %"],
        infinity: "Infinity",
        ..DOLLAR_NUMBERS
    },
    date: INVARIANT_DATES,
};

pub static EN_US: Culture = Culture {
    name: "en-US",
    english_name: "English (United States)",
    lcid: 1033,
    list_separator: ",",
    number: DOLLAR_NUMBERS,
    date: DateConventions {
        short_date: "M/d/yyyy",
        long_date: "dddd, MMMM d, yyyy",
        short_time: "h:mm\u{202f}tt",
        long_time: "h:mm:ss\u{202f}tt",
        month_day: "MMMM d",
        year_month: "MMMM yyyy",
        era: "AD",
        ..INVARIANT_DATES
    },
};

static EN_GB: Culture = Culture {
    name: "en-GB",
    english_name: "English (United Kingdom)",
    lcid: 2057,
    list_separator: ",",
    number: NumberConventions {
        currency_symbol: "£",
        ..DOLLAR_NUMBERS
    },
    date: DateConventions {
        long_date: "dddd, d MMMM yyyy",
        am: "am",
        pm: "pm",
        era: "AD",
        abbreviated_months: Names("Jan Feb Mar Apr May Jun Jul Aug Sept Oct Nov Dec"),
        ..EUROPEAN_DATES
    },
};

static DE_DE: Culture = Culture {
    name: "de-DE",
    english_name: "German (Germany)",
    lcid: 1031,
    list_separator: ";",
    number: EURO_NUMBERS,
    date: DateConventions {
        short_date: "dd.MM.yyyy",
        long_date: "dddd, d. MMMM yyyy",
        month_day: "d. MMMM",
        date_separator: ".",
        era: "n. Chr.",
        months: Names(
            "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
        ),
        abbreviated_months: Names("Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez"),
        days: Names("Sonntag Montag Dienstag Mittwoch Donnerstag Freitag Samstag"),
        abbreviated_days: Names("So Mo Di Mi Do Fr Sa"),
        ..EUROPEAN_DATES
    },
};

static FR_FR: Culture = Culture {
    name: "fr-FR",
    english_name: "French (France)",
    lcid: 1036,
    list_separator: ";",
    number: NumberConventions {
        group_separator: "\u{202f}",
        ..EURO_NUMBERS
    },
    date: DateConventions {
        era: "ap. J.-C.",
        months: Names(
            "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
        ),
        abbreviated_months: Names("janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."),
        days: Names("dimanche lundi mardi mercredi jeudi vendredi samedi"),
        abbreviated_days: Names("dim. lun. mar. mer. jeu. ven. sam."),
        ..EUROPEAN_DATES
    },
};

static ES_ES: Culture = Culture {
    name: "es-ES",
    english_name: "Spanish (Spain)",
    lcid: 3082,
    list_separator: ";",
    number: EURO_NUMBERS,
    date: DateConventions {
        short_date: "d/M/yyyy",
        long_date: "dddd, d 'de' MMMM 'de' yyyy",
        month_day: "d 'de' MMMM",
        year_month: "MMMM 'de' yyyy",
        short_time: "H:mm",
        long_time: "H:mm:ss",
        am: "a.\u{a0}m.",
        pm: "p.\u{a0}m.",
        era: "d. C.",
        months: Names(
            "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
        ),
        abbreviated_months: Names("ene feb mar abr may jun jul ago sept oct nov dic"),
        days: Names("domingo lunes martes miércoles jueves viernes sábado"),
        abbreviated_days: Names("dom lun mar mié jue vie sáb"),
        ..EUROPEAN_DATES
    },
};

static IT_IT: Culture = Culture {
    name: "it-IT",
    english_name: "Italian (Italy)",
    lcid: 1040,
    list_separator: ";",
    number: NumberConventions {
        percent_patterns: ["n%", "-n%"],
        ..EURO_NUMBERS
    },
    date: DateConventions {
        era: "d.C.",
        months: Names(
            "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
        ),
        abbreviated_months: Names("gen feb mar apr mag giu lug ago set ott nov dic"),
        days: Names("domenica lunedì martedì mercoledì giovedì venerdì sabato"),
        abbreviated_days: Names("dom lun mar mer gio ven sab"),
        ..EUROPEAN_DATES
    },
};

static NL_NL: Culture = Culture {
    name: "nl-NL",
    english_name: "Dutch (Netherlands)",
    lcid: 1043,
    list_separator: ";",
    number: NumberConventions {
        currency_patterns: ["$ n", "$ -n"],
        percent_patterns: ["n%", "-n%"],
        ..EURO_NUMBERS
    },
    date: DateConventions {
        short_date: "dd-MM-yyyy",
        date_separator: "-",
        am: "a.m.",
        pm: "p.m.",
        era: "n.Chr.",
        months: Names(
            "januari februari maart april mei juni juli augustus september oktober november december",
        ),
        abbreviated_months: Names("jan feb mrt apr mei jun jul aug sep okt nov dec"),
        days: Names("zondag maandag dinsdag woensdag donderdag vrijdag zaterdag"),
        abbreviated_days: Names("zo ma di wo do vr za"),
        ..EUROPEAN_DATES
    },
};

static SV_SE: Culture = Culture {
    name: "sv-SE",
    english_name: "Swedish (Sweden)",
    lcid: 1053,
    list_separator: ";",
    number: NumberConventions {
        group_separator: "\u{a0}",
        negative_sign: "\u{2212}",
        currency_symbol: "kr",
        ..EURO_NUMBERS
    },
    date: DateConventions {
        short_date: "yyyy-MM-dd",
        date_separator: "-",
        am: "fm",
        pm: "em",
        era: "e.Kr.",
        months: Names(
            "januari februari mars april maj juni juli augusti september oktober november december",
        ),
        abbreviated_months: Names("jan. feb. mars apr. maj juni juli aug. sep. okt. nov. dec."),
        days: Names("söndag måndag tisdag onsdag torsdag fredag lördag"),
        abbreviated_days: Names("sön mån tis ons tors fre lör"),
        ..EUROPEAN_DATES
    },
};

static PT_BR: Culture = Culture {
    name: "pt-BR",
    english_name: "Portuguese (Brazil)",
    lcid: 1046,
    list_separator: ";",
    number: NumberConventions {
        currency_symbol: "R$",
        currency_patterns: ["$ n", "-$ n"],
        percent_patterns: ["n%", "-n%"],
        ..EURO_NUMBERS
    },
    date: DateConventions {
        long_date: "dddd, d 'de' MMMM 'de' yyyy",
        month_day: "d 'de' MMMM",
        year_month: "MMMM 'de' yyyy",
        era: "d.C.",
        first_day_of_week: 0,
        months: Names(
            "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
        ),
        abbreviated_months: Names("jan. fev. mar. abr. mai. jun. jul. ago. set. out. nov. dez."),
        days: Names(
            "domingo segunda-feira terça-feira quarta-feira quinta-feira sexta-feira sábado",
        ),
        abbreviated_days: Names("dom. seg. ter. qua. qui. sex. sáb."),
        ..EUROPEAN_DATES
    },
};

static RU_RU: Culture = Culture {
    name: "ru-RU",
    english_name: "Russian (Russia)",
    lcid: 1049,
    list_separator: ";",
    number: NumberConventions {
        group_separator: "\u{a0}",
        currency_symbol: "₽",
        nan: "не\u{a0}число",
        ..EURO_NUMBERS
    },
    date: DateConventions {
        short_date: "dd.MM.yyyy",
        long_date: "dddd, d MMMM yyyy\u{202f}'г'.",
        year_month: "MMMM yyyy\u{202f}'г'.",
        date_separator: ".",
        era: "н. э.",
        genitive_months: Some(Names(
            "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
        )),
        months: Names(
            "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
        ),
        abbreviated_months: Names("янв. февр. март апр. май июнь июль авг. сент. окт. нояб. дек."),
        days: Names("воскресенье понедельник вторник среда четверг пятница суббота"),
        abbreviated_days: Names("вс пн вт ср чт пт сб"),
        ..EUROPEAN_DATES
    },
};

static JA_JP: Culture = Culture {
    name: "ja-JP",
    english_name: "Japanese (Japan)",
    lcid: 1041,
    list_separator: ",",
    number: NumberConventions {
        currency_symbol: "￥",
        currency_digits: 0,
        ..DOLLAR_NUMBERS
    },
    date: DateConventions {
        short_date: "yyyy/MM/dd",
        long_date: "yyyy年M月d日dddd",
        short_time: "H:mm",
        long_time: "H:mm:ss",
        month_day: "M月d日",
        year_month: "yyyy年M月",
        am: "午前",
        pm: "午後",
        era: "西暦",
        first_day_of_week: 0,
        months: Names("1月 2月 3月 4月 5月 6月 7月 8月 9月 10月 11月 12月"),
        abbreviated_months: Names("1月 2月 3月 4月 5月 6月 7月 8月 9月 10月 11月 12月"),
        days: Names("日曜日 月曜日 火曜日 水曜日 木曜日 金曜日 土曜日"),
        abbreviated_days: Names("日 月 火 水 木 金 土"),
        ..EUROPEAN_DATES
    },
};
