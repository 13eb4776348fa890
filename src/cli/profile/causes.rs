//! Why a hot spot is slow, in plain words, from what the interpreter recorded at its instructions.

use psjit_core::interpreter::Flags;
use psjit_ir::{Instr, Pc};

use super::samples::{self, Mode, Spot};

const RECORDED: &[(Flags, &str)] = &[
    (
        Flags::UNSTABLE,
        "the values here kept changing, so the code is no longer specialised for them",
    ),
    (
        Flags::MANY_SHAPES,
        "objects with many different sets of members pass here, so each member is looked up by name",
    ),
    (
        Flags::WIDENED,
        "integer arithmetic overflows or divides inexactly here, and so goes on in floating point",
    ),
    (
        Flags::CLOBBERED,
        "what is called here writes this scope's variables, so they are read again after each call",
    ),
];

/// Each cause, with its line. A sample at the head of a loop stands for the whole loop.
pub fn of(spot: Spot) -> Vec<(u32, &'static str)> {
    let (code, line) = (spot.function.0, spot.function.line(spot.pc));
    let Some(instr) = code.function.code.get(spot.pc.index()) else {
        return Vec::new();
    };
    let end = match *instr {
        Instr::Loop { end, .. } => end,
        _ => spot.pc.next(),
    };
    let mut causes = Vec::new();
    match spot.mode {
        Mode::Runtime => causes.push((line, in_runtime(instr))),
        Mode::Interpreted if !samples::has_native_code(code, spot.pc) => causes.push((
            line,
            "not compiled: it ran too few times, or is too large, or the compiler is off",
        )),
        Mode::Interpreted | Mode::Native => {}
    }
    for pc in (spot.pc.0..end.0).map(Pc) {
        let recorded = RECORDED.iter().filter(|it| code.site(pc).has(it.0));
        causes.extend(recorded.map(|it| (spot.function.line(pc), it.1)));
    }
    causes
}

fn in_runtime(instr: &Instr) -> &'static str {
    match instr {
        Instr::RunPipeline { .. }
        | Instr::BeginPipeline { .. }
        | Instr::Feed { .. }
        | Instr::EndPipeline { .. } => {
            "the time is in starting this pipeline, or in those of its commands that are not fused \
             into a native loop"
        }
        Instr::Invoke { .. } => {
            "the time is in this command, or in binding its parameters; in a loop, an operator or \
             a method is cheaper than a cmdlet"
        }
        Instr::Write { .. } => "the time is in what receives this output: a command, or the host",
        Instr::CallMethod { .. } => "the time is in this method, which the runtime calls",
        Instr::Append { .. } => {
            "+= copies the whole array or string when something else also holds it"
        }
        Instr::LoadNamed { .. } | Instr::StoreNamed { .. } => {
            "this variable is looked up by name in other scopes; a local or a parameter is cheaper"
        }
        _ => "this operation has no native fast path for these values, so the runtime does it",
    }
}
