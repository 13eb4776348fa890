//! Checks a document against a JSON Schema, of draft 6 to 2020-12.
//!
//! Both are plain data, as [`Options::standard`](super::reader::Options::standard) reads them.
//! `format` is only an annotation, as the later drafts have it.

use psjit_core::convert;
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::text::regex::{self, Regex};
use psjit_core::value::{Array, Str, Table, Value, View};

/// Bounds a schema whose references go round without ever descending into the document.
const MOST_NESTING: usize = 512;

const UNSUPPORTED: [&str; 4] = [
    "unevaluatedProperties",
    "unevaluatedItems",
    "$dynamicRef",
    "$recursiveRef",
];

/// A sentence for each way in which the document breaks the schema.
pub fn violations(schema: &Value, document: &Value) -> Result<Vec<String>> {
    let mut checker = Checker {
        root: schema,
        path: String::new(),
        depth: 0,
        violations: Vec::new(),
    };
    checker.check(schema, document)?;
    Ok(checker.violations)
}

struct Checker<'a> {
    root: &'a Value,
    /// The JSON pointer of the part that is being checked.
    path: String,
    depth: usize,
    violations: Vec<String>,
}

impl Checker<'_> {
    fn require(&mut self, holds: bool, problem: impl FnOnce() -> String) {
        if !holds {
            let violation = format!("The value at '{}' {}.", self.path, problem());
            self.violations.push(violation);
        }
    }

    fn check(&mut self, schema: &Value, value: &Value) -> Result<()> {
        let schema = match schema.view() {
            View::Table(schema) if self.depth < MOST_NESTING => schema,
            View::Table(_) => return Err(invalid("its references never end")),
            View::Bool(allows) => {
                self.require(allows, || "is not allowed".into());
                return Ok(());
            }
            _ => return Err(invalid("a schema must be an object or a Boolean")),
        };
        if let Some(keyword) = UNSUPPORTED.iter().find(|k| schema.get_named(k).is_some()) {
            return Err(Unwind::unsupported(format!("the schema keyword {keyword}")));
        }
        self.depth += 1;
        self.check_kind(schema, value);
        self.check_combinations(schema, value)?;
        match value.view() {
            View::Table(object) => self.check_object(schema, value, object)?,
            View::Array(items) => self.check_array(schema, items)?,
            View::String(text) => self.check_string(schema, text)?,
            _ => number(value)
                .into_iter()
                .for_each(|n| self.check_number(schema, n)),
        }
        self.depth -= 1;
        Ok(())
    }

    fn check_part(&mut self, schema: &Value, step: &dyn ToString, part: &Value) -> Result<()> {
        let length = self.path.len();
        self.path.push('/');
        self.path.push_str(&step.to_string());
        self.check(schema, part)?;
        self.path.truncate(length);
        Ok(())
    }

    /// Whether the value fits, with nothing reported.
    fn fits(&mut self, schema: &Value, value: &Value) -> Result<bool> {
        let count = self.violations.len();
        self.check(schema, value)?;
        Ok(self.violations.drain(count..).next().is_none())
    }

    fn check_kind(&mut self, schema: &Table, value: &Value) {
        if let Some(kinds) = schema.get_named("type") {
            let kinds = kinds.as_array().map_or(vec![kinds.clone()], Array::to_vec);
            let kinds: Vec<_> = kinds
                .iter()
                .filter_map(Value::as_str)
                .map(Str::to_str)
                .collect();
            let fits = kinds.iter().any(|kind| is_of_kind(value, kind));
            self.require(fits, || format!("is not of type {}", kinds.join(" or ")));
        }
        if let Some(choices) = list(schema, "enum") {
            let fits = choices.iter().any(|choice| equals(choice, value));
            self.require(fits, || "is none of the values listed".into());
        }
        if let Some(constant) = schema.get_named("const") {
            self.require(equals(&constant, value), || "is not the constant".into());
        }
    }

    fn check_combinations(&mut self, schema: &Table, value: &Value) -> Result<()> {
        if let Some(reference) = schema.get_named("$ref") {
            self.check(&resolve(self.root, &reference)?, value)?;
        }
        for part in list(schema, "allOf").unwrap_or_default() {
            self.check(&part, value)?;
        }
        for (keyword, most) in [("anyOf", usize::MAX), ("oneOf", 1)] {
            if let Some(parts) = list(schema, keyword) {
                let mut count = 0;
                for part in parts {
                    count += usize::from(self.fits(&part, value)?);
                }
                let problem = || format!("fits {count} of the schemas in {keyword}");
                self.require((1..=most).contains(&count), problem);
            }
        }
        if let Some(excluded) = schema.get_named("not") {
            let fits = self.fits(&excluded, value)?;
            self.require(!fits, || "fits a schema that it must not".into());
        }
        if let Some(condition) = schema.get_named("if") {
            let branch = if self.fits(&condition, value)? {
                "then"
            } else {
                "else"
            };
            if let Some(branch) = schema.get_named(branch) {
                self.check(&branch, value)?;
            }
        }
        Ok(())
    }

    fn check_number(&mut self, schema: &Table, value: f64) {
        let is_multiple = |unit: f64| (value / unit - (value / unit).round()).abs() < 1e-9;
        let rules: [(&str, &dyn Fn(f64) -> bool); 5] = [
            ("minimum", &|limit| value >= limit),
            ("maximum", &|limit| value <= limit),
            ("exclusiveMinimum", &|limit| value > limit),
            ("exclusiveMaximum", &|limit| value < limit),
            ("multipleOf", &is_multiple),
        ];
        for (keyword, holds) in rules {
            if let Some(limit) = limit(schema, keyword) {
                self.require(holds(limit), || format!("breaks {keyword} {limit}"));
            }
        }
    }

    fn check_size(&mut self, schema: &Table, [least, most]: [&str; 2], size: usize) {
        if let Some(limit) = limit(schema, least) {
            self.require(size as f64 >= limit, || format!("breaks {least} {limit}"));
        }
        if let Some(limit) = limit(schema, most) {
            self.require(size as f64 <= limit, || format!("breaks {most} {limit}"));
        }
    }

    fn check_string(&mut self, schema: &Table, text: &Str) -> Result<()> {
        self.check_size(
            schema,
            ["minLength", "maxLength"],
            text.to_str().chars().count(),
        );
        if let Some(pattern) = schema.get_named("pattern") {
            self.require(is_match(&pattern, text)?, || {
                "does not match the pattern".into()
            });
        }
        Ok(())
    }

    fn check_array(&mut self, schema: &Table, items: &Array) -> Result<()> {
        self.check_size(schema, ["minItems", "maxItems"], items.len());
        let (leading, rest) = match list(schema, "items") {
            Some(leading) => (leading, "additionalItems"),
            None => (list(schema, "prefixItems").unwrap_or_default(), "items"),
        };
        let (rest, items) = (schema.get_named(rest), items.to_vec());
        for (index, item) in items.iter().enumerate() {
            if let Some(rule) = leading.get(index).or(rest.as_ref()) {
                self.check_part(rule, &index, item)?;
            }
        }
        if let Some(wanted) = schema.get_named("contains") {
            let mut count = 0;
            for item in &items {
                count += usize::from(self.fits(&wanted, item)?);
            }
            let fits = count > 0 || limit(schema, "minContains").is_some();
            self.require(fits, || "has no item that fits contains".into());
            self.check_size(schema, ["minContains", "maxContains"], count);
        }
        if schema
            .get_named("uniqueItems")
            .and_then(|flag| flag.as_bool())
            == Some(true)
        {
            let is_new = |at: usize| !items[..at].iter().any(|item| equals(item, &items[at]));
            self.require((0..items.len()).all(is_new), || "repeats an item".into());
        }
        Ok(())
    }

    fn check_object(&mut self, schema: &Table, whole: &Value, object: &Table) -> Result<()> {
        self.check_size(schema, ["minProperties", "maxProperties"], object.len());
        self.check_required(&list(schema, "required").unwrap_or_default(), object)?;
        for (key, value) in object.iter() {
            let name = convert::to_string(&key)?;
            let mut rules = Vec::from_iter(rule_for(schema, "properties", &key)?);
            if let Some(patterns) = schema.get_named("patternProperties") {
                for (pattern, rule) in patterns.as_table().into_iter().flat_map(Table::iter) {
                    rules.extend(is_match(&pattern, &name)?.then_some(rule));
                }
            }
            if rules.is_empty() {
                rules.extend(schema.get_named("additionalProperties"));
            }
            for rule in rules {
                self.check_part(&rule, &name, &value)?;
            }
            if let Some(rule) = schema.get_named("propertyNames") {
                self.check_part(&rule, &name, &key)?;
            }
            for keyword in ["dependencies", "dependentRequired", "dependentSchemas"] {
                if let Some(rule) = rule_for(schema, keyword, &key)? {
                    match rule.as_array() {
                        Some(names) => self.check_required(&names.to_vec(), object)?,
                        None => self.check(&rule, whole)?,
                    }
                }
            }
        }
        Ok(())
    }

    fn check_required(&mut self, names: &[Value], object: &Table) -> Result<()> {
        for name in names {
            self.require(object.contains(name)?, || {
                format!("lacks the property {name:?}")
            });
        }
        Ok(())
    }
}

fn list(schema: &Table, keyword: &str) -> Option<Vec<Value>> {
    schema.get_named(keyword)?.as_array().map(Array::to_vec)
}

fn limit(schema: &Table, keyword: &str) -> Option<f64> {
    number(&schema.get_named(keyword)?)
}

/// What a keyword that maps property names to rules has for one of them.
fn rule_for(schema: &Table, keyword: &str, key: &Value) -> Result<Option<Value>> {
    let rules = schema.get_named(keyword).unwrap_or_default();
    rules.as_table().map_or(Ok(None), |rules| rules.get(key))
}

fn number(value: &Value) -> Option<f64> {
    match value.view() {
        View::Int64(_) | View::Double(_) | View::BigInt(_) => convert::to_f64(value).ok(),
        _ => None,
    }
}

fn is_of_kind(value: &Value, kind: &str) -> bool {
    match kind {
        "null" => value.is_null(),
        "boolean" => value.as_bool().is_some(),
        "string" => value.as_str().is_some(),
        "array" => value.as_array().is_some(),
        "object" => value.as_table().is_some(),
        "number" => number(value).is_some(),
        "integer" => number(value).is_some_and(|number| number.fract() == 0.0),
        _ => false,
    }
}

fn equals(a: &Value, b: &Value) -> bool {
    match (a.view(), b.view()) {
        (View::String(a), View::String(b)) => a == b,
        (View::Array(a), View::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| equals(&a, &b))
        }
        (View::Table(a), View::Table(b)) => {
            let is_shared = |(key, a)| matches!(b.get(&key), Ok(Some(b)) if equals(&a, &b));
            a.len() == b.len() && a.iter().all(is_shared)
        }
        _ => a.is_same(b) || number(a).is_some_and(|a| Some(a) == number(b)),
    }
}

fn is_match(pattern: &Value, text: &Str) -> Result<bool> {
    let pattern = convert::to_string(pattern)?;
    let regex = Regex::cached(pattern.text(), regex::Options::NONE)
        .map_err(|error| invalid(&error.to_string()))?;
    Ok(regex.is_match(text.text()).unwrap_or(false))
}

/// The part of the schema that a `$ref` points to. Nothing outside the schema is ever fetched.
fn resolve(root: &Value, reference: &Value) -> Result<Value> {
    let reference = convert::to_string(reference)?.to_string();
    let pointer = reference.strip_prefix('#');
    let Some(pointer) = pointer.filter(|rest| rest.is_empty() || rest.starts_with('/')) else {
        let what = format!("the schema reference '{reference}', which is not a pointer from '#'");
        return Err(Unwind::unsupported(what));
    };
    let target = pointer
        .split('/')
        .skip(1)
        .try_fold(root.clone(), |part, step| {
            let step = step.replace("~1", "/").replace("~0", "~");
            match part.view() {
                View::Table(table) => table.get_named(&step),
                View::Array(items) => items.get(step.parse().ok()?),
                _ => None,
            }
        });
    target.ok_or_else(|| invalid(&format!("'{reference}' refers to nothing")))
}

/// The error for a schema that is itself at fault.
pub fn invalid(problem: &str) -> Unwind {
    exceptions::EXCEPTION
        .error(format!("The JSON schema cannot be used: {problem}"))
        .id("InvalidJsonSchema")
        .category(Category::InvalidData)
}
