//! Opening a dictionary and looking up one term.

use fst::Automaton;
use fst::automaton::AlwaysMatch;
use zap_codec::{Cursor, DecodeError, Problem, Section};

use crate::entries::Entries;
use crate::node::{EMPTY_ADDRESS, FOOTER_LEN, HEADER_LEN, Node};

/// Shared suffixes let a few bytes spell very many terms. No real dictionary comes near this
/// many, and the limit keeps a crafted one from being listed for ever.
const MAX_TERMS_PER_BYTE: u64 = 1 << 16;

/// A dictionary, read in place.
#[derive(Clone, Copy, Debug)]
pub struct Dictionary<'a> {
    pub(crate) bytes: &'a [u8],
    /// The file offset of `bytes`, for errors.
    base: u64,
    pub(crate) root: usize,
    len: u64,
}

/// What vellum writes for no terms: a root that is not final and has no transitions.
static EMPTY: [u8; 35] = {
    let mut bytes = [0; 35];
    (bytes[0], bytes[27]) = (1, 18);
    bytes
};

impl Default for Dictionary<'_> {
    /// The dictionary with no terms.
    fn default() -> Self {
        Self { bytes: &EMPTY, base: 0, root: 18, len: 0 }
    }
}

impl<'a> Dictionary<'a> {
    /// Opens the dictionary that is all of `bytes`. Only its header and footer are checked here.
    pub fn new(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        Self::read(Cursor::new(bytes, Section::DICTIONARY))
    }

    /// Opens the dictionary that is all of `cursor`, so that errors carry file offsets.
    #[inline]
    pub fn read(mut cursor: Cursor<'a>) -> Result<Self, DecodeError> {
        let whole = cursor;
        let version = cursor.u64_le()?;
        if version != 1 {
            return Err(whole.error(Problem::Mismatch {
                what: "the FST version",
                expected: 1,
                found: version,
            }));
        }
        cursor.u64_le()?;
        cursor.take(cursor.remaining().saturating_sub(FOOTER_LEN as u64))?;

        let footer = cursor;
        let (len, root) = (cursor.u64_le()?, cursor.u64_le()?);
        let nodes_end = whole.remaining() - FOOTER_LEN as u64;
        if root >= nodes_end {
            return Err(footer.error(Problem::OutOfRange {
                what: "the root's address",
                found: root,
                limit: nodes_end,
            }));
        }
        let limit = whole.remaining().saturating_mul(MAX_TERMS_PER_BYTE);
        if len >= limit {
            return Err(footer.error(Problem::OutOfRange {
                what: "the term count",
                found: len,
                limit,
            }));
        }
        Ok(Self { bytes: whole.rest(), base: whole.offset(), root: root as usize, len })
    }

    /// The number of terms that the dictionary says it has.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether it has no terms.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The dictionary as it is stored.
    pub fn as_bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The value of `term`.
    #[inline]
    pub fn get(&self, term: &[u8]) -> Result<Option<u64>, DecodeError> {
        self.get_hinting(term, |_| {})
    }

    /// Like [`get`](Self::get), and tells `hint` what the value comes to after each byte. That is
    /// usually all of it well before the last, so what it points to can be fetched meanwhile.
    #[inline]
    pub fn get_hinting(
        &self,
        term: &[u8],
        mut hint: impl FnMut(u64),
    ) -> Result<Option<u64>, DecodeError> {
        let mut node = self.node(self.root)?;
        let mut value = 0u64;
        for &byte in term {
            let Some(slot) = node.slot_of(self.bytes, byte) else {
                return Ok(None);
            };
            let transition = node.transition(self.bytes, slot);
            value = value.wrapping_add(transition.output);
            hint(value);
            node = self.child(&node, transition.target)?;
        }
        Ok(node.final_output(self.bytes).map(|output| value.wrapping_add(output)))
    }

    /// Every term and its value, in ascending order. [`Entries`] can narrow the range.
    pub fn entries(&self) -> Entries<'a> {
        self.search(AlwaysMatch)
    }

    /// The terms that `automaton` matches, and their values, in ascending order.
    pub fn search<A: Automaton>(&self, automaton: A) -> Entries<'a, A> {
        Entries::new(*self, automaton)
    }

    #[inline(always)]
    pub(crate) fn node(&self, address: usize) -> Result<Node<'a>, DecodeError> {
        Node::read(self.bytes, address).ok_or_else(|| self.bad_node(address))
    }

    #[inline(always)]
    pub(crate) fn child(&self, parent: &Node<'a>, address: usize) -> Result<Node<'a>, DecodeError> {
        Node::read(self.bytes, address).ok_or_else(|| self.bad_node(parent.start))
    }

    #[cold]
    fn bad_node(&self, address: usize) -> DecodeError {
        self.error(
            address,
            Problem::Invalid("a node is malformed or points outside the dictionary"),
        )
    }

    pub(crate) fn error(&self, address: usize, problem: Problem) -> DecodeError {
        let address = if address == EMPTY_ADDRESS { HEADER_LEN } else { address };
        DecodeError::new(Section::DICTIONARY, self.base + address as u64, problem)
    }
}
