//! The validator: the rules of well-formed IR, which both tiers rely on without checking.
//!
//! The interpreter forgives a temporary that is overwritten or left behind, since a slot releases
//! what it held. Native code keeps temporaries in machine registers, and there that is a leak.

use std::fmt;

use super::dataflow::{self, Analysis, resumptions};
use crate::{Constant, Entry, Function, Instr, Operand, Pc, Reg, SlotConstraint, Source};

/// A broken rule.
#[derive(Debug, PartialEq, Eq)]
pub struct Fault {
    pub pc: Pc,
    pub rule: &'static str,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "at {}: {}", self.pc.0, self.rule)
    }
}

pub fn validate(function: &Function) -> Result<(), Fault> {
    check_tables(function).map_err(|rule| Fault { pc: Pc(0), rule })?;
    for (pc, instr) in (0..).map(Pc).zip(&function.code) {
        check_instruction(function, pc, instr).map_err(|rule| Fault { pc, rule })?;
    }
    let mut lifetimes = Lifetimes {
        function,
        fault: None,
    };
    dataflow::solve(
        function,
        &mut lifetimes,
        vec![FREE; function.temporaries.len()],
    );
    lifetimes.fault.map_or(Ok(()), Err)
}

fn require(holds: bool, otherwise: &'static str) -> Result<(), &'static str> {
    holds.then_some(()).ok_or(otherwise)
}

fn check_tables(function: &Function) -> Result<(), &'static str> {
    let len = function.code.len();
    require(
        function.spans.len() == len && function.region_at.len() == len,
        "an instruction has no span or region",
    )?;
    require(
        function
            .code
            .last()
            .is_none_or(|last| !last.falls_through()),
        "the code runs off its end",
    )?;
    let mut entries = Entry::ALL.into_iter().filter_map(|it| function.entry(it));
    require(
        entries.all(|pc| pc.index() < len),
        "an entry is out of range",
    )?;
    require(
        function.temporaries.is_sorted(),
        "the temporaries are out of order",
    )?;
    function
        .regions
        .iter()
        .enumerate()
        .try_for_each(|(index, region)| {
            require(
                region.parent.is_none_or(|parent| parent.index() < index),
                "a region comes before its parent",
            )?;
            require(
                region.depth as usize <= function.temporaries.len(),
                "a region's depth is out of range",
            )?;
            require(
                resumptions(region).iter().all(|(pc, _)| pc.index() < len),
                "a region resumes out of range",
            )
        })
}

fn check_instruction(function: &Function, pc: Pc, instr: &Instr) -> Result<(), &'static str> {
    let exists = |reg: Reg| reg.index() < function.registers.len();
    let region = function.region_at[pc.index()];
    require(
        region.is_none_or(|id| id.index() < function.regions.len()),
        "a region is out of range",
    )?;
    require(
        instr.updated().into_iter().chain(instr.dst()).all(exists),
        "a register is out of range",
    )?;
    for operand in instr.operands() {
        require(
            operand
                .reg()
                .map_or(operand.index() < function.constants.len(), exists),
            "an operand is out of range",
        )?;
        match operand.source() {
            Source::Take(reg) => require(!function.is_variable(reg), "a variable is taken")?,
            Source::Own(reg) => require(
                function.is_variable(reg),
                "a temporary is read as a variable",
            )?,
            Source::Read(_) | Source::Constant(_) => {}
        }
    }
    require(
        instr
            .dst()
            .is_none_or(|dst| function.constraint(dst) == SlotConstraint::None),
        "a result bypasses a variable's constraint",
    )?;
    if let Some(target) = instr.target() {
        let goes_on = match function.code.get(target.index()) {
            Some(&Instr::Loop { end, .. }) => pc < end,
            other => other.is_some() && pc < target,
        };
        require(
            goes_on,
            "a jump goes neither forward nor to the head of a loop around it",
        )?;
    }
    let is_text = |id: crate::ConstantId| {
        matches!(
            function.constants.get(id.index()),
            Some(Constant::String(_))
        )
    };
    match *instr {
        Instr::Loop { end, depth } => require(
            pc < end
                && end.index() < function.code.len()
                && depth as usize <= function.temporaries.len(),
            "a loop's extent or depth is out of range",
        ),
        Instr::Declare { ty, .. } | Instr::Convert { ty, .. } | Instr::LoadType { ty, .. } => {
            require(ty.index() < function.types.len(), "a type is out of range")
        }
        Instr::NewBlock { block, .. } => require(
            block.index() < function.blocks.len(),
            "a block is out of range",
        ),
        Instr::LoadNamed { name, .. }
        | Instr::StoreNamed { name, .. }
        | Instr::BranchUnlessBuiltin { name, .. } => {
            require(is_text(name), "a name is not a string")
        }
        _ => Ok(()),
    }
}

/// The set of conditions that a temporary may be in.
type Condition = u8;
const FREE: Condition = 1;
/// It holds a value that needs no release, and so may be abandoned.
const PLAIN: Condition = 2;
const OWNING: Condition = 4;

struct Lifetimes<'a> {
    function: &'a Function,
    fault: Option<Fault>,
}

impl Lifetimes<'_> {
    /// The condition of a register, if it is a temporary.
    fn of<'s>(&self, state: &'s mut [Condition], reg: Reg) -> Option<&'s mut Condition> {
        Some(&mut state[self.function.temporaries.binary_search(&reg).ok()?])
    }

    fn set(&self, state: &mut [Condition], reg: Reg, condition: Condition) {
        if let Some(own) = self.of(state, reg) {
            *own = condition;
        }
    }

    fn read(&self, state: &mut [Condition], reg: Reg) -> Result<(), &'static str> {
        require(
            self.of(state, reg).is_none_or(|it| *it & FREE == 0),
            "a temporary is used while it holds nothing",
        )
    }

    fn define(
        &self,
        state: &mut [Condition],
        reg: Reg,
        condition: Condition,
    ) -> Result<(), &'static str> {
        require(
            self.of(state, reg).is_none_or(|it| *it & OWNING == 0),
            "a temporary is overwritten while live",
        )?;
        self.set(state, reg, condition);
        Ok(())
    }

    fn is_plain(&self, operand: Operand) -> bool {
        operand.is_constant()
            && matches!(
                self.function.constants[operand.index()],
                Constant::Null | Constant::NoOutput | Constant::Bool(_)
            )
    }

    /// The paths to the handlers of the regions that start here, which clear what is deeper.
    fn enter_regions(&self, pc: Pc, state: &[Condition], edges: &mut Vec<(Pc, Vec<Condition>)>) {
        let function = self.function;
        // Regions are numbered as they are opened, so the new ones are those past the last one's.
        let before = pc
            .index()
            .checked_sub(1)
            .and_then(|at| function.region_at[at]);
        let around = std::iter::successors(function.region_at[pc.index()], |id| {
            function.regions[id.index()].parent
        });
        for id in around.take_while(|&id| Some(id) > before) {
            let region = &function.regions[id.index()];
            for (target, filled) in resumptions(region) {
                let mut state = state.to_vec();
                state[region.depth as usize..].fill(FREE);
                filled
                    .into_iter()
                    .for_each(|reg| self.set(&mut state, reg, OWNING));
                edges.push((target, state));
            }
        }
    }

    fn apply(
        &self,
        instr: &Instr,
        state: &mut Vec<Condition>,
        edges: &mut Vec<(Pc, Vec<Condition>)>,
    ) -> Result<(), &'static str> {
        let is_torn = |it: &Condition| it & (FREE | OWNING) == FREE | OWNING;
        require(
            !state.iter().any(is_torn),
            "a temporary is live on only some paths to a join",
        )?;
        for operand in instr.operands() {
            let Some(reg) = operand.reg() else { continue };
            self.read(state, reg)?;
            if operand.is_taken() {
                self.set(state, reg, FREE);
            }
        }
        match *instr {
            // A jump drops every temporary above its target's depth, in use or not.
            Instr::Drop { reg } => self.set(state, reg, FREE),
            Instr::BeginCapture { capture } => self.define(state, capture, OWNING)?,
            Instr::StartEach { .. } | Instr::StartRange { .. } => instr
                .updated()
                .into_iter()
                .try_for_each(|reg| self.define(state, reg, OWNING))?,
            Instr::EndCapture { capture: reg, .. } | Instr::Restore { saved: reg, .. } => {
                self.read(state, reg)?;
                self.set(state, reg, FREE);
            }
            Instr::Loop { depth, .. } => require(
                state[depth as usize..].iter().all(|it| it & OWNING == 0),
                "a temporary is live above a loop's depth",
            )?,
            _ => instr
                .updated()
                .into_iter()
                .try_for_each(|reg| self.read(state, reg))?,
        }
        let mut jumped = instr.target().map(|_| state.clone());
        match *instr {
            Instr::Next { dst, when, .. } => self.define(
                jumped.as_mut().filter(|_| when).unwrap_or(state),
                dst,
                OWNING,
            )?,
            Instr::BranchNull { src, when, .. } => {
                if let Source::Read(reg) = src.source() {
                    self.set(
                        jumped.as_mut().filter(|_| when).unwrap_or(state),
                        reg,
                        PLAIN,
                    );
                }
            }
            Instr::Move { dst, src } if self.is_plain(src) => self.define(state, dst, PLAIN)?,
            _ => instr
                .dst()
                .into_iter()
                .try_for_each(|dst| self.define(state, dst, OWNING))?,
        }
        edges.extend(instr.target().zip(jumped));
        Ok(())
    }
}

impl Analysis for Lifetimes<'_> {
    type State = Vec<Condition>;

    fn join(state: &mut Self::State, other: &Self::State) {
        state
            .iter_mut()
            .zip(other)
            .for_each(|(own, other)| *own |= other);
    }

    fn step(&mut self, pc: Pc, state: &mut Self::State, edges: &mut Vec<(Pc, Self::State)>) {
        self.enter_regions(pc, state, edges);
        if let Err(rule) = self.apply(&self.function.code[pc.index()], state, edges) {
            self.fault.get_or_insert(Fault { pc, rule });
        }
    }
}
