//! Reads the signature of a script block from its param block, and from what `dynamicparam` gives.

use std::rc::Rc;

use psjit_frontend::ast::{self, Annotation};

use super::attributes::{self, is_a};
use super::{CommandKind, Constraint, Parameter, Sets, Signature, Usage, declaration, errors};
use crate::error::Result;
use crate::script::{Body, Script};
use crate::types::{self, Type};
use crate::value::{Str, Value, View};
use crate::{convert, enumerate, members};

impl Signature {
    pub fn of(body: &Body) -> Result<&Rc<Signature>> {
        if let Some(signature) = body.signature.get() {
            return Ok(signature);
        }
        let signature = Signature::read(&body.ast, &body.script)?;
        Ok(body.signature.get_or_init(|| Rc::new(signature)))
    }

    /// The types and attributes of a parameter, by its place in the param block.
    pub fn constraint(&self, index: usize) -> Option<&Rc<Constraint>> {
        Some(self.parameters.get(index)?.constraint()).filter(|constraint| !constraint.is_empty())
    }

    fn read(block: &ast::ScriptBlock, script: &Rc<Script>) -> Result<Signature> {
        let evaluate = |attribute| attributes::evaluate(attribute, script);
        let mut signature = Signature {
            attributes: block
                .attributes
                .iter()
                .map(evaluate)
                .collect::<Result<_>>()?,
            has_dynamic_parameters: block.dynamic_param.is_some(),
            confirm_impact: declaration::DEFAULT_IMPACT,
            ..Signature::default()
        };
        let mut declared = Vec::new();
        for parameter in block.parameters() {
            let annotations = parameter
                .annotations
                .iter()
                .map(|annotation| match annotation {
                    Annotation::Type(constraint) => {
                        Type::resolve(&constraint.name, script).map(Value::from)
                    }
                    Annotation::Attribute(attribute) => evaluate(attribute),
                });
            let constraint = Constraint::new(annotations.collect::<Result<_>>()?);
            if constraint
                .attributes()
                .iter()
                .any(|own| is_a(own, &attributes::PARAMETER))
            {
                signature.kind = CommandKind::Advanced;
            }
            declared.push((Str::from(parameter.variable.name.as_str()), constraint));
        }
        let is_positional = signature.read_cmdlet_binding()?;
        let mut parameters = Vec::new();
        for (name, constraint) in declared {
            parameters.push(signature.read_parameter(name, constraint)?);
        }
        if is_positional {
            number_positions(&mut parameters);
        }
        parameters
            .into_iter()
            .try_for_each(|parameter| signature.add(parameter))?;
        signature.index();
        Ok(signature)
    }

    /// Applies any `[CmdletBinding()]`, and tells whether parameters are positional by default.
    fn read_cmdlet_binding(&mut self) -> Result<bool> {
        let binding = self
            .attributes
            .iter()
            .find(|own| is_a(own, &attributes::CMDLET_BINDING));
        let Some(binding) = binding.cloned() else {
            return Ok(true);
        };
        self.kind = CommandKind::Advanced;
        self.supports_should_process = attributes::flag(&binding, "SupportsShouldProcess");
        if attributes::flag(&binding, "SupportsPaging") {
            return Err(crate::error::Unwind::unsupported("SupportsPaging"));
        }
        if let View::Enum(_, impact) = attributes::field(&binding, "ConfirmImpact").view() {
            self.confirm_impact = impact;
        }
        if let Some(name) = attributes::text(&binding, "DefaultParameterSetName") {
            // The name that stands for all sets is, as a default, one more set.
            self.set_names.push(name);
            self.default_set = Sets::numbered(0);
        }
        Ok(attributes::flag(&binding, "PositionalBinding"))
    }

    fn read_parameter(&mut self, name: Str, constraint: Constraint) -> Result<Parameter> {
        let has = |def| constraint.attributes().iter().any(|own| is_a(own, def));
        let mut parameter = Parameter {
            name,
            aliases: attributes::aliases(constraint.attributes()),
            is_switch: constraint.ty().is_some_and(|ty| ty.is(&types::SWITCH)),
            allows_null: has(&attributes::ALLOW_NULL),
            allows_empty_string: has(&attributes::ALLOW_EMPTY_STRING),
            allows_empty_collection: has(&attributes::ALLOW_EMPTY_COLLECTION),
            owner: self.kind,
            ..Parameter::default()
        };
        for attribute in constraint
            .attributes()
            .iter()
            .filter(|own| is_a(own, &attributes::PARAMETER))
        {
            let set = attributes::text(attribute, "ParameterSetName").unwrap_or_default();
            let sets = self.add_set(&set.to_str())?;
            if parameter.usages.iter().any(|usage| usage.sets == sets) {
                let message = format!(
                    "-{} is declared twice in one parameter set.",
                    parameter.name
                );
                return Err(errors::metadata(
                    "ParameterDeclaredInParameterSetMultipleTimes",
                    message,
                ));
            }
            parameter.add_usage(Usage {
                sets,
                position: attributes::field(attribute, "Position")
                    .as_i32()
                    .filter(|&at| at != i32::MIN),
                is_mandatory: attributes::flag(attribute, "Mandatory"),
                by_value: attributes::flag(attribute, "ValueFromPipeline"),
                by_name: attributes::flag(attribute, "ValueFromPipelineByPropertyName"),
                is_remaining: attributes::flag(attribute, "ValueFromRemainingArguments"),
            });
        }
        if parameter.usages.is_empty() {
            parameter.add_usage(Usage::default());
        }
        parameter.constraint = Rc::new(constraint).into();
        Ok(parameter)
    }

    fn add(&mut self, parameter: Parameter) -> Result<()> {
        for name in parameter.names() {
            let Some(other) = self.find_exact(name) else {
                continue;
            };
            let is_alias = |of: &Parameter| !of.name.eq_ignore_case(name);
            let id = match (is_alias(&parameter), is_alias(self.parameter(other))) {
                (false, false) => "ParameterNameAlreadyExistsForCommand",
                (true, true) => "AliasParameterNameAlreadyExistsForCommand",
                _ => "ParameterNameConflictsWithAlias",
            };
            return Err(errors::metadata(
                id,
                format!("Two parameters answer to -{name}."),
            ));
        }
        self.parameters.push(Rc::new(parameter));
        Ok(())
    }

    /// This signature with the `RuntimeDefinedParameter`s in a dictionary after its own.
    pub(super) fn with_dynamic(&self, dictionary: &Value) -> Result<Signature> {
        let mut signature = self.clone();
        for defined in dictionary
            .as_table()
            .iter()
            .flat_map(|table| table.iter())
            .map(|(_, value)| value)
        {
            let get = |property: &str| members::get(&defined, &property.into());
            let mut annotations = enumerate::to_vec(&get("Attributes")?)?;
            annotations.push(get("ParameterType")?);
            annotations.retain(|annotation| !annotation.is_null());
            let name = convert::to_string(&get("Name")?)?;
            let parameter = signature.read_parameter(name, Constraint::new(annotations))?;
            signature.add(parameter)?;
        }
        signature.index();
        Ok(signature)
    }
}

/// Parameters take positions in written order, unless any has a position or a set of its own.
fn number_positions(parameters: &mut [Parameter]) {
    let mut usages = parameters.iter().flat_map(|parameter| &parameter.usages);
    if usages.any(|usage| usage.position.is_some() || usage.sets != Sets::ALL) {
        return;
    }
    for (position, parameter) in (0..).zip(
        parameters
            .iter_mut()
            .filter(|parameter| !parameter.is_switch),
    ) {
        parameter.usages[0].position = Some(position);
    }
}
