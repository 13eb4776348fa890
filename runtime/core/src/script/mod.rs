//! Script code: parsed sources, the bodies in them, script blocks, and their activations.
#![allow(unused_variables, dead_code)]

use std::rc::Rc;

use psjit_frontend::{Source, Span, ast};

use crate::error::Result;
use crate::name::Name;
use crate::pipeline::Output;
use crate::value::{Str, Value};

/// A parsed file or string.
pub struct Script {
    pub source: Source,
    /// What its `using namespace` lines name.
    pub namespaces: Vec<String>,
    pub features: ast::Features,
    /// The classes and enums that it defines or takes from modules.
    pub types: std::cell::RefCell<Vec<crate::types::Type>>,
}

/// A place in a script.
#[derive(Clone)]
pub struct Origin {
    pub script: Rc<Script>,
    pub span: Span,
}

/// The code of a script, function, method or block literal, which all its closures share.
pub struct Body {
    pub ast: Rc<ast::ScriptBlock>,
    pub script: Rc<Script>,
    /// The name of the function or method that it was defined as.
    pub name: Option<Str>,
    /// Filled by the binder on first use.
    pub signature: std::cell::OnceCell<Rc<crate::binder::Signature>>,
}

/// A body, and the module or closure that it runs in.
#[derive(Clone)]
#[repr(transparent)]
pub struct ScriptBlock(crate::value::Native);

impl From<ScriptBlock> for Value {
    fn from(block: ScriptBlock) -> Value {
        block.0.into()
    }
}

/// Where a block's variables go.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Placement {
    /// In a new scope, as with `&`.
    #[default]
    Child,
    /// In the current scope, as with `.` and `ForEach-Object`.
    Dotted,
    /// In a new scope, which `$script:` then means.
    Script,
}

/// What a direct invocation passes. Arguments bind by position, and the rest go to `$args`.
#[derive(Default)]
pub struct Inputs<'a> {
    pub placement: Placement,
    pub arguments: &'a [Value],
    /// `$_`
    pub item: Option<Value>,
    pub this: Option<Value>,
}

impl ScriptBlock {
    /// Parses text, or fails with a `ParseException`.
    pub fn parse(source: Source) -> Result<ScriptBlock> {
        todo!()
    }

    /// The script in a file, parsed again only if the file has changed.
    pub fn from_file(path: &std::path::Path) -> Result<ScriptBlock> {
        todo!()
    }

    /// The value of a block literal in a script.
    pub fn from_ast(ast: &Rc<ast::ScriptBlock>, script: &Rc<Script>) -> ScriptBlock {
        todo!()
    }

    pub fn body(&self) -> &'static Body {
        todo!()
    }

    /// The source between the braces.
    pub fn text(&self) -> Str {
        todo!()
    }

    pub fn is_same(&self, other: &ScriptBlock) -> bool {
        self.0.is_same(&other.0)
    }

    /// `GetNewClosure()`
    pub fn closure(&self) -> ScriptBlock {
        todo!()
    }

    /// Runs the block without the binder.
    pub fn invoke(&self, inputs: Inputs, out: Output) -> Result<()> {
        todo!()
    }

    /// Like [`ScriptBlock::invoke`], giving no output, one object or an `object[]`.
    pub fn evaluate(&self, inputs: Inputs) -> Result<Value> {
        todo!()
    }

    /// Runs the block as a class method: `values` are `$this` and the converted arguments.
    pub fn call_method(&self, values: &[Value]) -> Result<Value> {
        todo!()
    }
}

pub use psjit_ir::Entry;

/// The automatic variables that belong to one activation, even when it is dot-sourced.
pub use psjit_ir::Automatic;

/// One call of a script block, with its variables. It can be run many times, as a stage is.
/// Each run happens under the scope that is current at the time.
pub struct Activation {}

impl Activation {
    pub fn new(block: &ScriptBlock, placement: Placement) -> Result<Activation> {
        todo!()
    }

    /// Sets a parameter, by its place in the param block, to a converted and validated value.
    pub fn set_parameter(&self, index: usize, value: Value) {
        todo!()
    }

    pub fn parameter(&self, index: usize) -> Option<Value> {
        todo!()
    }

    /// Whether the body, or a block inside it, mentions the variable. Build costly ones only then.
    pub fn uses(&self, variable: Automatic) -> bool {
        todo!()
    }

    pub fn set_automatic(&self, variable: Automatic, value: Value) {
        todo!()
    }

    /// Makes a variable in the activation's own scope, such as a preference.
    pub fn set_variable(&self, name: Name, value: Value) {
        todo!()
    }

    /// Attaches the binder's record of the call, which `Scope::invocation` gives back.
    pub fn set_invocation(&self, invocation: Rc<dyn std::any::Any>) {
        todo!()
    }

    /// Runs a named block, if there is one. `Entry::Defaults` fills the parameters still unset.
    pub fn run(&self, entry: Entry, out: Output) -> Result<()> {
        todo!()
    }

    /// Sets `$_`, and runs the process block, or else the end block: `ForEach-Object`'s step.
    pub fn run_on(&self, item: Value, out: Output) -> Result<()> {
        todo!()
    }

    /// Like [`Activation::run_on`], giving what was written: a filter's or a sort key's step.
    pub fn evaluate_on(&self, item: Value) -> Result<Value> {
        todo!()
    }
}
