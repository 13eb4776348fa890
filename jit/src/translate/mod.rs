//! Translation: one walk over a unit's IR that specialises it, inlines calls and builds Cranelift IR.
//!
//! The walk carries an abstract [`State`]: each register's types, shape, SSA value and ownership. So
//! the code comes out in SSA form, with the guards and reference counts that the state makes needless
//! already left out. A loop's head has to be assumed before its body is seen. When an assumption
//! proves wrong, that is a [`Lessons`] entry, and the walk starts again.
//!
//! Every instruction is translated in the same order: look at the operands, guard, act, and only
//! then consume the operands and write the result. A failed guard can therefore always hand the
//! whole instruction back to the interpreter.

mod arithmetic;
mod calls;
mod comparison;
mod conversion;
mod cursors;
mod emit;
mod flow;
mod general;
mod guards;
mod guesses;
mod indexing;
mod inlining;
mod intrinsics;
mod joins;
mod literals;
mod members;
mod methods;
mod named;
mod output;
mod ownership;
mod registers;
mod stages;
mod switches;
mod unsigned;
mod value;

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, Function, StackSlot};
use hashbrown::{HashMap, HashSet};
use psjit_core::frame::Frame;
use psjit_core::interpreter::{Flags, Site};
use psjit_core::script::Code;
use psjit_core::tiering::{Start, Unit};
use psjit_core::value::Types;
use psjit_ir::passes::liveness::Liveness;
use psjit_ir::{Entry, Instr, Pc, Reg};

use crate::exits::Exits;
use crate::links::{Link, Links};
use crate::stats::{self, Counter};
use emit::{Emitter, at};
use flow::Edge;
use joins::{Join, Lesson};
use output::Target;
use value::{Held, State, Val, Word};

#[derive(Clone, Copy)]
pub struct Mode {
    pub speculates: bool,
    pub inlines: bool,
    pub calls_directly: bool,
    pub hoists: bool,
    pub fails_guards: bool,
    /// Whether the code is for an artifact, and so for runs that have not begun.
    pub is_ahead_of_time: bool,
}

impl Mode {
    pub const AHEAD_OF_TIME: Mode = Mode {
        speculates: false,
        inlines: false,
        calls_directly: false,
        hoists: false,
        fails_guards: false,
        is_ahead_of_time: true,
    };
}

/// After this many calls and iterations, an artifact's unspecialised code counts as hot.
const MOST_STORED_RUNS: i64 = 100;

/// A place in the code as one chain of inlined calls reaches it.
type Path = Vec<(usize, Pc)>;

/// What earlier walks over the unit have found out.
#[derive(Default)]
struct Lessons {
    /// How registers vary around each loop.
    loops: HashMap<Path, HashMap<usize, Lesson>>,
    /// The calls that cannot be inlined, because the callee needs a real frame.
    real_calls: HashSet<Path>,
    liveness: HashMap<usize, Rc<Liveness>>,
    /// Whether this walk has added any, so that its code is useless.
    are_new: bool,
}

/// The unit's own body, or a call or a stage that is being inlined.
struct Activation {
    code: &'static Code,
    /// Where its registers start in the state.
    base: usize,
    pc: Pc,
    out: Target,
    /// The root frame of the closure or module that it runs under.
    closure: Option<Word>,
    module: Option<&'static psjit_core::script::Session>,
    /// Whether an object is held just after its registers: a constructor's result, or what a
    /// filter is judging.
    holds_object: bool,
    stage: Option<stages::Stage>,
    liveness: Rc<Liveness>,
    /// The jumps to positions that are still ahead.
    edges: BTreeMap<Pc, Vec<Edge>>,
    loops: HashMap<Pc, Join>,
    returns: Vec<Edge>,
    /// Where a path that needs a frame can still make the call for real, and the count of effects up
    /// to which it may.
    retreat: Option<(Block, u32)>,
    has_retreated: bool,
}

struct Translator<'a> {
    e: Emitter,
    mode: Mode,
    lessons: &'a mut Lessons,
    exits: Exits,
    /// The positions that belong to the unit.
    extent: Range<Pc>,
    activations: Vec<Activation>,
    state: State,
    /// Whether anything reaches the current block.
    is_reachable: bool,
    /// An exit to an earlier instruction, which serves for as long as nothing has had an effect.
    exit: Option<guards::ExitBlock>,
    /// Where guards go instead of exiting, while one of several alternatives is being tested.
    diversion: Option<(Block, bool)>,
    leave: Block,
    exit_buffer: StackSlot,
    /// Room for a callee's frame, or for a helper's arguments.
    call_space: StackSlot,
    /// Whether the unit runs only where `$script:` means the global scope.
    is_in_main_script: bool,
    inlined_size: usize,
    counts: Vec<Counter>,
}

/// Translates a unit.
pub fn unit(code: &'static Code, start: Start, mode: Mode) -> (Function, Links, Exits) {
    let mut lessons = Lessons::default();
    loop {
        lessons.are_new = false;
        let mut translator = Translator::new(code, start, mode, &mut lessons);
        translator.prologue();
        translator.walk(translator.extent.clone());
        translator.epilogue();
        if !translator.lessons.are_new {
            translator.counts.iter().copied().for_each(stats::count);
            let (function, links) = translator.e.finish();
            return (function, links, translator.exits);
        }
    }
}

fn extent(code: &Code, start: Start) -> Range<Pc> {
    let function = &code.function;
    match start {
        Start::Entry(entry) => {
            function
                .entry(entry)
                .expect("only entries that exist get hot")
                ..Pc(function.code.len() as u32)
        }
        Start::Loop(head) => match function.code[head.index()] {
            Instr::Loop { end, .. } => head..end,
            _ => unreachable!("a loop's unit starts at its head"),
        },
    }
}

impl Lessons {
    fn liveness(&mut self, code: &'static Code, extent: Range<Pc>) -> Rc<Liveness> {
        let key = std::ptr::from_ref(code).addr() + extent.start.index();
        self.liveness
            .entry(key)
            .or_insert_with(|| Liveness::of(&code.function, extent).into())
            .clone()
    }
}

impl Activation {
    fn new(
        code: &'static Code,
        base: usize,
        extent: Range<Pc>,
        out: Target,
        lessons: &mut Lessons,
    ) -> Activation {
        Activation {
            code,
            base,
            pc: extent.start,
            out,
            closure: None,
            module: None,
            holds_object: false,
            stage: None,
            liveness: lessons.liveness(code, extent),
            edges: BTreeMap::new(),
            loops: HashMap::new(),
            returns: Vec::new(),
            retreat: None,
            has_retreated: false,
        }
    }

    fn registers(&self) -> Range<usize> {
        self.base..self.base + self.code.function.registers.len()
    }
}

impl<'a> Translator<'a> {
    fn new(
        code: &'static Code,
        start: Start,
        mode: Mode,
        lessons: &'a mut Lessons,
    ) -> Translator<'a> {
        let (mut e, extent) = (Emitter::new(), extent(code, start));
        let function = &code.function;
        let variable = |reg: Reg| match start {
            Start::Entry(Entry::Call) if code.inputs.contains(&reg) => {
                Held::stored(Types::ANY | Types::Unset)
            }
            Start::Entry(Entry::Call) => Held::Loose(Val::UNSET),
            _ => Held::stored(Types::SLOT),
        };
        let mut registers = vec![Held::Dead; function.registers.len()];
        code.variables
            .iter()
            .for_each(|&(_, reg)| registers[reg.index()] = variable(reg));
        if let (Start::Loop(_), Instr::Loop { depth, .. }) =
            (start, &function.code[extent.start.index()])
        {
            function.temporaries[..*depth as usize]
                .iter()
                .for_each(|reg| registers[reg.index()] = Held::stored(Types::SLOT));
        }
        Translator {
            leave: e.cold_block(),
            exit_buffer: e.stack_slot(0),
            call_space: e.stack_slot(0),
            e,
            mode,
            activations: vec![Activation::new(
                code,
                0,
                extent.clone(),
                Target::Caller,
                lessons,
            )],
            lessons,
            exits: Exits::new(code, start),
            extent,
            state: State {
                registers,
                is_exposed: start != Start::Entry(Entry::Call),
                effects: 0,
            },
            is_reachable: true,
            exit: None,
            diversion: None,
            is_in_main_script: false,
            inlined_size: 0,
            counts: Vec::new(),
        }
    }

    /// Guards what has been true of every frame that has started here.
    fn prologue(&mut self) {
        let (code, start) = (self.exits.code, self.exits.start);
        let unit = crate::unit_of(code, start);
        self.count_stored_run();
        if !self.speculates() {
            return;
        }
        if unit.is_only_in_main_script() {
            let script = self.e.load(at(self.e.frame, Frame::SCRIPT_OFFSET));
            let is_global = self.e.equals_link(script, Link::GlobalFrame);
            self.guard(is_global, Counter::ExitVariable);
            self.is_in_main_script = true;
        }
        if start == Start::Entry(Entry::Call) {
            for &reg in &code.inputs {
                self.assume_observed(reg.index(), unit.observed(reg));
            }
        }
    }

    fn count_stored_run(&mut self) {
        if self.mode.is_ahead_of_time {
            let unit = self.e.link(Link::Unit(crate::unit_of(
                self.exits.code,
                self.exits.start,
            )));
            let runs = self
                .e
                .add_in_place(I32, at(unit, Unit::STORED_RUNS_OFFSET), 1);
            let is_cold = self
                .e
                .compare(IntCC::UnsignedLessThan, runs, MOST_STORED_RUNS);
            self.guard(is_cold, Counter::ExitHot);
        }
    }

    fn activation(&self) -> &Activation {
        self.activations
            .last()
            .expect("the unit's own is always there")
    }

    fn activation_mut(&mut self) -> &mut Activation {
        self.activations
            .last_mut()
            .expect("the unit's own is always there")
    }

    /// Where the registers start that only the current instruction is using.
    fn first_scratch(&self) -> usize {
        self.activation().registers().end + usize::from(self.activation().holds_object)
    }

    fn is_inlined(&self) -> bool {
        self.activations.len() > 1
    }

    fn code(&self) -> &'static Code {
        self.activation().code
    }

    fn pc(&self) -> Pc {
        self.activation().pc
    }

    /// Where the current instruction goes on. A `Return` that has passed its value on itself goes
    /// to the one that ends the entry.
    fn following(&self) -> Pc {
        match self.instr() {
            Instr::Return { .. } => self.code().function.end_of_entry(self.pc()),
            _ => self.pc().next(),
        }
    }

    fn instr(&self) -> &'static Instr {
        &self.code().function.code[self.pc().index()]
    }

    fn site(&self) -> &'static Site {
        self.code().site(self.pc())
    }

    fn path(&self) -> Path {
        self.activations
            .iter()
            .map(|it| (std::ptr::from_ref(it.code).addr(), it.pc))
            .collect()
    }

    /// The path of a body that would be inlined here.
    fn path_into(&self, code: &'static Code) -> Path {
        let mut path = self.path();
        path.push((std::ptr::from_ref(code).addr(), Pc(0)));
        path
    }

    /// Whether to trust what the current instruction has seen.
    fn speculates(&self) -> bool {
        self.mode.speculates && !self.site().has(Flags::UNSTABLE)
    }

    /// Translates the reachable instructions of the innermost activation, in order. Since the code
    /// is laid out as its source is, only a loop's own back edges come from later.
    fn walk(&mut self, extent: Range<Pc>) {
        let mut pc = extent.start;
        while pc < extent.end {
            self.activation_mut().pc = pc;
            self.arrive();
            if self.is_reachable {
                self.inlined_size += usize::from(self.is_inlined());
                if !self.speculates() {
                    self.unprofiled();
                } else if self.specialised().is_none() {
                    self.general();
                }
            }
            let ahead = self.activation().edges.keys().next().copied();
            pc = if self.is_reachable {
                pc.next()
            } else {
                ahead.unwrap_or(extent.end)
            };
        }
        if self.is_reachable {
            self.goto(extent.end);
        }
    }

    /// Translates the current instruction, or gives `None`, having done no more than guard.
    fn specialised(&mut self) -> Option<()> {
        let (instr, code) = (self.instr(), self.code());
        self.check_variables(instr)?;
        match *instr {
            Instr::Move { dst, src } => {
                let value = self.operand(src, self.site().result.get());
                self.produce(dst, value);
            }
            Instr::Drop { reg } => self.vacate(self.index(reg)),
            Instr::LoadNamed { dst, reach, name } => self.load_named(dst, reach, name)?,
            Instr::StoreNamed { reach, name, src } => self.store_named(reach, name, src)?,
            Instr::Assign { variable, src } => self.assign_constrained(variable, src)?,
            Instr::Declare { variable, ty, src } => self.declare(variable, ty, src)?,
            Instr::AssignDefault { variable, src } => self.assign_default(variable, src)?,
            Instr::Save { dst, variable } => self.save(dst, variable),
            Instr::Restore { variable, saved } => self.restore(variable, saved),
            Instr::Arithmetic {
                operator,
                dst,
                left,
                right,
            } => self.arithmetic(operator, dst, left, right)?,
            Instr::Append {
                dst,
                left,
                right,
                ref place,
            } => self.append(dst, left, right, **place)?,
            Instr::Compare {
                operator,
                case,
                dst,
                left,
                right,
            } => {
                let truth = self.comparison(operator, case, left, right)?;
                self.produce_truth(dst, truth);
            }
            Instr::Binary {
                operator,
                dst,
                left,
                right,
                ..
            } => self.other_binary(operator, dst, left, right)?,
            Instr::Unary { operator, dst, src } => self.unary(operator, dst, src)?,
            Instr::Convert { dst, src, ty } => self.convert(dst, src, code.known_type(ty)?)?,
            Instr::Wrap { dst, src } => {
                let value = self.operand(src, self.site().left.get());
                let wrapped = self.wrapped(value);
                self.produce(dst, wrapped);
            }
            Instr::LoadType { dst, ty } => {
                let ty = self.type_value(code.known_type(ty)?);
                self.produce(dst, ty);
            }
            Instr::GetMember { dst, target, name } => self.get_member(dst, target, name)?,
            Instr::SetMember { target, name, src } => self.set_member(target, name, src)?,
            Instr::GetStatic { dst, target, .. } => self.get_static(dst, target)?,
            Instr::SetStatic { target, src, .. } => self.set_static(target, src)?,
            Instr::CallMethod { dst, ref site } => self.call_method(dst, site)?,
            Instr::GetIndex { dst, target, index } => self.get_index(dst, target, index)?,
            Instr::SetIndex { target, index, src } => self.set_index(target, index, src)?,
            Instr::GetElement { dst, ref operands } => self.get_element(dst, operands)?,
            Instr::SetElement { src, ref operands } => self.set_element(operands, src)?,
            Instr::NewArray { dst, ref items } => self.new_array(dst, items),
            Instr::NewTable {
                kind,
                dst,
                ref items,
            } => self.new_table(kind, dst, items)?,
            Instr::NewBlock { dst, block } => self.new_block(dst, block),
            Instr::Interpolate { dst, ref parts } => {
                self.text(crate::helpers::Helper::Interpolate, dst, parts)?
            }
            Instr::Format { dst, ref operands } => {
                self.text(crate::helpers::Helper::Format, dst, operands)?
            }
            Instr::ToArray { dst, src } => self.collect_array(dst, src)?,
            Instr::Unpack {
                dst,
                src,
                index,
                is_last,
            } => self.unpack(dst, src, index, is_last)?,
            Instr::Emit { out, src } => {
                let value = self.operand(src, self.site().left.get());
                self.emit_to(self.target(out), value)?;
            }
            Instr::Write { out, src } => {
                let value = self.operand(src, self.site().left.get());
                self.write_to(self.target(out), value);
            }
            Instr::BeginCapture { capture } => self.produce(capture, Val::NO_OUTPUT),
            Instr::EndCapture {
                dst,
                capture,
                as_array,
            } => self.end_capture(dst, capture, as_array),
            Instr::Invoke { dst, out, ref site } => self.invoke(dst, out, site)?,
            Instr::StartEach { cursor, src, by } => self.start_each(cursor, src, by)?,
            Instr::StartRange { cursor, from, to } => self.start_range(cursor, from, to)?,
            Instr::Next {
                cursor,
                dst,
                when,
                target,
                ..
            } => self.next(cursor, dst, when, target)?,
            Instr::Loop { end, .. } => self.loop_head(end),
            Instr::Jump { target } => self.goto(target),
            Instr::Branch { src, when, target } => {
                let value = self.operand(src, self.site().left.get());
                let truth = self.truth(value)?;
                self.branch(truth, when, target);
            }
            Instr::BranchCompare {
                operator,
                case,
                left,
                right,
                when,
                target,
            } => {
                let truth = self.comparison(operator, case, left, right)?;
                self.branch(truth, when, target);
            }
            Instr::BranchNull { src, when, target } => {
                let value = self.operand(src, self.site().left.get());
                self.branch_on_types(value, Types::NULLS, when, target);
            }
            Instr::BranchBound { variable, target } => {
                let held = self.held(self.index(variable), Types::SLOT);
                self.branch_on_types(held, Types::Unset, false, target);
            }
            Instr::BranchUnlessCase {
                mode,
                case,
                item,
                pattern,
                target,
            } => {
                if self.jump_by_case(item).is_none() {
                    let truth = self.case_matches(mode, case, item, pattern)?;
                    self.branch(truth, false, target);
                }
            }
            Instr::BranchUnlessBuiltin { unless_lax, .. } => self.assume_builtin(unless_lax)?,
            Instr::BranchUnlessSequence { src, name, .. } => self.assume_sequence(src, name)?,
            Instr::ToCollection { dst, src } => self.collection(dst, src),
            Instr::Feed { pipeline, src, .. } => self.tally(pipeline, src)?,
            Instr::Return { src } => self.leave_with(src)?,
            Instr::Succeed => self.succeed(),
            Instr::Service { ref site, .. } if site.service.diverges() && self.mode.speculates => {
                self.exit_now(Counter::ExitFailure)
            }
            Instr::RunPipeline { .. }
            | Instr::BeginPipeline { .. }
            | Instr::EndPipeline { .. }
            | Instr::Service { .. } => return None,
        }
        Some(())
    }
}
