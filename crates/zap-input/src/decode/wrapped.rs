//! Taking records out of the objects that wrap them, as in `{"total":2,"data":[...]}`.

use super::json::JsonReader;
use super::{Block, ID, Result};
use crate::Problem;

/// Where Elasticsearch puts a hit's document. Its id stands beside that.
pub(crate) const SOURCE: &str = "_source";

/// Streams the values at a dotted path. An array on the way or at its end gives each element.
pub(super) struct WrappedReader {
    json: JsonReader,
    path: String,
    open: Vec<Open>,
}

/// An array or object that the reader is within.
struct Open {
    closer: u8,
    /// How many bytes of the path lead to it, with their last dot.
    matched: usize,
    line: u64,
    follows_value: bool,
    has_key: bool,
    /// The JSON of its `_id`, if it is a hit.
    id: Option<Vec<u8>>,
    has_source: bool,
}

impl WrappedReader {
    pub(super) fn new(json: JsonReader, path: &str) -> Self {
        Self { json, path: format!("{path}."), open: Vec::new() }
    }

    pub(super) fn next(&mut self, size: usize) -> Result<Option<Block>> {
        let mut block = Block::default();
        // A hit's id may follow its document, which must then still be at hand.
        while block.size() < size || self.open.last().is_some_and(|open| open.has_source) {
            let Some(byte) = self.json.peek()? else {
                let Some(Open { line, .. }) = self.open.last() else { break };
                let cause = format!("the file ends before the bracket at line {line} is closed");
                return Err(Problem::Malformed(cause));
            };
            self.step(byte, &mut block)?;
        }
        Ok((block.size() > 0).then_some(block))
    }

    /// Reads the mark, member or value that starts with `byte`.
    fn step(&mut self, byte: u8, block: &mut Block) -> Result<()> {
        let Some(open) = self.open.last_mut() else { return self.value(0, true, block) };
        if byte == open.closer {
            self.json.advance(1);
            self.close(block);
        } else if std::mem::replace(&mut open.follows_value, false) {
            self.json.expect(b',')?;
        } else {
            open.follows_value = true;
            let matched = open.matched;
            match open.closer {
                b']' => self.value(matched, false, block)?,
                _ => self.member(matched, block)?,
            }
        }
        Ok(())
    }

    fn value(&mut self, matched: usize, may_be_list: bool, block: &mut Block) -> Result<()> {
        let (byte, line) = (self.json.peek()?, self.json.line());
        let closer = match byte {
            Some(b'[') if may_be_list => b']',
            _ if matched == self.path.len() => return self.json.read_value(block, b",]}"),
            Some(b'{') => b'}',
            _ => {
                self.skip_value()?;
                block.push_bad(&self.missing(matched), line);
                return Ok(());
            }
        };
        self.json.advance(1);
        let (follows_value, has_key, has_source) = Default::default();
        self.open.push(Open {
            closer,
            matched,
            line,
            follows_value,
            has_key,
            id: None,
            has_source,
        });
        Ok(())
    }

    fn member(&mut self, matched: usize, block: &mut Block) -> Result<()> {
        let key = self.skip_value()?;
        let key: String = serde_json::from_slice(&key).map_err(|_| self.json.expected("a key"))?;
        self.json.expect(b':')?;
        let rest = &self.path[matched..];
        let is_hit = rest.strip_suffix('.') == Some(SOURCE);
        let is_wanted = rest.strip_prefix(&key).is_some_and(|rest| rest.starts_with('.'));
        let id = if is_wanted { None } else { Some(self.skip_value()?) };
        let is_object = self.json.peek()? == Some(b'{');
        if let Some(open) = self.open.last_mut() {
            open.has_key |= is_wanted;
            open.has_source |= is_hit && is_wanted && is_object;
            open.id = id.filter(|_| is_hit && key == ID).or(open.id.take());
        }
        if is_wanted { self.value(matched + key.len() + 1, true, block) } else { Ok(()) }
    }

    fn close(&mut self, block: &mut Block) {
        match self.open.pop() {
            Some(Open { closer: b'}', has_key: false, matched, line, .. }) => {
                block.push_bad(&self.missing(matched), line);
            }
            Some(Open { has_source: true, id: Some(id), .. }) => block.add_member(ID, &id),
            _ => {}
        }
    }

    fn skip_value(&mut self) -> Result<Vec<u8>> {
        let mut skipped = Block::default();
        self.json.peek()?;
        self.json.read_value(&mut skipped, b",]}")?;
        Ok(skipped.bytes)
    }

    fn missing(&self, matched: usize) -> String {
        format!("this has no {:?} for --unwrap", &self.path[matched..self.path.len() - 1])
    }
}
