//! What a script needs before its first statement: `#requires`, `using module`, classes and enums.

use psjit_ir::TypeDefinition;

use crate::error::Result;
use crate::script::Body;

/// Runs in the frame of `body`, each time that the body does.
pub fn prepare(body: &'static Body, types: &[TypeDefinition]) -> Result<()> {
    crate::classes::define(&body.script, types)
}
