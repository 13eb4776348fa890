//! What each instruction may do besides computing its result, whatever its operands are.

use crate::{Instr, Out};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    pub may_fail: bool,
    /// Even a conversion may: `ToString`, a constructor or an operator can be a class's.
    pub may_run_script: bool,
    /// It reads or writes variables by name, and so needs the frame to be in memory.
    pub may_look_at_scopes: bool,
}

impl Instr {
    /// Reading a variable that is unset looks at scopes too, but that belongs to the operand.
    pub fn effects(&self) -> Effects {
        let (may_fail, may_run_script, may_look_at_scopes) = match self {
            Instr::Move { .. }
            | Instr::Drop { .. }
            | Instr::Save { .. }
            | Instr::Restore { .. }
            | Instr::Wrap { .. }
            | Instr::NewArray { .. }
            | Instr::Unpack { .. }
            | Instr::ToCollection { .. }
            | Instr::BranchUnlessSequence { .. }
            | Instr::BeginCapture { .. }
            | Instr::EndCapture { .. }
            | Instr::Write {
                out: Out::Capture(_) | Out::Discard,
                ..
            }
            | Instr::Jump { .. }
            | Instr::BranchNull { .. }
            | Instr::BranchBound { .. }
            | Instr::Return { .. }
            | Instr::Succeed => (false, false, false),
            Instr::LoadType { .. } | Instr::Loop { .. } => (true, false, false),
            Instr::NewBlock { .. } | Instr::BranchUnlessBuiltin { .. } => (false, false, true),
            Instr::LoadNamed { .. } => (true, false, true),
            _ => (true, true, true),
        };
        Effects {
            may_fail,
            may_run_script,
            may_look_at_scopes,
        }
    }
}
