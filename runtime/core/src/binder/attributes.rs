//! Attribute objects: their types, how they are made from the syntax, and what they mean.

use std::rc::Rc;

use psjit_frontend::ast::{self, Case, ExprKind, TypeName};

use super::{Sign, Validation};
use crate::error::{Category, Result, Unwind, exceptions};
use crate::script::{Inputs, Script, ScriptBlock};
use crate::text::regex::Options;
use crate::types::{ATTRIBUTE, Call, Members, Type, TypeDef};
use crate::value::{FieldKind, Object, Str, Value, View};
use crate::{convert, enumerate, members, type_list};

/// An attribute whose constructors store their arguments in its first fields.
macro_rules! attribute {
    ($name:literal: $base:ident $constructors:literal $($field:literal)*) => {
        TypeDef::class(concat!("System.Management.Automation.", $name, "Attribute"))
            .extends(&$base)
            .fields(&[$($field),*])
            .members(|m| constructors(m, $constructors))
    };
}

type_list! {
    pub(crate) TYPES;
    PARAMETER = attribute!("Parameter": ATTRIBUTE "new()"
        "Position: Int32 settable" "ParameterSetName: String settable" "Mandatory: Boolean settable"
        "ValueFromPipeline: Boolean settable" "ValueFromPipelineByPropertyName: Boolean settable"
        "ValueFromRemainingArguments: Boolean settable" "HelpMessage: String settable"
        "HelpMessageBaseName: String settable" "HelpMessageResourceId: String settable"
        "DontShow: Boolean settable");
    CMDLET_BINDING = attribute!("CmdletBinding": ATTRIBUTE "new()"
        "PositionalBinding: Boolean settable" "DefaultParameterSetName: String settable"
        "SupportsShouldProcess: Boolean settable" "SupportsPaging: Boolean settable"
        "SupportsTransactions: Boolean settable" "ConfirmImpact: ConfirmImpact settable"
        "HelpUri: String settable" "RemotingCapability: Object settable");
    ALIAS = attribute!("Alias": ATTRIBUTE "new(params String[])" "AliasNames: String[]");
    OUTPUT_TYPE = attribute!("OutputType": ATTRIBUTE "new(params Object[])"
        "Type: Object[]" "ParameterSetName: String[] settable" "ProviderCmdlet: String settable");
    ALLOW_NULL = attribute!("AllowNull": ATTRIBUTE "new()");
    ALLOW_EMPTY_STRING = attribute!("AllowEmptyString": ATTRIBUTE "new()");
    ALLOW_EMPTY_COLLECTION = attribute!("AllowEmptyCollection": ATTRIBUTE "new()");
    SUPPORTS_WILDCARDS = attribute!("SupportsWildcards": ATTRIBUTE "new()");
    DEFAULT_VALUE = attribute!("PSDefaultValue": ATTRIBUTE "new()" "Value: Object settable" "Help: String settable");
    TYPE_NAME = attribute!("PSTypeName": ATTRIBUTE "new(String)" "PSTypeName: String");
    ARGUMENT_COMPLETER = attribute!("ArgumentCompleter": ATTRIBUTE "new(ScriptBlock); new(Type)" "ScriptBlock: Object");
    ARGUMENT_COMPLETIONS = attribute!("ArgumentCompletions": ATTRIBUTE "new(params String[])" "Completions: String[] hidden");
    HIDDEN = attribute!("Hidden": ATTRIBUTE "new()");
    NO_RUNSPACE_AFFINITY = attribute!("NoRunspaceAffinity": ATTRIBUTE "new()");
    COMPLETER = TypeDef::interface("System.Management.Automation.IArgumentCompleter");
    COMPLETION = TypeDef::class("System.Management.Automation.CompletionResult")
        .fields(&["CompletionText: String", "ListItemText: String", "ResultType: CompletionResultType", "ToolTip: String"])
        .members(|m| {
            let shape = m.ty().shape();
            constructors(m, "new(String, String, CompletionResultType, String)");
            m.constructor("new(String)", move |text: Value| {
                Object::new(shape, [text.clone(), text.clone(), Value::enumeration(COMPLETION_KIND.ty(), 0), text])
            });
        });
    COMPLETION_KIND = TypeDef::enumeration(
        "System.Management.Automation.CompletionResultType",
        "Text=0 History=1 Command=2 ProviderItem=3 ProviderContainer=4 Property=5 Method=6 ParameterName=7
        ParameterValue=8 Variable=9 Namespace=10 Type=11 Keyword=12 DynamicKeyword=13",
    );
    CREDENTIAL = attribute!("Credential": ATTRIBUTE "new()");
    ARGUMENT_TRANSFORMATION = attribute!("ArgumentTransformation": ATTRIBUTE "new()");
    VALIDATE_ARGUMENTS = attribute!("ValidateArguments": ATTRIBUTE "new()");
    VALIDATE_ENUMERATED = attribute!("ValidateEnumeratedArguments": VALIDATE_ARGUMENTS "new()");
    NOT_NULL = attribute!("ValidateNotNull": VALIDATE_ARGUMENTS "new()");
    NOT_NULL_OR_EMPTY = attribute!("ValidateNotNullOrEmpty": VALIDATE_ARGUMENTS "new()");
    NOT_NULL_OR_WHITE_SPACE = attribute!("ValidateNotNullOrWhiteSpace": VALIDATE_ARGUMENTS "new()");
    COUNT = attribute!("ValidateCount": VALIDATE_ARGUMENTS "new(Int32, Int32)" "MinLength: Int32" "MaxLength: Int32");
    LENGTH = attribute!("ValidateLength": VALIDATE_ENUMERATED "new(Int32, Int32)" "MinLength: Int32" "MaxLength: Int32");
    RANGE = attribute!("ValidateRange": VALIDATE_ENUMERATED "new(Object, Object); new(ValidateRangeKind)"
        "MinRange: Object" "MaxRange: Object");
    PATTERN = attribute!("ValidatePattern": VALIDATE_ENUMERATED "new(String)"
        "RegexPattern: String" "Options: RegexOptions settable" "ErrorMessage: String settable");
    SCRIPT = attribute!("ValidateScript": VALIDATE_ENUMERATED "new(ScriptBlock)"
        "ScriptBlock: ScriptBlock" "ErrorMessage: String settable");
    SET = attribute!("ValidateSet": VALIDATE_ENUMERATED "new(params String[]); new(Type)"
        "ValidValues: Object" "IgnoreCase: Boolean settable" "ErrorMessage: String settable");
    SET_GENERATOR = TypeDef::interface("System.Management.Automation.IValidateSetValuesGenerator");
    RANGE_KIND = TypeDef::enumeration(
        "System.Management.Automation.ValidateRangeKind",
        "Positive=0 NonNegative=1 Negative=2 NonPositive=3",
    );
    CONFIRM_IMPACT = TypeDef::enumeration("System.Management.Automation.ConfirmImpact", "None=0 Low=1 Medium=2 High=3");
    SUPPRESS_MESSAGE = TypeDef::class("System.Diagnostics.CodeAnalysis.SuppressMessageAttribute")
        .extends(&ATTRIBUTE)
        .fields(&[
            "Category: String", "CheckId: String", "Justification: String settable", "Scope: String settable",
            "Target: String settable", "MessageId: String settable",
        ])
        .members(|m| constructors(m, "new(String, String)"));
    DEFINED_PARAMETER = TypeDef::class("System.Management.Automation.RuntimeDefinedParameter")
        .fields(&["Name: String settable", "ParameterType: Type settable", "Attributes: Object", "Value: Object settable", "IsSet: Boolean settable"])
        .members(|m| constructors(m, "new(); new(String, Type, Collection[Attribute])"));
    DEFINED_PARAMETERS = TypeDef::new("System.Management.Automation.RuntimeDefinedParameterDictionary", crate::types::Form::Table)
        .extends(&crate::types::HASHTABLE)
        .members(|m| {
            let ty = m.ty();
            m.constructor("new()", move || crate::value::Table::new(ty, crate::value::Keys::IgnoreCase));
        });
}

fn constructors(m: &mut Members, signatures: &'static str) {
    let shape = m.ty().shape();
    m.raw(signatures, move |call: Call| {
        let initial = shape.fields.iter().enumerate().map(|(slot, field)| {
            match (call.arguments.get(slot), field.kind) {
                (Some(argument), _) => argument.clone(),
                (None, FieldKind::Typed { ty, .. }) => initial_value(&field.spelling, ty),
                (None, _) => Value::NULL,
            }
        });
        Object::new(shape, initial.collect::<Vec<_>>())
    });
}

fn initial_value(field: &Str, ty: Type) -> Value {
    match field.as_ascii().unwrap_or_default() {
        "Position" => i32::MIN.into(),
        "ParameterSetName" if ty.element().is_none() => "__AllParameterSets".into(),
        "PositionalBinding" | "IgnoreCase" => true.into(),
        "ConfirmImpact" => Value::enumeration(ty, super::declaration::DEFAULT_IMPACT),
        "Attributes" => {
            crate::value::Array::with_capacity(crate::types::COLLECTION.of(&[ATTRIBUTE.ty()]), 0)
                .into()
        }
        _ if ty.is(&crate::types::BOOLEAN) => false.into(),
        _ => Value::NULL,
    }
}

/// The type of an attribute, whose name may lack the suffix `Attribute`.
pub fn find_type(name: &TypeName, script: &Script) -> Option<Type> {
    [name.to_string(), format!("{name}Attribute")]
        .iter()
        .filter_map(|name| Type::find(name, Some(script)))
        .find(|ty| ty.is_a(&ATTRIBUTE))
}

/// An attribute object, such as `[ValidateRange(1, 9)]`.
pub fn attribute(
    name: &TypeName,
    script: &Script,
    positional: &[Value],
    named: &[(Str, Value)],
) -> Result<Value> {
    let Some(ty) = find_type(name, script) else {
        let message =
            format!("The attribute [{name}()] does not exist, or psjit does not support it.");
        return Err(Unwind::runtime("CustomAttributeTypeNotFound", message));
    };
    let attribute = members::call_static(ty, "new", positional)?;
    for (name, value) in named {
        if members::property(&attribute, crate::name::Name::of(name))?.is_none() {
            let message = format!("The attribute [{ty}] has no property {name}.");
            return Err(Unwind::runtime("PropertyNotFoundForType", message));
        }
        members::set(&attribute, &name.into(), value.clone())?;
    }
    check_bounds(&attribute)?;
    Ok(attribute)
}

fn check_bounds(attribute: &Value) -> Result<()> {
    let is_reversed = match validation(attribute) {
        Some(Validation::Length { min, max } | Validation::Count { min, max }) => min > max,
        Some(Validation::Range { min, max }) => super::validation::compare(&min, &max)?.is_gt(),
        _ => false,
    };
    if is_reversed {
        let error = exceptions::VALIDATION_METADATA
            .error("The attribute's maximum is less than its minimum.");
        return Err(error
            .id("ExceptionConstructingAttribute")
            .category(Category::InvalidOperation));
    }
    Ok(())
}

/// The object for an attribute in a script, whose arguments are constants or script blocks.
pub fn evaluate(syntax: &ast::Attribute, script: &Rc<Script>) -> Result<Value> {
    let positional: Vec<_> = syntax
        .positional
        .iter()
        .map(|argument| constant(argument, script))
        .collect::<Result<_>>()?;
    let named = syntax.named.iter().map(|argument| {
        let value = argument
            .value
            .as_ref()
            .map_or(Ok(Value::TRUE), |value| constant(value, script))?;
        Ok((Str::from(argument.name.as_str()), value))
    });
    attribute(
        &syntax.type_name,
        script,
        &positional,
        &named.collect::<Result<Vec<_>>>()?,
    )
}

fn constant(expression: &ast::Expr, script: &Rc<Script>) -> Result<Value> {
    Ok(match &expression.kind {
        ExprKind::String { value, .. } => value.as_str().into(),
        ExprKind::Number(ast::NumberLiteral {
            value: ast::Number::I32(number),
            ..
        }) => (*number).into(),
        ExprKind::Variable(variable) if variable.is("true") => Value::TRUE,
        ExprKind::Variable(variable) if variable.is("false") => Value::FALSE,
        ExprKind::Type(name) => Type::resolve(name, script)?.into(),
        ExprKind::ScriptBlock(block) => ScriptBlock::from_ast(block, script).into(),
        ExprKind::Member(member) if member.is_static => members::get_static(
            &constant(&member.target, script)?,
            &constant(&member.name, script)?,
        )?,
        // The rarer constants, such as `1kb` or `-(2 + 3)`, are left to the interpreter.
        _ => {
            let text = format!(", ({})", script.source.slice(expression.span));
            ScriptBlock::parse(psjit_frontend::Source::anonymous(text))?
                .evaluate(Inputs::default())?
        }
    })
}

pub(crate) fn is_a(attribute: &Value, def: &TypeDef) -> bool {
    attribute
        .ty()
        .is_some_and(|ty| ty.ancestry().any(|ty| ty.is(def)))
}

pub(crate) fn field(attribute: &Value, name: &str) -> Value {
    attribute
        .as_object()
        .and_then(|object| object.field(name))
        .unwrap_or(Value::NULL)
}

pub(super) fn flag(attribute: &Value, name: &str) -> bool {
    field(attribute, name).as_bool() == Some(true)
}

pub(super) fn text(attribute: &Value, name: &str) -> Option<Str> {
    field(attribute, name)
        .as_str()
        .filter(|text| !text.is_empty())
        .cloned()
}

fn texts(list: &Value) -> Vec<Str> {
    let items = enumerate::to_vec(list).unwrap_or_default();
    items
        .iter()
        .map(|item| convert::to_string(item).unwrap_or_default())
        .collect()
}

pub(super) fn aliases(attributes: &[Value]) -> Vec<Str> {
    let lists = attributes
        .iter()
        .filter(|attribute| is_a(attribute, &ALIAS));
    lists
        .flat_map(|attribute| texts(&field(attribute, "AliasNames")))
        .collect()
}

/// The check that an attribute stands for, if it is one.
pub(super) fn validation(attribute: &Value) -> Option<Validation> {
    let get = |name| field(attribute, name);
    let size = |name| {
        get(name)
            .as_i32()
            .and_then(|size| usize::try_from(size).ok())
            .unwrap_or(0)
    };
    let message = || text(attribute, "ErrorMessage");
    // The nearest of the engine's types decides, since a class may extend any of them.
    let def = attribute.ty()?.ancestry().find_map(Type::definition)?;
    Some(match def.short_name().strip_suffix("Attribute")? {
        "ValidateNotNull" => Validation::NotNull,
        "ValidateNotNullOrEmpty" => Validation::NotNullOrEmpty,
        "ValidateNotNullOrWhiteSpace" => Validation::NotNullOrWhiteSpace,
        "ValidateCount" => Validation::Count {
            min: size("MinLength"),
            max: size("MaxLength"),
        },
        "ValidateLength" => Validation::Length {
            min: size("MinLength"),
            max: size("MaxLength"),
        },
        "ValidateRange" => match get("MinRange").view() {
            View::Enum(ty, kind) if ty.is(&RANGE_KIND) => {
                let signs = [
                    Sign::Positive,
                    Sign::NonNegative,
                    Sign::Negative,
                    Sign::NonPositive,
                ];
                Validation::Sign(*signs.get(kind as usize)?)
            }
            _ => Validation::Range {
                min: get("MinRange"),
                max: get("MaxRange"),
            },
        },
        "ValidatePattern" => {
            let options = match get("Options").view() {
                View::Enum(_, bits) => Options::from_bits(bits as i32)?,
                _ => Options::IGNORE_CASE,
            };
            Validation::Pattern {
                pattern: text(attribute, "RegexPattern")?,
                options,
                message: message(),
            }
        }
        "ValidateScript" => Validation::Script {
            block: get("ScriptBlock").as_script_block()?.clone(),
            message: message(),
        },
        "ValidateSet" => {
            let case = if flag(attribute, "IgnoreCase") {
                Case::Insensitive
            } else {
                Case::Sensitive
            };
            match get("ValidValues").as_type() {
                Some(generator) => Validation::GeneratedSet {
                    generator,
                    case,
                    message: message(),
                },
                None => Validation::Set {
                    values: texts(&get("ValidValues")),
                    case,
                    message: message(),
                },
            }
        }
        "PSTypeName" => Validation::TypeName(text(attribute, "PSTypeName")?),
        "ValidateEnumeratedArguments" => Validation::CustomElements(attribute.clone()),
        "ValidateArguments" => Validation::Custom(attribute.clone()),
        _ => return None,
    })
}
