//! `Regex`: its construction, its groups and its searches.

pub mod collections;
pub mod found;

use std::ops::Range;
use std::rc::Rc;
use std::time::Duration;

use psjit_core::error::{Result, Unwind};
use psjit_core::operators::RegexObject;
use psjit_core::text::Text;
use psjit_core::text::regex::{self, Captures, Options, Regex};
use psjit_core::text::time::{TICKS_PER_MILLISECOND, TimeSpan};
use psjit_core::types::{Call, Delegate, INT32, Members, TypeDef};
use psjit_core::value::{Array, Str, Value, View};

use self::found::Subject;
use super::string::{required, slice, string_array};
use crate::range_check::{count, out_of_range, part, require, up_to};
use crate::value_type::for_types;

pub static REGEX: TypeDef = TypeDef::class("System.Text.RegularExpressions.Regex").members(members);
pub static REGEX_OPTIONS: TypeDef = TypeDef::enumeration(
    "System.Text.RegularExpressions.RegexOptions",
    "None=0 IgnoreCase=1 Multiline=2 ExplicitCapture=4 Compiled=8 Singleline=16 IgnorePatternWhitespace=32 \
     RightToLeft=64 ECMAScript=256 CultureInvariant=512 NonBacktracking=1024",
)
.flags();

const NO_TIMEOUT: TimeSpan = TimeSpan(-TICKS_PER_MILLISECOND);

/// Compiles a pattern with the options and the timeout that are among the arguments.
fn compile(pattern: &Value, arguments: &[Value]) -> Result<Rc<Regex>> {
    let (pattern, mut options) = (required(pattern)?.text(), Options::NONE);
    for argument in arguments {
        match argument.view() {
            View::Enum(_, bits) => {
                options = Options::from_bits(bits as i32).ok_or_else(|| out_of_range("options"))?
            }
            View::TimeSpan(timeout) if timeout != NO_TIMEOUT => {
                require(timeout > TimeSpan::ZERO, "matchTimeout")?;
                let timeout = Duration::from_micros(timeout.ticks() as u64 / 10);
                return Ok(Rc::new(Regex::new(pattern, options)?.with_timeout(timeout)));
            }
            _ => {}
        }
    }
    Ok(Regex::cached(pattern, options)?)
}

/// A call of a search, static or not.
struct Search<'a> {
    subject: Subject,
    /// The arguments after the input and the pattern.
    rest: &'a [Value],
}

impl Search<'_> {
    fn new(call: Call<'_>) -> Result<Search<'_>> {
        let (regex, rest) = match call.this.as_native::<RegexObject>() {
            Some(pattern) => (pattern.0.clone(), &call.arguments[1..]),
            None => (
                compile(call.argument(1), &call.arguments[2..])?,
                &call.arguments[2..],
            ),
        };
        let input = required(call.argument(0))?.clone();
        let window = 0..input.len();
        Ok(Search {
            subject: Subject {
                regex,
                input,
                window,
            },
            rest,
        })
    }

    fn number(&self, index: usize) -> Option<i32> {
        self.rest.get(index).and_then(Value::as_i32)
    }

    /// Where to start: as the argument at `index` says, or else at the pattern's own end of the text.
    fn start(&self, index: usize) -> Result<usize> {
        let text = self.subject.text();
        self.number(index)
            .map_or(Ok(self.subject.regex.default_start(text)), |start| {
                up_to(start, text.len(), "startat")
            })
    }

    fn is_match(&self) -> Result<bool> {
        let (Subject { regex, input, .. }, start) = (&self.subject, self.start(0)?);
        Ok(Captures::with(|captures| {
            regex.find_at(input.text(), start, captures)
        })?)
    }

    fn count(self) -> Result<usize> {
        let mut total = 0;
        self.subject.regex.for_each_match(
            self.subject.text(),
            self.start(0)?,
            usize::MAX,
            |_| {
                total += 1;
                Ok::<(), Unwind>(())
            },
        )?;
        Ok(total)
    }

    fn first(mut self) -> Result<Value> {
        if let Some(length) = self.number(1) {
            self.subject.window = part(self.subject.input.len(), self.number(0), Some(length))?;
            self.rest = &[];
        }
        let start = self.start(0)?;
        Captures::with(|captures| {
            let is_found = self
                .subject
                .regex
                .find_at(self.subject.text(), start, captures)?;
            Ok(if is_found {
                self.subject.to_match(captures)
            } else {
                found::failed_match()
            })
        })
    }

    fn all(self) -> Result<Value> {
        let mut matches = Vec::new();
        self.subject.regex.for_each_match(
            self.subject.text(),
            self.start(0)?,
            usize::MAX,
            |captures| {
                matches.push(self.subject.to_match(captures));
                Ok::<(), Unwind>(())
            },
        )?;
        Ok(collections::list(&collections::MATCHES, matches))
    }

    fn replace(self) -> Result<Str> {
        let limit = match self.number(1) {
            None | Some(-1) => usize::MAX,
            Some(limit) => count(limit, "count")?,
        };
        let (regex, text, start) = (&self.subject.regex, self.subject.text(), self.start(2)?);
        let changed = match self.rest[0].as_native::<Delegate>() {
            Some(evaluator) => regex.replace_with(text, start, limit, |captures, out| {
                let result = evaluator.call(&[self.subject.to_match(captures)])?;
                out.push_text(result.as_str().map_or(Text::EMPTY, Str::text));
                Ok::<(), Unwind>(())
            })?,
            None => regex.replace(text, required(&self.rest[0])?.text(), start, limit)?,
        };
        Ok(changed.map_or(self.subject.input, Str::from))
    }

    fn split(self) -> Result<Array> {
        // A count of zero means no limit.
        let limit = count(self.number(0).unwrap_or(0), "count")?.wrapping_sub(1);
        let parts = self
            .subject
            .regex
            .split(self.subject.text(), self.start(1)?, limit)?;
        Ok(string_array(
            parts
                .into_iter()
                .map(|range| slice(&self.subject.input, range)),
        ))
    }
}

/// The signatures of a static search, whose parameters start with `head`.
fn statics(head: &str, returns: &str) -> &'static str {
    let template = format!("static {head}#): {returns}");
    for_types(&template, " ,RegexOptions ,RegexOptions,TimeSpan")
}

fn declare_search<R: Into<Value> + 'static>(
    m: &mut Members,
    signatures: [&'static str; 2],
    run: fn(Search) -> Result<R>,
) {
    for signatures in signatures {
        m.raw(signatures, move |call: Call| run(Search::new(call)?));
    }
}

fn members(m: &mut Members) {
    m.raw(
        "new(String); new(String, RegexOptions); new(String, RegexOptions, TimeSpan)",
        |call: Call| {
            compile(call.argument(0), call.arguments)
                .map(|regex| Value::native(REGEX.ty(), RegexObject(regex)))
        },
    );
    m.property("Options: RegexOptions", |this: &RegexObject| {
        Value::enumeration(REGEX_OPTIONS.ty(), this.0.options().bits().into())
    });
    m.property("RightToLeft: Boolean", |this: &RegexObject| {
        this.0.is_right_to_left()
    });
    m.property("MatchTimeout: TimeSpan", |this: &RegexObject| {
        this.0.timeout().map_or(NO_TIMEOUT, |timeout| {
            TimeSpan((timeout.as_nanos() / 100) as i64)
        })
    });
    m.constant("InfiniteMatchTimeout: TimeSpan", NO_TIMEOUT);
    m.method("ToString(): String", |this: &RegexObject| {
        Str::new(this.0.pattern())
    });
    m.static_method("Escape(String): String", regex::escape);
    m.static_method("Unescape(String): String", |text: Text| {
        regex::unescape(text).map_err(Unwind::from)
    });
    declare_groups(m);
    declare_searches(m);
}

fn declare_groups(m: &mut Members) {
    fn indices(this: &RegexObject) -> Range<usize> {
        0..this.0.groups().count()
    }
    m.method("GetGroupNames(): String[]", |this: &RegexObject| {
        string_array(indices(this).map(|index| this.0.groups().name(index)))
    });
    m.method("GetGroupNumbers(): Int32[]", |this: &RegexObject| {
        Array::of(
            INT32.ty().array(),
            indices(this).map(|index| this.0.groups().number(index) as i32),
        )
    });
    m.method(
        "GroupNameFromNumber(Int32): String",
        |this: &RegexObject, number: u32| {
            let groups = this.0.groups();
            Str::from(
                groups
                    .index_of_number(number)
                    .map_or("", |index| groups.name(index)),
            )
        },
    );
    m.method(
        "GroupNumberFromName(String): Int32",
        |this: &RegexObject, name: &Str| {
            let groups = this.0.groups();
            groups
                .index_of_name(&name.to_str())
                .map_or(-1, |index| groups.number(index) as i32)
        },
    );
}

fn declare_searches(m: &mut Members) {
    let own = "IsMatch(String): Boolean; IsMatch(String, Int32): Boolean";
    declare_search(
        m,
        [own, statics("IsMatch(String, String", "Boolean")],
        |search| search.is_match(),
    );
    let own = "Count(String): Int32";
    declare_search(
        m,
        [own, statics("Count(String, String", "Int32")],
        |search| search.count(),
    );
    let own =
        "Match(String): Match; Match(String, Int32): Match; Match(String, Int32, Int32): Match";
    declare_search(
        m,
        [own, statics("Match(String, String", "Match")],
        |search| search.first(),
    );
    let own = "Matches(String): MatchCollection; Matches(String, Int32): MatchCollection";
    declare_search(
        m,
        [own, statics("Matches(String, String", "MatchCollection")],
        |search| search.all(),
    );
    let own = "Split(String): String[]; Split(String, Int32): String[]; Split(String, Int32, Int32): String[]";
    declare_search(
        m,
        [own, statics("Split(String, String", "String[]")],
        |search| search.split(),
    );
    for substitute in ["String", "MatchEvaluator"] {
        let own = "Replace(String, #): String; Replace(String, #, Int32): String; Replace(String, #, Int32, Int32): String";
        let shared = statics(&format!("Replace(String, String, {substitute}"), "String");
        declare_search(m, [for_types(own, substitute), shared], |search| {
            search.replace()
        });
    }
}
