//! Reads the signatures of cmdlets from the notation that [`crate::command::cmdlet`] describes.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use hashbrown::HashMap;
use psjit_frontend::ast::Case;

use super::{CommandKind, Constraint, Parameter, Sets, Signature, Usage, Validation};
use crate::command::Cmdlet;
use crate::types::{self, Kind, Type};
use crate::value::Str;

/// How many of the common parameters, from the first, need `ShouldProcess`.
pub(super) const SHOULD_PROCESS_PARAMETERS: usize = 2;

const COMMON_PARAMETERS: &str = "-WhatIf|wi SwitchParameter
    -Confirm|cf SwitchParameter
    -Verbose|vb SwitchParameter
    -Debug|db SwitchParameter
    -ErrorAction|ea ActionPreference
    -WarningAction|wa ActionPreference
    -InformationAction|infa ActionPreference
    -ProgressAction|proga ActionPreference
    -ErrorVariable|ev String
    -WarningVariable|wv String
    -InformationVariable|iv String
    -OutVariable|ov String
    -OutBuffer|ob Int32 range=0..
    -PipelineVariable|pv String";

/// `ConfirmImpact.Medium`
pub(super) const DEFAULT_IMPACT: i64 = 2;

thread_local! {
    static COMMON: OnceCell<&'static [Parameter]> = const { OnceCell::new() };
    static SIGNATURES: RefCell<HashMap<*const Cmdlet, &'static Rc<Signature>>> = RefCell::default();
}

pub(super) fn common_parameters() -> &'static [Parameter] {
    let parse = || {
        let lines = COMMON_PARAMETERS.lines();
        &*Vec::from_iter(lines.map(|line| parameter(line, &mut Signature::default()))).leak()
    };
    COMMON.with(|common| *common.get_or_init(parse))
}

impl Cmdlet {
    pub fn signature(&'static self) -> &'static Rc<Signature> {
        let parse = || &*Box::leak(Box::new(Rc::new(signature(self.declaration))));
        SIGNATURES.with_borrow_mut(|signatures| {
            *signatures
                .entry(std::ptr::from_ref(self))
                .or_insert_with(parse)
        })
    }
}

fn signature(declaration: &'static str) -> Signature {
    let mut signature = Signature {
        kind: CommandKind::Cmdlet,
        confirm_impact: DEFAULT_IMPACT,
        ..Signature::default()
    };
    let mut lines = declaration.lines().filter(|line| !line.trim().is_empty());
    for word in lines.next().unwrap_or_default().split_ascii_whitespace() {
        signature.supports_should_process |= word == "ShouldProcess";
        if let Some(name) = word.strip_prefix("default=") {
            signature.default_set = sets(name, &mut signature);
        }
    }
    for line in lines {
        let parameter = parameter(line, &mut signature);
        signature.parameters.push(Rc::new(parameter));
    }
    signature.index();
    signature
}

fn sets(names: &str, signature: &mut Signature) -> Sets {
    let add = |name| {
        signature
            .add_set(name)
            .expect("a cmdlet has at most 64 sets")
    };
    names
        .split('|')
        .map(add)
        .fold(Sets::NONE, |all, set| all | set)
}

fn parameter(line: &'static str, signature: &mut Signature) -> Parameter {
    let line = line.trim().trim_start_matches('-');
    let (names, declaration) = line.split_once(' ').expect("a parameter has a type");
    let mut names = names.split('|').map(Str::from);
    let mut parameter = Parameter {
        name: names.next().unwrap_or_default(),
        aliases: names.collect(),
        is_switch: declaration.starts_with("SwitchParameter"),
        owner: CommandKind::Cmdlet,
        declaration,
        ..Parameter::default()
    };
    for group in declaration.split(';') {
        let mut usage = Usage::default();
        let mut words = group.split_ascii_whitespace();
        while let Some(word) = words.next() {
            match word.split_once('=').unwrap_or((word, "")) {
                ("position", number) => usage.position = number.parse().ok(),
                ("mandatory", _) => usage.is_mandatory = true,
                ("pipeline", _) => usage.by_value = true,
                ("by-name", _) => usage.by_name = true,
                ("remaining", _) => usage.is_remaining = true,
                ("in", _) => usage.sets = sets(words.next().unwrap_or_default(), signature),
                ("except", _) => {
                    usage.sets =
                        Sets::ALL.without(sets(words.next().unwrap_or_default(), signature))
                }
                ("allow-null", _) => parameter.allows_null = true,
                ("allow-empty", _) => {
                    parameter.allows_empty_string = true;
                    parameter.allows_empty_collection = true;
                }
                ("as-written", _) => parameter.is_verbatim = true,
                ("unsupported", _) => parameter.is_unsupported = true,
                _ => {}
            }
        }
        parameter.add_usage(usage);
    }
    parameter
}

pub(super) fn choices(declaration: &'static str) -> impl Iterator<Item = &'static str> {
    let list = declaration
        .split_once('(')
        .and_then(|(_, rest)| rest.split_once(')'));
    list.into_iter().flat_map(|(list, _)| list.split('|'))
}

/// The type and validations in a parameter's line, which starts with the type.
pub(super) fn constraint(declaration: &'static str) -> Constraint {
    let mut words = declaration.split([' ', ';']);
    let name = words.next().unwrap_or_default();
    let (element, is_array) = name
        .strip_suffix("[]")
        .map_or((name, false), |element| (element, true));
    let mut ty = named_type(element);
    let mut validations: Vec<_> = words.filter_map(validation).collect();
    let values: Vec<Str> = choices(declaration).map(Str::from).collect();
    if !values.is_empty() && !ty.is_some_and(|ty| matches!(ty.kind(), Kind::Enum { .. })) {
        ty = ty.or(Some(types::STRING.ty()));
        validations.push(Validation::Set {
            values,
            case: Case::Insensitive,
            message: None,
        });
    }
    if is_array {
        ty = Some(ty.map_or_else(Type::object_array, Type::array));
    }
    Constraint::declared(ty, validations)
}

fn validation(word: &str) -> Option<Validation> {
    let (kind, bounds) = word.split_once('=').unwrap_or((word, ""));
    let (min, max) = bounds.split_once("..").unwrap_or_default();
    Some(match kind {
        "not-null" => Validation::NotNull,
        "not-empty" => Validation::NotNullOrEmpty,
        "range" => Validation::Range {
            min: min.parse().unwrap_or(i64::MIN).into(),
            max: max.parse().unwrap_or(i64::MAX).into(),
        },
        "count" => Validation::Count {
            min: min.parse().unwrap_or(0),
            max: max.parse().unwrap_or(usize::MAX),
        },
        _ => return None,
    })
}

/// `None` stands for a type that arguments are not converted to.
fn named_type(name: &str) -> Option<Type> {
    let def = match name {
        "Object" | "PSObject" | "Encoding" | "PSPropertyExpression" => return None,
        "String" => &types::STRING,
        "SwitchParameter" => &types::SWITCH,
        "ScriptBlock" => &types::SCRIPT_BLOCK,
        "Int32" => &types::INT32,
        _ => {
            let plain = name
                .strip_prefix("Nullable[")
                .map_or(name, |inner| inner.trim_end_matches(']'));
            types::by_short_name(plain, 0)?
        }
    };
    Some(def.ty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_group_of_words_has_its_own_sets() {
        let signature = signature(
            "Test-It Class default=B ShouldProcess
            -Text|Msg String in A; position=0 mandatory pipeline in B
            -Force SwitchParameter",
        );
        let text = signature.parameter(0);
        assert_eq!(text.sets, signature.all_sets());
        assert_eq!(signature.set_name(text.mandatory), "B");
        assert_eq!(signature.find(&"ms".into()).unwrap(), Some(0));
        assert!(signature.find(&"whatif".into()).unwrap().is_some());
        assert!(signature.find(&"w".into()).is_err());
    }
}
