//! Finding where each value of a JSON record is. Only the structure is checked.

use std::borrow::Cow;
use std::ops::Range;

/// The mapper refuses a record that is past either.
const MAX_DEPTH: usize = 128;
const MAX_PATH: usize = 4096;

/// One value within a record.
pub(super) struct Found<'a> {
    /// The keys that lead to it, joined by dots.
    pub(super) path: &'a str,
    /// As the record spells it, which is never empty.
    pub(super) source: &'a [u8],
    pub(super) range: Range<usize>,
    /// How many arrays it is in.
    pub(super) arrays: usize,
    pub(super) is_element: bool,
}

/// A value that is neither null nor has parts.
pub(super) enum Scalar<'a> {
    Text(Cow<'a, str>),
    Number(&'a str),
    Boolean(&'a str),
}

impl<'a> Found<'a> {
    pub(super) fn scalar(&self) -> Option<Scalar<'a>> {
        match self.source[0] {
            b'"' => unquote(self.source).map(Scalar::Text),
            b'-' | b'0'..=b'9' => str::from_utf8(self.source).ok().map(Scalar::Number),
            b't' | b'f' => str::from_utf8(self.source).ok().map(Scalar::Boolean),
            _ => None,
        }
    }
}

/// Calls `visit` with each value in the object that `json` starts with, parts before their whole.
/// Returns the object's end, or `None` once it proves broken or cut short.
pub(super) fn scan(json: &[u8], visit: impl FnMut(Found<'_>)) -> Option<usize> {
    let mut scanner = Scanner { json, at: 0, path: String::new(), arrays: 0, visit };
    (scanner.peek()? == b'{').then(|| scanner.members(1))??;
    Some(scanner.at)
}

fn unquote(string: &[u8]) -> Option<Cow<'_, str>> {
    if memchr::memchr(b'\\', string).is_some() {
        return serde_json::from_slice(string).ok().map(Cow::Owned);
    }
    str::from_utf8(&string[1..string.len() - 1]).ok().map(Cow::Borrowed)
}

struct Scanner<'a, V> {
    json: &'a [u8],
    at: usize,
    path: String,
    arrays: usize,
    visit: V,
}

impl<'a, V: FnMut(Found<'_>)> Scanner<'a, V> {
    /// Skips white space, and gives the byte after it.
    fn peek(&mut self) -> Option<u8> {
        let rest = self.json.get(self.at..)?.trim_ascii_start();
        self.at = self.json.len() - rest.len();
        rest.first().copied()
    }

    fn eat(&mut self, mark: u8) -> Option<()> {
        (self.peek()? == mark).then(|| self.at += 1)
    }

    fn value(&mut self, depth: usize, is_element: bool) -> Option<()> {
        let (first, start) = (self.peek()?, self.at);
        match first {
            b'{' | b'[' if depth > MAX_DEPTH => return None,
            b'{' => self.members(depth)?,
            b'[' => {
                self.arrays += 1;
                self.list(b']', |scanner| scanner.value(depth + 1, true))?;
                self.arrays -= 1;
            }
            b'"' => _ = self.string()?,
            _ => {
                let is_end = |byte: &u8| b",]} \t\n".contains(byte);
                self.at += self.json[start..].iter().position(is_end).filter(|&len| len > 0)?;
            }
        }
        let (source, range) = (&self.json[start..self.at], start..self.at);
        (self.visit)(Found { path: &self.path, source, range, arrays: self.arrays, is_element });
        Some(())
    }

    fn members(&mut self, depth: usize) -> Option<()> {
        let outer = self.path.len();
        self.list(b'}', |scanner| {
            let key = unquote(scanner.string()?).filter(|key| outer + key.len() <= MAX_PATH)?;
            scanner.path.extend([if depth > 1 { "." } else { "" }, &key]);
            scanner.eat(b':')?;
            scanner.value(depth + 1, false)?;
            scanner.path.truncate(outer);
            Some(())
        })
    }

    /// Reads from an opening bracket to `close`.
    fn list(&mut self, close: u8, mut item: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        self.at += 1;
        if self.peek()? != close {
            item(self)?;
            while self.eat(b',').is_some() {
                item(self)?;
            }
        }
        self.eat(close)
    }

    /// A string with its quotes.
    fn string(&mut self) -> Option<&'a [u8]> {
        self.eat(b'"')?;
        let start = self.at - 1;
        loop {
            self.at += memchr::memchr2(b'"', b'\\', self.json.get(self.at..)?)? + 1;
            if self.json[self.at - 1] == b'"' {
                return Some(&self.json[start..self.at]);
            }
            self.at += 1;
        }
    }
}
