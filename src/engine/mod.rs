//! The embedding API: a handle that sends work to an engine thread, and waits for the answer.

mod error;
mod host_commands;
mod streams;
mod value;

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

pub use error::{Error, ScriptError};
use psjit_core::command::{Argument, Command};
use psjit_core::error::Result as Unwinding;
use psjit_core::frame::machine::Interrupt;
use psjit_core::host;
use psjit_core::name::Name;
use psjit_core::pipeline::{self, Output, Sink};
use psjit_core::scope::Scope;
use psjit_core::script::ScriptBlock;
use psjit_core::value::{Value as ScriptValue, with_memory_limit};
use psjit_frontend::Source;
pub use streams::Streams;
pub use value::Value;

use crate::top_level::{self, Dialogue};

/// How long each `finally` or `clean` block of a script that is out of time may take.
const GRACE: Duration = Duration::from_millis(100);

type Job = Box<dyn FnOnce(&mut Dialogue) + Send>;

/// A PowerShell session: variables, functions and classes last from one request to the next.
///
/// Each engine runs on a thread of its own, and shares no script state with any other. It is no
/// sandbox: a script can do whatever the process can. Code that an engine has parsed or compiled is
/// never freed, so keep engines for long, and pass changing data as values and not as text.
#[derive(Debug)]
pub struct Engine {
    jobs: Sender<Job>,
    interrupt: &'static Interrupt,
    time_limit: Option<Duration>,
    memory_limit: Option<usize>,
    streams: Streams,
}

impl Engine {
    /// Starts an engine. It never prompts, and nothing that it writes reaches the process's streams.
    pub fn new() -> Result<Engine, Error> {
        let (jobs, queue) = mpsc::channel::<Job>();
        let interrupt = Box::leak(Box::new(Interrupt::new()));
        let serve = move || {
            host::forbid_prompts();
            let mut dialogue = Dialogue::default();
            queue.into_iter().for_each(|job| job(&mut dialogue));
        };
        top_level::spawn(Default::default(), interrupt, serve).map_err(|_| Error::Stopped)?;
        Ok(Engine {
            jobs,
            interrupt,
            time_limit: None,
            memory_limit: None,
            streams: Streams::default(),
        })
    }

    /// Runs text in the global scope, and gives the objects that it outputs.
    ///
    /// A syntax error or a terminating error is an [`Error::Script`]. Errors that the script goes
    /// on from are in [`Engine::streams`].
    ///
    /// ```
    /// # use psjit::{Engine, Error, Value};
    /// let mut engine = Engine::new()?;
    /// assert_eq!(engine.eval("1..2 | % { $_ / 2 }")?, [Value::Float(0.5), Value::Int(1)]);
    /// assert!(matches!(engine.eval("throw 'no'"), Err(Error::Script(error)) if error.message == "no"));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn eval(&mut self, text: &str) -> Result<Vec<Value>, Error> {
        let text = text.to_owned();
        self.request(|dialogue| {
            let block = ScriptBlock::parse(Source::anonymous(text))?;
            collect(|out| dialogue.run(block, out))
        })
    }

    /// Calls a function, cmdlet or script file with positional arguments, and gives its output.
    pub fn call(
        &mut self,
        command: &str,
        arguments: impl IntoIterator<Item = Value>,
    ) -> Result<Vec<Value>, Error> {
        let (name, arguments) = (command.to_owned(), Vec::from_iter(arguments));
        self.request(move |_| {
            let command = Command::resolve(&name.into())?;
            let arguments = arguments
                .iter()
                .map(|it| it.to_script().map(Argument::Value));
            let call = top_level::call(command, arguments.collect::<Unwinding<_>>()?);
            collect(|out| pipeline::run(vec![call], None, out))
        })
    }

    /// Sets a global variable.
    ///
    /// ```
    /// # use psjit::{Engine, Value};
    /// let mut engine = Engine::new()?;
    /// engine.set("names", vec!["b", "a"])?;
    /// engine.eval("$first = ($names | Sort-Object)[0]")?;
    /// assert_eq!(engine.get("first")?, Value::from("a"));
    /// # Ok::<(), psjit::Error>(())
    /// ```
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<(), Error> {
        let (name, value) = (name.to_owned(), value.into());
        self.request(move |_| Scope::global().assign(&name.into(), value.to_script()?))
    }

    /// Reads a global variable. One that has not been set is [`Value::Null`].
    pub fn get(&mut self, name: &str) -> Result<Value, Error> {
        let name = name.to_owned();
        self.request(move |_| {
            Value::of_script(&Scope::global().lookup(Name::new(&name)).unwrap_or_default())
        })
    }

    /// Gives scripts a command that runs Rust code, on the engine's thread.
    ///
    /// It gets the positional arguments, or the items of a lone list. In a pipeline it runs for
    /// each object, which comes before the arguments. A list that it returns is output item by
    /// item, and [`Value::Null`] is no output. An `Err` is an error that scripts can catch.
    ///
    /// The name is made of letters, digits, `-` and `_`, and is not that of a built-in cmdlet.
    ///
    /// ```
    /// # use psjit::{Engine, Value};
    /// let mut engine = Engine::new()?;
    /// engine.register("Get-Price", |arguments| match arguments {
    ///     [Value::String(item)] if item == "tea" => Ok(3.into()),
    ///     _ => Err("We only sell tea.".into()),
    /// })?;
    /// assert_eq!(engine.eval("2 * (Get-Price tea)")?, [Value::Int(6)]);
    /// # Ok::<(), psjit::Error>(())
    /// ```
    pub fn register(
        &mut self,
        name: &str,
        command: impl FnMut(&[Value]) -> Result<Value, String> + Send + 'static,
    ) -> Result<(), Error> {
        let name = name.to_owned();
        self.request(move |_| host_commands::register(&name, Box::new(command)))
    }

    /// Limits the time that each later request may take.
    ///
    /// A script that is out of time stops as at Ctrl-C: it cannot catch that, its `finally` blocks
    /// run, and the engine stays usable. A host command or a child program is waited for.
    ///
    /// ```
    /// # use psjit::{Engine, Error};
    /// let mut engine = Engine::new()?;
    /// engine.set_time_limit(Some(std::time::Duration::from_millis(50)));
    /// assert_eq!(engine.eval("while ($true) {}"), Err(Error::TimedOut));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.time_limit = limit;
    }

    /// Limits the bytes that the engine's strings, arrays, tables and objects may take in all.
    ///
    /// A request that makes them take more is stopped as one that is out of time is. Memory that a
    /// script has given up is used again, and counts only once.
    ///
    /// ```
    /// # use psjit::{Engine, Error};
    /// let mut engine = Engine::new()?;
    /// engine.set_memory_limit(Some(8 << 20));
    /// assert_eq!(engine.eval("for () { $text += 'more' }"), Err(Error::OutOfMemory));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn set_memory_limit(&mut self, bytes: Option<usize>) {
        self.memory_limit = bytes;
    }

    /// What the latest request wrote besides its output, whether or not it succeeded.
    ///
    /// ```
    /// # use psjit::Engine;
    /// let mut engine = Engine::new()?;
    /// engine.eval("Write-Warning 'low on tea'; Write-Host 'hello'")?;
    /// assert_eq!(engine.streams().warnings, ["low on tea"]);
    /// assert_eq!(engine.streams().information, ["hello"]);
    /// # Ok::<(), psjit::Error>(())
    /// ```
    pub fn streams(&self) -> &Streams {
        &self.streams
    }

    fn request<R: Send + 'static>(
        &mut self,
        work: impl FnOnce(&mut Dialogue) -> Unwinding<R> + Send + 'static,
    ) -> Result<R, Error> {
        let ((reply, replies), memory_limit) = (mpsc::channel(), self.memory_limit);
        let job = move |dialogue: &mut Dialogue| {
            let run = || match with_memory_limit(memory_limit, || work(dialogue)) {
                (_, true) => Err(Error::OutOfMemory),
                (result, false) => result.map_err(Error::of),
            };
            // Nobody is waiting only if the host's thread has panicked.
            let _ = reply.send(Streams::capture(run));
        };
        self.interrupt.withdraw();
        self.jobs.send(Box::new(job)).map_err(|_| Error::Stopped)?;
        let mut patience = self.time_limit.unwrap_or(Duration::MAX);
        loop {
            match replies.recv_timeout(patience) {
                Ok((result, streams)) => {
                    self.streams = streams;
                    return result;
                }
                Err(RecvTimeoutError::Timeout) => _ = self.interrupt.request(),
                Err(RecvTimeoutError::Disconnected) => return Err(Error::Stopped),
            }
            patience = GRACE;
        }
    }
}

/// Copies each object as it is written, since the script may go on to change it.
fn collect(run: impl FnOnce(Output) -> Unwinding<()>) -> Unwinding<Vec<Value>> {
    let values = std::cell::RefCell::new(Vec::new());
    let sink = |item: ScriptValue| Value::of_script(&item).map(|it| values.borrow_mut().push(it));
    match run(Output::to(&(&sink as &dyn Sink))) {
        Err(unwind) if !error::is_quiet_end(&unwind) => Err(unwind),
        _ => Ok(values.take()),
    }
}
