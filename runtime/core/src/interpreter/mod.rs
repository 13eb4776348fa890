//! The interpreter: it runs the IR, and records what it sees for the compiler.
//!
//! [`step`] is also what native code calls for an instruction that it has no fast path for, so each
//! instruction has one general implementation, and every function can be compiled.

mod append;
mod arithmetic;
pub mod commands;
pub mod cursors;
pub mod direct_calls;
pub mod indexing;
pub mod literals;
pub mod members;
pub mod methods;
mod operands;
pub mod pipelines;
mod services;
mod site;
mod structures;
mod unwinding;
pub mod variables;

pub use append::grow_in_place;
use pipelines::Fed;
use psjit_frontend::ast::{Case, UnaryOperator};
use psjit_ir::{Entry, Instr, Out, Pc, Reg};
pub use site::{Flags, Site};
use unwinding::{Recovery, recover};

use crate::error::{Result, Unwind};
use crate::frame::{Frame, machine};
use crate::pipeline::{Capture, Outlets};
use crate::tiering::Start;
use crate::value::{Tag, Value};
use crate::{convert, operators, status};

/// Runs one entry of a linked frame, if its body has that entry, and gives its last output.
#[inline]
pub fn run_entry(frame: &Frame, entry: Entry) -> Result<Value> {
    let Some(mut pc) = frame.code.function.entry(entry) else {
        return Ok(Value::NO_OUTPUT);
    };
    crate::tiering::admit_script()?;
    let unit = frame.code.unit(entry);
    if unit.is_ready(frame.code, Start::Entry(entry)) {
        match unit.enter(frame) {
            Some(Ok(value)) => return Ok(value),
            Some(Err(unwind)) => return run_from_failure(frame, unwind),
            None if frame.pc.get() == pc => unit.sample_now(frame),
            None => pc = frame.pc.get(),
        }
    } else {
        unit.sample(frame);
    }
    // The last output is written by the caller, so no instruction would record where.
    if frame.output(Out::Caller).is_sink() {
        Outlets::note(frame, frame.output(Out::Caller));
    }
    run(frame, pc)
}

/// Interprets from a position until the entry returns or fails.
pub fn run(frame: &Frame, pc: Pc) -> Result<Value> {
    frame.pc.set(pc);
    match machine::check_stack() {
        Ok(()) => frame.enter(|| finish(frame, execute(frame, pc))),
        // Native code may have left from inside a `try`, whose `finally` an interrupt must run.
        Err(unwind) if unwind.failure().is_none() => run_from_failure(frame, unwind),
        Err(too_deep) => Err(too_deep),
    }
}

/// Goes on as if the instruction at the frame's position had just failed.
pub fn run_from_failure(frame: &Frame, unwind: Unwind) -> Result<Value> {
    frame.enter(|| finish(frame, Err(unwind)))
}

fn finish(frame: &Frame, mut outcome: Result<Value>) -> Result<Value> {
    while let Err(unwind) = outcome {
        match recover(frame, unwind) {
            Recovery::At(pc) => outcome = execute(frame, pc),
            Recovery::Leave(result) => return result,
        }
    }
    outcome
}

/// What comes after an instruction.
pub enum Step {
    Next,
    Jump(Pc),
}

fn execute(frame: &Frame, mut pc: Pc) -> Result<Value> {
    let (code, sites) = (&frame.code.function.code[..], &frame.code.sites[..]);
    loop {
        frame.pc.set(pc);
        let (instr, site) = (&code[pc.index()], &sites[pc.index()]);
        match *instr {
            Instr::Return { src } => {
                let value = frame.read(src)?;
                site.saw(&value);
                site.saw_shape(&value);
                frame.clear_temporaries(0);
                return Ok(value);
            }
            Instr::Loop { .. } => {
                machine::poll()?;
                let unit = site.unit();
                if !unit.is_ready(frame.code, Start::Loop(pc)) {
                    unit.sample(frame);
                    pc = pc.next();
                    continue;
                }
                let head = pc;
                if let Some(result) = unit.enter(frame) {
                    return result;
                }
                pc = frame.pc.get();
                if pc == head {
                    unit.sample_now(frame);
                    pc = pc.next();
                }
            }
            _ => match dispatch(frame, instr, site)? {
                Step::Next => pc = pc.next(),
                Step::Jump(target) => pc = target,
            },
        }
    }
}

/// Runs the instruction at the frame's position, which must not be a `Loop` or a `Return`.
#[inline(never)]
pub fn step(frame: &Frame) -> Result<Step> {
    let pc = frame.pc.get();
    dispatch(
        frame,
        &frame.code.function.code[pc.index()],
        frame.code.site(pc),
    )
}

#[inline(always)]
fn dispatch(frame: &Frame, instr: &Instr, site: &Site) -> Result<Step> {
    let code = frame.code;
    let (dst, value): (Reg, Value) = match *instr {
        Instr::Jump { target } => return Ok(Step::Jump(target)),
        Instr::Branch { src, when, target } => {
            let value = frame.read(src)?;
            site.saw(&value);
            return Ok(site.branch(
                value.as_bool().unwrap_or_else(|| convert::to_bool(&value)) == when,
                target,
            ));
        }
        Instr::BranchCompare {
            operator,
            case,
            left,
            right,
            when,
            target,
        } => {
            return Ok(site.branch(
                arithmetic::test(frame, site, operator, case, left, right)? == when,
                target,
            ));
        }
        Instr::Next {
            cursor,
            dst,
            by,
            when,
            target,
        } => {
            let item = cursors::next(frame, site, cursor, by)?;
            let step = site.branch(item.is_some() == when, target);
            if let Some(item) = item {
                site.gave(&item);
                frame.write(dst, item)?;
            }
            return Ok(step);
        }
        Instr::Drop { reg } => {
            frame.slot(reg).take();
            return Ok(Step::Next);
        }
        Instr::Move { dst, src } => (dst, frame.read(src)?),
        Instr::Arithmetic {
            operator,
            dst,
            left,
            right,
        } => (
            dst,
            arithmetic::compute(frame, site, operator, left, right)?,
        ),
        Instr::Append {
            dst,
            left,
            right,
            ref place,
        } => (dst, append::append(frame, site, left, right, place)?),
        Instr::Unary { operator, dst, src } => {
            (dst, arithmetic::unary(frame, site, operator, src)?)
        }
        Instr::LoadNamed { dst, reach, name } => (dst, variables::load(frame, site, reach, name)?),
        Instr::LoadType { dst, ty } => (dst, code.ty(ty)?.into()),
        Instr::GetMember { dst, target, name } => (dst, members::get(frame, site, target, name)?),
        Instr::GetIndex { dst, target, index } => (
            dst,
            indexing::get(site, &frame.read(target)?, &frame.read(index)?)?,
        ),
        Instr::CallMethod {
            dst,
            site: ref call,
        } => (dst, methods::call(frame, site, call)?),
        Instr::Invoke {
            dst,
            out,
            site: ref call,
        } => (dst, commands::invoke(frame, site, call, frame.output(out))?),
        Instr::EndCapture {
            dst,
            capture,
            as_array,
        } => {
            let state = frame.slot(capture).take();
            site.saw(&state);
            let capture = Capture::holding(state);
            (
                dst,
                if as_array {
                    capture.finish_array().into()
                } else {
                    capture.finish()
                },
            )
        }
        Instr::BeginCapture { capture } => (capture, Value::NO_OUTPUT),
        _ => return less_common(frame, instr, site),
    };
    site.gave(&value);
    frame.write(dst, value)?;
    Ok(Step::Next)
}

#[inline(never)]
fn less_common(frame: &Frame, instr: &Instr, site: &Site) -> Result<Step> {
    let code = frame.code;
    let observed = |src| frame.read(src).inspect(|value| site.saw(value));
    let pair = |left, right| -> Result<(Value, Value)> {
        let pair = (frame.read(left)?, frame.read(right)?);
        site.saw_pair(pair.0.types(), pair.1.types());
        Ok(pair)
    };
    let value = match *instr {
        Instr::Compare {
            operator,
            case,
            left,
            right,
            ..
        }
        | Instr::Binary {
            operator,
            case,
            left,
            right,
            ..
        } => {
            let (left, right) = pair(left, right)?;
            site.saw_shape(&left);
            site.saw_enum(&left);
            operators::binary(operator, case, &left, &right)?
        }
        Instr::Convert { src, ty, .. } => {
            let (value, ty) = (observed(src)?, code.ty(ty)?);
            site.saw_shape(&value);
            if ty.tag() == Some(value.tag()) && !value.is_wrapped() {
                value
            } else {
                convert::cast(&value, ty)?
            }
        }
        Instr::Wrap { src, .. } => observed(src)?.wrapped(),
        Instr::GetStatic { target, name, .. } => members::get_static(frame, site, target, name)?,
        Instr::GetElement { ref operands, .. } => {
            indexing::get_element(site, &frame.read_all(operands)?)?
        }
        Instr::NewArray { ref items, .. } => literals::array(frame, site, items)?,
        Instr::NewTable {
            kind, ref items, ..
        } => literals::table(frame, site, kind, items)?,
        Instr::NewBlock { block, .. } => literals::block(frame, block),
        Instr::Interpolate { ref parts, .. } => {
            let parts = frame.read_all(parts)?;
            parts.iter().for_each(|part| site.saw(part));
            literals::interpolate(&parts)?
        }
        Instr::Format { ref operands, .. } => {
            let values = frame.read_all(operands)?;
            values.iter().for_each(|value| site.saw(value));
            operators::format(&values[0], &values[1..])?
        }
        Instr::ToCollection { src, .. } => crate::members::into_collection(frame.read(src)?),
        Instr::ToArray { src, .. } => literals::to_array(observed(src)?)?,
        Instr::Unpack {
            src,
            index,
            is_last,
            ..
        } => {
            let value = observed(src)?;
            site.saw_shape(&value);
            literals::unpack(site, value, index as usize, is_last)
        }
        Instr::Save { dst, variable } => {
            let held = frame.slot(variable).take();
            frame.slot(dst).set(held);
            return Ok(Step::Next);
        }
        Instr::BeginPipeline {
            out,
            site: ref pipeline,
            ..
        } => Fed::begin(frame, site, pipeline, frame.output(out))?,
        Instr::Service {
            out,
            site: ref service,
            ..
        } => services::perform(frame, site, service, frame.output(out))?,
        _ => return without_result(frame, instr, site),
    };
    site.gave(&value);
    frame.write(instr.dst().expect("these instructions have results"), value)?;
    Ok(Step::Next)
}

#[inline]
fn without_result(frame: &Frame, instr: &Instr, site: &Site) -> Result<Step> {
    let observed = |src| frame.read(src).inspect(|value| site.saw(value));
    match *instr {
        Instr::Emit { out, src } | Instr::Write { out, src } => {
            let (value, output) = (observed(src)?, frame.output(out));
            site.saw_shape(&value);
            site.saw_output(frame, out);
            if matches!(instr, Instr::Emit { .. }) {
                output.emit(value)?
            } else {
                output.write(value)?
            }
        }
        Instr::SetIndex { target, index, src } => indexing::set(
            site,
            &frame.read(target)?,
            &frame.read(index)?,
            frame.read(src)?,
        )?,
        Instr::SetElement { src, ref operands } => {
            indexing::set_element(site, &frame.read_all(operands)?, frame.read(src)?)?
        }
        Instr::SetMember { target, name, src } => members::set(frame, site, target, name, src)?,
        Instr::SetStatic { target, name, src } => {
            members::set_static(frame, site, target, name, src)?
        }
        Instr::StoreNamed { reach, name, src } => {
            variables::store(frame, site, reach, name, observed(src)?)?
        }
        Instr::Assign { variable, src } => {
            let value = observed(src)?;
            site.saw_shape(&value);
            frame.write_constrained(variable, value)?;
        }
        Instr::Declare { variable, ty, src } => {
            let value = observed(src)?;
            site.saw_shape(&value);
            variables::declare(frame, variable, ty, value)?;
        }
        Instr::AssignDefault { variable, src } => {
            variables::assign_default(frame, variable, src.map(observed).transpose()?)?
        }
        Instr::Restore { variable, saved } => frame.slot(variable).set(frame.slot(saved).take()),
        Instr::StartEach { cursor, src, by } => {
            cursors::start(frame, site, cursor, observed(src)?, by)?
        }
        Instr::StartRange { cursor, from, to } => {
            cursors::start_range(frame, site, cursor, &frame.read(from)?, &frame.read(to)?)?
        }
        Instr::RunPipeline {
            out,
            site: ref pipeline,
        } => pipelines::run(frame, site, pipeline, frame.output(out))?,
        Instr::EndPipeline { pipeline, out } => {
            Fed::of(&frame.slot(pipeline).get()).end(frame.output(out))?
        }
        Instr::Succeed => status::set_succeeded(true),
        Instr::Feed {
            pipeline,
            src,
            out,
            stopped,
        } => {
            let (running, item) = (frame.slot(pipeline).get(), observed(src)?);
            let wants_more = Fed::of(&running).feed(frame, site, item, frame.output(out))?;
            return Ok(site.branch(!wants_more, stopped));
        }
        Instr::BranchNull { src, when, target } => {
            return Ok(site.branch(observed(src)?.is_null() == when, target));
        }
        Instr::BranchBound { variable, target } => {
            return Ok(site.branch(frame.slot(variable).tag() != Tag::Unset, target));
        }
        Instr::BranchUnlessBuiltin {
            name,
            unless_lax,
            target,
        } => {
            let is_strict = unless_lax && crate::scope::has_been_strict();
            return Ok(site.branch(
                is_strict || !commands::is_builtin(frame, site, name),
                target,
            ));
        }
        Instr::BranchUnlessSequence { src, name, target } => {
            let (value, name) = (
                observed(src)?,
                *site.cache_with(|| crate::name::Name::of(frame.code.text(name))),
            );
            site.saw_shape(&value);
            let items = value
                .as_sequence()
                .filter(|items| !items.may_hold_no_output());
            return Ok(site.branch(
                !items.is_some_and(|items| crate::members::has_builtin_filter(items.shape(), name)),
                target,
            ));
        }
        Instr::BranchUnlessCase {
            mode,
            case,
            item,
            pattern,
            target,
        } => {
            let (item, pattern) = (frame.read(item)?, frame.read(pattern)?);
            site.saw_pair(item.types(), pattern.types());
            site.saw_enum(&item);
            let matches = match pattern.as_script_block() {
                Some(block) => convert::to_bool(&block.evaluate(crate::script::Inputs {
                    item: Some(item),
                    ..Default::default()
                })?),
                None => operators::switch_matches(mode, case, &item, &pattern)?,
            };
            return Ok(site.branch(!matches, target));
        }
        _ => unreachable!("{instr:?} is handled before this"),
    }
    Ok(Step::Next)
}

/// Applies the operator of an instruction that has two operands, without recording anything.
pub fn apply_binary(instr: &Instr, left: &Value, right: &Value) -> Result<Value> {
    match *instr {
        Instr::Arithmetic { operator, .. } => {
            operators::binary(operator, Case::Insensitive, left, right)
        }
        Instr::Append { .. } => operators::arithmetic::add(left, right),
        Instr::Compare { operator, case, .. }
        | Instr::Binary { operator, case, .. }
        | Instr::BranchCompare { operator, case, .. } => {
            operators::binary(operator, case, left, right)
        }
        Instr::BranchUnlessCase { mode, case, .. } => {
            operators::switch_matches(mode, case, left, right).map(Value::from)
        }
        _ => unreachable!("{instr:?} has no binary operator"),
    }
}

/// The amount that an increment or decrement adds.
pub fn step_amount(operator: UnaryOperator) -> Option<i64> {
    match operator {
        UnaryOperator::PreIncrement | UnaryOperator::PostIncrement => Some(1),
        UnaryOperator::PreDecrement | UnaryOperator::PostDecrement => Some(-1),
        _ => None,
    }
}
