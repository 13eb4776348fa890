//! Running commands from a site: resolving the name once, and calling functions without the binder
//! where a plan allows.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use psjit_ir::{ArgumentSite, CommandSite, ConstantId, RedirectionSite};

use super::direct_calls::Plans;
use super::operands::Values;
use super::{Flags, Site};
use crate::binder::Memo;
use crate::command::{Argument, Call, Command, Destination, Redirection};
use crate::error::{Result, Unwind};
use crate::frame::Frame;
use crate::modules::Module;
use crate::name::Name;
use crate::pipeline::{self, Output};
use crate::scope::{self, Namespace, Scope};
use crate::script::{Code, Origin, Placement};
use crate::value::{Str, Value};

const MOST_RESOLUTIONS: u8 = 3;

/// What a name resolved to, and for how long that holds.
pub struct Resolution {
    pub command: Command,
    /// The name as written, and the one that an alias or the `Get-` prefix led to, with their versions.
    pub versions: [(Name, u32); 2],
    pub reach: Visibility,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    /// Only the global scope defines the names.
    Everywhere,
    /// From the frames whose script frame is at this address.
    InScript(usize),
    /// The same, but a running function defines a name, which a later stage of a pipeline cannot see.
    InCall(usize),
}

#[derive(Default)]
pub struct CommandCache {
    resolution: RefCell<Option<Rc<Resolution>>>,
    resolutions: Cell<u8>,
    pub plans: Plans,
    pub(super) memo: Memo,
}

fn script_address(frame: &Frame) -> usize {
    std::ptr::from_ref(frame.script()) as usize
}

impl Resolution {
    #[inline]
    pub fn is_current(&self) -> bool {
        self.versions
            .iter()
            .all(|&(name, version)| name.cells().command_version.get() == version)
    }

    #[inline]
    fn holds_in(&self, frame: &Frame) -> bool {
        self.is_current()
            && match self.reach {
                Visibility::Everywhere => true,
                Visibility::InScript(script) => script == script_address(frame),
                Visibility::InCall(script) => {
                    script == script_address(frame) && !scope::is_switched()
                }
            }
    }

    fn new(frame: &Frame, written: &Str, command: Command) -> Resolution {
        let names = [
            Name::of(written),
            Name::of(&command.name().unwrap_or_else(|| written.clone())),
        ];
        let is_in_call = |name: Name| {
            let found = [Namespace::Aliases, Namespace::Functions]
                .map(|namespace| Scope::current().locate(namespace, name));
            let hides = name.cells().local_commands.get() > 1;
            hides
                || found.iter().flatten().any(|(scope, it)| {
                    scope.frame().placement != Placement::Script || it.options.0 != 0
                })
        };
        let reach = match names
            .iter()
            .filter(|name| name.cells().local_commands.get() > 0)
            .map(|&name| is_in_call(name))
            .max()
        {
            None => Visibility::Everywhere,
            Some(false) => Visibility::InScript(script_address(frame)),
            Some(true) => Visibility::InCall(script_address(frame)),
        };
        Resolution {
            command,
            versions: names.map(|name| (name, name.cells().command_version.get())),
            reach,
        }
    }
}

impl CommandCache {
    /// What a constant name means in the current frame.
    #[inline]
    pub fn resolve(&self, frame: &Frame, name: &Value) -> Result<Rc<Resolution>> {
        self.current(frame)
            .map_or_else(|| self.resolve_anew(frame, name), Ok)
    }

    /// The last resolution, if it still holds.
    #[inline]
    pub(super) fn current(&self, frame: &Frame) -> Option<Rc<Resolution>> {
        let known = self.resolution.borrow();
        known.as_ref().filter(|it| it.holds_in(frame)).cloned()
    }

    #[inline(never)]
    fn resolve_anew(&self, frame: &Frame, name: &Value) -> Result<Rc<Resolution>> {
        let command = Command::resolve(name)?;
        let resolution = Rc::new(Resolution::new(
            frame,
            &crate::convert::to_string(name)?,
            command,
        ));
        self.resolutions
            .set(self.resolutions.get().saturating_add(1));
        let is_passing = matches!(resolution.reach, Visibility::InCall(_)) && scope::is_switched();
        if resolution.command.is_cacheable() && !is_passing {
            self.resolution.replace(Some(resolution.clone()));
        }
        Ok(resolution)
    }

    /// The last resolution, whether or not it still holds.
    pub fn last(&self) -> Option<Rc<Resolution>> {
        self.resolution.borrow().clone()
    }

    /// Whether the name has seldom had to be looked up again.
    pub fn is_steady(&self) -> bool {
        self.resolutions.get() <= MOST_RESOLUTIONS
    }

    fn command(&self, frame: &Frame, call: &CommandSite, name: &Value) -> Result<Command> {
        if call.name.is_constant() {
            Ok(self.resolve(frame, name)?.command.clone())
        } else {
            Command::resolve(name)
        }
    }
}

/// Whether a name that fusion relied on still means a cmdlet, and the one that it was written for.
pub(super) fn is_builtin(frame: &Frame, site: &Site, name: ConstantId) -> bool {
    let resolution = site
        .cache::<CommandCache>()
        .resolve(frame, &frame.code.constants[name.index()]);
    let is_undefined = |&(name, _): &(Name, u32)| {
        Scope::current()
            .find_definition(Namespace::Aliases, name)
            .is_none()
    };
    resolution.is_ok_and(|it| {
        matches!(it.command, Command::Cmdlet(_))
            && (it.versions[0].1 == 0 || is_undefined(&it.versions[0]))
    }) && !crate::binder::has_default_values()
}

/// The value of each argument, with `$null` for those that have none.
fn argument_values(frame: &Frame, call: &CommandSite) -> Result<Values> {
    if call.looks_like_method && scope::strict_version() >= 2 {
        let message =
            "A command takes its arguments separated by spaces. In parentheses they are one array.";
        return Err(Unwind::runtime("StrictModeFunctionCallWithParens", message));
    }
    let mut values = Values::new();
    for argument in &call.arguments {
        values.push(
            argument
                .operand()
                .map_or(Ok(Value::NULL), |operand| frame.read(operand))?,
        );
    }
    Ok(values)
}

pub(super) fn argument(code: &Code, site: ArgumentSite, value: Value) -> Argument {
    match site {
        ArgumentSite::Parameter { name, value: given } => Argument::Parameter {
            name: code.text(name).clone(),
            value: given.map(|_| value),
        },
        ArgumentSite::Value(_) => Argument::Value(value),
        ArgumentSite::Word { text, .. } => {
            match text.map(|text| code.text(text)).or(value.as_str()).cloned() {
                Some(text) => Argument::Word { value, text },
                None => Argument::Value(value),
            }
        }
        ArgumentSite::Splat(_) => Argument::Splat(value),
        ArgumentSite::EndOfParameters => Argument::EndOfParameters,
        ArgumentSite::Verbatim(text) => Argument::Verbatim(code.text(text).clone()),
    }
}

pub(super) fn redirections(frame: &Frame, sites: &[RedirectionSite]) -> Result<Vec<Redirection>> {
    let redirection = |site: &RedirectionSite| {
        let path = site.path.map(|path| frame.read(path)).transpose()?;
        let to = path.map_or(Destination::Output, |path| Destination::File {
            path,
            append: site.append,
        });
        Ok(Redirection {
            from: site.from,
            to,
        })
    };
    sites.iter().map(redirection).collect()
}

fn described(
    frame: &Frame,
    cache: &'static CommandCache,
    call: &CommandSite,
    command: Command,
    name: &Value,
    values: Values,
) -> Result<Call> {
    let is_constant = call.arguments.iter().all(|it| {
        it.operand().is_none_or(|it| it.is_constant()) && !matches!(it, ArgumentSite::Splat(_))
    });
    Ok(Call {
        memo: is_constant.then_some(&cache.memo),
        command,
        written_name: name.as_str().cloned(),
        is_dotted: call.is_dotted,
        arguments: call
            .arguments
            .iter()
            .zip(values)
            .map(|(&site, value)| argument(frame.code, site, value))
            .collect(),
        redirections: redirections(frame, &call.redirections)?,
        origin: Origin {
            script: frame.code.body.script.clone(),
            span: call.span,
        },
    })
}

/// `& $module { ... }`
#[cold]
fn in_module(frame: &Frame, call: &CommandSite, module: &Module, values: Values) -> Result<Call> {
    let arguments = call.arguments.iter().zip(values);
    let arguments = arguments.map(|(&site, value)| argument(frame.code, site, value));
    Ok(Call {
        is_dotted: call.is_dotted,
        redirections: redirections(frame, &call.redirections)?,
        ..module.call(arguments.collect())?
    })
}

/// A command that cannot be found is reported at its name.
fn at_name(frame: &Frame, call: &CommandSite, error: Unwind) -> Unwind {
    let script = frame.code.body.script.clone();
    error.edit(|failure| {
        failure.origin.get_or_insert(Origin {
            script,
            span: call.name_span,
        });
    })
}

pub(super) fn invoke(frame: &Frame, site: &Site, call: &CommandSite, out: Output) -> Result<Value> {
    let cache: &CommandCache = site.cache();
    let name = frame.read(call.name)?;
    site.saw(&name);
    let values = argument_values(frame, call)?;
    if let Some(block) = name.as_script_block()
        && let Some(result) = cache.plans.call(frame, call, block, &values, out)
    {
        return result;
    }
    if let Some(module) = Module::of(&name) {
        site.mark(Flags::IRREGULAR);
        let call = in_module(frame, call, module, values)?;
        return pipeline::run(vec![call], None, out).map(|()| Value::NO_OUTPUT);
    }
    let command = cache
        .command(frame, call, &name)
        .map_err(|error| at_name(frame, call, error))?;
    if let Command::Function {
        block,
        name: Some(_),
    } = &command
        && let Some(result) = cache.plans.call(frame, call, block, &values, out)
    {
        return result;
    }
    site.mark(Flags::IRREGULAR);
    pipeline::run(
        vec![described(frame, cache, call, command, &name, values)?],
        None,
        out,
    )?;
    Ok(Value::NO_OUTPUT)
}

/// One command of a pipeline.
pub(super) fn stage(
    frame: &Frame,
    cache: &'static CommandCache,
    call: &CommandSite,
) -> Result<Call> {
    let name = frame.read(call.name)?;
    if let Some(module) = Module::of(&name) {
        return in_module(frame, call, module, argument_values(frame, call)?);
    }
    let command = cache
        .command(frame, call, &name)
        .map_err(|error| at_name(frame, call, error))?;
    described(
        frame,
        cache,
        call,
        command,
        &name,
        argument_values(frame, call)?,
    )
}
