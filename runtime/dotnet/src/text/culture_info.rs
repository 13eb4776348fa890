//! `CultureInfo`, and the objects that show its conventions for numbers and dates.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use psjit_core::error::{Result, exceptions};
use psjit_core::text::culture::{self, Culture, Names};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{NativeObject, Str, Value};

use super::string::string_array;
use super::text_info::TEXT_INFO;
use crate::range_check::{below, up_to};
use crate::time::calendar::{day_of_week, gregorian};
use crate::value_type;

pub static CULTURE_INFO: TypeDef = provider("System.Globalization.CultureInfo").members(members);
pub static NUMBER_FORMAT: TypeDef =
    provider("System.Globalization.NumberFormatInfo").members(number_members);
pub static DATE_FORMAT: TypeDef =
    provider("System.Globalization.DateTimeFormatInfo").members(date_members);
pub static CULTURE_NOT_FOUND: TypeDef =
    TypeDef::class("System.Globalization.CultureNotFoundException").extends(&exceptions::ARGUMENT);

const fn provider(name: &'static str) -> TypeDef {
    TypeDef::class(name).implements("IFormatProvider ICloneable")
}

/// The state of a culture's object and of those for its parts, which share their changes.
#[derive(Clone)]
pub struct Conventions {
    culture: Rc<Cell<&'static Culture>>,
    is_read_only: bool,
}

impl NativeObject for Conventions {}

impl PartialEq for Conventions {
    fn eq(&self, other: &Conventions) -> bool {
        self.get().name == other.get().name
    }
}

impl Hash for Conventions {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.get().name.hash(state);
    }
}

impl Conventions {
    fn fixed(culture: &'static Culture) -> Conventions {
        Conventions {
            culture: Rc::new(culture.into()),
            is_read_only: true,
        }
    }

    fn editable(culture: &'static Culture) -> Conventions {
        Conventions {
            is_read_only: false,
            ..Conventions::fixed(culture)
        }
    }

    pub fn get(&self) -> &'static Culture {
        self.culture.get()
    }

    fn shown_as(&self, class: &'static TypeDef) -> Value {
        Value::native(class.ty(), self.clone())
    }

    /// Cultures are static data, so a changed one is kept for good. Scripts make few.
    fn edit(&self, change: impl FnOnce(&mut Culture)) -> Result<()> {
        if self.is_read_only {
            return Err(exceptions::INVALID_OPERATION.error("This culture is read-only."));
        }
        let mut changed = self.get().clone();
        change(&mut changed);
        self.culture.set(Box::leak(Box::new(changed)));
        Ok(())
    }
}

/// The `CultureInfo` object of a culture.
pub fn culture_value(culture: &'static Culture) -> Value {
    Conventions::fixed(culture).shown_as(&CULTURE_INFO)
}

/// The culture that an `IFormatProvider` stands for. Anything else means the current one.
#[inline]
pub fn culture_of(provider: Option<&Value>) -> &'static Culture {
    provider
        .and_then(Value::as_native)
        .map_or_else(Culture::current, Conventions::get)
}

/// Finds a culture by its name or its number.
pub fn find_culture(key: &Value) -> Result<&'static Culture> {
    let found = match key.as_str() {
        Some(name) => Culture::by_name(&name.to_str()),
        None => culture::ALL
            .into_iter()
            .find(|culture| Some(culture.lcid) == key.as_i32()),
    };
    found.ok_or_else(|| CULTURE_NOT_FOUND.error(format!("The culture {key:?} is unknown.")))
}

fn declare_copies(m: &mut Members, class: &'static TypeDef) {
    m.property("IsReadOnly: Boolean", |this: &Conventions| {
        this.is_read_only
    });
    m.method("Clone(): Object", move |this: &Conventions| {
        Conventions::editable(this.get()).shown_as(class)
    });
    m.static_method("ReadOnly(Self): Self", move |this: &Conventions| {
        Conventions::fixed(this.get()).shown_as(class)
    });
}

fn members(m: &mut Members) {
    value_type::equatable::<Conventions>(m);
    m.constructor(
        "new(String); new(Int32); new(String, Boolean); CreateSpecificCulture(String): Self",
        |key: &Value| {
            find_culture(key).map(|culture| Conventions::editable(culture).shown_as(&CULTURE_INFO))
        },
    );
    m.static_method(
        "GetCultureInfo(String): Self; GetCultureInfo(Int32): Self",
        |key: &Value| find_culture(key).map(culture_value),
    );
    m.constant("InvariantCulture: Self", culture_value(&culture::INVARIANT));
    m.static_property("CurrentCulture: Self", || culture_value(Culture::current()));
    m.static_setter("CurrentCulture: Self", |culture: &Conventions| {
        Culture::set_current(culture.get())
    });
    let interface = Rc::new(Cell::new(&culture::EN_US));
    let shown = interface.clone();
    m.static_property("CurrentUICulture: Self", move || culture_value(shown.get()));
    m.static_setter("CurrentUICulture: Self", move |culture: &Conventions| {
        interface.set(culture.get())
    });
    m.property("LCID: Int32", |this: &Conventions| this.get().lcid);
    m.property("Name: String", |this: &Conventions| this.get().name);
    m.property("IetfLanguageTag: String", |this: &Conventions| {
        this.get().name
    });
    m.property("DisplayName: String", |this: &Conventions| {
        this.get().english_name
    });
    m.property("EnglishName: String", |this: &Conventions| {
        this.get().english_name
    });
    m.property("TwoLetterISOLanguageName: String", |this: &Conventions| {
        this.get().language()
    });
    m.property("TextInfo: TextInfo", |this: &Conventions| {
        this.shown_as(&TEXT_INFO)
    });
    m.property("IsNeutralCulture: Boolean", |this: &Conventions| {
        this.get().name.len() == 2
    });
    m.property("NumberFormat: NumberFormatInfo", |this: &Conventions| {
        this.shown_as(&NUMBER_FORMAT)
    });
    m.property(
        "DateTimeFormat: DateTimeFormatInfo",
        |this: &Conventions| this.shown_as(&DATE_FORMAT),
    );
    m.property("Calendar: Calendar", gregorian);
    m.method("ToString(): String", |this: &Conventions| this.get().name);
    declare_copies(m, &CULTURE_INFO);
}

fn declare_part(m: &mut Members, class: &'static TypeDef) {
    declare_copies(m, class);
    m.constructor("new()", move || {
        Conventions::editable(&culture::INVARIANT).shown_as(class)
    });
    m.static_property("InvariantInfo: Self", move || {
        Conventions::fixed(&culture::INVARIANT).shown_as(class)
    });
    m.static_property("CurrentInfo: Self", move || {
        Conventions::fixed(Culture::current()).shown_as(class)
    });
}

/// Declares a settable string property.
fn text_property(
    m: &mut Members,
    signature: &'static str,
    field: fn(&mut Culture) -> &mut &'static str,
) {
    m.property(signature, move |this: &Conventions| {
        *field(&mut this.get().clone())
    });
    m.setter(signature, move |this: &Conventions, text: &Str| {
        this.edit(|culture| *field(culture) = text.to_string().leak())
    });
}

fn digits_property(
    m: &mut Members,
    signature: &'static str,
    field: fn(&mut Culture) -> &mut usize,
) {
    m.property(signature, move |this: &Conventions| {
        *field(&mut this.get().clone())
    });
    m.setter(signature, move |this: &Conventions, digits: i32| {
        let digits = up_to(digits, 99, "value")?;
        this.edit(|culture| *field(culture) = digits)
    });
}

fn number_members(m: &mut Members) {
    declare_part(m, &NUMBER_FORMAT);
    text_property(m, "NumberDecimalSeparator: String", |c| {
        &mut c.number.decimal_separator
    });
    text_property(m, "NumberGroupSeparator: String", |c| {
        &mut c.number.group_separator
    });
    text_property(m, "NegativeSign: String", |c| &mut c.number.negative_sign);
    text_property(m, "CurrencySymbol: String", |c| {
        &mut c.number.currency_symbol
    });
    text_property(m, "NaNSymbol: String", |c| &mut c.number.nan);
    text_property(m, "PositiveInfinitySymbol: String", |c| {
        &mut c.number.infinity
    });
    digits_property(m, "NumberDecimalDigits: Int32", |c| {
        &mut c.number.decimal_digits
    });
    digits_property(m, "CurrencyDecimalDigits: Int32", |c| {
        &mut c.number.currency_digits
    });
    m.property("CurrencyDecimalSeparator: String", |this: &Conventions| {
        this.get().number.decimal_separator
    });
    m.property("CurrencyGroupSeparator: String", |this: &Conventions| {
        this.get().number.group_separator
    });
    m.property("PercentSymbol: String", || "%");
    m.property("PositiveSign: String", || "+");
}

fn date_members(m: &mut Members) {
    declare_part(m, &DATE_FORMAT);
    text_property(m, "AMDesignator: String", |c| &mut c.date.am);
    text_property(m, "PMDesignator: String", |c| &mut c.date.pm);
    text_property(m, "DateSeparator: String", |c| &mut c.date.date_separator);
    text_property(m, "ShortDatePattern: String", |c| &mut c.date.short_date);
    text_property(m, "LongDatePattern: String", |c| &mut c.date.long_date);
    text_property(m, "ShortTimePattern: String", |c| &mut c.date.short_time);
    text_property(m, "LongTimePattern: String", |c| &mut c.date.long_time);
    text_property(m, "MonthDayPattern: String", |c| &mut c.date.month_day);
    text_property(m, "YearMonthPattern: String", |c| &mut c.date.year_month);
    m.property("TimeSeparator: String", || ":");
    m.property("FullDateTimePattern: String", |this: &Conventions| {
        format!(
            "{} {}",
            this.get().date.long_date,
            this.get().date.long_time
        )
    });
    m.property("FirstDayOfWeek: DayOfWeek", |this: &Conventions| {
        day_of_week(this.get().date.first_day_of_week as i32)
    });
    m.property("Calendar: Calendar", gregorian);
    declare_names(
        m,
        "DayNames: String[]",
        "GetDayName(DayOfWeek): String",
        |c| c.date.days,
    );
    declare_names(
        m,
        "AbbreviatedDayNames: String[]",
        "GetAbbreviatedDayName(DayOfWeek): String",
        |c| c.date.abbreviated_days,
    );
    declare_names(
        m,
        "MonthNames: String[]",
        "GetMonthName(Int32): String",
        |c| c.date.months,
    );
    declare_names(
        m,
        "AbbreviatedMonthNames: String[]",
        "GetAbbreviatedMonthName(Int32): String",
        |c| c.date.abbreviated_months,
    );
}

/// Days count from zero. Months count from one, and have an empty thirteenth.
fn declare_names(
    m: &mut Members,
    all: &'static str,
    one: &'static str,
    names: fn(&Culture) -> Names,
) {
    let first = i32::from(names(&culture::INVARIANT).iter().count() == 12);
    let listed = move |this: &Conventions| {
        let padding = std::iter::repeat_n("", first as usize);
        names(this.get()).iter().chain(padding).collect::<Vec<_>>()
    };
    m.property(all, move |this: &Conventions| string_array(listed(this)));
    m.method(one, move |this: &Conventions, number: i32| {
        let listed = listed(this);
        below(number.wrapping_sub(first), listed.len(), "value").map(|index| listed[index])
    });
}
