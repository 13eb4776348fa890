//! What becomes of a terminating error: which clause catches it, or whether the script goes on.

use std::cell::{Cell, OnceCell};

use smallvec::SmallVec;

use super::record::Record;
use super::{Cause, Failure, Result, Severity, Unwind, exceptions};
use crate::streams::{self, Action, Stream};
use crate::types::{self, Type};
use crate::value::{Array, Object, Value};

const MOST_ERRORS_KEPT: usize = 256;

thread_local! {
    static ERRORS: OnceCell<Array> = const { OnceCell::new() };
    static HANDLERS: Cell<u32> = const { Cell::new(0) };
}

/// `$Error`, with the latest first.
pub fn errors() -> Array {
    ERRORS.with(|errors| {
        errors
            .get_or_init(|| Array::with_capacity(types::ARRAY_LIST.ty(), 0))
            .clone()
    })
}

/// Adds a record to `$Error`, and to any `-ErrorVariable`, unless it has just been added.
pub fn log(record: &Value) {
    let errors = errors();
    if errors.get(0).is_some_and(|latest| latest.is_same(record)) {
        return;
    }
    if errors.len() >= MOST_ERRORS_KEPT {
        errors.pop();
    }
    errors.insert(0, record.clone());
    streams::collect(Stream::Error, record);
}

/// Runs script code as if in a `try`, so that its first terminating error comes back.
pub fn with_handler<R>(run: impl FnOnce() -> R) -> R {
    HANDLERS.set(HANDLERS.get() + 1);
    let result = run();
    HANDLERS.set(HANDLERS.get() - 1);
    result
}

/// Deals with an error that reached a statement while no handler is waiting, by its severity and
/// `$ErrorActionPreference`. `Ok` means that it was reported or silenced and the next statement runs.
pub fn settle(mut error: Unwind) -> Result<()> {
    let Some(failure) = error
        .failure_mut()
        .filter(|failure| !failure.is_fatal && HANDLERS.get() == 0)
    else {
        return Err(error);
    };
    crate::status::set_succeeded(false);
    match streams::preference(Stream::Error) {
        Action::SilentlyContinue | Action::Ignore => {
            log(&failure.record());
            Ok(())
        }
        Action::Stop => {
            failure.severity = Severity::Script;
            failure.is_fatal = true;
            Err(error)
        }
        _ if failure.severity == Severity::Script => Err(error),
        _ => {
            let record = failure.record();
            log(&record);
            streams::send(Stream::Error, record)
        }
    }
}

/// Adds the error to `$Error`, and writes it to the error stream, as a `trap` without `continue` does.
pub fn report(mut error: Unwind) {
    if let Some(record) = error.failure_mut().map(Failure::record) {
        log(&record);
        // A merged stream's reader may have stopped, and will say so again at the next write.
        let _ = streams::send(Stream::Error, record);
    }
}

/// A type that an error can be caught as, and the exception that `$_` then has instead of its own.
type Guise = (Type, Option<Object>);

impl Failure {
    /// Which `catch` or `trap` clause takes the error, and its `$_`. A clause with no types takes
    /// anything. The error is added to `$Error` if one does.
    pub fn select_clause(&mut self, clauses: &[Vec<Type>]) -> Option<(usize, Value)> {
        let (clause, exception) = self
            .typed_clause(clauses)
            .or_else(|| Some((clauses.iter().position(Vec::is_empty)?, None)))?;
        let record = self.record();
        log(&record);
        let retold = exception
            .and_then(|exception| Some(record.as_native::<Record>()?.with_exception(exception)));
        Some((clause, retold.map_or(record, Value::from)))
    }

    /// Each guise finds its own best type. Of those, the one with the fewest subtypes among the
    /// clauses wins, and the earlier guise on a tie.
    fn typed_clause(&self, clauses: &[Vec<Type>]) -> Option<(usize, Option<Object>)> {
        let types = clauses
            .iter()
            .enumerate()
            .flat_map(|(clause, types)| types.iter().map(move |&ty| (clause, ty)));
        types.clone().next()?;
        let generality = |ty: Type| {
            types
                .clone()
                .filter(|&(_, other)| other != ty && other.is_assignable_to(ty))
                .count()
        };
        let matches = self.guises().into_iter().filter_map(|(own, exception)| {
            let exact = types.clone().find(|&(_, ty)| ty == own);
            let (clause, ty) =
                exact.or_else(|| types.clone().find(|&(_, ty)| own.is_assignable_to(ty)))?;
            Some((generality(ty), clause, exception))
        });
        let (_, clause, exception) = matches.min_by_key(|&(generality, ..)| generality)?;
        Some((clause, exception))
    }

    /// In `pwsh` an error travels inside an exception of the engine's, and both can be caught.
    fn guises(&self) -> SmallVec<[Guise; 3]> {
        let own = Some((self.exception.ty(), None));
        let inner = self
            .exception
            .field("InnerException")
            .and_then(|inner| inner.as_object().cloned());
        let inner = inner.map(|inner| (inner.ty(), Some(inner)));
        let is_engines = self.exception.ty().is_a(&exceptions::RUNTIME);
        let wrapper = |def: &'static types::TypeDef| Some((def.ty(), None));
        let guises = match self.cause {
            Cause::Preference => [
                wrapper(&exceptions::ACTION_PREFERENCE_STOP),
                inner.filter(|_| is_engines),
                own,
            ],
            Cause::Command => [own, wrapper(&exceptions::CMDLET_INVOCATION), inner],
            _ if is_engines => [inner, own, None],
            _ => [own, wrapper(&exceptions::RUNTIME), None],
        };
        guises.into_iter().flatten().collect()
    }
}
