//! The console, the environment, and the process that the script runs in.

mod console;
mod environment;
mod keyboard;
mod memory;
mod platform;
pub mod process;
mod raw_interface;
mod thread;

use psjit_core::types::Library;
use psjit_core::variables::host::RAW_INTERFACE;

pub static LIBRARY: Library = Library {
    types: &[
        &console::CONSOLE,
        &environment::ENVIRONMENT,
        &environment::SPECIAL_FOLDER,
        &environment::VARIABLE_TARGET,
        &keyboard::KEY,
        &keyboard::KEY_INFO,
        &keyboard::MODIFIERS,
        &memory::GC,
        &platform::ARCHITECTURE,
        &platform::OPERATING_SYSTEM,
        &platform::OS_PLATFORM,
        &platform::PLATFORM_ID,
        &platform::RUNTIME_INFORMATION,
        &process::PROCESS,
        &raw_interface::COORDINATES,
        &raw_interface::KEY_INFO,
        &raw_interface::READ_KEY_OPTIONS,
        &thread::INTERLOCKED,
        &thread::THREAD,
    ],
    extensions: &[(&RAW_INTERFACE, raw_interface::members)],
};
