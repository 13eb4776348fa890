//! Providers and their drives, and the objects that describe them.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::location;
use psjit_core::types::{Library, Members, TypeDef};
use psjit_core::value::{NativeObject, Object, Value};
use psjit_core::variables::engine::PATH_INFO;
use psjit_dotnet::io::status::space;

use super::item::Item;
use super::store::Store;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Provider {
    FileSystem,
    Store(Store),
}

pub struct Drive {
    pub name: String,
    pub provider: Provider,
    /// An absolute path in the file system, and otherwise empty.
    pub root: String,
    description: String,
    object: OnceCell<Value>,
}

static PROVIDER_INFO: TypeDef =
    TypeDef::class("System.Management.Automation.ProviderInfo").members(provider_members);
static DRIVE_INFO: TypeDef =
    TypeDef::class("System.Management.Automation.PSDriveInfo").members(drive_members);

static PROVIDER_NOT_FOUND: TypeDef =
    TypeDef::class("System.Management.Automation.ProviderNotFoundException")
        .extends(&exceptions::SESSION_STATE);

pub static LIBRARY: Library = Library {
    types: &[
        &PROVIDER_INFO,
        &PROVIDER_NOT_FOUND,
        &DRIVE_INFO,
        &super::location::PATH_INFO_STACK,
    ],
    extensions: &[(&PATH_INFO, path_members)],
};

const MODULE: &str = "Microsoft.PowerShell.Core";

/// Each provider, with its name and the name of its first drive.
const PROVIDERS: [(Provider, &str, &str); 5] = [
    (Provider::FileSystem, "FileSystem", "/"),
    (Provider::Store(Store::Aliases), "Alias", "Alias"),
    (Provider::Store(Store::Environment), "Environment", "Env"),
    (Provider::Store(Store::Functions), "Function", "Function"),
    (Provider::Store(Store::Variables), "Variable", "Variable"),
];

thread_local!(static DRIVES: RefCell<Vec<Rc<Drive>>> = RefCell::new(first_drives()));

fn first_drives() -> Vec<Rc<Drive>> {
    let first =
        |(provider, _, name)| Drive::new(name, provider, if name == "/" { name } else { "" }, "");
    let temp = Drive::new(
        "Temp",
        Provider::FileSystem,
        &psjit_dotnet::io::path::temp_directory(),
        "",
    );
    PROVIDERS.into_iter().map(first).chain([temp]).collect()
}

impl Provider {
    /// Takes a name with or without its module.
    pub fn find(name: &str) -> Option<Provider> {
        let name = name.rsplit(['\\', '/']).next()?;
        PROVIDERS
            .iter()
            .find(|(_, own, _)| own.eq_ignore_ascii_case(name))
            .map(|&(provider, ..)| provider)
    }

    pub fn all() -> impl Iterator<Item = Provider> {
        PROVIDERS.into_iter().map(|(provider, ..)| provider)
    }

    pub fn name(self) -> &'static str {
        PROVIDERS
            .iter()
            .find(|(own, ..)| *own == self)
            .map_or("", |&(_, name, _)| name)
    }

    pub fn full_name(self) -> String {
        format!("{MODULE}\\{}", self.name())
    }

    /// The drive of a path that names none.
    pub fn drive(self) -> Rc<Drive> {
        let first = DRIVES
            .with_borrow(|drives| drives.iter().find(|drive| drive.provider == self).cloned());
        first.unwrap_or_else(|| Drive::new(self.name(), self, "", ""))
    }

    /// The `ProviderInfo`.
    pub fn object(self) -> Value {
        Value::native(PROVIDER_INFO.ty(), self)
    }
}

impl NativeObject for Provider {}

/// The state of a `PSDriveInfo`.
struct DriveInfo {
    name: String,
    provider: Provider,
    root: String,
    description: String,
}

impl NativeObject for DriveInfo {}

impl Drive {
    pub fn new(name: &str, provider: Provider, root: &str, description: &str) -> Rc<Drive> {
        Rc::new(Drive {
            name: name.into(),
            provider,
            root: root.into(),
            description: description.into(),
            object: OnceCell::new(),
        })
    }

    pub fn all() -> Vec<Rc<Drive>> {
        DRIVES.with_borrow(Vec::clone)
    }

    pub fn find(name: &str) -> Result<Rc<Drive>> {
        let found = DRIVES.with_borrow(|drives| {
            drives
                .iter()
                .find(|drive| drive.name.eq_ignore_ascii_case(name))
                .cloned()
        });
        found.ok_or_else(|| not_found(name))
    }

    pub fn add(self: Rc<Drive>) {
        if self.provider == Provider::FileSystem {
            location::set_drive(&self.name, Some(self.root.as_str().into()));
        }
        DRIVES.with_borrow_mut(|drives| drives.push(self));
    }

    pub fn remove(&self) {
        location::set_drive(&self.name, None);
        DRIVES.with_borrow_mut(|drives| drives.retain(|drive| drive.name != self.name));
    }

    /// The `PSDriveInfo`.
    pub fn object(&self) -> Value {
        let info = || DriveInfo {
            name: self.name.clone(),
            provider: self.provider,
            root: self.root.clone(),
            description: self.description.clone(),
        };
        self.object
            .get_or_init(|| Value::native(DRIVE_INFO.ty(), info()))
            .clone()
    }
}

#[cold]
pub fn not_found(name: &str) -> Unwind {
    exceptions::DRIVE_NOT_FOUND
        .error(format!("There is no drive named '{name}'."))
        .with("ItemName", name)
        .id("DriveNotFound")
        .category(Category::ObjectNotFound)
        .target(name)
}

#[cold]
pub fn no_provider(name: &str) -> Unwind {
    PROVIDER_NOT_FOUND
        .error(format!("There is no provider named '{name}'."))
        .id("ProviderNotFound")
        .category(Category::ObjectNotFound)
        .target(name)
}

fn provider_members(m: &mut Members) {
    m.property("Name: String", |this: &Provider| this.name());
    m.property("ItemSeparator: Char", |_: &Provider| {
        Value::char(b'/'.into())
    });
    m.property("AltItemSeparator: Char", |_: &Provider| {
        Value::char(b'\\'.into())
    });
    m.property("ModuleName: String", |_: &Provider| MODULE);
    m.property("Home: String", |this: &Provider| match this {
        Provider::FileSystem => location::home().to_string_lossy().into_owned(),
        Provider::Store(_) => String::new(),
    });
    m.property("Drives: Object[]", |this: &Provider| {
        let drives = Drive::all()
            .into_iter()
            .filter(|drive| drive.provider == *this);
        drives.map(|drive| drive.object()).collect::<Vec<_>>()
    });
    m.method("ToString(): String", |this: &Provider| this.full_name());
}

fn drive_members(m: &mut Members) {
    m.property("Used: Int64", |this: &DriveInfo| {
        space(&this.root).map(|(size, free)| size - free)
    });
    m.property("Free: Int64", |this: &DriveInfo| {
        space(&this.root).map(|(_, free)| free)
    });
    m.property("CurrentLocation: String", |this: &DriveInfo| {
        let here = super::location::current();
        let below = here
            .path
            .strip_prefix(&this.root)
            .filter(|_| here.drive.name == this.name);
        below.unwrap_or_default().trim_start_matches('/').to_owned()
    });
    m.property("Name: String", |this: &DriveInfo| this.name.clone());
    m.property("Provider: ProviderInfo", |this: &DriveInfo| {
        this.provider.object()
    });
    m.property("Root: String", |this: &DriveInfo| this.root.clone());
    m.property("Description: String", |this: &DriveInfo| {
        this.description.clone()
    });
    m.method("ToString(): String", |this: &DriveInfo| this.name.clone());
}

fn path_members(m: &mut Members) {
    fn drive(info: &Object) -> Result<Rc<Drive>> {
        let path = info
            .field("Path")
            .and_then(|path| path.as_str().cloned())
            .unwrap_or_default();
        Ok(Item::at(&path.to_str())?.drive)
    }
    m.property("Drive: PSDriveInfo", |this: &Object| {
        drive(this).map(|drive| drive.object())
    });
    m.property("Provider: ProviderInfo", |this: &Object| {
        drive(this).map(|drive| drive.provider.object())
    });
}
