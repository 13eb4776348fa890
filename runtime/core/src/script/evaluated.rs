//! The bodies that `Invoke-Expression` makes, which alone of all bodies can be freed.
//!
//! Everything points to code with `&'static`. So a body is freed only if it defined nothing, no
//! script block for it is left, and nothing has *pinned* it. Whatever keeps the address of a running
//! frame's code beyond that run must call [`Body::pin`](super::Body::pin).

#![allow(unsafe_code)]

use std::cell::RefCell;
use std::mem::ManuallyDrop;

use hashbrown::HashMap;
use psjit_frontend::Source;

use super::{Code, Inputs, Placement, ScriptBlock};
use crate::error::Result;
use crate::pipeline::Output;
use crate::value::Value;

/// Text that comes again before this many others is parsed only once, and can become hot.
const MOST_RECENT: usize = 1024;

thread_local! {
    static RECENT: ManuallyDrop<RefCell<HashMap<&'static str, ScriptBlock>>> = ManuallyDrop::default();
}

/// Runs text in the current scope.
pub fn evaluate(text: &str, out: Output) -> Result<()> {
    let inputs = Inputs {
        placement: Placement::Dotted,
        ..Inputs::default()
    };
    block_for(text)?.invoke(inputs, out)
}

fn block_for(text: &str) -> Result<ScriptBlock> {
    if let Some(block) = RECENT.with(|recent| recent.borrow().get(text).cloned()) {
        return Ok(block);
    }
    if let Some(body) = super::known_text(text) {
        return Ok(ScriptBlock::of_text(body));
    }
    let body = super::parse(Source::anonymous(text))?;
    crate::classes::check(body)?;
    let block = ScriptBlock::of_text(body);
    body.is_pinned.set(body.ast.holds_types);
    RECENT.with(|recent| {
        let mut recent = recent.borrow_mut();
        if recent.len() >= MOST_RECENT {
            recent.drain().for_each(|(_, block)| retire(block));
        }
        recent.insert(body.script.source.text(), block.clone());
    });
    Ok(block)
}

fn retire(block: ScriptBlock) {
    let body = block.body();
    let is_last = Value::from(block)
        .header()
        .is_some_and(|it| it.count() == 1);
    if !is_last || body.is_pinned.get() || body.code().has_inner_bodies() {
        return super::remember_text(body);
    }
    let code: *const Code = body.code();
    // SAFETY: each of these was leaked from a box, and by the module's rule nothing refers to any.
    unsafe {
        for part in (*code).sites.iter().flat_map(|site| site.leaked()) {
            drop(Box::from_raw(part.cast_mut()));
        }
        drop(Box::from_raw(code.cast_mut()));
        drop(Box::from_raw(std::ptr::from_ref(body).cast_mut()));
    }
}
