//! A native program as a stage. It is started directly, never through a shell.
//!
//! A stream that leads to the host, a file or another program is handed to the child, so bytes pass
//! unchanged. Any other goes through a thread of its own, so that neither side can block the other.

use std::cell::{Cell, RefCell};
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{self, Child, Stdio};
use std::rc::Rc;
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::time::Duration;

use super::plumbing::Plumbing;
use super::{Output, program_arguments};
use crate::command::{Argument, Invocation};
use crate::error::record::Record;
use crate::error::{Category, Result, Unwind, exceptions};
use crate::frame::machine;
use crate::host::{self, Printer};
use crate::streams::{self, Stream, Target};
use crate::value::{Object, Value, View};
use crate::{convert, environment, location, name, scope, variables};

const CHUNK_SIZE: usize = 16 * 1024;
/// How far a program may run ahead of the stage that reads it.
const CHUNKS_AHEAD: usize = 16;

/// Some whole lines from one of the child's streams.
type Chunk = (Stream, Vec<u8>);

pub(super) struct Program {
    path: Rc<Path>,
    arguments: Vec<String>,
    from_program: Cell<Option<PipeReader>>,
    to_program: Cell<Option<PipeWriter>>,
    feeds_program: Cell<bool>,
    child: RefCell<Option<Child>>,
    input: RefCell<Option<Sender<Vec<u8>>>>,
    output: RefCell<Option<Receiver<Chunk>>>,
    printer: Printer,
    has_written_error: Cell<bool>,
}

impl Program {
    pub fn new(path: &Rc<Path>, arguments: &[Argument]) -> Result<Program> {
        Ok(Program {
            path: path.clone(),
            arguments: program_arguments::texts(arguments)?,
            from_program: Cell::new(None),
            to_program: Cell::new(None),
            feeds_program: Cell::new(false),
            child: RefCell::new(None),
            input: RefCell::new(None),
            output: RefCell::new(None),
            printer: Printer::default(),
            has_written_error: Cell::new(false),
        })
    }

    pub fn pipe_to(&self, next: &Program) -> Result<()> {
        let (reader, writer) = io::pipe().map_err(|error| self.failure(&error))?;
        self.to_program.set(Some(writer));
        self.feeds_program.set(true);
        next.from_program.set(Some(reader));
        Ok(())
    }

    pub fn start(
        &self,
        invocation: &Invocation,
        plumbing: Option<&Plumbing>,
        out: Output,
    ) -> Result<()> {
        host::flush()?;
        let mut command = process::Command::new(&*self.path);
        command
            .args(&self.arguments)
            .current_dir(location::current());
        command.env_clear().envs(environment::all());
        command.stdin(match self.from_program.take() {
            Some(pipe) => pipe.into(),
            None if invocation.place.expects_input => Stdio::piped(),
            None => Stdio::inherit(),
        });
        let pipe = self.to_program.take();
        let output = || match (
            plumbing.and_then(|plumbing| plumbing.output.as_ref()),
            &pipe,
        ) {
            (Some(target), _) => direct(target),
            (None, Some(pipe)) => Ok(Some(
                pipe.try_clone()
                    .map_err(|error| self.failure(&error))?
                    .into(),
            )),
            (None, None) => Ok(host::is_standard_output(out).then(|| io::stdout().into())),
        };
        let error = match streams::current()
            .as_ref()
            .and_then(|routes| routes.target(Stream::Error))
        {
            None => (!host::is_redirected()).then(Stdio::inherit),
            Some(target)
                if plumbing.is_some_and(|plumbing| plumbing.is_merged(target))
                    && !host::is_standard_output(out) =>
            {
                output()?
            }
            Some(target) => direct(target)?,
        };
        command
            .stdout(output()?.unwrap_or_else(Stdio::piped))
            .stderr(error.unwrap_or_else(Stdio::piped));
        let mut child = command.spawn().map_err(|error| self.failure(&error))?;
        self.attach(&mut child)
            .map_err(|error| self.failure(&error))?;
        self.child.replace(Some(child));
        Ok(())
    }

    fn attach(&self, child: &mut Child) -> io::Result<()> {
        let spawn =
            |work: Box<dyn FnOnce() + Send>| std::thread::Builder::new().spawn(work).map(drop);
        if let Some(mut stdin) = child.stdin.take() {
            let (sender, receiver) = mpsc::channel::<Vec<u8>>();
            self.input.replace(Some(sender));
            // A program that has stopped reading just gets no more.
            spawn(Box::new(move || {
                _ = receiver
                    .iter()
                    .try_for_each(|bytes| stdin.write_all(&bytes))
            }))?;
        }
        // Nobody reads the errors of a program that feeds another until that one has ended.
        let (sender, receiver) =
            mpsc::sync_channel(CHUNKS_AHEAD * if self.feeds_program.get() { 256 } else { 1 });
        self.output.replace(Some(receiver));
        if let Some(stdout) = child.stdout.take() {
            let sender = sender.clone();
            spawn(Box::new(move || relay(stdout, Stream::Output, &sender)))?;
        }
        if let Some(stderr) = child.stderr.take() {
            spawn(Box::new(move || relay(stderr, Stream::Error, &sender)))?;
        }
        Ok(())
    }

    /// Bytes are written as they are, and any other object as the host would show it.
    pub fn feed(&self, item: Value, out: Output) -> Result<()> {
        match (
            item.view(),
            item.as_array().and_then(|array| array.to_bytes()),
        ) {
            (View::Byte(byte), _) => self.send(vec![byte]),
            (_, Some(bytes)) => self.send(bytes),
            _ => self.printer.print(item, &|text| self.send(text.into())),
        }?;
        self.drain(out, |output| output.try_recv().ok())
    }

    fn send(&self, bytes: Vec<u8>) -> Result<()> {
        // What the script has printed comes before anything that the program prints in reply.
        host::flush()?;
        if let Some(input) = &*self.input.borrow() {
            let _ = input.send(bytes);
        }
        Ok(())
    }

    fn drain(&self, out: Output, next: impl Fn(&Receiver<Chunk>) -> Option<Chunk>) -> Result<()> {
        let next = || self.output.borrow().as_ref().and_then(&next);
        while let Some((stream, bytes)) = next() {
            for line in String::from_utf8_lossy(&bytes).lines() {
                match stream {
                    Stream::Error => streams::send(stream, self.error_line(line))?,
                    _ => out.write(Value::from(line).wrapped())?,
                }
            }
        }
        Ok(())
    }

    fn error_line(&self, line: &str) -> Value {
        let id = if self.has_written_error.replace(true) {
            "NativeCommandErrorMessage"
        } else {
            "NativeCommandError"
        };
        let exception = Object::new(exceptions::REMOTE.ty().shape(), [line.into()]);
        Record::new(exception, id.into(), Category::NotSpecified, line.into()).into()
    }

    pub fn end(&self, invocation: &Invocation, out: Output) -> Result<()> {
        self.printer.finish(&|text| self.send(text.into()))?;
        self.input.take();
        if self.feeds_program.get() {
            return Ok(());
        }
        self.wait(invocation, out)?
            .map_or(Ok(()), variables::set_last_exit_code)
    }

    /// Passes on the rest of the output, and gives the exit code the first time.
    pub fn wait(&self, invocation: &Invocation, out: Output) -> Result<Option<i32>> {
        self.drain(out, |output| output.recv().ok())?;
        let Some(mut child) = self.child.take() else {
            return Ok(None);
        };
        let status = child.wait().map_err(|error| self.failure(&error))?;
        if status.signal() == Some(libc::SIGINT) {
            // Ctrl-C reaches the whole process group, and the program may have answered first.
            machine::sleep(Duration::from_millis(20))?;
        }
        machine::poll()?;
        let code = status
            .code()
            .or(status.signal().map(|signal| 128 + signal))
            .unwrap_or(1);
        // A program that feeds another dies quietly when that one has had enough.
        if code == 0 || (self.feeds_program.get() && status.signal() == Some(libc::SIGPIPE)) {
            return Ok(Some(code));
        }
        invocation.has_failed.set(true);
        if scope::lookup(name!("PSNativeCommandUseErrorActionPreference"))
            .is_some_and(|is_on| convert::to_bool(&is_on))
        {
            variables::set_last_exit_code(code)?;
            let name = invocation.command.name().unwrap_or_default();
            let error = exceptions::NATIVE_COMMAND_EXIT
                .error(format!("The program '{name}' exited with code {code}."))
                .id("ProgramExitedWithNonZeroCode")
                .with("Path", &*self.path.to_string_lossy())
                .with("ExitCode", code)
                .with("ProcessId", child.id() as usize);
            invocation.write_failure(error)?;
        }
        Ok(Some(code))
    }

    /// Ends a program that the pipeline has left running.
    pub fn kill(&self) {
        self.input.take();
        self.output.take();
        if let Some(mut child) = self.child.take() {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }

    fn failure(&self, error: &io::Error) -> Unwind {
        exceptions::APPLICATION_FAILED
            .error(format!(
                "The program '{}' could not be run: {error}",
                self.path.display()
            ))
            .id("NativeCommandFailed")
            .category(Category::ResourceUnavailable)
    }
}

/// A handle that the child can write to by itself, if the target has one.
fn direct(target: &Target) -> Result<Option<Stdio>> {
    Ok(match target {
        Target::Discard => Some(Stdio::null()),
        Target::File(file) => Some(file.share()?.into()),
        Target::Output(_) | Target::Variable(_) => None,
    })
}

/// Sends on what a stream gives, cut at the ends of lines.
fn relay(mut source: impl Read, stream: Stream, sender: &SyncSender<Chunk>) {
    let mut pending = Vec::new();
    let mut buffer = [0; CHUNK_SIZE];
    while let Ok(count @ 1..) = source.read(&mut buffer) {
        let complete = memchr::memrchr(b'\n', &buffer[..count]).map_or(0, |at| at + 1);
        pending.extend_from_slice(&buffer[..complete]);
        if complete > 0 && sender.send((stream, std::mem::take(&mut pending))).is_err() {
            return;
        }
        pending.extend_from_slice(&buffer[complete..count]);
    }
    let _ = sender.send((stream, pending));
}
