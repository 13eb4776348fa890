//! Cranelift, the thread that it runs on, and the loading of its output.

#![allow(unsafe_code)]

use std::cell::OnceCell;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use memmap2::{Mmap, MmapMut};
use psjit_core::tiering::{NativeFunction, Unit};

use crate::{Cpu, Listing, Options, Pass};

pub struct Compiled {
    pub ticket: u32,
    pub code: Result<Vec<u8>, String>,
    pub listing: Option<String>,
    pub time: Duration,
}

/// Pages that were made executable only after they stopped being writable. They are never freed,
/// since a frame may still be running an older version of a unit.
pub struct MachineCode(&'static [u8]);

impl MachineCode {
    pub fn load(bytes: &[u8]) -> std::io::Result<MachineCode> {
        let mut pages = MmapMut::map_anon(bytes.len())?;
        pages.copy_from_slice(bytes);
        let pages: &'static Mmap = Box::leak(Box::new(pages.make_exec()?));
        Ok(MachineCode(pages))
    }

    pub fn bytes(&self) -> &'static [u8] {
        self.0
    }

    /// Gives a unit the function that starts at an offset.
    pub fn install(&self, offset: usize, unit: &'static Unit, links: &'static [u64]) {
        // SAFETY: the translator built the function with this signature, for this unit and table.
        unsafe {
            let function =
                std::mem::transmute::<*const u8, NativeFunction>(self.0[offset..].as_ptr());
            unit.install(function, links.as_ptr())
        };
    }
}

#[derive(Clone, Copy, Default)]
struct Settings {
    cpu: Cpu,
    optimises: bool,
    lists_assembly: bool,
}

struct Generator {
    isa: Result<OwnedTargetIsa, String>,
    context: Context,
    settings: Settings,
}

fn host(settings: Settings) -> Result<OwnedTargetIsa, String> {
    let mut flags = settings::builder();
    let values = [
        (
            "opt_level",
            if settings.optimises { "speed" } else { "none" },
        ),
        (
            "enable_verifier",
            if cfg!(debug_assertions) {
                "true"
            } else {
                "false"
            },
        ),
        ("unwind_info", "false"),
    ];
    values
        .iter()
        .try_for_each(|(name, value)| flags.set(name, value))
        .map_err(|cause| cause.to_string())?;
    let mut builder = cranelift_native::builder_with_options(settings.cpu == Cpu::Native)?;
    // Before SSE 4.1, rounding would be a call to a library.
    if settings.cpu == Cpu::Baseline && cfg!(target_arch = "x86_64") {
        builder
            .enable("x86-64-v2")
            .map_err(|cause| cause.to_string())?;
    }
    builder
        .finish(settings::Flags::new(flags))
        .map_err(|cause| cause.to_string())
}

pub fn isa(cpu: Cpu) -> Result<OwnedTargetIsa, String> {
    host(Settings {
        cpu,
        ..Settings::default()
    })
}

impl Generator {
    fn new(settings: Settings) -> Generator {
        Generator {
            isa: host(settings),
            context: Context::new(),
            settings,
        }
    }

    fn compile(&mut self, ticket: u32, function: Function) -> Compiled {
        let (began, mut listing) = (Instant::now(), None);
        self.context.clear();
        self.context.func = function;
        self.context.set_disasm(self.settings.lists_assembly);
        let code = self.isa.clone().and_then(|isa| {
            let code = self
                .context
                .compile(&*isa, &mut ControlPlane::default())
                .map_err(|cause| format!("{cause:?}"))?;
            // On a CPU that lacks an instruction, Cranelift would call a library that we do not link.
            if !code.buffer.relocs().is_empty() {
                return Err("the code needs relocations".into());
            }
            listing = code.vcode.clone();
            Ok(code.code_buffer().into())
        });
        Compiled {
            ticket,
            code,
            listing,
            time: began.elapsed(),
        }
    }
}

struct Worker {
    jobs: Sender<(u32, Function)>,
    results: Receiver<Compiled>,
}

pub struct Backend {
    settings: Settings,
    here: std::cell::RefCell<Option<Generator>>,
    worker: OnceCell<Worker>,
}

impl Backend {
    pub fn new(options: &Options) -> Backend {
        let settings = Settings {
            cpu: options.cpu,
            optimises: !options.disabled.contains(&Pass::Cranelift),
            lists_assembly: options.listing == Some(Listing::Assembly),
        };
        Backend {
            settings,
            here: None.into(),
            worker: OnceCell::new(),
        }
    }

    pub fn compile_now(&self, ticket: u32, function: Function) -> Compiled {
        self.here
            .borrow_mut()
            .get_or_insert_with(|| Generator::new(self.settings))
            .compile(ticket, function)
    }

    /// Hands a function to the background thread. If there can be none, it is never compiled.
    pub fn submit(&self, ticket: u32, function: Function) {
        let worker = self.worker.get_or_init(|| {
            let ((jobs, inbox), (outbox, results)) = (channel(), channel());
            let settings = self.settings;
            let _ = std::thread::Builder::new()
                .name("compiler".into())
                .stack_size(64 << 20)
                .spawn(move || {
                    let mut generator = Generator::new(settings);
                    inbox.into_iter().try_for_each(|(ticket, function)| {
                        outbox.send(generator.compile(ticket, function)).ok()
                    })
                });
            Worker { jobs, results }
        });
        let _ = worker.jobs.send((ticket, function));
    }

    pub fn finished(&self) -> Option<Compiled> {
        self.worker.get()?.results.try_recv().ok()
    }
}
