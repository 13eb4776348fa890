//! Liveness: which variables a stretch of code may still read, as far as its own operands say.
//!
//! The compiler uses it only to decide what is worth a machine register, so what callees read by
//! name, and what handlers read, need not be counted.

use std::ops::Range;

use hashbrown::HashMap;

use crate::{Function, Instr, Pc, Reg};

type Set = Vec<u64>;

pub struct Liveness {
    /// The registers that are live at each target of a jump.
    at_targets: HashMap<Pc, Set>,
}

fn put(set: &mut Set, reg: Reg, is_live: bool) {
    let (word, bit) = (&mut set[reg.index() / 64], 1 << (reg.index() % 64));
    *word = if is_live { *word | bit } else { *word & !bit };
}

impl Liveness {
    pub fn of(function: &Function, extent: Range<Pc>) -> Liveness {
        let empty: Set = vec![0; function.registers.len().div_ceil(64)];
        let code =
            || (extent.start.0..extent.end.0).map(|pc| (Pc(pc), &function.code[pc as usize]));
        let mut at_targets: HashMap<Pc, Set> = code()
            .filter_map(|(_, instr)| Some((instr.target()?, empty.clone())))
            .collect();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            let mut live = empty.clone();
            for (pc, instr) in code().rev() {
                if !instr.falls_through() {
                    live.fill(0);
                }
                if let Some(target) = instr.target() {
                    live.iter_mut()
                        .zip(&at_targets[&target])
                        .for_each(|(own, other)| *own |= other);
                }
                let written = match *instr {
                    Instr::Assign { variable, .. } | Instr::Declare { variable, .. } => {
                        Some(variable)
                    }
                    _ => instr.dst(),
                };
                written
                    .into_iter()
                    .for_each(|reg| put(&mut live, reg, false));
                instr
                    .operands()
                    .iter()
                    .filter_map(|operand| operand.reg())
                    .for_each(|reg| put(&mut live, reg, true));
                if let Some(known) = at_targets.get_mut(&pc).filter(|known| **known != live) {
                    known.clone_from(&live);
                    has_grown = true;
                }
            }
        }
        Liveness { at_targets }
    }

    /// Whether a register may be read from a position on. Only at jump targets can the answer be no.
    pub fn is_live(&self, pc: Pc, reg: Reg) -> bool {
        self.at_targets
            .get(&pc)
            .is_none_or(|live| live[reg.index() / 64] >> (reg.index() % 64) & 1 == 1)
    }
}
