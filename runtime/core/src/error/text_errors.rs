//! The exceptions that the failures of the text algorithms stand for.

use super::{Unwind, exceptions};
use crate::frame::machine;
use crate::text::regex::{ParseError, Timeout};
use crate::text::time::TimeError;
use crate::tiering;

impl From<TimeError> for Unwind {
    #[cold]
    fn from(error: TimeError) -> Unwind {
        let class = match error {
            TimeError::OutOfRange => &exceptions::ARGUMENT_OUT_OF_RANGE,
            TimeError::Overflow => &exceptions::OVERFLOW,
            TimeError::Argument => &exceptions::ARGUMENT,
            TimeError::Format => &exceptions::FORMAT,
        };
        class.error(error.to_string())
    }
}

impl From<ParseError> for Unwind {
    #[cold]
    fn from(error: ParseError) -> Unwind {
        exceptions::REGEX_PARSE.error(error.to_string())
    }
}

impl From<Timeout> for Unwind {
    #[cold]
    fn from(timeout: Timeout) -> Unwind {
        // A search also gives up when the script is asked to stop.
        if machine::interrupt().is_requested()
            && let Err(stop) = tiering::admit_script()
        {
            return stop;
        }
        exceptions::REGEX_MATCH_TIMEOUT.error(timeout.to_string())
    }
}
