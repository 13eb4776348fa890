//! Variables that an instruction names, declarations, and parameters' defaults.

use std::cell::Cell;

use psjit_ir::{ConstantId, Reach, Reg, SlotConstraint, TypeId};

use super::{Flags, Site};
use crate::command::ps_cmdlet::PsCmdlet;
use crate::error::{Result, Unwind};
use crate::frame::Frame;
use crate::name::Name;
use crate::scope::{self, Options, Variable};
use crate::script::{Automatic, Code, Placement};
use crate::value::{Str, Tag, Types, Value};

const MOST_HOPS: usize = 4;
const MOST_REROUTES: u8 = 4;

/// The way from a frame to a variable in a register of another.
#[derive(Clone, Copy)]
pub struct Route {
    pub via: Via,
    pub holder: &'static Code,
    pub reg: Reg,
}

#[derive(Clone, Copy)]
pub enum Via {
    /// The script's frame. For a name without a scope this holds while no function has such a variable.
    Script,
    Global,
    /// Out through frames of these bodies, starting with this one, none of which has extras.
    Parents([Option<&'static Code>; MOST_HOPS]),
}

pub struct VariableCache {
    pub name: Name,
    pub route: Cell<Option<Route>>,
    /// The box of a global variable that has no register. It is emptied if it is ever replaced.
    pub global_box: Cell<Option<&'static Value>>,
    reroutes: Cell<u8>,
}

impl VariableCache {
    #[inline]
    pub fn of(code: &Code, site: &Site, name: ConstantId) -> &'static VariableCache {
        site.cache_with(|| VariableCache {
            name: Name::of(code.text(name)),
            route: Cell::new(None),
            global_box: Cell::new(None),
            reroutes: Cell::new(0),
        })
    }

    /// Whether one route has nearly always been the right one.
    pub fn is_steady(&self) -> bool {
        self.reroutes.get() < MOST_REROUTES
    }

    #[inline]
    fn follow<'a>(&self, frame: &'a Frame, reach: Reach) -> Option<(&'a Frame, Reg)> {
        let route = self.route.get()?;
        let holder = match route.via {
            Via::Script if reach == Reach::Nearest && self.name.cells().is_shadowed.get() => {
                return None;
            }
            Via::Script => frame.script(),
            Via::Global => scope::global_frame(),
            Via::Parents(hops) => hops.iter().flatten().try_fold(frame, |frame, &code| {
                frame
                    .parent()
                    .filter(|_| std::ptr::eq(frame.code, code) && frame.extras().is_none())
            })?,
        };
        std::ptr::eq(holder.code, route.holder).then_some((holder, route.reg))
    }

    #[inline]
    fn means_global(&self, frame: &Frame, reach: Reach) -> bool {
        let is_in_main = || frame.script().is(scope::global_frame());
        match reach {
            Reach::Global => true,
            Reach::Script => is_in_main(),
            Reach::Nearest => !self.name.cells().is_shadowed.get() && is_in_main(),
            Reach::Local | Reach::Private => false,
        }
    }

    /// The variable in `global_box`, if that is what the name means here.
    #[inline]
    fn boxed(&self, frame: &Frame, reach: Reach) -> Option<&'static Variable> {
        let variable = Variable::of(self.global_box.get()?);
        (variable.exists()
            && !variable.options.get().has(Options::PRIVATE)
            && self.means_global(frame, reach))
        .then_some(variable)
    }

    #[inline(never)]
    fn reroute(&self, frame: &Frame, reach: Reach) {
        self.reroutes.set(self.reroutes.get().saturating_add(1));
        let global = scope::global_frame();
        if self.is_steady()
            && global.code.register(self.name).is_none()
            && self.means_global(frame, reach)
        {
            self.global_box.set(
                global
                    .variable_object(self.name)
                    .map(|boxed| &*Box::leak(Box::new(boxed))),
            );
        }
        let to = |via, holder: &Frame| {
            // The frame's own code owns this cache, so it needs no pin.
            if let Via::Parents(_) = via {
                let outer = frame.chain().skip(1).take(MOST_HOPS);
                outer.for_each(|outer| outer.code.body.pin());
            }
            Some(Route {
                via,
                holder: holder.code,
                reg: holder.code.register(self.name)?,
            })
        };
        self.route.set(match reach {
            Reach::Global => to(Via::Global, scope::global_frame()),
            Reach::Script => to(Via::Script, frame.script()),
            Reach::Nearest if !self.name.cells().is_shadowed.get() => {
                to(Via::Script, frame.script())
            }
            Reach::Nearest => {
                let mut hops = [None; MOST_HOPS];
                let passed = frame.chain().take_while(|it| {
                    it.code.register(self.name).is_none() && it.extras().is_none()
                });
                let count = hops
                    .iter_mut()
                    .zip(passed)
                    .map(|(hop, frame)| *hop = Some(frame.code))
                    .count();
                frame
                    .chain()
                    .nth(count)
                    .and_then(|holder| to(Via::Parents(hops), holder))
            }
            Reach::Local | Reach::Private => None,
        });
    }
}

/// The scope that an assignment with this reach goes to.
pub(super) fn owner(frame: &Frame, reach: Reach) -> &Frame {
    match reach {
        Reach::Script => frame.script(),
        Reach::Global => scope::global_frame(),
        Reach::Nearest | Reach::Local | Reach::Private => frame,
    }
}

#[inline]
pub(super) fn load(frame: &Frame, site: &Site, reach: Reach, name: ConstantId) -> Result<Value> {
    let cache = VariableCache::of(frame.code, site, name);
    if let Some(variable) = cache.boxed(frame, reach) {
        return Ok(variable.get());
    }
    match cache.follow(frame, reach) {
        Some((holder, reg)) if !holder.slot(reg).bits().types().may_be(Types::INDIRECT) => {
            return Ok(holder.slot(reg).get());
        }
        Some(_) => site.mark(Flags::IRREGULAR),
        None if cache.is_steady() => cache.reroute(frame, reach),
        None => {}
    }
    let found = match reach {
        Reach::Nearest if !cache.name.cells().is_shadowed.get() => {
            frame.lookup_from(frame.script(), cache.name)
        }
        Reach::Nearest => frame.lookup(cache.name),
        _ => owner(frame, reach).lookup_here(cache.name, frame),
    };
    found.map_or_else(|| missing(frame, frame.code.text(name)), Ok)
}

/// What reading a variable that no scope has gives.
pub(super) fn missing(frame: &Frame, name: &Str) -> Result<Value> {
    let is = |word: &str| {
        name.as_ascii()
            .is_some_and(|name| name.eq_ignore_ascii_case(word))
    };
    if is("PSScriptRoot") || is("PSCommandPath") {
        let path = frame.code.body.script.source.path();
        let path = if is("PSScriptRoot") {
            path.and_then(|path| path.parent())
        } else {
            path
        };
        return Ok(path
            .map(|path| path.to_string_lossy())
            .unwrap_or_default()
            .as_ref()
            .into());
    }
    if let Some(cmdlet) = is("PSCmdlet").then(PsCmdlet::of_callers).flatten() {
        return Ok(cmdlet.into());
    }
    let version = scope::strict_version();
    let always_exists = [
        Automatic::Args,
        Automatic::Input,
        Automatic::PsBoundParameters,
    ]
    .iter()
    .any(|it| is(it.name()));
    if version == 0 || always_exists || version == 1 && frame.is_interpolating() {
        return Ok(Value::NULL);
    }
    Err(Unwind::runtime(
        "VariableIsUndefined",
        format!("${name} has not been set, and strict mode is on."),
    )
    .target(name))
}

#[inline]
pub(super) fn store(
    frame: &Frame,
    site: &Site,
    reach: Reach,
    name: ConstantId,
    value: Value,
) -> Result<()> {
    let cache = VariableCache::of(frame.code, site, name);
    if matches!(reach, Reach::Script | Reach::Global) {
        if let Some(variable) = cache.boxed(frame, reach) {
            if !variable.takes_as_it_is(&value) {
                site.mark(Flags::IRREGULAR);
            }
            return variable.set(value);
        }
        if let Some((holder, reg)) = cache.follow(frame, reach) {
            if holder.slot(reg).tag() == Tag::Boxed {
                site.mark(Flags::IRREGULAR);
            }
            site.saw_shape(&value);
            site.saw_pair(Types::NONE, holder.slot(reg).bits().types());
            holder.notify(Frame::WRITTEN);
            return holder.store(reg, value);
        }
        cache.reroute(frame, reach);
    }
    owner(frame, reach).assign_named(cache.name, frame.code.text(name), value)?;
    if reach == Reach::Private
        && let Some(variable) = frame.scope().variable_object(cache.name)
    {
        let options = &Variable::of(&variable).options;
        options.set(Options(options.get().0 | Options::PRIVATE.0));
    }
    Ok(())
}

/// The value in a register, unless assigning to it would run a validation or could be refused.
pub(super) fn unvalidated(frame: &Frame, reg: Reg) -> Option<Value> {
    let slot = frame.slot(reg);
    match slot.tag() {
        Tag::Alias => unvalidated(frame.scope(), frame.scope().reg_of(slot.target())),
        Tag::Boxed => Variable::of(&slot.get()).unvalidated(),
        _ => frame
            .code
            .slot_constraint(reg)
            .ok()?
            .is_none_or(|it| it.is_only_type())
            .then(|| slot.get()),
    }
}

/// `[type] $variable = value`
pub(super) fn declare(frame: &Frame, variable: Reg, ty: TypeId, mut value: Value) -> Result<()> {
    let code = frame.code;
    let constraint = code.type_constraint(ty)?;
    if !value.types().within(constraint.accepted()) {
        // Only later assignments to a `[bool]` are particular about what they take.
        value = match constraint.ty().and_then(|ty| ty.tag()) {
            Some(Tag::Bool) => crate::convert::to_bool(&value).into(),
            _ => frame.constrain(constraint, variable, value)?,
        };
    }
    let is_own = match code.function.constraint(variable) {
        SlotConstraint::Type(own) if own == ty => true,
        _ => code
            .slot_constraint(variable)
            .ok()
            .flatten()
            .is_some_and(|own| own.is_only_type() && own.ty() == constraint.ty()),
    };
    let slot = frame.slot(variable);
    if is_own && !matches!(slot.tag(), Tag::Alias | Tag::Boxed) {
        slot.set(value);
        return Ok(());
    }
    code.site(frame.pc.get()).mark(Flags::IRREGULAR);
    let is_shared = frame.placement == Placement::Dotted
        && !Automatic::ALL
            .iter()
            .any(|&it| code.function.automatic(it) == Some(variable));
    let owner = if is_shared { frame.scope() } else { frame };
    owner.declare(&code.spelling(variable), value, Some(constraint.clone()))
}

pub(super) fn assign_default(frame: &Frame, variable: Reg, value: Option<Value>) -> Result<()> {
    let value = match frame.code.slot_constraint(variable)? {
        Some(constraint) => constraint.default(value)?,
        None => value.unwrap_or_default(),
    };
    frame.code.site(frame.pc.get()).gave(&value);
    frame.slot(variable).set(value);
    Ok(())
}
