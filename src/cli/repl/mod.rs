//! The interactive prompt.

mod completion;

use std::path::PathBuf;

use psjit::top_level::Dialogue;
use psjit_core::command::Command;
use psjit_core::script::Inputs;
use psjit_core::{convert, location, status};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Editor};

use super::options::Options;
use super::run::{self, Ending};
use super::{FAILURE, SUCCESS, complain, print, signals, version};

const HISTORY_LENGTH: usize = 4096;

/// What the line editor asks of the language.
struct Language;

impl rustyline::Helper for Language {}

impl rustyline::highlight::Highlighter for Language {}

impl rustyline::hint::Hinter for Language {
    type Hint = String;
}

impl Validator for Language {
    fn validate(&self, entry: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if run::is_incomplete(entry.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl Completer for Language {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(completion::complete(&line[..cursor]))
    }
}

pub fn run(dialogue: Dialogue, options: &Options) -> i32 {
    signals::keep_process();
    if !options.hides_logo && !options.stays_open {
        print(&format!(
            "{}. Tab completes, and Ctrl-D leaves.\n",
            version()
        ));
    }
    converse(dialogue, options).unwrap_or_else(|cause| {
        complain(&format!("cannot read the terminal: {cause}"));
        FAILURE
    })
}

fn converse(mut dialogue: Dialogue, options: &Options) -> rustyline::Result<i32> {
    let config = Config::builder()
        .max_history_size(HISTORY_LENGTH)?
        .history_ignore_space(true)
        .completion_type(CompletionType::List)
        .check_cursor_position(true);
    let mut editor = Editor::<Language, FileHistory>::with_config(config.build())?;
    editor.set_helper(Some(Language));
    let history = history_file();
    // The prompt works without a history, as it must on its first run or in a read-only home.
    let _ = editor.load_history(&history);
    loop {
        let entry = match editor.readline(&prompt()) {
            Ok(entry) if !entry.trim().is_empty() => entry,
            Ok(_) | Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(SUCCESS),
            Err(cause) => return Err(cause),
        };
        editor.add_history_entry(&entry)?;
        let _ = editor.append_history(&history);
        signals::take();
        match run::run_entry(&mut dialogue, &entry, options) {
            Ending::Finished(_) => {}
            Ending::Cancelled => status::set_succeeded(false),
            Ending::Exit(code) => return Ok(code),
        }
    }
}

fn history_file() -> PathBuf {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from);
    let state = state.filter(|folder| folder.is_absolute());
    let folder = state
        .unwrap_or_else(|| location::home().join(".local/state"))
        .join("psjit");
    let _ = std::fs::create_dir_all(&folder);
    folder.join("history")
}

/// What the function `prompt` gives, if the user has defined one that works.
fn prompt() -> String {
    let custom = || {
        let function = Command::find(&"function:prompt".into()).ok()??;
        let text = function.block()?.evaluate(Inputs::default()).ok()?;
        Some(convert::to_string(&text).ok()?.to_string())
    };
    let succeeded = status::succeeded();
    let text = custom().unwrap_or_else(|| format!("PS {}> ", location::current().display()));
    status::set_succeeded(succeeded);
    text
}
