//! The standard streams, and keeping what comes from the input from giving orders to a terminal.

use std::borrow::Cow;
use std::io::{self, BufWriter, IsTerminal, Write};

use anstream::{AutoStream, ColorChoice};

use super::error::{Error, Result};

/// Controls other than layout, and the marks that reorder the text around them.
fn is_unsafe(character: char) -> bool {
    (character.is_control() && !matches!(character, '\n' | '\t'))
        || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

fn escaped(text: &str, escape: impl Fn(u32) -> String) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return text.into();
    }
    let spelled = |character| if is_unsafe(character) { escape(u32::from(character)) } else { character.into() };
    text.chars().map(spelled).collect::<String>().into()
}

/// For messages.
pub fn printable(text: &str) -> Cow<'_, str> {
    escaped(text, |code| format!("\\u{{{code:x}}}"))
}

/// For JSON, where the escape means the same as the character.
pub fn printable_json(text: &str) -> Cow<'_, str> {
    escaped(text, |code| format!("\\u{code:04x}"))
}

/// For a document on standard output. Anything but a terminal gets it exactly as it was checked.
pub fn printable_xml(text: &str) -> Cow<'_, str> {
    let reference = |code| if code == u32::from('\r') { "\r".to_owned() } else { format!("&#x{code:X};") };
    if io::stdout().is_terminal() { escaped(text, reference) } else { text.into() }
}

pub fn has_colour() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}

/// A reader that has closed the pipe has had all that it wanted.
pub fn to_stdout(bytes: &[u8]) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(fault) if fault.kind() != io::ErrorKind::BrokenPipe => Err(Error::io("write", "standard output", &fault)),
        _ => Ok(()),
    }
}

/// The lines must be printable, but for their colours. If standard error fails, there is nowhere left to say so.
pub fn to_stderr(lines: impl IntoIterator<Item = String>) {
    let mut stderr = BufWriter::new(anstream::stderr().lock());
    _ = lines.into_iter().try_for_each(|line| writeln!(stderr, "{line}")).and_then(|()| stderr.flush());
}
