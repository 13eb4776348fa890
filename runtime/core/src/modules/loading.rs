//! From a file or a script block to a module that has run.

use std::cell::{Cell, RefCell};
use std::path::Path;

use psjit_frontend::Source;

use super::discovery::has_extension;
use super::{Import, LOADED, Manifest, Module, Specification, Version, loaded, locate};
use crate::artifact;
use crate::command::{Argument, Call, Cmdlet, Command};
use crate::error::{Category, Result, Unwind, exceptions};
use crate::pipeline::{self, Output};
use crate::scope::Scope;
use crate::script::{Body, ScriptBlock, Session};
use crate::value::{Str, Value};

/// A module counts as loaded only once it has run, so this is what ends a circle of imports.
const DEEPEST_NESTING: u32 = 10;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static BUILT_IN: RefCell<Vec<&'static Module>> = RefCell::default();
}

/// The module that is wanted, which is loaded unless it has been.
pub fn load(wanted: &Specification, arguments: &[Value]) -> Result<&'static Module> {
    let known = loaded()
        .into_iter()
        .rfind(|module| wanted.is_met_by(module));
    if let Some(module) = known.or_else(|| built_in(&wanted.name.to_str())) {
        return Ok(module);
    }
    load_file(
        &locate(wanted).ok_or_else(|| wanted.not_found())?,
        arguments,
    )
}

impl Specification {
    pub fn not_found(&self) -> Unwind {
        let has_other_version =
            self.names_versions() && locate(&Specification::named(self.name.clone())).is_some();
        let (id, what) = if has_other_version {
            (
                "Modules_ModuleWithVersionNotFound",
                "such version of the module",
            )
        } else {
            ("Modules_ModuleNotFound", "module")
        };
        let error =
            exceptions::FILE_NOT_FOUND.error(format!("There is no {what} '{}'.", self.name));
        error
            .id(id)
            .category(Category::ResourceUnavailable)
            .target(&self.name)
    }
}

/// One of the modules that hold the cmdlets in `pwsh`. Here those are always present.
pub(super) fn built_in(name: &str) -> Option<&'static Module> {
    let known = BUILT_IN.with_borrow(|known| known.iter().copied().find(|it| it.is_named(name)));
    known.or_else(|| {
        let name = Cmdlet::all()
            .map(Cmdlet::module)
            .find(|own| own.eq_ignore_ascii_case(name))?;
        let module = Module {
            name: name.into(),
            session: Some(Session::new(empty_body())),
            ..Module::default()
        }
        .leak();
        BUILT_IN.with_borrow_mut(|known| known.push(module));
        Some(module)
    })
}

pub(super) fn empty_body() -> &'static Body {
    ScriptBlock::parse(Source::anonymous(""))
        .expect("nothing is a valid script")
        .body()
}

/// What can be told of a module without running it.
pub fn describe(file: &Path) -> Result<&'static Module> {
    let module = outline(file)?;
    module
        .exports
        .replace(Some(super::discovery::apparent_exports(&module)?));
    Ok(module.leak())
}

pub(super) fn outline(file: &Path) -> Result<Module> {
    if artifact::is_artifact(file) {
        return outline(&artifact::open(file)?);
    }
    let manifest = has_extension(file, "psd1")
        .then(|| Manifest::read(file))
        .transpose()?;
    let root = match &manifest {
        Some(manifest) => manifest
            .root_module()
            .map(|root| manifest.part(&Specification::named(root)))
            .transpose()?,
        None => Some(file.into()),
    };
    Ok(Module {
        name: (&*file.file_stem().unwrap_or_default().to_string_lossy()).into(),
        file: Some(file.into()),
        manifest,
        body: root.as_deref().map(parse).transpose()?,
        ..Module::default()
    })
}

fn parse(file: &Path) -> Result<&'static Body> {
    if artifact::is_artifact(file) {
        return parse(&artifact::open(file)?);
    }
    if !has_extension(file, "psm1") && !has_extension(file, "ps1") {
        return Err(Unwind::unsupported(format!(
            "'{}' as a module: it is not a script",
            file.display()
        )));
    }
    Ok(ScriptBlock::from_file(file)?.body())
}

/// The module in a `.psd1` or `.psm1` file, or a `.ps1` file that is dot-sourced as one.
pub fn load_file(file: &Path, arguments: &[Value]) -> Result<&'static Module> {
    if artifact::is_artifact(file) {
        return load_file(&artifact::open(file)?, arguments);
    }
    if let Some(module) = loaded()
        .into_iter()
        .find(|module| module.file() == Some(file))
    {
        return Ok(module);
    }
    if DEPTH.get() == DEEPEST_NESTING {
        let message = format!(
            "Modules are nested too deeply to load '{}'.",
            file.display()
        );
        let error = exceptions::INVALID_OPERATION.error(message);
        return Err(error
            .id("Modules_ModuleTooDeeplyNested")
            .category(Category::InvalidOperation));
    }
    DEPTH.set(DEPTH.get() + 1);
    let outcome = run_file(file, arguments);
    DEPTH.set(DEPTH.get() - 1);
    let module = outcome?;
    LOADED.with_borrow_mut(|loaded| {
        loaded.retain(|other| other.file() != Some(file));
        loaded.push(module);
    });
    Ok(module)
}

fn run_file(file: &Path, arguments: &[Value]) -> Result<&'static Module> {
    let mut module = outline(file)?;
    if let Some(manifest) = &module.manifest {
        module.required = satisfy(manifest)?;
    }
    if has_extension(file, "ps1") {
        dot_source(Command::of_file(file)?, arguments, Output::DISCARD)?;
        module.body = None;
    }
    module.session = Some(Session::new(module.body.unwrap_or_else(empty_body)));
    let module = module.leak();
    module.run(arguments, Output::DISCARD).map(|()| module)
}

/// `New-Module`
pub fn from_block(
    name: Str,
    block: &ScriptBlock,
    arguments: &[Value],
    out: Output,
) -> Result<&'static Module> {
    let module = Module {
        name,
        body: Some(block.body()),
        session: Some(Session::new(block.body())),
        ..Module::default()
    };
    let module = module.leak();
    module.run(arguments, out).map(|()| module)
}

/// Does what a manifest wants done before its module runs, and gives the modules that it requires.
fn satisfy(manifest: &Manifest) -> Result<Vec<&'static Module>> {
    if let Some(version) = manifest.text("PowerShellVersion")
        && Version::of(&version.clone().into())? > Version::of_engine()
    {
        return Err(manifest.unmet(
            "Modules_InsufficientPowerShellVersion",
            &format!("PowerShell {version}"),
        ));
    }
    for key in ["TypesToProcess", "FormatsToProcess"] {
        if !manifest.list(key)?.is_empty() {
            return Err(Unwind::unsupported(format!("{key} in a module's manifest")));
        }
    }
    for assembly in manifest.texts("RequiredAssemblies")? {
        crate::prepare::use_assembly(&assembly.to_str())?;
    }
    prerequisites(manifest)
}

fn prerequisites(manifest: &Manifest) -> Result<Vec<&'static Module>> {
    let mut required = Vec::new();
    for entry in manifest.list("RequiredModules")? {
        let mut wanted = Specification::of(&entry)?;
        if wanted.is_path() {
            wanted.name = (&*manifest.resolve(&wanted.name).to_string_lossy()).into();
        }
        let module = load(&wanted, &[]).map_err(|cause| {
            let need = format!("the module '{}', which did not load", wanted.name);
            manifest
                .unmet("Modules_InvalidManifest", &need)
                .caused_by(cause)
        })?;
        module.import_for(None, &Import::default())?;
        required.push(module);
    }
    for script in manifest.texts("ScriptsToProcess")? {
        let script = manifest.part(&Specification::named(script))?;
        dot_source(Command::of_file(&script)?, &[], Output::DISCARD)?;
    }
    Ok(required)
}

fn dot_source(command: Command, arguments: &[Value], out: Output) -> Result<()> {
    let arguments = arguments.iter().cloned().map(Argument::Value).collect();
    let call = Call::new(command, arguments, Scope::current().origin());
    pipeline::run(
        vec![Call {
            is_dotted: true,
            ..call
        }],
        None,
        out,
    )
}

impl Module {
    fn run(&'static self, arguments: &[Value], out: Output) -> Result<()> {
        if let Some(manifest) = &self.manifest {
            for entry in manifest.list("NestedModules")? {
                let wanted = Specification::of(&entry)?;
                // The module's own bare name means this very manifest, and not its script.
                if self.is_named(&wanted.name.to_str()) && self.body.is_some() {
                    self.nested.borrow_mut().push(self);
                    continue;
                }
                let file = manifest.part(&wanted)?;
                if has_extension(&file, "ps1") {
                    self.run_at_top(parse(&file)?, &[], out)?;
                } else {
                    load_file(&file, &[])?.import_for(Some(self), &Import::default())?;
                }
            }
        }
        if let Some(body) = self.body {
            self.run_at_top(body, arguments, out)?;
            self.types.replace(body.script.types.borrow().clone());
        }
        self.finish_exports()
    }

    fn run_at_top(&self, body: &'static Body, arguments: &[Value], out: Output) -> Result<()> {
        let block = ScriptBlock::new(body, Some(self.session()?.clone()));
        dot_source(Command::Function { name: None, block }, arguments, out)
    }
}
