//! `Measure-Object`

use std::cmp::Ordering;
use std::rc::Rc;

use psjit_core::command::{Cmdlet, Context, Run, Shortcut, Stage};
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::pipeline::{Subject, Summary, Tally};
use psjit_core::text::{Case, Text};
use psjit_core::types::TypeDef;
use psjit_core::value::{Object, Str, Value};
use psjit_core::{convert, scope};
use smallvec::SmallVec;

use super::order;
use crate::property::Expression;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Measure-Object Microsoft.PowerShell.Commands.MeasureObjectCommand default=GenericMeasure
        -InputObject PSObject pipeline
        -Property PSPropertyExpression[] position=0 not-empty
        -StandardDeviation SwitchParameter in GenericMeasure
        -Sum SwitchParameter in GenericMeasure
        -AllStats SwitchParameter in GenericMeasure
        -Average SwitchParameter in GenericMeasure
        -Maximum SwitchParameter in GenericMeasure
        -Minimum SwitchParameter in GenericMeasure
        -Line SwitchParameter in TextMeasure
        -Word SwitchParameter in TextMeasure
        -Character SwitchParameter in TextMeasure
        -IgnoreWhiteSpace SwitchParameter in TextMeasure",
    summary: "Counts objects, and finds the statistics of numbers or of text.",
    examples: &[
        ("(1..4 | Measure-Object -Sum).Sum", "10"),
        ("('a b', 'c' | Measure-Object -Word).Words", "3"),
    ],
    run: Run::Stage(|cx| Ok(Box::new(Measurement::new(cx)?))),
};

const fn generic_info(name: &'static str, fields: &'static [&'static str]) -> TypeDef {
    TypeDef::class(name).extends(&MEASURE_INFO).fields(fields)
}

pub static MEASURE_INFO: TypeDef = TypeDef::class("Microsoft.PowerShell.Commands.MeasureInfo");
pub static GENERIC_INFO: TypeDef = generic_info(
    "Microsoft.PowerShell.Commands.GenericMeasureInfo",
    &[
        "Count: Int32",
        "Average: Nullable[Double]",
        "Sum: Nullable[Double]",
        "Maximum: Nullable[Double]",
        "Minimum: Nullable[Double]",
        "StandardDeviation: Nullable[Double]",
        "Property: String",
    ],
);
pub static OBJECT_INFO: TypeDef = generic_info(
    "Microsoft.PowerShell.Commands.GenericObjectMeasureInfo",
    &[
        "Count: Int32",
        "Average: Nullable[Double]",
        "Sum: Nullable[Double]",
        "Maximum: Object",
        "Minimum: Object",
        "StandardDeviation: Nullable[Double]",
        "Property: String",
    ],
);
pub static TEXT_INFO: TypeDef = generic_info(
    "Microsoft.PowerShell.Commands.TextMeasureInfo",
    &[
        "Lines: Nullable[Int32]",
        "Words: Nullable[Int32]",
        "Characters: Nullable[Int32]",
        "Property: String",
    ],
);

/// Which results were asked for.
#[derive(Clone, Copy, Default)]
struct Wanted {
    sum: bool,
    average: bool,
    deviation: bool,
    minimum: bool,
    maximum: bool,
    lines: bool,
    words: bool,
    characters: bool,
    skips_white_space: bool,
}

struct Measurement {
    wanted: Wanted,
    is_text: bool,
    /// With none, the objects themselves are measured, in `whole`.
    expressions: Vec<Expression>,
    whole: Statistics,
    /// The input up to the first object that needs more than a tally.
    tally: Option<Rc<Tally>>,
    by_property: Vec<(Str, Statistics)>,
}

#[derive(Default)]
struct Statistics {
    count: usize,
    sum: f64,
    variance: f64,
    has_non_number: bool,
    minimum: Value,
    maximum: Value,
    lines: usize,
    words: usize,
    characters: usize,
}

impl Measurement {
    fn new(cx: &Context) -> Result<Measurement> {
        let is_text = cx.parameter_set() == "TextMeasure";
        let wanted = if is_text {
            Wanted {
                lines: cx.switch("Line"),
                words: cx.switch("Word"),
                characters: cx.switch("Character"),
                skips_white_space: cx.switch("IgnoreWhiteSpace"),
                ..Wanted::default()
            }
        } else {
            let all = cx.switch("AllStats");
            Wanted {
                sum: all || cx.switch("Sum"),
                average: all || cx.switch("Average"),
                deviation: all || cx.switch("StandardDeviation"),
                minimum: all || cx.switch("Minimum"),
                maximum: all || cx.switch("Maximum"),
                ..Wanted::default()
            }
        };
        let properties = cx.list("Property");
        let expressions = properties
            .iter()
            .map(Expression::of)
            .collect::<Result<Vec<_>>>()?;
        let only_counts = !(wanted.sum || wanted.average || wanted.minimum || wanted.maximum);
        let subject = match &expressions[..] {
            _ if is_text || wanted.deviation => None,
            [] if only_counts => Some(Subject::Objects),
            [] => Some(Subject::Numbers),
            [only] => only.name().map(Subject::Property),
            _ => None,
        };
        Ok(Measurement {
            wanted,
            is_text,
            expressions,
            whole: Statistics::default(),
            tally: subject.map(|subject| Rc::new(Tally::new(subject))),
            by_property: Vec::new(),
        })
    }

    /// Takes over what the tally has, and has all later input sent here.
    fn close_tally(&mut self) {
        let Some(tally) = self.tally.take() else {
            return;
        };
        tally.is_open.set(false);
        let so_far = Statistics::of(&tally, self.wanted);
        match tally.spelling() {
            Some(name) => self.by_property.push((name.clone(), so_far)),
            None => self.whole = so_far,
        }
    }

    fn info(&self, statistics: &Statistics, property: Value) -> Result<Object> {
        match self.is_text {
            true => Ok(statistics.text_info(self.wanted, property)),
            false => statistics.generic_info(self.wanted, property),
        }
    }
}

impl Stage for Measurement {
    fn shortcut(&self) -> Option<Shortcut> {
        let (tally, wanted) = (self.tally.clone()?, self.wanted);
        let conclude = Rc::new(
            move |tally: &Tally| match (tally.subject, tally.spelling()) {
                (Subject::Property(_), None) => Ok(Value::NO_OUTPUT),
                (_, name) => {
                    let info = Statistics::of(tally, wanted).generic_info(wanted, name.into());
                    info.map(Value::from)
                }
            },
        );
        let subject = tally.subject;
        Some(Shortcut::Tally(tally, Summary { subject, conclude }))
    }

    fn process(&mut self, cx: &Context) -> Result<()> {
        let Some(item) = cx.input().filter(|item| !item.is_null()) else {
            return Ok(());
        };
        if self.tally.as_ref().is_some_and(|tally| tally.add(&item)) {
            return Ok(());
        }
        self.close_tally();
        if self.expressions.is_empty() {
            return self.whole.add(item, self.wanted, cx);
        }
        // A property that several of the expressions name is still measured once.
        let mut measured = SmallVec::<[usize; 8]>::new();
        for expression in &self.expressions {
            expression.for_each_match(&item, |name, value| {
                let all = &mut self.by_property;
                let known = all
                    .iter()
                    .position(|(n, _)| n.is_same(name) || n.eq_ignore_case(name));
                let place = known.unwrap_or_else(|| {
                    all.push((name.clone(), Statistics::default()));
                    all.len() - 1
                });
                match value.filter(|_| !measured.contains(&place)) {
                    Some(value) => {
                        measured.push(place);
                        all[place].1.add(value, self.wanted, cx)
                    }
                    None => Ok(()),
                }
            })?;
        }
        Ok(())
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        self.close_tally();
        if self.expressions.is_empty() {
            return cx.write(self.info(&self.whole, Value::NULL)?);
        }
        for (name, statistics) in &self.by_property {
            if statistics.count > 0 {
                cx.write(self.info(statistics, name.into())?)?;
            } else if scope::strict_version() > 0 {
                let error =
                    exceptions::PS_ARGUMENT.error(format!("No input has the property '{name}'."));
                let kind = if self.is_text { "Text" } else { "Generic" };
                let error = error.id(format!("{kind}MeasurePropertyNotFound"));
                cx.error(error.category(Category::InvalidArgument))?;
            }
        }
        Ok(())
    }
}

impl Statistics {
    fn of(tally: &Tally, wanted: Wanted) -> Statistics {
        let count = tally.count.get() as usize;
        Statistics {
            count,
            sum: tally.sum.get(),
            minimum: (wanted.minimum && count > 0)
                .then_some(tally.least.get())
                .into(),
            maximum: (wanted.maximum && count > 0)
                .then_some(tally.greatest.get())
                .into(),
            ..Statistics::default()
        }
    }

    #[inline]
    fn add(&mut self, value: Value, wanted: Wanted, cx: &Context) -> Result<()> {
        self.count += 1;
        if wanted.lines || wanted.words || wanted.characters {
            self.add_text(convert::to_string(&value)?.text(), wanted);
        }
        if wanted.sum || wanted.average || wanted.deviation {
            let Some(number) = number(&value)? else {
                self.has_non_number = true;
                return cx.error(not_a_number(value)?);
            };
            if wanted.deviation && self.count > 1 {
                let count = self.count as f64;
                let distance = number - self.sum / (count - 1.0);
                self.variance *= (count - 2.0) / (count - 1.0);
                self.variance += distance * distance / count;
            }
            self.sum += number;
        }
        // A null that becomes the minimum is replaced by whatever comes next.
        if wanted.minimum && (self.minimum.is_null() || compare(&self.minimum, &value)?.is_gt()) {
            self.minimum = value.clone();
        }
        if wanted.maximum && (self.maximum.is_null() || compare(&self.maximum, &value)?.is_lt()) {
            self.maximum = value;
        }
        Ok(())
    }

    fn add_text(&mut self, text: Text, wanted: Wanted) {
        let mut is_in_word = false;
        for unit in text.units() {
            let is_blank = char::from_u32(unit.into()).is_some_and(char::is_whitespace);
            self.lines += usize::from(unit == u16::from(b'\n'));
            self.words += usize::from(!is_blank && !is_in_word);
            self.characters += usize::from(!(is_blank && wanted.skips_white_space));
            is_in_word = !is_blank;
        }
        self.lines += usize::from(!text.is_empty() && !text.ends_with(Text::Ascii("\n")));
    }

    fn text_info(&self, wanted: Wanted, property: Value) -> Object {
        let fields = [
            wanted.lines.then_some(self.lines).into(),
            wanted.words.then_some(self.words).into(),
            wanted.characters.then_some(self.characters).into(),
            property,
        ];
        Object::new(TEXT_INFO.ty().shape(), fields)
    }

    fn generic_info(&self, wanted: Wanted, property: Value) -> Result<Object> {
        let as_double = |extreme: &Value| match extreme.is_null() {
            true => Ok(Some(Value::NULL)),
            false => number(extreme).map(|number| number.map(Value::from)),
        };
        let (info, maximum, minimum) = match (as_double(&self.maximum)?, as_double(&self.minimum)?)
        {
            (Some(maximum), Some(minimum)) => (&GENERIC_INFO, maximum, minimum),
            _ => (&OBJECT_INFO, self.maximum.clone(), self.minimum.clone()),
        };
        let total = |is_wanted: bool, number: f64| {
            Value::from((is_wanted && !self.has_non_number).then_some(number))
        };
        let fields = [
            self.count.into(),
            total(
                wanted.average && self.count > 0,
                self.sum / self.count as f64,
            ),
            total(wanted.sum, self.sum),
            maximum,
            minimum,
            total(wanted.deviation, self.variance.sqrt()),
            property,
        ];
        Ok(Object::new(info.ty().shape(), fields))
    }
}

/// The value as a double, if it converts to one.
#[inline]
fn number(value: &Value) -> Result<Option<f64>> {
    if let Some(integer) = value.as_integer() {
        return Ok(Some(integer as f64));
    }
    convert::unless_impossible(convert::to_f64(value))
}

/// Compares as numbers where both convert, and as text where the types differ.
fn compare(extreme: &Value, value: &Value) -> Result<Ordering> {
    let (a, b) = match (number(extreme)?, number(value)?) {
        (a, _) if value.is_null() => (a.map_or_else(|| extreme.clone(), Value::from), Value::NULL),
        (Some(a), Some(b)) => return Ok(a.partial_cmp(&b).unwrap_or(b.is_nan().cmp(&a.is_nan()))),
        (None, None) if extreme.ty() == value.ty() => (extreme.clone(), value.clone()),
        _ => (
            convert::to_string(extreme)?.into(),
            convert::to_string(value)?.into(),
        ),
    };
    order::compare(&a, &b, Case::Sensitive)
}

fn not_a_number(value: Value) -> Result<Unwind> {
    let message = format!("'{}' is not a number.", convert::to_string(&value)?);
    let error = exceptions::PS_INVALID_OPERATION
        .error(message)
        .id("NonNumericInputObject");
    Ok(error.category(Category::InvalidType).target(value))
}
