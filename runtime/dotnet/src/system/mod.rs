//! The console, the environment, and the process that the script runs in.

mod console;
mod environment;
mod keyboard;
mod memory;
mod platform;
pub mod process;
mod thread;

use psjit_core::types::Library;

pub static LIBRARY: Library = Library::of(&[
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
    &thread::INTERLOCKED,
    &thread::THREAD,
]);
