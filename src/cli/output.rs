//! The standard streams. A program's strings and the names of files may hold control characters, which a terminal
//! would obey, so there they are escaped. A pipe or a file gets them as they are.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};

use super::Failure;
use crate::workspace::File;

pub struct Output<W> {
    stream: W,
    is_terminal: bool,
}

pub fn stdout() -> Output<io::StdoutLock<'static>> {
    Output { is_terminal: io::stdout().is_terminal(), stream: io::stdout().lock() }
}

pub fn stderr() -> Output<io::StderrLock<'static>> {
    Output { is_terminal: io::stderr().is_terminal(), stream: io::stderr().lock() }
}

/// Prints new text for a file that came from a stream.
pub(super) fn print_back(file: &File, text: &str) -> Result<(), Failure> {
    let bytes =
        file.printable(text).map_err(|error| Failure::Input(format!("cannot print `{}`: {error}", file.name)))?;
    Ok(stdout().write_all(&bytes)?)
}

/// `text` with its control characters as in JSON, but for tabs and line ends.
pub fn escaped(text: &str) -> Cow<'_, str> {
    let is_unsafe = |character: char| character.is_control() && !matches!(character, '\n' | '\t');
    if !text.contains(is_unsafe) {
        return text.into();
    }
    let spell = |it: char| if is_unsafe(it) { format!("\\u{:04x}", u32::from(it)) } else { it.into() };
    text.replace("\r\n", "\n").chars().map(spell).collect()
}

impl<W: Write> Write for Output<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.is_terminal {
            return self.stream.write(bytes);
        }
        self.stream.write_all(escaped(&String::from_utf8_lossy(bytes)).as_bytes())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

#[test]
fn only_a_terminal_gets_escapes() {
    let text = "p(\"\u{1b}[2J\u{9b}\ré\").\t%\r\n";
    for (is_terminal, expected) in [(false, text), (true, "p(\"\\u001b[2J\\u009b\\u000dé\").\t%\n")] {
        let mut output = Output { stream: Vec::new(), is_terminal };
        write!(output, "{text}").unwrap();
        assert_eq!(output.stream, expected.as_bytes());
    }
}
