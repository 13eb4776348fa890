//! `-WhatIf` and `-Confirm`: whether a command may go ahead with a change.

use std::io::IsTerminal;

use super::Invocation;
use crate::binder::attributes::CONFIRM_IMPACT;
use crate::error::{Result, exceptions};
use crate::streams::Stream;
use crate::{convert, host, name, scope};

impl Invocation {
    pub fn should_process(&self, change: &str) -> Result<bool> {
        let what_if = self
            .common("WhatIf")
            .or_else(|| scope::lookup(name!("WhatIfPreference")));
        let is_supported = self.binding().signature.supports_should_process;
        if is_supported && what_if.is_some_and(|what_if| convert::to_bool(&what_if)) {
            host::write_line(&format!("What if: {change}"))?;
            return Ok(false);
        }
        if is_supported && self.needs_confirmation()? {
            return confirm(change);
        }
        self.write_message(Stream::Verbose, || change.into())?;
        Ok(true)
    }

    fn needs_confirmation(&self) -> Result<bool> {
        if let Some(confirm) = self.common("Confirm") {
            return Ok(convert::to_bool(&confirm));
        }
        let Some(preference) = scope::lookup(name!("ConfirmPreference")) else {
            return Ok(false);
        };
        let threshold = convert::to_i64(&convert::to(&preference, CONFIRM_IMPACT.ty())?)?;
        Ok(threshold != 0 && self.binding().signature.confirm_impact >= threshold)
    }
}

/// Asks the user, if there is one.
pub(super) fn confirm(question: &str) -> Result<bool> {
    if !std::io::stdin().is_terminal() || !host::is_terminal() {
        let message = format!("This needs confirming, and there is nobody to ask: {question}");
        return Err(exceptions::PS_INVALID_OPERATION
            .error(message)
            .id("InvalidOperation"));
    }
    host::write(&format!("{question}\nGo ahead? [Y/n] "))?;
    Ok(host::read_line()?
        .is_some_and(|answer| matches!(answer.trim().chars().next(), None | Some('y' | 'Y'))))
}
