//! Reading operands and writing results.

use psjit_ir::{Instr, Operand, Reg, Source};
use smallvec::SmallVec;

use super::{Flags, variables};
use crate::error::Result;
use crate::frame::{Bits, Frame, Slot};
use crate::scope;
use crate::script::Placement;
use crate::value::{Tag, Types, Value};

pub type Values = SmallVec<[Value; 6]>;

impl Frame {
    /// What an operand's slot holds, for fast paths on scalars. Those need not take their operands.
    #[inline(always)]
    pub(super) fn peek(&self, operand: Operand) -> Bits {
        if operand.is_constant() {
            return Bits::of(&self.code.constants[operand.index()]);
        }
        self.slot(Reg(operand.index() as u32)).bits()
    }

    #[inline(always)]
    pub(super) fn read(&self, operand: Operand) -> Result<Value> {
        if operand.is_constant() {
            return Ok(self.code.constants[operand.index()].clone());
        }
        let slot = self.slot(Reg(operand.index() as u32));
        if operand.is_taken() {
            return Ok(slot.take());
        }
        if slot.bits().types().may_be(Types::INDIRECT) {
            return self.read_indirect(operand);
        }
        Ok(slot.get())
    }

    /// Reads a variable whose value is not in its slot.
    #[inline(never)]
    fn read_indirect(&self, operand: Operand) -> Result<Value> {
        let (code, reg) = (self.code, Reg(operand.index() as u32));
        self.note_indirection(reg);
        if let Some(value) = scope::content(self.slot(reg)) {
            return Ok(value);
        }
        code.site(self.pc.get()).mark(Flags::READ_UNSET);
        self.read_unset(operand)
            .map_or_else(|| variables::missing(self, &code.spelling(reg)), Ok)
    }

    /// What an operand gives when its variable is not set in this frame, if any scope has it.
    pub fn read_unset(&self, operand: Operand) -> Option<Value> {
        let code = self.code;
        let is_top_level = self.parent().is_none();
        let is_dotted =
            is_top_level || self.placement == Placement::Dotted || code.function.counts_as_dotted;
        if matches!(operand.source(), Source::Own(_)) && !is_dotted {
            return Some(Value::NULL);
        }
        self.lookup_from(
            self.parent().unwrap_or(self),
            code.name(Reg(operand.index() as u32)),
        )
    }

    #[inline]
    fn note_indirection(&self, reg: Reg) {
        let (seen, slot) = (&self.code.indirection[reg.index()], self.slot(reg));
        let mut kinds = slot.bits().types().only(Types::Alias | Types::Boxed);
        if slot.tag() == Tag::Alias {
            kinds |= slot.target().bits().types().only(Types::Boxed);
        }
        seen.set(seen.get() | kinds);
    }

    #[inline]
    pub(super) fn read_all(&self, operands: &[Operand]) -> Result<Values> {
        let mut values = Values::new();
        for &operand in operands {
            values.push(self.read(operand)?);
        }
        Ok(values)
    }

    #[inline(always)]
    pub(super) fn write(&self, dst: Reg, value: Value) -> Result<()> {
        let slot = self.slot(dst);
        if slot.bits().types().may_be(Types::Alias | Types::Boxed) {
            return self.write_constrained(dst, value);
        }
        slot.set(value);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn write_constrained(&self, variable: Reg, value: Value) -> Result<()> {
        let slot = self.slot(variable);
        let is_checked = match slot.target().tag() {
            Tag::Boxed => !scope::Variable::of(&slot.target().get()).takes_as_it_is(&value),
            _ => slot.tag() == Tag::Alias && slot.bits().word & Slot::CONSTRAINED_ALIAS != 0,
        };
        if is_checked {
            self.code.site(self.pc.get()).mark(Flags::CHECKED_STORE);
        }
        let result = self.store(variable, value);
        self.note_indirection(variable);
        result
    }

    /// Releases the temporaries from `depth` up.
    #[inline]
    pub(super) fn clear_temporaries(&self, depth: u32) {
        for &reg in &self.code.function.temporaries[depth as usize..] {
            self.slot(reg).take();
        }
    }

    /// Whether the running instruction is part of an expandable string.
    pub(super) fn is_interpolating(&self) -> bool {
        let (function, pc) = (&self.code.function, self.pc.get().index());
        let span = function.spans[pc];
        let later = function.code.iter().zip(&function.spans).skip(pc);
        let mut strings = later
            .take(64)
            .filter(|(instr, _)| matches!(instr, Instr::Interpolate { .. }));
        strings.any(|(_, whole)| whole.start <= span.start && span.end <= whole.end)
    }
}
