//! Modules: scripts that run in a session of their own, and share only what they export.
//!
//! A module is never freed, like the code in it: its functions and objects may outlive its removal.

mod data_file;
mod discovery;
mod exports;
pub mod info;
mod loading;
mod manifest;
mod specification;

use std::cell::{OnceCell, RefCell};
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub use data_file::read as read_data_file;
pub use discovery::{available, default_search_path, find_command, locate, provider_of};
pub use exports::{Exports, Import, Selection};
pub use loading::{describe, from_block, load, load_file};
pub use manifest::Manifest;
pub use specification::{Specification, Version};

use crate::command::{Argument, Call, Command};
use crate::error::{Result, Unwind};
use crate::pipeline::Output;
use crate::scope::Scope;
use crate::script::{Body, Inputs, ScriptBlock, Session};
use crate::types::Type;
use crate::value::{NativeObject, Str, Value};

#[derive(Default)]
pub struct Module {
    pub name: Str,
    /// The file that was imported, which tells modules apart. Dynamic and built-in ones have none.
    file: Option<PathBuf>,
    manifest: Option<Manifest>,
    /// The code of the root module.
    body: Option<&'static Body>,
    /// Missing from a module that has only been described.
    session: Option<Rc<Session>>,
    /// `None` until it has loaded, or has called `Export-ModuleMember`.
    exports: RefCell<Option<Exports>>,
    /// The classes and enums that `using module` takes.
    types: RefCell<Vec<Type>>,
    nested: RefCell<Vec<&'static Module>>,
    required: Vec<&'static Module>,
    /// What the last import put before the nouns of its commands.
    prefix: RefCell<Str>,
    on_remove: RefCell<Option<ScriptBlock>>,
    object: OnceCell<Value>,
}

/// The state of a `PSModuleInfo`.
struct Handle(&'static Module);

impl NativeObject for Handle {}

thread_local! {
    /// Every module that has been loaded and not removed, in order.
    static LOADED: RefCell<Vec<&'static Module>> = RefCell::default();
    /// Those among them that were imported into the main session.
    static IMPORTED: RefCell<Vec<&'static Module>> = RefCell::default();
}

impl PartialEq for Module {
    fn eq(&self, other: &Module) -> bool {
        std::ptr::eq(self, other)
    }
}

impl From<&'static Module> for Value {
    fn from(module: &'static Module) -> Value {
        let create = || Value::native(info::MODULE_INFO.ty(), Handle(module));
        module.object.get_or_init(create).clone()
    }
}

pub fn loaded() -> Vec<&'static Module> {
    LOADED.with_borrow(Vec::clone)
}

/// The modules that the running code has imported, or that the main session has.
pub fn visible() -> Vec<&'static Module> {
    let mut modules = IMPORTED.with_borrow(Vec::clone);
    for nested in Module::current().map(Module::nested).unwrap_or_default() {
        add_once(&mut modules, nested);
    }
    modules
}

fn add_once(modules: &mut Vec<&'static Module>, module: &'static Module) {
    if !modules.contains(&module) {
        modules.push(module);
    }
}

impl Module {
    fn leak(self) -> &'static Module {
        let module: &'static Module = Box::leak(Box::new(self));
        if let Some(session) = &module.session {
            session.module.set(Some(module));
        }
        module
    }

    /// The module that a `PSModuleInfo` stands for.
    #[inline]
    pub fn of(value: &Value) -> Option<&'static Module> {
        value.as_native::<Handle>().map(|handle| handle.0)
    }

    /// The module that a script block was written in.
    pub fn of_block(block: &ScriptBlock) -> Option<&'static Module> {
        block.session()?.module.get()
    }

    /// The module whose code is running.
    pub fn current() -> Option<&'static Module> {
        Scope::current().session()?.module.get()
    }

    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    pub fn version(&self) -> Version {
        match &self.manifest {
            Some(manifest) => manifest.version,
            None if self.file.is_none() && self.body.is_none() => Version::of_engine(),
            None => Version::ZERO,
        }
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name.to_str().eq_ignore_ascii_case(name)
    }

    pub fn is_loaded(&self) -> bool {
        self.session.is_some()
    }

    pub fn nested(&self) -> Vec<&'static Module> {
        self.nested.borrow().clone()
    }

    pub fn requires(&self, other: &'static Module) -> bool {
        self.required.contains(&other)
    }

    pub fn types(&self) -> Vec<Type> {
        self.types.borrow().clone()
    }

    fn session(&self) -> Result<&Rc<Session>> {
        self.session.as_ref().ok_or_else(|| {
            let message = format!("The module '{}' has not been imported.", self.name);
            Unwind::runtime("InvalidOperation", message)
        })
    }

    /// Its top scope, if it is loaded.
    pub fn scope(&self) -> Option<Scope> {
        Some(self.session.as_ref()?.scope())
    }

    /// The same code, to be run inside this module.
    pub fn bind(&self, block: &ScriptBlock) -> Result<ScriptBlock> {
        Ok(ScriptBlock::new(
            block.body(),
            Some(self.session()?.clone()),
        ))
    }

    /// `& $module { ... } arguments`, where a command's name may stand for the block.
    pub fn call(&self, mut arguments: Vec<Argument>) -> Result<Call> {
        let target = match (!arguments.is_empty()).then(|| arguments.remove(0)) {
            Some(Argument::Value(value) | Argument::Word { value, .. }) => value,
            _ => Value::NULL,
        };
        let command = match target.as_script_block() {
            Some(block) => Command::Function {
                name: None,
                block: self.bind(block)?,
            },
            None => self
                .session()?
                .scope()
                .enter(|| Command::resolve(&target))?,
        };
        Ok(Call::new(command, arguments, Scope::current().origin()))
    }

    /// Takes away all that importing it gave, along with the modules that only it uses.
    pub fn remove(&'static self) -> Result<()> {
        if let Some(block) = self.on_remove.take() {
            let inputs = Inputs {
                arguments: &[self.into()],
                ..Inputs::default()
            };
            block.invoke(inputs, Output::DISCARD)?;
        }
        for list in [&LOADED, &IMPORTED] {
            list.with_borrow_mut(|modules| modules.retain(|&other| other != self));
        }
        self.withdraw(Scope::current());
        for nested in self.nested() {
            let is_used = IMPORTED.with_borrow(|imported| imported.contains(&nested))
                || loaded()
                    .iter()
                    .any(|other| other.nested.borrow().contains(&nested));
            if !is_used && loaded().contains(&nested) {
                nested.remove()?;
            }
        }
        Ok(())
    }
}
