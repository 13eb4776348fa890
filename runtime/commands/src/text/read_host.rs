//! `Read-Host` and `Pause`

use std::io::{self, IsTerminal};

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::value::Str;
use psjit_core::{convert, host};
use psjit_dotnet::security::secure_string::SecureString;
use rustix::termios::{self, LocalModes, OptionalActions};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Read-Host Microsoft.PowerShell.Commands.ReadHostCommand default=AsString
        -Prompt Object position=0 remaining
        -AsSecureString SwitchParameter in AsSecureString
        -MaskInput SwitchParameter in AsString",
    summary: "Reads a line from the user.",
    examples: &[],
    run: Run::Each(process),
};

pub static PAUSE_CMDLET: Cmdlet = Cmdlet {
    declaration: "Pause Microsoft.PowerShell.Commands.ReadHostCommand",
    summary: "Waits for the user to press Enter.",
    examples: &[],
    run: Run::Each(|_| ask(Some("Press Enter to go on".into()), read_openly).map(drop)),
};

fn process(cx: &Context) -> Result<()> {
    let prompt = cx.get("Prompt").filter(|prompt| !prompt.is_null());
    let prompt = prompt.as_ref().map(convert::to_string).transpose()?;
    let is_secure = cx.switch("AsSecureString");
    let is_secret = is_secure || cx.switch("MaskInput");
    match ask(
        prompt,
        if is_secret {
            read_secretly
        } else {
            read_openly
        },
    )?
    .map(Str::from)
    {
        Some(answer) if is_secure => cx.write(SecureString::create(answer.text())),
        answer => cx.write(answer),
    }
}

fn ask(prompt: Option<Str>, read: fn() -> Result<Option<String>>) -> Result<Option<String>> {
    if !host::is_interactive() {
        let error = exceptions::PS_INVALID_OPERATION
            .error("Nobody can be asked: the run is -NonInteractive.");
        return Err(error
            .id("InvalidOperation")
            .category(Category::InvalidOperation));
    }
    if let Some(prompt) = prompt {
        host::write(&format!("{prompt}: "))?;
    }
    read()
}

/// An answer that was not typed is echoed, so that the output reads as a dialogue.
fn read_openly() -> Result<Option<String>> {
    let answer = host::read_line()?;
    if !io::stdin().is_terminal() {
        host::write_line(answer.as_deref().unwrap_or_default())?;
    }
    Ok(answer)
}

fn read_secretly() -> Result<Option<String>> {
    // Input that is not a terminal has no echo to turn off.
    let usual = termios::tcgetattr(io::stdin()).ok();
    let set =
        |modes: &termios::Termios| termios::tcsetattr(io::stdin(), OptionalActions::Now, modes);
    if let Some(mut silent) = usual.clone() {
        silent.local_modes.remove(LocalModes::ECHO);
        set(&silent)
            .map_err(|error| exceptions::IO.error(format!("Cannot hide the input: {error}")))?;
    }
    let answer = host::read_line();
    usual.as_ref().map(set);
    host::write("\n")?;
    answer
}
