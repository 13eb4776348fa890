//! Variables of other frames: those of a caller, of the script, or of a closure.

use cranelift_codegen::ir;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I8;
use psjit_core::frame::Frame;
use psjit_core::interpreter::Flags;
use psjit_core::interpreter::variables::{Route, VariableCache, Via};
use psjit_core::name::Name;
use psjit_core::pipeline::Inlet;
use psjit_core::scope::{self, Options, Variable};
use psjit_core::script::Code;
use psjit_core::value::Types;
use psjit_ir::{ConstantId, Operand, Reach, Reg, SlotConstraint};

use super::Translator;
use super::emit::{Address, at, ins};
use super::registers::SHARED;
use super::value::{Keeper, Val};
use crate::links::Link;
use crate::stats::Counter;

enum Location {
    /// In the state, at this index.
    Register(usize),
    Slot {
        frame: ir::Value,
        route: Route,
    },
    Boxed(Val),
}

/// How far the activations that are being translated settle a name.
enum Search {
    Found(usize),
    /// It is not in them, and the scopes go on at this frame.
    Closure(ir::Value),
    NotFound,
}

/// Relies on no function having a variable of this name, where the reach makes that matter.
fn assume_unshadowed(reach: Reach, name: Name) -> Option<()> {
    if reach == Reach::Nearest {
        (!name.cells().is_shadowed.get()).then_some(())?;
        name.cells().is_assumed_unshadowed.set(true);
    }
    Some(())
}

impl Translator<'_> {
    /// The place of a boxed variable's value, guarded to be one that other scopes can see.
    fn public_place(&mut self, boxed: Val) -> Address {
        let cell = self.e.bits(boxed.payload);
        let is_public = self
            .e
            .lacks_flags(at(cell, Variable::OPTIONS_OFFSET), Options::PRIVATE.0);
        self.guard(is_public, Counter::ExitVariable);
        at(cell, Variable::VALUE_OFFSET)
    }

    fn search(&mut self, name: Name) -> Search {
        for activation in self.activations.iter().rev() {
            let index = activation
                .code
                .register(name)
                .map(|reg| activation.base + reg.index());
            if let Some(index) =
                index.filter(|&index| !self.state.registers[index].types().is(Types::Unset))
            {
                return Search::Found(index);
            }
            if let Some(root) = activation.closure {
                return Search::Closure(self.e.bits(root));
            }
            // A stage does not see the variables of whatever wrote to it.
            if activation.stage.is_some() {
                break;
            }
        }
        Search::NotFound
    }

    /// The value that an inlined call sees for a variable of its own that it has not set.
    pub(super) fn inherited(&mut self, name: Name) -> Option<Val> {
        let Search::Found(index) = self.search(name) else {
            return None;
        };
        Some(self.set_variable(index, Types::NONE))
    }

    fn guard_code(&mut self, frame: ir::Value, code: &'static Code) {
        let own = self.e.load(at(frame, Frame::CODE_OFFSET));
        let is_same = self.e.equals_link(own, Link::Code(code));
        self.guard(is_same, Counter::ExitVariable);
    }

    fn locate(&mut self, reach: Reach, name: ConstantId) -> Option<Location> {
        let cache = VariableCache::of(self.code(), self.site(), name);
        let search = if reach == Reach::Nearest {
            self.search(cache.name)
        } else {
            Search::NotFound
        };
        if let Search::Found(index) = search {
            return self.speculates().then_some(Location::Register(index));
        }
        if let Some(boxed) = cache.global_box.get().filter(|_| self.speculates()) {
            (reach == Reach::Global || self.is_in_main_script && self.closure_root().is_none())
                .then_some(())?;
            assume_unshadowed(reach, cache.name)?;
            return Some(Location::Boxed(self.constant(boxed)));
        }
        let route = cache.route.get().filter(|_| self.speculates())?;
        let is_global = std::ptr::eq(route.holder, scope::global_frame().code);
        let frame = match (search, route.via) {
            (Search::Closure(root), _) => root,
            (_, Via::Global) => return Some(self.slot_of(Link::GlobalFrame, route)),
            (_, Via::Script) => {
                assume_unshadowed(reach, cache.name)?;
                if self.is_in_main_script && self.closure_root().is_none() {
                    return is_global.then(|| self.slot_of(Link::GlobalFrame, route));
                }
                self.script_frame()
            }
            (_, Via::Parents(hops)) => self.follow(cache.is_steady().then_some(&hops)?)?,
        };
        self.guard_code(frame, route.holder);
        Some(self.slot_in(frame, route))
    }

    fn slot_of(&mut self, frame: Link, route: Route) -> Location {
        let frame = self.e.link(frame);
        self.slot_in(frame, route)
    }

    /// A slot of some frame. If that could be the unit's own, it has to be known whether it is.
    fn slot_in(&mut self, frame: ir::Value, route: Route) -> Location {
        if !std::ptr::eq(route.holder, self.exits.code) {
            return Location::Slot { frame, route };
        }
        let is_own = self.closure_root().is_none() && !matches!(route.via, Via::Parents(_));
        let own = self.e.frame;
        let holds = ins!(
            self.e,
            icmp(
                if is_own {
                    IntCC::Equal
                } else {
                    IntCC::NotEqual
                },
                frame,
                own
            )
        );
        self.guard(holds, Counter::ExitVariable);
        if is_own {
            Location::Register(route.reg.index())
        } else {
            Location::Slot { frame, route }
        }
    }

    /// Goes out through the frames of a route that are not being inlined.
    fn follow(&mut self, hops: &[Option<&'static Code>]) -> Option<ir::Value> {
        let mut hops = hops.iter().flatten();
        let real = self.activations.iter().rposition(|it| it.stage.is_some());
        let (real, inlined) = self.activations[real.unwrap_or(0)..].split_first()?;
        let mut passes = |code: &Code| hops.next().is_some_and(|&hop| std::ptr::eq(hop, code));
        (inlined.iter().rev().all(|it| passes(it.code)) && passes(real.code)).then_some(())?;
        let (mut frame, mut parent) = match real.stage {
            Some(stage) => (stage.frame, at(stage.inlet, Inlet::PARENT_OFFSET)),
            None => (self.e.frame, at(self.e.frame, Frame::PARENT_OFFSET)),
        };
        loop {
            let extras = self.e.load(at(frame, Frame::EXTRAS_OFFSET));
            let has_none = self.e.equals(extras, 0);
            self.guard(has_none, Counter::ExitVariable);
            frame = self.e.load(parent);
            self.guard(frame, Counter::ExitVariable);
            let Some(&code) = hops.next() else {
                return Some(frame);
            };
            self.guard_code(frame, code);
            parent = at(frame, Frame::PARENT_OFFSET);
        }
    }

    pub(super) fn load_named(&mut self, dst: Reg, reach: Reach, name: ConstantId) -> Option<()> {
        let seen = self.site().result.get();
        let value = match self.locate(reach, name)? {
            Location::Register(index) => {
                let value = self.set_variable(index, seen);
                self.speculate(value, seen)
            }
            Location::Boxed(boxed) => {
                let place = self.public_place(boxed);
                self.load_value(
                    place,
                    Types::SLOT,
                    self.expected(Types::ANY, seen),
                    Keeper::Heap,
                )
            }
            Location::Slot { frame, route } => {
                let mut place = at(frame, Frame::slot_offset(route.reg));
                if self.site().has(Flags::IRREGULAR) {
                    let boxed = self.load_value(place, Types::SLOT, Types::Boxed, Keeper::Heap);
                    place = self.public_place(boxed);
                }
                self.load_value(
                    place,
                    Types::SLOT,
                    self.expected(Types::ANY, seen),
                    Keeper::Heap,
                )
            }
        };
        self.produce(dst, value);
        Some(())
    }

    pub(super) fn store_named(
        &mut self,
        reach: Reach,
        name: ConstantId,
        src: Operand,
    ) -> Option<()> {
        (matches!(reach, Reach::Script | Reach::Global) && !self.site().has(Flags::IRREGULAR))
            .then_some(())?;
        let route = VariableCache::of(self.code(), self.site(), name)
            .route
            .get();
        let mut value = self.operand(src, self.site().left.get());
        let mut old = Types::SLOT.without(SHARED);
        if let Some(route) =
            route.filter(|it| it.holder.function.constraint(it.reg) != SlotConstraint::None)
        {
            let ty = route
                .holder
                .slot_constraint(route.reg)
                .ok()?
                .filter(|it| it.is_only_type())?
                .ty()?;
            let shapes = self.seen_shapes(value).unwrap_or_default();
            (value, old) = (self.coerce_inline(value, ty, &shapes)?, Types::ANY);
        }
        match self.locate(reach, name)? {
            Location::Register(index) => {
                self.held(index, old);
                self.assign(index, value);
            }
            Location::Boxed(boxed) => {
                for holds in self.box_accepts(boxed, value) {
                    self.guard(holds, Counter::ExitVariable);
                }
                let place = at(self.e.bits(boxed.payload), Variable::VALUE_OFFSET);
                self.load_value(place, Types::SLOT, Types::ANY, Keeper::Heap);
                let value = self.claim(value);
                self.overwrite(place, Types::ANY, value);
            }
            Location::Slot { frame, route } => {
                let place = at(frame, Frame::slot_offset(route.reg));
                let seen = self.site().right.get();
                let wanted = if seen.may_be(Types::HEAP) {
                    old
                } else {
                    old.without(Types::HEAP)
                };
                let old = self.load_value(
                    place,
                    Types::SLOT,
                    if seen.tag().is_some() {
                        self.expected(wanted, seen)
                    } else {
                        wanted
                    },
                    Keeper::Heap,
                );
                let value = self.claim(value);
                let notices = at(frame, Frame::NOTICES_OFFSET);
                let before = self.e.load_as(I8, notices);
                let after = ins!(self.e, bor_imm_u(before, i64::from(Frame::WRITTEN)));
                self.e.store(notices, after);
                self.overwrite(place, old.types, value);
            }
        }
        self.conclude();
        Some(())
    }
}
