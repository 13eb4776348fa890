//! The instruction set. This enum is its specification.
//!
//! An instruction reads its operands, releases those that it takes, and then writes `dst`, which
//! may be a temporary or a variable without a slot constraint. Any instruction may fail, and none
//! has an edge for that: the regions around it say what happens next.

use psjit_frontend::ast::{BinaryOperator, Case, SwitchMode, UnaryOperator};
use serde::{Deserialize, Serialize};

use crate::{
    BlockId, CommandSite, ConstantId, MethodSite, Pc, PipelineSite, Reg, ServiceSite, TypeId,
};

/// Something that an instruction reads, packed into one word for the interpreter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Operand(u32);

/// An unpacked [`Operand`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Source {
    /// A temporary that stays, or a variable. An unset variable is looked up in the outer scopes.
    Read(Reg),
    Constant(ConstantId),
    /// The last use of a temporary.
    Take(Reg),
    /// The left side of a compound assignment, which sees no outer variable unless dot-sourced.
    Own(Reg),
}

impl Operand {
    /// The index sits where it is already the byte offset of a 16-byte value.
    const SHIFT: u32 = 4;

    #[inline]
    pub fn source(self) -> Source {
        let index = self.0 >> Operand::SHIFT;
        match self.0 & 3 {
            0 => Source::Read(Reg(index)),
            1 => Source::Constant(ConstantId(index)),
            2 => Source::Take(Reg(index)),
            _ => Source::Own(Reg(index)),
        }
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> Operand::SHIFT) as usize
    }

    #[inline]
    pub fn is_constant(self) -> bool {
        self.0 & 3 == 1
    }

    #[inline]
    pub fn is_taken(self) -> bool {
        self.0 & 3 == 2
    }

    pub fn reg(self) -> Option<Reg> {
        (!self.is_constant()).then_some(Reg(self.0 >> Operand::SHIFT))
    }

    /// The same value, left in place for a later use.
    pub fn kept(self) -> Operand {
        match self.source() {
            Source::Take(reg) => Source::Read(reg).into(),
            _ => self,
        }
    }
}

impl From<Source> for Operand {
    fn from(source: Source) -> Operand {
        let (index, kind) = match source {
            Source::Read(reg) => (reg.0, 0),
            Source::Constant(constant) => (constant.0, 1),
            Source::Take(reg) => (reg.0, 2),
            Source::Own(reg) => (reg.0, 3),
        };
        Operand(index << Operand::SHIFT | kind)
    }
}

/// Where a statement's output goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Out {
    /// Wherever the caller said.
    Caller,
    Capture(Reg),
    Discard,
}

/// Which scopes a variable's name refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reach {
    /// Read from the nearest scope that has it, and write the current one.
    Nearest,
    Local,
    Private,
    Script,
    Global,
}

/// What the left side of `+=` was read from, so that it can be told whether it is the only holder.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Place {
    Local(Reg),
    Named(Reach, ConstantId),
    Member(Operand, Operand),
    Index(Operand, Operand),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TableKind {
    Hashtable,
    Ordered,
    CustomObject,
}

/// The state of an enumeration, in three temporaries. The tag in `source` says what they hold.
///
/// | `source` | `index` | `limit` |
/// | --- | --- | --- |
/// | an array or list | the next index | a list's version at the start |
/// | `Int32`: the step of a range | the next number | the first number past the end |
/// | `Bool`: one value is left | | the value |
/// | `Native`: an enumerator | | |
/// | `Null`: nothing is left | | |
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Cursor {
    pub source: Reg,
    pub index: Reg,
    pub limit: Reg,
}

/// Who enumerates, since they differ over `$null` and in their errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Enumeration {
    /// `$null` has no items.
    ForEach,
    /// `$null` is one item.
    Switch,
    /// The same, and a collection that changes is a `BadEnumeration`.
    Pipeline,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Instr {
    Move {
        dst: Reg,
        src: Operand,
    },
    /// Releases a temporary whose last use did not take it.
    Drop {
        reg: Reg,
    },

    /// Reads a variable that has no slot here, or that is named with a scope.
    LoadNamed {
        dst: Reg,
        reach: Reach,
        name: ConstantId,
    },
    StoreNamed {
        reach: Reach,
        name: ConstantId,
        src: Operand,
    },
    /// Stores to a variable that has a slot constraint.
    Assign {
        variable: Reg,
        src: Operand,
    },
    /// `[type] $variable = src`
    Declare {
        variable: Reg,
        ty: TypeId,
        src: Operand,
    },
    /// Gives a parameter its default, which is converted but not validated.
    AssignDefault {
        variable: Reg,
        src: Option<Operand>,
    },
    /// Moves whatever a variable's slot holds to a temporary, and leaves the variable unset.
    Save {
        dst: Reg,
        variable: Reg,
    },
    Restore {
        variable: Reg,
        saved: Reg,
    },

    /// `+ - * / %`, the bitwise operators and the shifts.
    Arithmetic {
        operator: BinaryOperator,
        dst: Reg,
        left: Operand,
        right: Operand,
    },
    /// `+` for a `+=` whose result goes back to `place`: a string or array that only the place
    /// holds grows where it is.
    Append {
        dst: Reg,
        left: Operand,
        right: Operand,
        place: Box<Place>,
    },
    /// `-eq -ne -lt -le -gt -ge`
    Compare {
        operator: BinaryOperator,
        case: Case,
        dst: Reg,
        left: Operand,
        right: Operand,
    },
    /// The binary operators that are left.
    Binary {
        operator: BinaryOperator,
        case: Case,
        dst: Reg,
        left: Operand,
        right: Operand,
    },
    /// An increment or decrement only computes the new value.
    Unary {
        operator: UnaryOperator,
        dst: Reg,
        src: Operand,
    },
    Convert {
        dst: Reg,
        src: Operand,
        ty: TypeId,
    },
    /// Puts the value in a `PSObject`, as passing through a cmdlet does.
    Wrap {
        dst: Reg,
        src: Operand,
    },
    LoadType {
        dst: Reg,
        ty: TypeId,
    },

    GetMember {
        dst: Reg,
        target: Operand,
        name: Operand,
    },
    SetMember {
        target: Operand,
        name: Operand,
        src: Operand,
    },
    GetStatic {
        dst: Reg,
        target: Operand,
        name: Operand,
    },
    SetStatic {
        target: Operand,
        name: Operand,
        src: Operand,
    },
    CallMethod {
        dst: Reg,
        site: Box<MethodSite>,
    },
    GetIndex {
        dst: Reg,
        target: Operand,
        index: Operand,
    },
    SetIndex {
        target: Operand,
        index: Operand,
        src: Operand,
    },
    /// `target[a, b, ...]`, with the target first. A lone index stands for `target[[object] key]`.
    GetElement {
        dst: Reg,
        operands: Box<[Operand]>,
    },
    SetElement {
        src: Operand,
        operands: Box<[Operand]>,
    },

    NewArray {
        dst: Reg,
        items: Box<[Operand]>,
    },
    /// `items` alternates keys and values.
    NewTable {
        kind: TableKind,
        dst: Reg,
        items: Box<[Operand]>,
    },
    NewBlock {
        dst: Reg,
        block: BlockId,
    },
    Interpolate {
        dst: Reg,
        parts: Box<[Operand]>,
    },
    /// `-f` with its arguments written out, after the template.
    Format {
        dst: Reg,
        operands: Box<[Operand]>,
    },
    /// `@(src)`
    ToArray {
        dst: Reg,
        src: Operand,
    },
    /// Turns an array that nothing else refers to into the `Collection[psobject]` of `.Where()`.
    ToCollection {
        dst: Reg,
        src: Operand,
    },
    /// What target number `index` of a multiple assignment gets. The last gets all the rest.
    Unpack {
        dst: Reg,
        src: Operand,
        index: u32,
        is_last: bool,
    },

    /// Outputs a value, unrolling a collection.
    Emit {
        out: Out,
        src: Operand,
    },
    /// Outputs one object as it is.
    Write {
        out: Out,
        src: Operand,
    },
    BeginCapture {
        capture: Reg,
    },
    /// Takes what was captured: as it came, or always as an array.
    EndCapture {
        dst: Reg,
        capture: Reg,
        as_array: bool,
    },

    /// Runs one command. A function may leave its last output in `dst`, not yet unrolled, and the
    /// next instruction passes that on. So a single result travels in a register.
    Invoke {
        dst: Reg,
        out: Out,
        site: Box<CommandSite>,
    },
    RunPipeline {
        out: Out,
        site: Box<PipelineSite>,
    },
    /// Starts the stages that a fused loop feeds.
    BeginPipeline {
        dst: Reg,
        out: Out,
        site: Box<PipelineSite>,
    },
    /// Sends them an object, and jumps if they want no more.
    Feed {
        pipeline: Reg,
        src: Operand,
        out: Out,
        stopped: Pc,
    },
    EndPipeline {
        pipeline: Reg,
        out: Out,
    },

    StartEach {
        cursor: Cursor,
        src: Operand,
        by: Enumeration,
    },
    StartRange {
        cursor: Cursor,
        from: Operand,
        to: Operand,
    },
    /// Puts the next item in `dst` if there is one, and jumps if that equals `when`.
    Next {
        cursor: Cursor,
        dst: Reg,
        by: Enumeration,
        when: bool,
        target: Pc,
    },

    /// The head of a loop that reaches up to `end`, with `depth` temporaries in use. It counts and
    /// polls, and native code can be entered here.
    Loop {
        end: Pc,
        depth: u32,
    },
    Jump {
        target: Pc,
    },
    /// Jumps if the value's truth equals `when`.
    Branch {
        src: Operand,
        when: bool,
        target: Pc,
    },
    /// A [`Instr::Compare`] and a [`Instr::Branch`] on its result.
    BranchCompare {
        operator: BinaryOperator,
        case: Case,
        left: Operand,
        right: Operand,
        when: bool,
        target: Pc,
    },
    /// Jumps if being either null equals `when`.
    BranchNull {
        src: Operand,
        when: bool,
        target: Pc,
    },
    /// Jumps if the parameter was given an argument.
    BranchBound {
        variable: Reg,
        target: Pc,
    },
    /// Jumps unless a `switch` clause matches.
    BranchUnlessCase {
        mode: SwitchMode,
        case: Case,
        item: Operand,
        pattern: Operand,
        target: Pc,
    },
    /// Jumps unless the name still means the built-in cmdlet that was inlined for it.
    BranchUnlessBuiltin {
        name: ConstantId,
        /// Whether to jump also if strict mode may be on.
        unless_lax: bool,
        target: Pc,
    },
    /// Jumps unless the value is an array or list for which the name means the built-in method.
    BranchUnlessSequence {
        src: Operand,
        name: ConstantId,
        target: Pc,
    },
    /// Leaves the entry. The value is a last output for the caller to pass on, or a method's result.
    Return {
        src: Operand,
    },

    /// Sets `$?` to true. Only scripts that can read it have these.
    Succeed,
    /// A step that is too rare or too large for an instruction of its own.
    Service {
        dst: Reg,
        out: Out,
        site: Box<ServiceSite>,
    },
}
