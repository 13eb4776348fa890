//! `Where-Object`

use std::cell::Cell;
use std::rc::Rc;

use psjit_core::command::{Cmdlet, Context, Run, Shortcut, Stage};
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::name::Name;
use psjit_core::script::{Activation, Placement};
use psjit_core::text::wildcard::has_wildcards;
use psjit_core::value::{Shape, Str, Value};
use psjit_core::{convert, members, operators, scope};
use psjit_frontend::ast::{BinaryOperator, Case, UnaryOperator};

use super::for_each_object::only_match;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Where-Object Microsoft.PowerShell.Commands.WhereObjectCommand default=EqualSet
        -InputObject PSObject pipeline
        -FilterScript ScriptBlock position=0 mandatory in ScriptBlockSet
        -Property String position=0 mandatory not-empty except ScriptBlockSet
        -Value Object position=1 except ScriptBlockSet|Not|IsNullSet|IsNotNullSet
        -EQ|IEQ SwitchParameter in EqualSet
        -CEQ SwitchParameter mandatory in CaseSensitiveEqualSet
        -NE|INE SwitchParameter mandatory in NotEqualSet
        -CNE SwitchParameter mandatory in CaseSensitiveNotEqualSet
        -GT|IGT SwitchParameter mandatory in GreaterThanSet
        -CGT SwitchParameter mandatory in CaseSensitiveGreaterThanSet
        -LT|ILT SwitchParameter mandatory in LessThanSet
        -CLT SwitchParameter mandatory in CaseSensitiveLessThanSet
        -GE|IGE SwitchParameter mandatory in GreaterOrEqualSet
        -CGE SwitchParameter mandatory in CaseSensitiveGreaterOrEqualSet
        -LE|ILE SwitchParameter mandatory in LessOrEqualSet
        -CLE SwitchParameter mandatory in CaseSensitiveLessOrEqualSet
        -Like|ILike SwitchParameter mandatory in LikeSet
        -CLike SwitchParameter mandatory in CaseSensitiveLikeSet
        -NotLike|INotLike SwitchParameter mandatory in NotLikeSet
        -CNotLike SwitchParameter mandatory in CaseSensitiveNotLikeSet
        -Match|IMatch SwitchParameter mandatory in MatchSet
        -CMatch SwitchParameter mandatory in CaseSensitiveMatchSet
        -NotMatch|INotMatch SwitchParameter mandatory in NotMatchSet
        -CNotMatch SwitchParameter mandatory in CaseSensitiveNotMatchSet
        -Contains|IContains SwitchParameter mandatory in ContainsSet
        -CContains SwitchParameter mandatory in CaseSensitiveContainsSet
        -NotContains|INotContains SwitchParameter mandatory in NotContainsSet
        -CNotContains SwitchParameter mandatory in CaseSensitiveNotContainsSet
        -In|IIn SwitchParameter mandatory in InSet
        -CIn SwitchParameter mandatory in CaseSensitiveInSet
        -NotIn|INotIn SwitchParameter mandatory in NotInSet
        -CNotIn SwitchParameter mandatory in CaseSensitiveNotInSet
        -Is SwitchParameter mandatory in IsSet
        -IsNot SwitchParameter mandatory in IsNotSet
        -IsNull SwitchParameter mandatory in IsNullSet
        -IsNotNull SwitchParameter mandatory in IsNotNullSet
        -Not SwitchParameter mandatory in Not",
    summary: "Keeps the objects that pass a test.",
    examples: &[
        ("1..5 | Where-Object { $_ % 2 }", "1\n3\n5"),
        ("'ant', 'horse' | Where-Object Length -gt 3", "horse"),
    ],
    run: Run::Stage(start),
};

fn start(cx: &Context) -> Result<Box<dyn Stage>> {
    if let Some(block) = cx.block("FilterScript") {
        return Ok(Box::new(ByBlock(
            Activation::new(&block, Placement::Dotted)?.into(),
        )));
    }
    let property = cx.string("Property").unwrap_or_default();
    Ok(Box::new(ByProperty {
        name: (!has_wildcards(property.text())).then(|| Name::of(&property)),
        property,
        test: Test::of(cx)?,
        place: Cell::new(None),
    }))
}

struct ByBlock(Rc<Activation>);

impl Stage for ByBlock {
    fn shortcut(&self) -> Option<Shortcut> {
        Some(Shortcut::Filter(self.0.clone()))
    }

    fn process(&mut self, cx: &Context) -> Result<()> {
        match cx.input() {
            Some(item) if convert::to_bool(&self.0.evaluate_on(item.clone())?) => cx.write(item),
            _ => Ok(()),
        }
    }
}

enum Test {
    Truth,
    Unary(UnaryOperator),
    Binary(BinaryOperator, Case, Value),
}

fn refusal(id: &str, message: String) -> Unwind {
    exceptions::PS_ARGUMENT
        .error(message)
        .id(id)
        .category(Category::InvalidArgument)
}

impl Test {
    fn of(cx: &Context) -> Result<Test> {
        use BinaryOperator::*;
        let set = cx.parameter_set();
        let (set, case) = set
            .strip_prefix("CaseSensitive")
            .map_or((set, Case::Insensitive), |set| (set, Case::Sensitive));
        let operand = cx.get("Value");
        let is_null = operand.as_ref().is_some_and(Value::is_null);
        let operator = match set.trim_end_matches("Set") {
            "Not" => return Ok(Test::Unary(UnaryOperator::Not)),
            "IsNull" => return Ok(Test::Unary(UnaryOperator::IsNull)),
            "IsNotNull" => return Ok(Test::Unary(UnaryOperator::IsNotNull)),
            "Is" if is_null => return Ok(Test::Unary(UnaryOperator::IsNull)),
            "IsNot" if is_null => return Ok(Test::Unary(UnaryOperator::IsNotNull)),
            "Equal" if case == Case::Insensitive && !cx.has("EQ") => {
                let error = || {
                    refusal(
                        "OperatorNotSpecified",
                        "A value needs an operator, such as -eq.".into(),
                    )
                };
                return operand.map_or(Ok(Test::Truth), |_| Err(error()));
            }
            "Equal" => Equal,
            "NotEqual" => NotEqual,
            "GreaterThan" => Greater,
            "LessThan" => Less,
            "GreaterOrEqual" => GreaterOrEqual,
            "LessOrEqual" => LessOrEqual,
            "Like" => Like,
            "NotLike" => NotLike,
            "Match" => Match,
            "NotMatch" => NotMatch,
            "Contains" => Contains,
            "NotContains" => NotContains,
            "In" => In,
            "NotIn" => NotIn,
            "Is" => Is,
            _ => IsNot,
        };
        let mut operand = operand.ok_or_else(|| {
            refusal(
                "ValueNotSpecifiedForWhereObject",
                "The operator needs a value after it.".into(),
            )
        })?;
        // As an argument, `[int]` is only text.
        if let (Is | IsNot, Some(text)) = (operator, operand.as_str().map(Str::to_string))
            && let Some(name) = text
                .strip_prefix('[')
                .and_then(|text| text.strip_suffix(']'))
        {
            operand = name.into();
        }
        Ok(Test::Binary(operator, case, operand))
    }

    fn holds(&self, value: Value) -> Result<bool> {
        Ok(convert::to_bool(&match self {
            Test::Truth => value,
            Test::Unary(operator) => operators::unary(*operator, &value)?,
            Test::Binary(operator, case, operand) => {
                operators::binary(*operator, *case, &value, operand)?
            }
        }))
    }
}

struct ByProperty {
    property: Str,
    /// `None` if the property is a wildcard pattern.
    name: Option<Name>,
    test: Test,
    /// The shape of the last object that simply held the property, and the slot in it.
    place: Cell<Option<(&'static Shape, usize)>>,
}

impl ByProperty {
    fn read(&self, item: &Value) -> Result<Value> {
        if let Some(object) = item.as_object() {
            let known = self
                .place
                .get()
                .filter(|&(shape, _)| shape == object.shape());
            let find = || Some((object.shape(), object.shape().stored_slot(self.name?)?));
            self.place.set(known.or_else(find));
            if let Some((_, slot)) = self.place.get() {
                return Ok(object.get(slot));
            }
        }
        let key = Value::from(&self.property);
        if let Some(value) = item.as_table().and_then(|table| table.get(&key).ok()?) {
            return Ok(value);
        }
        let name = match self.name {
            Some(name) => Some(name),
            None => only_match(&self.property, members::property_names(item))?,
        };
        if let Some(value) = name
            .map(|name| members::property(item, name))
            .transpose()?
            .flatten()
        {
            return Ok(value);
        }
        if scope::strict_version() < 2 {
            return members::get(item, &key);
        }
        let id = if item.is_null() {
            "InputObjectIsNull"
        } else {
            "PropertyNotFound"
        };
        members::get(item, &key).map_err(|_| {
            refusal(
                id,
                format!("The object has no property '{}'.", self.property),
            )
        })
    }
}

impl Stage for ByProperty {
    fn process(&mut self, cx: &Context) -> Result<()> {
        let Some(item) = cx.input() else {
            return Ok(());
        };
        let passes = self.read(&item).and_then(|value| {
            self.test.holds(value).map_err(|cause| {
                let error = exceptions::PS_INVALID_OPERATION
                    .error(format!("The comparison failed. {}", cause.message()));
                error
                    .id("OperatorFailed")
                    .category(Category::InvalidOperation)
                    .caused_by(cause)
            })
        });
        match passes {
            Ok(true) => cx.write(item),
            Ok(false) => Ok(()),
            Err(error) => cx.error(error.target(item)),
        }
    }
}
