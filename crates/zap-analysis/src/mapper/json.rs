//! A JSON parser that fills reusable buffers and reads as Go does.
//!
//! `serde_json` allocates for every record that has an escape, and refuses the lone surrogates
//! that Go replaces with U+FFFD.

use std::ops::Range;

use super::limits::{MAX_VALUES, TOO_MANY_VALUES};
use crate::RecordError;

/// How many arrays and objects may lie in each other, counting the record.
const MAX_DEPTH: usize = 128;
/// Spans have 32 bits.
const MAX_RECORD: usize = u32::MAX as usize;
/// Up to this many keys are checked for repeats pair by pair, and more by sorting.
const FEW_KEYS: usize = 12;

/// Where a string's characters are.
#[derive(Clone, Debug)]
enum Text {
    InRecord(Range<usize>),
    Unescaped(Range<usize>),
}

#[derive(Clone, Debug)]
enum Content {
    Null,
    Boolean(bool),
    Number(f64),
    String(Text),
    Array,
    Object,
}

#[derive(Clone, Debug)]
struct Node {
    /// Empty outside objects.
    key: Text,
    /// Whether a later member of the object has the same key.
    replaced: bool,
    content: Content,
    source: Range<usize>,
    /// The index of the first node that is not inside this one.
    next: usize,
}

/// The values of one record, each followed by those inside it.
#[derive(Clone, Debug, Default)]
pub(super) struct Tree {
    nodes: Vec<Node>,
    unescaped: String,
    members: Vec<usize>,
}

impl Tree {
    /// The number of values in the last record.
    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Parses `record`, which must be an object.
    pub(super) fn parse<'a>(&'a mut self, record: &'a [u8]) -> Result<Json<'a>, RecordError> {
        if record.len() > MAX_RECORD {
            return Err(RecordError::TooLong { what: "the record", limit: MAX_RECORD });
        }
        let record = simdutf8::compat::from_utf8(record)
            .map_err(|error| RecordError::InvalidUtf8 { column: error.valid_up_to() + 1 })?;
        self.nodes.clear();
        self.unescaped.clear();
        let mut parser = Parser { tree: self, record, at: 0 };
        parser.value(Text::InRecord(0..0), 1)?;
        if parser.peek().is_some() {
            return Err(parser.expected("the end of the record"));
        }
        let root = Json { tree: self, record, index: 0 };
        match root.kind() {
            Kind::Object => Ok(root),
            _ => Err(RecordError::NotAnObject { column: root.column() }),
        }
    }
}

#[inline]
fn resolve<'a>(text: &Text, record: &'a str, unescaped: &'a str) -> &'a str {
    match text {
        Text::InRecord(range) => &record[range.clone()],
        Text::Unescaped(range) => &unescaped[range.clone()],
    }
}

/// One value of a parsed record.
#[derive(Clone, Copy)]
pub(super) struct Json<'a> {
    tree: &'a Tree,
    record: &'a str,
    index: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Kind<'a> {
    Null,
    Boolean(bool),
    Number(f64),
    String(&'a str),
    Array,
    Object,
}

impl<'a> Json<'a> {
    fn node(self) -> &'a Node {
        &self.tree.nodes[self.index]
    }

    pub(super) fn kind(self) -> Kind<'a> {
        match &self.node().content {
            Content::Null => Kind::Null,
            Content::Boolean(value) => Kind::Boolean(*value),
            Content::Number(value) => Kind::Number(*value),
            Content::String(text) => Kind::String(resolve(text, self.record, &self.tree.unescaped)),
            Content::Array => Kind::Array,
            Content::Object => Kind::Object,
        }
    }

    pub(super) fn as_str(self) -> Option<&'a str> {
        if let Kind::String(text) = self.kind() { Some(text) } else { None }
    }

    pub(super) fn as_number(self) -> Option<f64> {
        if let Kind::Number(number) = self.kind() { Some(number) } else { None }
    }

    /// Its key in the object that it is a member of.
    pub(super) fn key(self) -> &'a str {
        resolve(&self.node().key, self.record, &self.tree.unescaped)
    }

    /// The value as the record spells it.
    pub(super) fn source(self) -> &'a str {
        &self.record[self.node().source.clone()]
    }

    pub(super) fn column(self) -> usize {
        self.node().source.start + 1
    }

    /// An array's elements or an object's members. Of members with one key, only the last counts.
    pub(super) fn children(self) -> impl Iterator<Item = Self> {
        let within = move |index| (index < self.node().next).then_some(Self { index, ..self });
        std::iter::successors(within(self.index + 1), move |child| within(child.node().next))
            .filter(|child| !child.node().replaced)
    }

    pub(super) fn member(self, key: &str) -> Option<Self> {
        let is_object = matches!(self.node().content, Content::Object);
        is_object.then(|| self.children().find(|member| member.key() == key))?
    }
}

struct Parser<'a> {
    tree: &'a mut Tree,
    record: &'a str,
    at: usize,
}

impl Parser<'_> {
    fn expected(&self, expected: &'static str) -> RecordError {
        RecordError::Syntax { column: self.at + 1, expected }
    }

    fn rest(&self) -> &[u8] {
        &self.record.as_bytes()[self.at..]
    }

    /// Skips white space, and gives the byte after it.
    fn peek(&mut self) -> Option<u8> {
        while let [b' ' | b'\t' | b'\n' | b'\r', ..] = self.rest() {
            self.at += 1;
        }
        self.rest().first().copied()
    }

    fn eat(&mut self, text: &[u8]) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    /// Takes `mark` if it is next but for white space.
    fn eat_mark(&mut self, mark: u8) -> bool {
        self.peek() == Some(mark) && self.eat(&[mark])
    }

    fn value(&mut self, key: Text, depth: usize) -> Result<(), RecordError> {
        let first = self.peek();
        let (index, start) = (self.tree.nodes.len(), self.at);
        let content = match first {
            _ if index == MAX_VALUES => return Err(TOO_MANY_VALUES),
            Some(b'{' | b'[') if depth > MAX_DEPTH => {
                return Err(RecordError::TooDeep { column: start + 1, limit: MAX_DEPTH });
            }
            Some(b'{') => Content::Object,
            Some(b'[') => Content::Array,
            Some(b'"') => Content::String(self.string()?),
            Some(b'-' | b'0'..=b'9') => Content::Number(self.number()?),
            _ if self.eat(b"true") => Content::Boolean(true),
            _ if self.eat(b"false") => Content::Boolean(false),
            _ if self.eat(b"null") => Content::Null,
            _ => return Err(self.expected("a value")),
        };
        self.tree.nodes.push(Node { key, replaced: false, content, source: start..0, next: 0 });
        match first {
            Some(b'{') => self.members(depth)?,
            Some(b'[') => self
                .list(b']', "`,` or `]`", |parser| parser.value(Text::InRecord(0..0), depth + 1))?,
            _ => {}
        }
        let next = self.tree.nodes.len();
        let node = &mut self.tree.nodes[index];
        (node.source.end, node.next) = (self.at, next);
        Ok(())
    }

    /// Reads from an opening bracket to `close`.
    fn list(
        &mut self,
        close: u8,
        expected: &'static str,
        mut item: impl FnMut(&mut Self) -> Result<(), RecordError>,
    ) -> Result<(), RecordError> {
        self.at += 1;
        if self.eat_mark(close) {
            return Ok(());
        }
        item(self)?;
        while self.eat_mark(b',') {
            item(self)?;
        }
        if self.eat_mark(close) { Ok(()) } else { Err(self.expected(expected)) }
    }

    fn members(&mut self, depth: usize) -> Result<(), RecordError> {
        let first = self.tree.nodes.len();
        self.list(b'}', "`,` or `}`", |parser| {
            if parser.peek() != Some(b'"') {
                return Err(parser.expected("a key in quotes"));
            }
            let key = parser.string()?;
            if !parser.eat_mark(b':') {
                return Err(parser.expected("`:`"));
            }
            parser.value(key, depth + 1)
        })?;
        self.mark_replaced(first);
        Ok(())
    }

    /// Finds the repeated keys of the object that has just ended.
    fn mark_replaced(&mut self, first_member: usize) {
        let Tree { nodes, unescaped, members } = &mut *self.tree;
        let key = |node: &Node| resolve(&node.key, self.record, unescaped);
        let existing = |index: usize| (index < nodes.len()).then_some(index);
        members.clear();
        members.extend(std::iter::successors(existing(first_member), |&member| {
            existing(nodes[member].next)
        }));
        let mut lookahead = FEW_KEYS;
        if members.len() > FEW_KEYS {
            members.sort_unstable_by_key(|&member| (key(&nodes[member]), member));
            lookahead = 1;
        }
        for (nth, &member) in members.iter().enumerate() {
            let own = key(&nodes[member]);
            let mut later = members[nth + 1..].iter().take(lookahead);
            nodes[member].replaced = later.any(|&other| key(&nodes[other]) == own);
        }
    }

    fn number(&mut self) -> Result<f64, RecordError> {
        let start = self.at;
        self.eat(b"-");
        if !self.eat(b"0") {
            self.digits()?;
        }
        if self.eat(b".") {
            self.digits()?;
        }
        if self.eat(b"e") || self.eat(b"E") {
            _ = self.eat(b"+") || self.eat(b"-");
            self.digits()?;
        }
        let number = self.record[start..self.at].parse().ok();
        number.filter(|number: &f64| number.is_finite()).ok_or(RecordError::Syntax {
            column: start + 1,
            expected: "a number that fits a 64-bit float",
        })
    }

    fn digits(&mut self) -> Result<(), RecordError> {
        let count = self.rest().iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        if count > 0 { Ok(()) } else { Err(self.expected("a digit")) }
    }

    fn string(&mut self) -> Result<Text, RecordError> {
        self.at += 1;
        let mut plain = self.plain_characters();
        if self.eat(b"\"") {
            return Ok(Text::InRecord(plain));
        }
        let start = self.tree.unescaped.len();
        loop {
            self.tree.unescaped.push_str(&self.record[plain]);
            if self.eat(b"\"") {
                return Ok(Text::Unescaped(start..self.tree.unescaped.len()));
            } else if self.rest().is_empty() {
                return Err(self.expected("a closing quote"));
            } else if !self.eat(b"\\") {
                return Err(self.expected("an escape in place of this control character"));
            }
            let c = self.escape()?;
            self.tree.unescaped.push(c);
            plain = self.plain_characters();
        }
    }

    /// Skips to the next quote, backslash or control character, eight bytes at a time.
    fn plain_characters(&mut self) -> Range<usize> {
        const ONES: u64 = u64::MAX / 0xff;
        // Exact for the first byte that is below `limit`, which is all that is used.
        let below = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word & (ONES << 7);
        let equal = |word: u64, byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        let (words, tail) = self.rest().as_chunks();
        let in_words = words.iter().enumerate().find_map(|(index, &word)| {
            let word = u64::from_le_bytes(word);
            let found = below(word, 0x20) | equal(word, b'"') | equal(word, b'\\');
            (found != 0).then(|| index * 8 + found.trailing_zeros() as usize / 8)
        });
        let is_plain = |byte: &&u8| !matches!(byte, ..0x20 | b'"' | b'\\');
        let length =
            in_words.unwrap_or_else(|| words.len() * 8 + tail.iter().take_while(is_plain).count());
        self.at += length;
        self.at - length..self.at
    }

    fn escape(&mut self) -> Result<char, RecordError> {
        let c = match self.rest().first() {
            Some(&byte @ (b'"' | b'\\' | b'/')) => char::from(byte),
            Some(b'b') => '\u{8}',
            Some(b'f') => '\u{c}',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            Some(b'u') => return self.unicode_escape(),
            _ => return Err(self.expected("an escape")),
        };
        self.at += 1;
        Ok(c)
    }

    fn unicode_escape(&mut self) -> Result<char, RecordError> {
        let unit = |text: &[u8]| {
            let push = |unit: u16, &digit| Some(unit << 4 | char::from(digit).to_digit(16)? as u16);
            text.get(..4)?.iter().try_fold(0, push)
        };
        self.at += 1;
        let first = unit(self.rest()).ok_or_else(|| self.expected("four hexadecimal digits"))?;
        self.at += 4;
        let second = self.rest().strip_prefix(b"\\u").and_then(unit);
        let decoded = char::decode_utf16([first].into_iter().chain(second)).next();
        let c = decoded.and_then(Result::ok).unwrap_or(char::REPLACEMENT_CHARACTER);
        self.at += 6 * (c.len_utf16() - 1);
        Ok(c)
    }
}
