//! The exceptions that the operating system's errors become.

use std::io::{self, ErrorKind};
use std::path::Path;

use psjit_core::error::{Result, Unwind, exceptions};

/// Turns the error of an operation on a path into a bare .NET exception.
pub trait AtPath<T> {
    fn at_file(self, path: impl AsRef<Path>) -> Result<T>;
    fn at_directory(self, path: impl AsRef<Path>) -> Result<T>;
}

impl<T> AtPath<T> for io::Result<T> {
    fn at_file(self, path: impl AsRef<Path>) -> Result<T> {
        self.map_err(|error| {
            let path = absolute(path.as_ref());
            let has_parent = Path::new(&path).parent().is_some_and(Path::is_dir);
            if error.kind() == ErrorKind::NotFound && has_parent {
                let error = exceptions::FILE_NOT_FOUND.error(format!("There is no file '{path}'."));
                return error.with("FileName", path);
            }
            exception(&error, &path)
        })
    }

    fn at_directory(self, path: impl AsRef<Path>) -> Result<T> {
        self.map_err(|error| exception(&error, &absolute(path.as_ref())))
    }
}

fn absolute(path: &Path) -> String {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    absolute.to_string_lossy().into_owned()
}

#[cold]
fn exception(error: &io::Error, path: &str) -> Unwind {
    match error.kind() {
        _ if path.is_empty() => exceptions::ARGUMENT
            .error("The path is empty.")
            .with("ParamName", "path"),
        _ if path.contains('\0') => exceptions::ARGUMENT
            .error("The path holds a null character.")
            .with("ParamName", "path"),
        ErrorKind::NotFound | ErrorKind::NotADirectory => exceptions::DIRECTORY_NOT_FOUND
            .error(format!("A directory in the path '{path}' does not exist.")),
        ErrorKind::PermissionDenied => {
            exceptions::UNAUTHORIZED_ACCESS.error(format!("There is no permission for '{path}'."))
        }
        ErrorKind::IsADirectory => {
            exceptions::UNAUTHORIZED_ACCESS.error(format!("'{path}' is a directory, not a file."))
        }
        ErrorKind::AlreadyExists => already_exists(path),
        _ => exceptions::IO.error(format!("Cannot use '{path}': {error}")),
    }
}

#[cold]
pub fn already_exists(path: &str) -> Unwind {
    exceptions::IO.error(format!("'{path}' exists already."))
}

#[cold]
pub fn disposed(what: &str) -> Unwind {
    exceptions::OBJECT_DISPOSED.error(format!("The {what} has been closed."))
}
