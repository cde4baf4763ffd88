//! JSON whose strings cannot steer a terminal.

use std::cell::RefCell;
use std::io::{self, Write};

use serde::ser::{Error, Serialize, SerializeSeq, Serializer};

use super::text::is_layout_control;

/// Writes one line of JSON, with the control characters that JSON allows raw escaped too.
pub(crate) fn json_line(out: &mut dyn Write, json: &[u8]) -> io::Result<()> {
    write_escaped(out, json)?;
    out.write_all(b"\n")
}

/// The same for `value`, of which it holds only a little at a time.
pub(crate) fn serialize_line(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let mut pieces = Pieces { out, held: Vec::new() };
    serde_json::to_writer(&mut pieces, value)?;
    json_line(pieces.out, &pieces.held)
}

/// Escapes JSON in pieces. `serde_json` never cuts a character between two writes.
struct Pieces<'a> {
    out: &'a mut dyn Write,
    held: Vec<u8>,
}

impl Write for Pieces<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.held.extend_from_slice(bytes);
        if self.held.len() >= 1 << 16 { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        write_escaped(self.out, &self.held).map(|()| self.held.clear())
    }
}

/// A JSON array whose items are made while it is written, which can be done once.
pub(crate) struct Streamed<I>(RefCell<I>);

impl<I> Streamed<I> {
    pub(crate) fn new(items: I) -> Self {
        Self(RefCell::new(items))
    }
}

impl<T: Serialize, E: std::fmt::Display, I: Iterator<Item = Result<T, E>>> Serialize
    for Streamed<I>
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut array = serializer.serialize_seq(None)?;
        for item in &mut *self.0.borrow_mut() {
            array.serialize_element(&item.map_err(S::Error::custom)?)?;
        }
        array.end()
    }
}

fn write_escaped(out: &mut dyn Write, json: &[u8]) -> io::Result<()> {
    let mut copied = 0;
    for index in memchr::memchr2_iter(0x7f, 0xc2, json) {
        let (code, len) = match json[index..] {
            [0x7f, ..] => (0x7f, 1),
            [_, code @ 0x80..0xa0, ..] => (code, 2),
            _ => continue,
        };
        out.write_all(&json[copied..index])?;
        write!(out, "\\u{code:04x}")?;
        copied = index + len;
    }
    out.write_all(&json[copied..])
}

/// Passes text on to a terminal, with JSON's escapes for the characters that reorder or break a
/// line. Files and pipes get those raw.
pub(super) struct Guarded<W> {
    terminal: W,
    /// The last line so far. It may end within a character.
    unfinished: Vec<u8>,
}

impl<W: Write> Guarded<W> {
    pub(super) fn new(terminal: W) -> Self {
        Self { terminal, unfinished: Vec::new() }
    }

    fn pass_on(&mut self) -> io::Result<()> {
        let mut shown = Vec::with_capacity(self.unfinished.len());
        for character in String::from_utf8_lossy(&self.unfinished).chars() {
            match is_layout_control(character) {
                true => write!(shown, "\\u{:04x}", u32::from(character))?,
                false => write!(shown, "{character}")?,
            }
        }
        self.unfinished.clear();
        self.terminal.write_all(&shown)
    }
}

impl<W: Write> Write for Guarded<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (lines, rest) = bytes.split_at(memchr::memrchr(b'\n', bytes).map_or(0, |end| end + 1));
        if !lines.is_empty() {
            self.unfinished.extend(lines);
            self.pass_on()?;
        }
        self.unfinished.extend(rest);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.pass_on()?;
        self.terminal.flush()
    }
}
