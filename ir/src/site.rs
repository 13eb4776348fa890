//! The parts of instructions that do not fit in one: calls, pipelines and services.

use std::rc::Rc;

use psjit_frontend::Span;
use psjit_frontend::ast::{self, Stream, TypeName};
use serde::{Deserialize, Serialize};

use crate::{BlockId, ConstantId, Function, Operand, Reach, TypeId};

#[derive(Debug, Serialize, Deserialize)]
pub struct MethodSite {
    pub name: Operand,
    pub dispatch: Dispatch,
    /// The target, and then the arguments.
    pub operands: Box<[Operand]>,
    pub type_arguments: Box<[TypeId]>,
    /// The cast written on each argument, which steers the choice of overload. Empty if none is.
    pub casts: Box<[Option<TypeId>]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Dispatch {
    Instance,
    /// `([Base] $x).Method()`
    As(TypeId),
    Static,
    /// The call of the base class's constructor that starts every constructor.
    BaseConstructor,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct CommandSite {
    pub span: Span,
    pub name_span: Span,
    /// A name, a script block or a command object.
    pub name: Operand,
    pub is_dotted: bool,
    /// `f(1, 2)`, which strict mode refuses.
    pub looks_like_method: bool,
    pub arguments: Box<[ArgumentSite]>,
    pub redirections: Box<[RedirectionSite]>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum ArgumentSite {
    Parameter {
        name: ConstantId,
        value: Option<Operand>,
    },
    Value(Operand),
    /// Unquoted. A number also has the text that it was written as.
    Word {
        value: Operand,
        text: Option<ConstantId>,
    },
    Splat(Operand),
    EndOfParameters,
    Verbatim(ConstantId),
}

impl ArgumentSite {
    pub fn operand(self) -> Option<Operand> {
        match self {
            ArgumentSite::Parameter { value, .. } => value,
            ArgumentSite::Value(value)
            | ArgumentSite::Word { value, .. }
            | ArgumentSite::Splat(value) => Some(value),
            ArgumentSite::EndOfParameters | ArgumentSite::Verbatim(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct RedirectionSite {
    pub from: Stream,
    /// `None` merges the stream into the output.
    pub path: Option<Operand>,
    pub append: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct PipelineSite {
    pub input: Option<Operand>,
    /// How many commands before these have been fused into a loop.
    pub fused: u32,
    pub commands: Box<[CommandSite]>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct ServiceSite {
    pub service: Service,
    pub operands: Box<[Operand]>,
}

/// What [`Instr::Service`](crate::Instr::Service) does. Operands are named in parentheses.
#[derive(Debug, Serialize, Deserialize)]
pub enum Service {
    /// (value), or nothing for a bare `throw`.
    Throw,
    /// (label), if there is one.
    Break,
    Continue,
    /// (value): a `return` that has `finally` blocks to run.
    Return,
    /// (code), if there is one.
    Exit,
    /// Fails, naming what psjit lacks.
    Unsupported(Box<str>),
    /// (pending): raises what a `finally` parked.
    EndFinally,
    /// `$?`
    Status,
    /// `$drive:name`
    LoadDrive {
        drive: ConstantId,
        name: ConstantId,
    },
    /// (value)
    StoreDrive {
        drive: ConstantId,
        name: ConstantId,
    },
    /// (value, annotations...): an assignment that gives a variable these types and attributes.
    Declare {
        reach: Reach,
        name: ConstantId,
    },
    /// (positional..., named...): an attribute object.
    NewAttribute {
        ty: TypeName,
        named: Box<[ConstantId]>,
    },
    /// `[ref] $name`
    ReferenceTo {
        reach: Reach,
        name: ConstantId,
    },
    /// (value): `[ref]` of anything else.
    NewReference,
    /// (value): an enumerator object, for a script that mentions `$foreach` or `$switch`.
    NewEnumerator,
    /// (path): the lines that `switch -File` reads.
    ReadLines,
    DefineFunction {
        name: ConstantId,
        block: BlockId,
    },
    /// Runs the `#requires` and `using` lines, and defines the classes and enums of a script.
    Prepare(Box<[TypeDefinition]>),
    /// Runs an expression, lowered apart, with its streams redirected.
    Redirected {
        code: Rc<Function>,
        redirections: Box<[RedirectionSite]>,
    },
}

impl Service {
    /// Whether control never goes on to the next instruction.
    pub fn diverges(&self) -> bool {
        matches!(
            self,
            Service::Throw
                | Service::Break
                | Service::Continue
                | Service::Return
                | Service::Exit
                | Service::EndFinally
                | Service::Unsupported(_)
        )
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum TypeDefinition {
    Class(Rc<ast::ClassDefinition>),
    Enum(Rc<ast::EnumDefinition>),
}
