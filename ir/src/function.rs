//! A lowered body: its code, its registers, and the regions that errors and jumps unwind through.

use std::rc::Rc;

use psjit_frontend::Span;
use psjit_frontend::ast::{self, TypeName};
use serde::{Deserialize, Serialize};

use crate::{Instr, Out};

macro_rules! index {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

index! {
    /// A slot of the frame: a variable or a temporary.
    Reg,
    /// A position in the code.
    Pc,
    ConstantId,
    TypeId,
    BlockId,
    RegionId,
}

impl Pc {
    #[inline]
    pub fn next(self) -> Pc {
        Pc(self.0 + 1)
    }
}

/// A place at which a body can be started.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Entry {
    /// The defaults and all the named blocks, for a call with nothing piped in. It is laid out last,
    /// and runs on into the last block. A body with a `clean` or `dynamicparam` block has none.
    Call,
    Defaults,
    DynamicParam,
    Begin,
    Process,
    End,
    Clean,
}

impl Entry {
    pub const ALL: [Entry; 7] = [
        Entry::Call,
        Entry::Defaults,
        Entry::DynamicParam,
        Entry::Begin,
        Entry::Process,
        Entry::End,
        Entry::Clean,
    ];
}

/// The variables that belong to one activation, even when it is dot-sourced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Automatic {
    Item,
    This,
    Args,
    Input,
    PsBoundParameters,
    MyInvocation,
    PsCmdlet,
}

impl Automatic {
    pub const ALL: [Automatic; 7] = [
        Automatic::Item,
        Automatic::This,
        Automatic::Args,
        Automatic::Input,
        Automatic::PsBoundParameters,
        Automatic::MyInvocation,
        Automatic::PsCmdlet,
    ];

    pub fn name(self) -> &'static str {
        [
            "_",
            "this",
            "args",
            "input",
            "PSBoundParameters",
            "MyInvocation",
            "PSCmdlet",
        ][self as usize]
    }

    pub fn named(name: &str) -> Option<Automatic> {
        let found = Automatic::ALL
            .into_iter()
            .find(|it| it.name().eq_ignore_ascii_case(name));
        found.or(name
            .eq_ignore_ascii_case("PSItem")
            .then_some(Automatic::Item))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Constant {
    Null,
    NoOutput,
    Bool(bool),
    Number(ast::Number),
    String(Box<str>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Register {
    Temporary,
    /// A value that sits in the slot itself is under `constraint`. A variable that is under any
    /// other, or none, has moved out into a box.
    Variable {
        name: Box<str>,
        constraint: SlotConstraint,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SlotConstraint {
    None,
    Type(TypeId),
    /// The types and attributes of the parameter at this place in the param block.
    Parameter(u32),
}

/// A stretch of code with something to say about what leaves it early. Regions nest.
#[derive(Debug, Serialize, Deserialize)]
pub struct Region {
    pub parent: Option<RegionId>,
    /// How many of [`Function::temporaries`] are still in use where the region resumes.
    pub depth: u32,
    pub kind: RegionKind,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum RegionKind {
    /// An error that nothing is waiting for is reported, and the code goes on at `resume`.
    Statement { resume: Pc },
    /// Takes a `break` or `continue` that was raised, not compiled to a jump.
    Loop {
        label: Option<Box<str>>,
        on_break: Pc,
        on_continue: Pc,
    },
    /// The chosen clause starts with the error's record in `record`.
    Try {
        clauses: Vec<(Vec<TypeId>, Pc)>,
        record: Reg,
    },
    /// The body of a `catch`, in which a bare `throw` raises `record` again.
    Catch { record: Reg },
    /// Whatever leaves is parked in `pending` while the handler runs.
    Finally { pending: Reg, handler: Pc },
    /// A trap runs in a scope of its own, so it is a function of its own.
    Traps {
        clauses: Vec<(Option<TypeId>, Rc<Function>)>,
        out: Out,
    },
    /// A jump spills what was collected so far to `out`, while an error drops it.
    Capture { capture: Reg, out: Out },
    /// `variable` gets its earlier content back.
    Saved { variable: Reg, saved: Reg },
    /// The stages of a pipeline that the code is feeding get cleaned.
    Pipeline { pipeline: Reg },
    /// The inlined block of a `Where-Object`. An error that leaves it is that command's.
    Filter,
    /// The same for `ForEach-Object`.
    Map,
}

impl RegionKind {
    /// Whether it makes every error inside it, at any depth of calls, unwind instead of resume.
    pub fn is_handler(&self) -> bool {
        matches!(
            self,
            RegionKind::Try { .. } | RegionKind::Finally { .. } | RegionKind::Traps { .. }
        )
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Function {
    pub code: Vec<Instr>,
    /// The source of each instruction.
    pub spans: Vec<Span>,
    /// The innermost region around each instruction.
    pub region_at: Vec<Option<RegionId>>,
    pub regions: Vec<Region>,
    pub registers: Vec<Register>,
    /// The temporaries, in the order in which they are taken and given back, like a stack.
    pub temporaries: Vec<Reg>,
    /// The registers of the param block.
    pub parameters: Vec<Reg>,
    pub constants: Vec<Constant>,
    pub types: Vec<TypeName>,
    /// Block literals and the bodies of nested functions, which are lowered on their first call.
    #[serde(with = "crate::stored::inner_blocks")]
    pub blocks: Vec<Rc<ast::ScriptBlock>>,
    pub(crate) entries: [Option<Pc>; Entry::ALL.len()],
    pub(crate) automatics: [Option<Reg>; Automatic::ALL.len()],
    /// Whether the body has a dot-source or a command that sets variables, even one that never
    /// runs. `pwsh` then lets `$n += 1` read an outer `$n`.
    pub counts_as_dotted: bool,
}

impl Function {
    #[inline]
    pub fn entry(&self, entry: Entry) -> Option<Pc> {
        self.entries[entry as usize]
    }

    /// Whether [`Entry::Call`] reaches a position.
    pub fn is_in_call(&self, pc: Pc) -> bool {
        self.entry(Entry::Call).is_some_and(|call| call <= pc)
    }

    /// The `Return` that ends the entry in which a position lies.
    pub fn end_of_entry(&self, pc: Pc) -> Pc {
        let starts = Entry::ALL.into_iter().filter_map(|it| self.entry(it));
        let next = starts.filter(|&it| it > pc && !self.is_in_call(pc)).min();
        Pc(next.map_or(self.code.len() as u32, |next| next.0) - 1)
    }

    #[inline]
    pub fn automatic(&self, variable: Automatic) -> Option<Reg> {
        self.automatics[variable as usize]
    }

    pub fn is_variable(&self, reg: Reg) -> bool {
        matches!(self.registers[reg.index()], Register::Variable { .. })
    }

    #[inline]
    pub fn constraint(&self, reg: Reg) -> SlotConstraint {
        match self.registers[reg.index()] {
            Register::Variable { constraint, .. } => constraint,
            Register::Temporary => SlotConstraint::None,
        }
    }

    /// The regions around an instruction, innermost first.
    pub fn regions_around(&self, pc: Pc) -> impl Iterator<Item = &Region> {
        let region = |id: Option<RegionId>| id.map(|id| &self.regions[id.index()]);
        std::iter::successors(region(self.region_at[pc.index()]), move |inner| {
            region(inner.parent)
        })
    }
}
