//! The `psjit` program.

mod cli;

use mimalloc::MiMalloc;
use psjit_core::value::Metered;

#[global_allocator]
static ALLOCATOR: Metered<MiMalloc> = Metered(MiMalloc);

fn main() {
    cli::main()
}
