//! `Console.ReadKey`: single keys from a terminal, and its reports on the cursor.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, IsTerminal};

use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::host;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Object, Value};
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex};

pub static KEY_INFO: TypeDef = TypeDef::structure("System.ConsoleKeyInfo").fields(&[
    "KeyChar: Char",
    "Key: ConsoleKey",
    "Modifiers: ConsoleModifiers",
]);
pub static MODIFIERS: TypeDef =
    TypeDef::enumeration("System.ConsoleModifiers", "None=0 Alt=1 Shift=2 Control=4").flags();
pub static KEY: TypeDef = TypeDef::enumeration(
    "System.ConsoleKey",
    "None=0 Backspace=8 Tab=9 Clear=12 Enter=13 Pause=19 Escape=27 Spacebar=32 PageUp=33 PageDown=34 End=35 Home=36 \
     LeftArrow=37 UpArrow=38 RightArrow=39 DownArrow=40 Insert=45 Delete=46 D0=48 D1=49 D2=50 D3=51 D4=52 D5=53 D6=54 \
     D7=55 D8=56 D9=57 A=65 B=66 C=67 D=68 E=69 F=70 G=71 H=72 I=73 J=74 K=75 L=76 M=77 N=78 O=79 P=80 Q=81 R=82 S=83 \
     T=84 U=85 V=86 W=87 X=88 Y=89 Z=90 Multiply=106 Add=107 Subtract=109 Decimal=110 Divide=111 F1=112 F2=113 F3=114 \
     F4=115 F5=116 F6=117 F7=118 F8=119 F9=120 F10=121 F11=122 F12=123 OemPlus=187 OemComma=188 OemMinus=189 OemPeriod=190",
);

const SHIFT: u8 = 2;
const CONTROL: u8 = 4;

/// What terminals send after `ESC [` or `ESC O`, with the number of the key.
const SEQUENCES: &[(&str, u8)] = &[
    ("A", 38),
    ("B", 40),
    ("C", 39),
    ("D", 37),
    ("F", 35),
    ("H", 36),
    ("2~", 45),
    ("3~", 46),
    ("5~", 33),
    ("6~", 34),
    ("P", 112),
    ("Q", 113),
    ("R", 114),
    ("S", 115),
];

#[derive(Debug, PartialEq)]
struct Press {
    character: char,
    key: u8,
    modifiers: u8,
}

thread_local!(static PRESSED: RefCell<VecDeque<Press>> = const { RefCell::new(VecDeque::new()) });

fn decode(mut text: &str) -> Vec<Press> {
    let mut presses = Vec::new();
    while let Some(character) = text.chars().next() {
        let escaped = text.strip_prefix("\x1b[").or(text.strip_prefix("\x1bO"));
        let special = SEQUENCES
            .iter()
            .find_map(|&(sequence, key)| Some((key, escaped?.strip_prefix(sequence)?)));
        text = special.map_or(&text[character.len_utf8()..], |(_, rest)| rest);
        presses.push(special.map_or_else(
            || press(character),
            |(key, _)| Press {
                character: '\0',
                key,
                modifiers: 0,
            },
        ));
    }
    presses
}

fn press(character: char) -> Press {
    let character = if character == '\n' { '\r' } else { character };
    let (key, modifiers) = match u8::try_from(character).unwrap_or(0) {
        8 | 127 => (8, 0),
        code @ (b'\t' | b'\r' | 27 | b' ' | b'0'..=b'9') => (code, 0),
        code @ 1..=26 => (code - 1 + b'A', CONTROL),
        code @ b'a'..=b'z' => (code.to_ascii_uppercase(), 0),
        code @ b'A'..=b'Z' => (code, SHIFT),
        _ => (0, 0),
    };
    Press {
        character,
        key,
        modifiers,
    }
}

/// Runs `talk` while the terminal neither echoes nor waits for whole lines. A read then waits for
/// `least` bytes, or with none for `tenths` of a second.
fn directly<R>(least: u8, tenths: u8, talk: impl FnOnce() -> Result<R>) -> Result<R> {
    let input = io::stdin();
    if !input.is_terminal() {
        return Err(exceptions::INVALID_OPERATION
            .error("Keys can be read only from a terminal, and input is redirected."));
    }
    host::flush()?;
    let usual = termios::tcgetattr(&input).map_err(unreadable)?;
    let mut direct = usual.clone();
    direct
        .local_modes
        .remove(LocalModes::ICANON | LocalModes::ECHO);
    direct.special_codes[SpecialCodeIndex::VMIN] = least;
    direct.special_codes[SpecialCodeIndex::VTIME] = tenths;
    termios::tcsetattr(&input, OptionalActions::Now, &direct).map_err(unreadable)?;
    let outcome = talk();
    termios::tcsetattr(&input, OptionalActions::Now, &usual).map_err(unreadable)?;
    outcome
}

fn unreadable(error: rustix::io::Errno) -> Unwind {
    exceptions::IO.error(format!("Cannot read the terminal: {error}"))
}

fn read_text() -> Result<String> {
    let mut bytes = [0; 256];
    let len = rustix::io::read(io::stdin(), &mut bytes).map_err(unreadable)?;
    Ok(String::from_utf8_lossy(&bytes[..len]).into())
}

fn keep_keys(text: &str) {
    PRESSED.with_borrow_mut(|pressed| pressed.extend(decode(text)));
}

/// Takes in what has been typed, after waiting for at least that many bytes.
fn receive(least: u8) -> Result<()> {
    directly(least, 0, read_text).map(|text| keep_keys(&text))
}

/// The column and row in a report such as `ESC [ 3 ; 7 R`, and the keys typed around it.
fn take_report(text: &str) -> Option<((i32, i32), String)> {
    text.match_indices("\x1b[").find_map(|(start, opening)| {
        let (numbers, after) = text[start + opening.len()..].split_once('R')?;
        let (row, column) = numbers.split_once(';')?;
        let index = |number: &str| Some(i32::from(number.parse::<u16>().ok()?) - 1);
        Some((
            (index(column)?, index(row)?),
            [&text[..start], after].concat(),
        ))
    })
}

/// The cursor's column and row. They are zero without a terminal, or with one that does not answer.
pub(super) fn cursor_position() -> Result<(i32, i32)> {
    if !host::is_terminal() || !io::stdin().is_terminal() {
        return Ok((0, 0));
    }
    let (position, typed) = directly(0, 10, || {
        host::write("\x1b[6n")?;
        host::flush()?;
        let mut text = String::new();
        loop {
            let more = read_text()?;
            if more.is_empty() {
                return Ok(((0, 0), text));
            }
            text += &more;
            if let Some(answer) = take_report(&text) {
                return Ok(answer);
            }
        }
    })?;
    keep_keys(&typed);
    Ok(position)
}

pub(super) fn is_key_available() -> Result<bool> {
    receive(0).map(|()| PRESSED.with_borrow(|pressed| !pressed.is_empty()))
}

pub(super) fn discard_keys() -> Result<()> {
    if io::stdin().is_terminal() {
        receive(0)?;
    }
    PRESSED.with_borrow_mut(VecDeque::clear);
    Ok(())
}

pub(super) fn read_key(is_hidden: Option<bool>) -> Result<Object> {
    receive(PRESSED.with_borrow(VecDeque::is_empty).into())?;
    let press = PRESSED
        .with_borrow_mut(VecDeque::pop_front)
        .ok_or_else(|| exceptions::IO.error("The terminal has closed."))?;
    if is_hidden != Some(true) && press.character != '\0' {
        host::write(press.character.encode_utf8(&mut [0; 4]))?;
    }
    let fields = [
        Value::char(press.character as u16),
        Value::enumeration(KEY.ty(), press.key.into()),
        Value::enumeration(MODIFIERS.ty(), press.modifiers.into()),
    ];
    Ok(Object::new(KEY_INFO.ty().shape(), fields))
}

pub(super) fn console_members(m: &mut Members) {
    m.static_property("KeyAvailable: Boolean", is_key_available);
    m.static_method(
        "ReadKey(): ConsoleKeyInfo; ReadKey(Boolean): ConsoleKeyInfo",
        read_key,
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cursor_report_is_told_from_keys() {
        assert_eq!(
            take_report("a\x1b[A\x1b[3;7Rb"),
            Some(((6, 2), "a\x1b[Ab".into()))
        );
        assert_eq!(take_report("\x1b[3;7"), None);
    }

    #[test]
    fn escape_sequences_are_single_keys() {
        let keys: Vec<_> = decode("q\x1b[A\x1b\n")
            .iter()
            .map(|press| press.key)
            .collect();
        assert_eq!(keys, [b'Q', 38, 27, 13]);
    }
}
