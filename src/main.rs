//! The `psjit` program.

mod cli;

#[cfg(feature = "system-allocator")]
use std::alloc::System as Allocator;

#[cfg(not(feature = "system-allocator"))]
use mimalloc::MiMalloc as Allocator;
use psjit_core::value::Metered;

#[global_allocator]
static ALLOCATOR: Metered<Allocator> = Metered(Allocator);

fn main() {
    cli::main()
}
