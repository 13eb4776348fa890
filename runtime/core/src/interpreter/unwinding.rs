//! Unwinding: what the regions around an instruction do with an error or a jump that leaves it.

use std::cell::Cell;

use psjit_ir::{Function, Out, Pc, Region, RegionKind, TypeId};

use super::pipelines::Fed;
use crate::command::{Command, InvocationInfo};
use crate::error::{Flow, Result, Unwind, record};
use crate::frame::Frame;
use crate::pipeline::Capture;
use crate::scope::Scope;
use crate::script::{Inputs, ScriptBlock};
use crate::status;
use crate::types::{self, Type};
use crate::value::{NativeObject, Object, Str, Value};

pub(super) enum Recovery {
    At(Pc),
    Leave(Result<Value>),
}

/// What a `finally` holds while it runs.
pub(super) struct Parked(pub Cell<Option<Unwind>>);

impl NativeObject for Parked {}

thread_local! {
    /// Whether a handler awaits the exception that has just left a frame. Asking again in every
    /// frame of a deep recursion would take quadratic time.
    static AWAITED: Cell<Option<(Object, bool)>> = const { Cell::new(None) };
}

struct Unwinder<'a> {
    frame: &'a Frame,
    is_awaited: Option<bool>,
    /// The statement that was left last, which is where a trap resumes.
    statement: Option<(Pc, u32)>,
}

/// Takes what the running instruction raised out through the regions around it.
pub(super) fn recover(frame: &Frame, mut unwind: Unwind) -> Recovery {
    let pc = frame.pc.get();
    let mut unwinder = Unwinder {
        frame,
        is_awaited: None,
        statement: None,
    };
    if let Some(failure) = unwind.failure_mut() {
        failure.origin.get_or_insert_with(|| frame.code.origin(pc));
        unwinder.is_awaited = AWAITED
            .take()
            .filter(|(known, _)| known.is_same(&failure.exception))
            .map(|(_, it)| it);
        status::set_succeeded(false);
    }
    for region in frame.code.function.regions_around(pc) {
        match unwinder.leave(region, unwind) {
            Ok(pc) => return Recovery::At(pc),
            Err(still) => unwind = still,
        }
    }
    frame.clear_temporaries(0);
    if let Flow::Return(value) = *unwind.0 {
        return Recovery::Leave(Ok(value));
    }
    if let Some(failure) = unwind.failure_mut() {
        failure.remember_calls();
    }
    let body = frame.code.body;
    // The pipeline does this for a function that it has called.
    if body.signature.get().is_some_and(|it| it.is_advanced())
        && Scope::current().invocation().is_none()
    {
        unwind = unwind.leaving(|| InvocationInfo::of_frame(Scope::current()));
    }
    if !body.is_method() {
        AWAITED.set(
            unwind
                .failure()
                .map(|failure| failure.exception.clone())
                .zip(unwinder.is_awaited),
        );
    }
    Recovery::Leave(Err(unwind))
}

fn is_for(wanted: &Option<Str>, label: Option<&str>) -> bool {
    let wanted = wanted.as_ref().filter(|wanted| !wanted.is_empty());
    wanted.is_none_or(|wanted| label.is_some_and(|label| wanted.eq_ignore_case(&label.into())))
}

impl Unwinder<'_> {
    /// Gives the position to go on at, or what is still on its way out.
    fn leave(&mut self, region: &Region, mut unwind: Unwind) -> Result<Pc> {
        let frame = self.frame;
        let resume_at = |pc: Pc, depth: u32| {
            frame.clear_temporaries(depth);
            Ok(pc)
        };
        match (&region.kind, &mut *unwind.0) {
            (&RegionKind::Statement { resume }, Flow::Error(failure)) => {
                self.statement = Some((resume, region.depth));
                // Looking for a handler walks the stack, which each frame of an overflow must not do.
                if !failure.is_fatal
                    && !*self
                        .is_awaited
                        .get_or_insert_with(|| Scope::current().has_handler())
                {
                    record::settle(unwind)?;
                    status::set_succeeded(false);
                    return resume_at(resume, region.depth);
                }
            }
            (
                RegionKind::Loop {
                    label, on_break, ..
                },
                Flow::Break(wanted),
            ) if is_for(wanted, label.as_deref()) => {
                return resume_at(*on_break, region.depth);
            }
            (
                RegionKind::Loop {
                    label, on_continue, ..
                },
                Flow::Continue(wanted),
            ) if is_for(wanted, label.as_deref()) => {
                return resume_at(*on_continue, region.depth);
            }
            (RegionKind::Try { clauses, record }, Flow::Error(failure)) => {
                let types = clauses
                    .iter()
                    .map(|(types, _)| self.types(types))
                    .collect::<Result<Vec<_>>>()?;
                if let Some((index, caught)) = failure.select_clause(&types) {
                    frame.clear_temporaries(region.depth);
                    frame.slot(*record).set(caught);
                    return Ok(clauses[index].1);
                }
                self.passed_handler(region);
            }
            (&RegionKind::Finally { pending, handler }, _) => {
                frame.slot(pending).set(Value::native(
                    types::OBJECT.ty(),
                    Parked(Cell::new(Some(unwind))),
                ));
                return resume_at(handler, region.depth);
            }
            (RegionKind::Traps { clauses, out }, Flow::Error(_)) => {
                self.passed_handler(region);
                self.trap(clauses, *out, unwind)?;
                let (resume, depth) = self.statement.expect("traps cover statements");
                return resume_at(resume, depth);
            }
            (
                &RegionKind::Capture { capture, out },
                Flow::Break(_) | Flow::Continue(_) | Flow::Return(_) | Flow::Exit(_),
            ) => {
                let collected =
                    Capture::holding(frame.slot(capture).replace(Value::NO_OUTPUT)).finish_array();
                frame.output(out).emit(collected.into())?;
            }
            (&RegionKind::Saved { variable, saved }, _) => {
                frame.slot(variable).set(frame.slot(saved).take())
            }
            (&RegionKind::Pipeline { pipeline }, _) => {
                Fed::of(&frame.slot(pipeline).get()).abandon()
            }
            (RegionKind::Filter, Flow::Error(_)) => {
                return Err(through("Where-Object", frame, unwind));
            }
            (RegionKind::Map, Flow::Error(_)) => {
                return Err(through("ForEach-Object", frame, unwind));
            }
            _ => {}
        }
        Err(unwind)
    }

    /// Asks anew who is waiting, now that this handler is not.
    fn passed_handler(&mut self, region: &Region) {
        let function = &self.frame.code.function;
        let mut outer =
            std::iter::successors(region.parent, |id| function.regions[id.index()].parent);
        let is_here = outer.any(|id| function.regions[id.index()].kind.is_handler());
        let is_above = || Scope::current().caller().is_some_and(Scope::has_handler);
        self.is_awaited = Some(is_here || self.frame.code.body.is_method() || is_above());
    }

    fn types(&self, ids: &[TypeId]) -> Result<Vec<Type>> {
        ids.iter().map(|&id| self.frame.code.ty(id)).collect()
    }

    /// Runs the trap for an error. `Ok` means that the next statement runs.
    fn trap(
        &self,
        clauses: &[(Option<TypeId>, std::rc::Rc<Function>)],
        out: Out,
        mut unwind: Unwind,
    ) -> Result<()> {
        // A trap for a type wins over one for everything, wherever they stand.
        let mut clauses: Vec<_> = clauses.iter().collect();
        clauses.sort_by_key(|(ty, _)| ty.is_none());
        let types = clauses
            .iter()
            .map(|(ty, _)| self.types(ty.as_slice()))
            .collect::<Result<Vec<_>>>()?;
        let Some((index, caught)) = unwind
            .failure_mut()
            .and_then(|failure| failure.select_clause(&types))
        else {
            return Err(unwind);
        };
        let block = nested_block(self.frame, &clauses[index].1);
        match block.invoke(
            Inputs {
                item: Some(caught),
                ..Inputs::default()
            },
            self.frame.output(out),
        ) {
            Ok(()) => record::report(unwind),
            Err(left) => match *left.0 {
                Flow::Continue(_) => {}
                Flow::Break(_) => {
                    return Err(
                        unwind.edit(|failure| failure.severity = crate::error::Severity::Script)
                    );
                }
                _ => return Err(left),
            },
        }
        Ok(())
    }
}

/// A block for code that was lowered apart from the frame's own.
pub(super) fn nested_block(frame: &Frame, function: &std::rc::Rc<Function>) -> ScriptBlock {
    let body = frame.code.nested(function);
    ScriptBlock::new(body, frame.session())
}

/// An error that ends an inlined cmdlet is that command's.
fn through(cmdlet: &str, frame: &Frame, unwind: Unwind) -> Unwind {
    match Command::resolve(&cmdlet.into()) {
        Ok(command) => unwind
            .leaving(|| InvocationInfo::of_command(command, frame.code.origin(frame.pc.get()))),
        Err(_) => unwind,
    }
}
