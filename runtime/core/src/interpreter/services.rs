//! The services: steps that are too rare or too large for an instruction of their own.

use std::io::BufRead;

use psjit_ir::{Reach, RegionKind, Service, ServiceSite};

use super::unwinding::{Parked, nested_block};
use super::{Site, commands, cursors, variables};
use crate::binder::{self, Constraint};
use crate::error::{Category, Flow, Result, Unwind, exceptions, record};
use crate::frame::Frame;
use crate::name::Name;
use crate::pipeline::{self, Output};
use crate::scope::{Definition, Meaning, Reference, Variable};
use crate::script::{Inputs, Placement, ScriptBlock};
use crate::value::{Str, Tag, Value};
use crate::{convert, drives, enumerate, location, status};

pub(super) fn perform(
    frame: &Frame,
    site: &Site,
    call: &ServiceSite,
    out: Output,
) -> Result<Value> {
    let code = frame.code;
    let mut values = frame.read_all(&call.operands)?;
    let label = || values.first().map(convert::to_string).transpose();
    match call.service {
        Service::Throw => {
            return Err(record::throw(
                values
                    .pop()
                    .or_else(|| being_handled(frame))
                    .unwrap_or_default(),
            ));
        }
        Service::Break => return Err(Flow::Break(label()?).into()),
        Service::Continue => return Err(Flow::Continue(label()?).into()),
        Service::Return => return Err(Flow::Return(values.remove(0)).into()),
        Service::Exit => {
            return Err(Flow::Exit(
                values
                    .first()
                    .map_or(0, |code| convert::to_i32(code).unwrap_or(0)),
            )
            .into());
        }
        Service::Unsupported(ref what) => return Err(Unwind::unsupported(what)),
        Service::EndFinally => {
            let parked = values[0]
                .as_native::<Parked>()
                .and_then(|parked| parked.0.take());
            return Err(parked.expect("a finally ends once"));
        }
        Service::Status => return Ok(status::succeeded().into()),
        Service::LoadDrive { drive, name } => {
            return drives::load(code.text(drive), code.text(name));
        }
        Service::StoreDrive { drive, name } => {
            drives::store(code.text(drive), code.text(name), values.remove(0))?
        }
        Service::Declare { reach, name } => {
            let (value, name) = (values.remove(0), code.text(name));
            let constraint = Constraint::new(values.into_vec());
            let value = constraint.assign(name, value)?;
            variables::owner(frame, reach)
                .scope()
                .declare(name, value, Some(constraint.into()))?;
        }
        Service::NewAttribute { ref ty, ref named } => {
            let (positional, rest) = values.split_at(values.len() - named.len());
            let named: Vec<_> = named
                .iter()
                .zip(rest)
                .map(|(&name, value)| (code.text(name).clone(), value.clone()))
                .collect();
            return binder::attribute(ty, &code.body.script, positional, &named);
        }
        Service::ReferenceTo { reach, name } => {
            let &(name, reg) = site.cache_with(|| {
                let name = Name::of(code.text(name));
                (
                    name,
                    code.register(name).filter(|_| reach == Reach::Nearest),
                )
            });
            let own = reg.map(|reg| frame.slot(reg).get());
            let own = own.filter(|held| held.tag() == Tag::Boxed && Variable::of(held).exists());
            return Ok(reference_to(own.map_or_else(
                || variable(frame, reach, name),
                |boxed| Ok(boxed.retagged(Tag::Native)),
            )?));
        }
        Service::NewReference => return Ok(Reference::boxing(values.remove(0))),
        Service::NewEnumerator => {
            let is_empty = values[0].is_null() && convert::to_bool(&values[1]);
            return enumerate::enumerator_object(&if is_empty {
                Value::NO_OUTPUT
            } else {
                values.remove(0)
            });
        }
        Service::ReadLines => return lines(&convert::to_string(&values[0])?),
        Service::DefineFunction { name, block } => define_function(frame, code.text(name), block)?,
        Service::Prepare(ref types) => crate::prepare::prepare(code.body, types)?,
        Service::Redirected {
            ref code,
            ref redirections,
        } => {
            let (block, redirections) = (
                nested_block(frame, code),
                commands::redirections(frame, redirections)?,
            );
            let inputs = Inputs {
                placement: Placement::Dotted,
                ..Inputs::default()
            };
            pipeline::redirected(&redirections, out, |out| block.invoke(inputs, out))?;
        }
    }
    Ok(Value::NO_OUTPUT)
}

/// The record of the nearest `catch` that is running, here or in a caller.
fn being_handled(frame: &Frame) -> Option<Value> {
    frame.stack().find_map(|frame| {
        frame
            .code
            .function
            .regions_around(frame.pc.get())
            .find_map(|region| match region.kind {
                RegionKind::Catch { record } => Some(frame.slot(record).get()),
                _ => None,
            })
    })
}

fn variable(frame: &Frame, reach: Reach, name: Name) -> Result<Value> {
    let holder = match reach {
        Reach::Nearest => frame.find(name).map(|(holder, _)| holder),
        _ => Some(variables::owner(frame, reach).scope()),
    };
    holder
        .and_then(|holder| holder.variable_object(name))
        .ok_or_else(|| {
            Unwind::runtime(
                "NonExistingVariableReference",
                format!("[ref] needs a variable that exists, and ${name} does not."),
            )
            .target(name.text())
        })
}

fn reference_to(variable: Value) -> Value {
    let is_reference = |value: &Value| value.as_native::<Reference>().is_some();
    // `[ref]` of a variable that holds a reference is that reference.
    Some(Variable::of(&variable).get())
        .filter(is_reference)
        .unwrap_or_else(|| Reference::boxing(variable))
}

fn define_function(frame: &Frame, written: &Str, block: psjit_ir::BlockId) -> Result<()> {
    let (scope, options, name) = drives::scoped(written);
    let body = frame.code.block(block, Some(&name));
    let aliases = body
        .ast
        .early_attributes()
        .iter()
        .filter(|attribute| attribute.type_name.is("Alias"));
    for alias in aliases
        .flat_map(|attribute| &attribute.positional)
        .filter_map(|alias| alias.as_str())
    {
        scope.define(Definition {
            name: alias.into(),
            meaning: Meaning::Alias(name.clone()),
            options,
            description: Str::empty(),
        });
    }
    let meaning = Meaning::Function(ScriptBlock::new(body, frame.session()));
    scope.redefine(Definition {
        name,
        meaning,
        options,
        description: Str::empty(),
    })
}

/// The lines of a file, for `switch -File`.
fn lines(path: &Str) -> Result<Value> {
    let bytes = std::fs::read(location::resolve(&path.to_str())).map_err(|cause| {
        let error = exceptions::ITEM_NOT_FOUND.error(format!("Cannot read '{path}': {cause}."));
        error
            .id("PathNotFound")
            .category(Category::ObjectNotFound)
            .target(path)
    })?;
    let mut reader = std::io::Cursor::new(psjit_frontend::source::decode(bytes));
    let mut line = String::new();
    Ok(cursors::source_of(enumerate::from_fn(move || {
        line.clear();
        let length = reader.read_line(&mut line).unwrap_or(0);
        Ok((length > 0).then(|| line.trim_end_matches('\n').trim_end_matches('\r').into()))
    })))
}
