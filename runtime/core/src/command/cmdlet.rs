//! How a cmdlet is declared, and found by name.
//!
//! A cmdlet is one file with one `static`, which is listed in its folder's `mod.rs`:
//!
//! ```
//! use psjit_core::command::{Cmdlet, Context, Run};
//! use psjit_core::error::Result;
//!
//! pub static CMDLET: Cmdlet = Cmdlet {
//!     declaration: "Write-Output Microsoft.PowerShell.Commands.WriteOutputCommand
//!         -InputObject PSObject position=0 mandatory pipeline remaining allow-null allow-empty
//!         -NoEnumerate SwitchParameter",
//!     summary: "Writes objects to the pipeline.",
//!     examples: &[("Write-Output 1 2", "1\n2")],
//!     run: Run::Each(process),
//! };
//!
//! fn process(cx: &Context) -> Result<()> {
//!     cx.emit(cx.input().unwrap_or_default())
//! }
//! ```
//!
//! One that keeps state between objects has `run: Run::Stage(|cx| Ok(Box::new(Sort::new(cx)?)))`,
//! and implements [`Stage`].
//!
//! # Declarations
//! The first line is `Name Class [default=Set] [ShouldProcess]`. The class ends the command's error
//! ids. Every other line is a parameter: `-Name|Alias Type [(Choice|Choice)]`, then these words.
//!
//! | Word | Meaning |
//! | --- | --- |
//! | `position=N`, `mandatory`, `pipeline`, `by-name`, `remaining` | as in `[Parameter()]` |
//! | `in SetA\|SetB` | the sets that the words before it apply to; `;` starts another such group |
//! | `except SetA\|SetB` | like `in`, for all the other sets |
//! | `unless=Word\|Word` | by position, these words go to another parameter |
//! | `allow-null`, `allow-empty` | a mandatory parameter takes `$null`, or an empty string or collection |
//! | `not-null`, `not-empty` | `[ValidateNotNull()]`, `[ValidateNotNullOrEmpty()]` |
//! | `range=1..100`, `range=0..`, `count=1..2` | `[ValidateRange()]`, `[ValidateCount()]` |
//! | `as-written` | an unquoted number arrives as its text, so that `007` keeps its zeros |
//! | `unsupported` | using the parameter is an error that names it |
//!
//! Arguments arrive converted to the type. One that the engine does not convert to, such as
//! `Encoding` or `PSPropertyExpression`, arrives as it was given, and its array form as an
//! `object[]`. A type with choices arrives as an enum value if the engine has that enum, and
//! otherwise as a string: [`Context::choice`] reads both. Common parameters are implied.

use std::cell::Cell;
use std::rc::Rc;

use super::Context;
use crate::error::Result;
use crate::pipeline::{Summary, Tally};
use crate::script::Activation;

/// A built-in command. It is static data, and costs nothing until a script calls it.
pub struct Cmdlet {
    /// The name, class and parameters, which are parsed on first use.
    pub declaration: &'static str,
    pub summary: &'static str,
    /// Scripts, each with what it prints. They run as tests.
    pub examples: &'static [(&'static str, &'static str)],
    pub run: Run,
}

/// What a cmdlet does.
#[derive(Clone, Copy)]
pub enum Run {
    /// Called once for each input object, or just once if the command is first in its pipeline.
    Each(fn(&Context) -> Result<()>),
    /// Called when the command begins. Only the command line's arguments are bound by then.
    Stage(fn(&Context) -> Result<Box<dyn Stage>>),
}

/// A running cmdlet that keeps state between input objects.
pub trait Stage {
    fn begin(&mut self, _cx: &Context) -> Result<()> {
        Ok(())
    }

    /// Called once for each input object, or just once if the command is first in its pipeline.
    fn process(&mut self, _cx: &Context) -> Result<()> {
        Ok(())
    }

    /// Not called if the pipeline has failed, or a later stage has stopped it.
    fn end(&mut self, _cx: &Context) -> Result<()> {
        Ok(())
    }

    /// Asked once, before `begin`. Piped objects that the shortcut takes do not come to `process`.
    fn shortcut(&self) -> Option<Shortcut> {
        None
    }

    /// Called last, however the pipeline ended.
    fn clean(&mut self) {}
}

/// What a stage does with each object, where the pipeline or native code can do that without it.
pub enum Shortcut {
    Tally(Rc<Tally>, Summary),
    /// It runs this block on the object.
    Map(Rc<Activation>),
    /// It passes the object on if this block's output for it is true.
    Filter(Rc<Activation>),
}

/// Lists of cmdlets, one for each subject.
pub type Registry = &'static [&'static [&'static Cmdlet]];

thread_local!(static REGISTRY: Cell<Registry> = const { Cell::new(&[]) });

impl Cmdlet {
    /// Makes these the engine's cmdlets.
    pub fn install(registry: Registry) {
        REGISTRY.set(registry);
    }

    pub fn all() -> impl Iterator<Item = &'static Cmdlet> {
        REGISTRY.get().iter().copied().flatten().copied()
    }

    pub fn find(name: &str) -> Option<&'static Cmdlet> {
        Cmdlet::all().find(|cmdlet| {
            let declared = cmdlet.declaration.as_bytes();
            declared.get(name.len()) == Some(&b' ') && cmdlet.name().eq_ignore_ascii_case(name)
        })
    }

    pub fn name(&self) -> &'static str {
        self.heading(0)
    }

    /// The .NET class that implements the command in `pwsh`.
    pub fn class(&self) -> &'static str {
        self.heading(1)
    }

    /// The module that has the command in `pwsh`.
    pub fn module(&self) -> &'static str {
        const CORE: &[&str] = &[
            "ForEach-Object",
            "Where-Object",
            "Out-Null",
            "Out-Host",
            "Out-Default",
            "Set-StrictMode",
        ];
        let noun = self.name().split_once('-').unwrap_or_default().1;
        let is_about = |subjects: &[&str]| subjects.iter().any(|subject| noun.contains(subject));
        if CORE.contains(&self.name())
            || noun == "Command" && self.name() != "Measure-Command"
            || is_about(&["Module", "Help", "Job"])
        {
            "Microsoft.PowerShell.Core"
        } else if is_about(&["Item", "Content", "Path", "Location", "Process", "PSDrive"]) {
            "Microsoft.PowerShell.Management"
        } else {
            "Microsoft.PowerShell.Utility"
        }
    }

    fn heading(&self, word: usize) -> &'static str {
        let mut words = self.declaration.split_ascii_whitespace();
        words.nth(word).unwrap_or_default()
    }
}
