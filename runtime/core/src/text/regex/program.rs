//! The instructions of the backtracking matcher.
//!
//! The machine has a position in the text, a stack of choices to go back to, and registers whose
//! changes are undone on going back. An instruction that does not hold *fails*: the machine resumes
//! the latest choice. The first registers belong to the groups, and point to their latest captures.

use super::class::{ClassTable, Guard};
use super::tree::{Anchor, Direction, Quantifier};
use crate::text::Case;

/// The index of an instruction.
pub(super) type Label = usize;
pub(super) type Register = usize;

#[derive(Debug)]
pub(super) struct Program {
    pub instructions: Vec<Instruction>,
    pub register_count: usize,
    pub start: Start,
}

/// Which positions are worth trying a match at.
#[derive(Debug)]
pub(super) enum Start {
    /// The pattern is anchored, so only the first.
    Once,
    /// Each, from right to left.
    Backward,
    Forward {
        guard: Guard,
        /// The guard's members, when `memchr` can look for them.
        ascii_pair: Option<(u8, u8)>,
        /// The class of an opening `x*` or `x+`. Where that fails, so would the rest of the same run.
        leading_run: Option<Box<ClassTable>>,
    },
}

#[derive(Debug)]
#[repr(u8)]
pub(super) enum Instruction {
    Unit(u16),
    /// A unit with this lower case.
    Letter(u16),
    Class(Box<ClassTable>),
    /// The unit before the position, moving left.
    ClassBackward(Box<ClassTable>),
    /// As many units of a class as possible, given back one at a time.
    Run(Run),
    /// As few units of a class as possible.
    LazyRun(Run),
    Anchor(Anchor),
    Backreference {
        group: Register,
        case: Case,
        direction: Direction,
    },

    Jump(Label),
    /// Goes to `first` and leaves `second` as a choice, skipping either if its guard rules it out.
    Fork {
        first: Branch,
        second: Branch,
    },
    JumpUnlessCaptured {
        group: Register,
        target: Label,
    },
    /// Opens a loop's body. Once a search looks explosive, it fails the second time at a position.
    Visit,
    Fail,
    Match,

    SavePosition(Register),
    RestorePosition(Register),
    /// Notes how many choices there are.
    SaveChoices(Register),
    /// Drops the choices made since [`Instruction::SaveChoices`].
    Cut(Register),
    /// Captures the text between the saved position and this one.
    Capture {
        group: Register,
        saved: Register,
    },
    /// Takes back a capture of `popped`, and captures what lies between that and this group's text.
    Balance {
        group: Option<Register>,
        popped: Register,
        saved: Register,
    },

    ResetLoop(Counter),
    /// Chooses between `exit` and the [`Instruction::EnterLoop`] that follows.
    TestLoop {
        counter: Counter,
        quantifier: Quantifier,
        exit: Label,
    },
    EnterLoop(Counter),
}

#[derive(Debug)]
pub(super) struct Run {
    pub class: Box<ClassTable>,
    pub min: usize,
    pub max: usize,
    /// The units that can come after the run.
    pub follow: Guard,
    /// Whether giving a unit back could ever help, in ASCII text and in wide text.
    pub gives_back_ascii: bool,
    pub gives_back_wide: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Branch {
    pub target: Label,
    pub guard: Guard,
}

/// The state of a loop that counts, or whose body can be empty.
#[derive(Clone, Copy, Debug)]
pub(super) struct Counter {
    pub count: Register,
    /// Where the latest iteration began. One that consumed nothing ends the loop.
    pub entered_at: Register,
}
