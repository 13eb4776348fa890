//! Fusing pipelines of script stages: a write to a stage becomes that stage's block, inlined.
//!
//! Unlike an inlined call, a stage keeps its variables between objects. So they are in its real
//! frame, and written through as the unit's own are. Only its temporaries are virtual.

use cranelift_codegen::ir;
use cranelift_codegen::ir::condcodes::IntCC;
use psjit_core::binder::Signature;
use psjit_core::frame::Frame;
use psjit_core::pipeline::{Inlet, Lane, Output, Role};
use psjit_core::scope;
use psjit_core::tiering::Start;
use psjit_core::value::Types;
use psjit_ir::{Entry, Reg};

use super::emit::{at, ins};
use super::flow::Otherwise;
use super::output::Target;
use super::registers::SHARED;
use super::value::{Held, Keeper, Val, Word};
use super::{Activation, Translator};
use crate::links::Link;
use crate::stats::Counter;

const MOST_STAGES: usize = 8;
/// In instructions.
const LARGEST_BLOCK: usize = 240;

/// Where an inlined stage is.
#[derive(Clone, Copy)]
pub struct Stage {
    pub lane: Lane,
    pub inlet: ir::Value,
    pub frame: ir::Value,
}

impl Translator<'_> {
    fn should_fuse(&self, lane: &Lane) -> bool {
        let function = &lane.code.function;
        let start = function.entry(lane.entry()).expect("a lane has its entry");
        let stages = self.activations.iter().filter(|it| it.stage.is_some());
        self.speculates()
            && !scope::has_all_scope_variables()
            && stages.count() < MOST_STAGES
            && function.end_of_entry(start).index() - start.index() <= LARGEST_BLOCK
            && self.may_inline(lane.code)
    }

    /// Ends an instruction that writes one object, with a way for each lane that the body has written
    /// to. `otherwise` is the way for any other output, and is an exit if there has been none.
    pub(super) fn write_by_lanes(
        &mut self,
        target: Target,
        item: Val,
        mut expects_others: bool,
        otherwise: impl Fn(&mut Self),
    ) {
        let mut ways = Vec::new();
        for lane in self.code().outlets.lanes() {
            if self.should_fuse(&lane) {
                ways.push(Some(lane));
            } else {
                expects_others = true;
            }
        }
        if ways.is_empty() {
            return otherwise(self);
        }
        ways.extend(expects_others.then_some(None));
        let test = |this: &mut Self, lane: &Option<Lane>| {
            lane.map(|lane| (lane, this.assume_lane(target, &lane)))
        };
        self.alternatives(&ways, Otherwise::Exit, test, |this, _, way| {
            match way {
                Some((lane, inlet)) => this.inline_stage(&lane, inlet, item),
                None => otherwise(this),
            }
            Some(())
        });
    }

    /// Guards that output leads to a lane, and gives the address of its inlet.
    fn assume_lane(&mut self, target: Target, lane: &Lane) -> ir::Value {
        let (key, bits) = (Link::Number(lane.key() as u64), Output::INLET_BITS as i64);
        let out = self.output_word(target);
        let inlet = ins!(self.e, iadd_imm_s(out, -bits));
        let mut since_stage = self
            .activations
            .iter()
            .rev()
            .take_while(|it| it.stage.is_none());
        let is_in_its_script = since_stage.all(|it| it.closure.is_none());
        let found = match target {
            Target::Next(before) if is_in_its_script => {
                self.e.load(at(before, Inlet::NEXT_KEY_OFFSET))
            }
            _ => {
                let low = ins!(self.e, band_imm_u(inlet, bits));
                let is_inlet = self.e.equals(low, 0);
                self.guard(is_inlet, Counter::ExitStage);
                let (own, script) = (
                    self.e.load(at(inlet, Inlet::SCRIPT_OFFSET)),
                    self.script_frame(),
                );
                let is_in_script = ins!(self.e, icmp(IntCC::Equal, own, script));
                self.guard(is_in_script, Counter::ExitStage);
                self.e.load(at(inlet, Inlet::KEY_OFFSET))
            }
        };
        let is_same = self.e.equals_link(found, key);
        self.guard(is_same, Counter::ExitStage);
        inlet
    }

    /// The variables that an object sets, with their values borrowed.
    fn stage_inputs(&mut self, lane: &Lane, item: Val) -> Option<Vec<(Reg, Val)>> {
        let wrapped = self.wrapped(item);
        let Role::Process(Some(index)) = lane.role else {
            return Some(vec![(lane.item, wrapped)]);
        };
        let parameter = &Signature::of(lane.code.body).ok()?.parameters[index];
        let reg = lane.code.function.parameters[index];
        let argument = match (item.is(lane.types), lane.types.tag()) {
            (true, None) => wrapped,
            (true, Some(_)) => self.bind(parameter, item, None)?,
            (false, _) => {
                let shape = lane.code.unit(lane.entry()).observed(reg).shape;
                self.bind(parameter, wrapped, shape)?
            }
        };
        Some(vec![(lane.item, wrapped), (reg, argument)])
    }

    /// What a variable of an inlined stage has been seen to hold, if it is one.
    pub(super) fn observed_in_stage(&self, index: usize) -> Option<Types> {
        let owner = self
            .activations
            .iter()
            .find(|it| it.registers().contains(&index))?;
        let unit = owner.code.unit(owner.stage?.lane.entry());
        Some(unit.observed(Reg((index - owner.base) as u32)).types)
    }

    /// Stores the inputs in the stage's frame, and gives what is then known of those registers.
    fn fill_stage(
        &mut self,
        lane: &Lane,
        frame: ir::Value,
        inputs: Vec<(Reg, Val)>,
    ) -> Vec<(Reg, Val)> {
        let place = |reg: Reg| at(frame, Frame::slot_offset(reg));
        let unit = lane.code.unit(lane.entry());
        let mut replaced = Vec::new();
        for &(reg, value) in &inputs {
            let holds_heap = (unit.observed(reg).types | value.types).may_be(Types::HEAP);
            let old = Types::SLOT.without(if holds_heap {
                SHARED
            } else {
                SHARED | Types::HEAP
            });
            let word = self.e.load(place(reg));
            // Only the first object of a pipeline is likely to find another type there.
            let wanted = self.e.bits(value.word);
            let differs = ins!(self.e, icmp(IntCC::NotEqual, word, wanted));
            let found = Val {
                types: Types::SLOT,
                word: Word::Computed(word),
                ..Val::NULL
            };
            self.guard_rarely(
                differs,
                |this| this.is_within(found, old),
                Counter::ExitType,
            );
            replaced.push(old);
        }
        let owned: Vec<_> = inputs
            .into_iter()
            .map(|(reg, value)| (reg, self.retain(value)))
            .collect();
        for (&(reg, value), old) in owned.iter().zip(replaced) {
            self.overwrite(place(reg), old, value);
        }
        owned
    }

    fn inline_stage(&mut self, lane: &Lane, inlet: ir::Value, item: Val) {
        // Filling the frame releases the last object, which may be all that keeps this one alive.
        let (code, first) = (lane.code, self.hold(item));
        self.retain_borrowed(|keeper| keeper == Keeper::Heap);
        let item = self.held(first, Types::SLOT);
        let Some(inputs) = self.stage_inputs(lane, item) else {
            return self.learn_real_call(self.path_into(code));
        };
        let frame = self.e.load(at(inlet, Inlet::FRAME_OFFSET));
        let inputs = self.fill_stage(lane, frame, inputs);
        if !self.is_reachable {
            return self.conclude();
        }
        self.counts.push(Counter::StagesFused);

        let (base, registers) = (self.state.registers.len(), &mut self.state.registers);
        registers.resize(base + code.function.registers.len(), Held::Dead);
        for &(_, reg) in &code.variables {
            registers[base + reg.index()] = Held::stored(Types::SLOT);
        }
        for (reg, value) in inputs {
            registers[base + reg.index()] = Held::stored_as(value);
        }
        let out = if lane.role == Role::Filter {
            let judged = self.wrapped(item);
            self.hold(judged);
            Target::Verdict(inlet)
        } else {
            Target::Next(inlet)
        };
        let extent = super::extent(code, Start::Entry(lane.entry()));
        let activation = Activation::new(code, base, extent.clone(), out, self.lessons);
        self.activations.push(Activation {
            stage: Some(Stage {
                lane: *lane,
                inlet,
                frame,
            }),
            holds_object: lane.role == Role::Filter,
            ..activation
        });
        self.walk(extent);
        let returns = self.activations.pop().expect("it was just pushed").returns;
        self.merge(returns);
        if self.is_reachable {
            self.conclude();
        } else {
            self.state
                .registers
                .resize(self.first_scratch(), Held::Dead);
        }
    }

    /// `Return` in an inlined stage. Its last output goes on, and then the entry's own end is reached.
    pub(super) fn return_from_stage(&mut self, stage: Stage, last: Val) -> Option<()> {
        if self.following() == self.pc() {
            if stage.lane.role == Role::Filter {
                self.assume_no_verdict(stage);
            }
            self.leave_stage();
            return Some(());
        }
        if stage.lane.role == Role::Filter {
            self.assume_no_verdict(stage);
            let last = self.single(last)?;
            let passes = self.truth(last)?;
            let pass_on = |this: &mut Self| {
                let item = this.held(this.activation().registers().end, Types::SLOT);
                this.write_to(Target::Next(stage.inlet), item);
            };
            self.either(passes, pass_on, Self::conclude);
        } else {
            self.emit_to(self.activation().out, last)?;
        }
        self.goto(self.following());
        Some(())
    }

    /// Guards that a filter's block has written nothing besides its last output.
    fn assume_no_verdict(&mut self, stage: Stage) {
        let verdict = at(stage.inlet, Inlet::VERDICT_OFFSET);
        self.load_value(verdict, Types::SLOT, Types::NoOutput, Keeper::Heap);
    }

    fn leave_stage(&mut self) {
        let base = self.activation().base;
        for index in (base..self.state.registers.len()).rev() {
            if !self.is_variable(index) {
                self.vacate(index);
            }
        }
        self.state.registers.truncate(base);
        let edge = self.suspend();
        self.activation_mut().returns.extend(edge);
    }

    /// `Return` in a unit that may be a stage itself. A lane gets the last output at once, and
    /// for any other stage it is returned.
    pub(super) fn return_by_lanes(&mut self, last: Val, leave: impl Fn(&mut Self, Val)) {
        let is_step = matches!(self.exits.start, Start::Entry(Entry::Process | Entry::End))
            && self.code().function.entry(Entry::Clean).is_none()
            && self.following() != self.pc()
            && self.code().outlets.lanes().next().is_some();
        let single = (is_step && !last.may_be(Types::NoOutput)).then(|| self.single(last));
        let Some(last) = single.flatten() else {
            return leave(self, last);
        };
        self.write_by_lanes(Target::Caller, last, true, |this| leave(this, last));
        self.goto(self.following());
    }
}
