//! Building a dictionary from terms in ascending order.

use std::cmp::Ordering;
use std::io::{self, Write};

use crate::node::{EMPTY_ADDRESS, HEADER_LEN, Transition};
use crate::registry::Registry;

/// A term did not come after the one before it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OrderError {
    /// The same term was given twice.
    #[error("the term \"{}\" was given twice", .0.escape_ascii())]
    Repeated(Vec<u8>),
    /// A term sorts before the previous one.
    #[error("the term \"{}\" was given after \"{}\"", .term.escape_ascii(), .previous.escape_ascii())]
    #[non_exhaustive]
    Unordered {
        /// The term that was refused.
        term: Vec<u8>,
        /// The term before it.
        previous: Vec<u8>,
    },
}

/// Builds a dictionary in memory. The same terms and values always give the same bytes.
#[derive(Debug)]
pub struct DictionaryWriter {
    out: Vec<u8>,
    /// How many bytes before `out` have been set aside.
    base: usize,
    registry: Registry,
    len: u64,
    previous: Vec<u8>,
    /// The nodes along `previous`, root first, which later terms may still change.
    path: Vec<OpenNode>,
    /// The settled transitions of those nodes, in the same order.
    transitions: Vec<Transition>,
}

#[derive(Clone, Copy, Debug)]
struct OpenNode {
    first_transition: usize,
    final_output: Option<u64>,
    /// The output on the transition to the next node of the path.
    onward_output: u64,
}

impl Default for DictionaryWriter {
    fn default() -> Self {
        Self::new()
    }
}

impl DictionaryWriter {
    /// A writer with no terms yet.
    pub fn new() -> Self {
        let mut out = vec![0; HEADER_LEN];
        out[0] = 1;
        Self {
            out,
            base: 0,
            registry: Registry::default(),
            len: 0,
            previous: Vec::new(),
            path: vec![OpenNode { first_transition: 0, final_output: None, onward_output: 0 }],
            transitions: Vec::new(),
        }
    }

    /// The number of terms so far.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there are no terms yet.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Adds `term`, which must sort after every term so far.
    pub fn insert(&mut self, term: &[u8], value: u64) -> Result<(), OrderError> {
        let shared = term.iter().zip(&self.previous).take_while(|(a, b)| a == b).count();
        match term.get(shared).cmp(&self.previous.get(shared)) {
            Ordering::Equal if self.len > 0 => return Err(OrderError::Repeated(term.to_vec())),
            Ordering::Less => {
                return Err(OrderError::Unordered {
                    term: term.to_vec(),
                    previous: self.previous.clone(),
                });
            }
            _ => self.len += 1,
        }
        if term.is_empty() {
            self.path[0].final_output = Some(value);
            return Ok(());
        }

        self.close_below(shared);
        self.path[shared].onward_output = self.share_outputs(shared, value);
        let inner = OpenNode {
            first_transition: self.transitions.len(),
            final_output: None,
            onward_output: 0,
        };
        self.path.resize(term.len(), inner);
        self.path.push(OpenNode { final_output: Some(0), ..inner });
        self.previous.truncate(shared);
        self.previous.extend_from_slice(&term[shared..]);
        Ok(())
    }

    /// Inserts many terms. That is quicker than one at a time with other work in between.
    pub fn extend<'t>(
        &mut self,
        mut entries: impl ExactSizeIterator<Item = (&'t [u8], u64)>,
    ) -> Result<(), OrderError> {
        if entries.len() >= 256 {
            self.registry.warm();
        }
        entries.try_for_each(|(term, value)| self.insert(term, value))
    }

    /// How many bytes of the dictionary it holds.
    pub fn memory(&self) -> usize {
        self.out.len()
    }

    /// Moves the dictionary's bytes so far to `aside`, unless they are few.
    pub fn set_aside(&mut self, aside: &mut impl Write) -> io::Result<()> {
        if self.registry.detach(&self.out) {
            aside.write_all(&self.out)?;
            self.base += self.out.len();
            self.out.clear();
        }
        Ok(())
    }

    /// Ends the dictionary and returns its bytes, after any that were [set aside](Self::set_aside).
    pub fn finish(mut self) -> Vec<u8> {
        self.close_below(0);
        let root = self.close_last();
        self.out.extend(self.len.to_le_bytes());
        self.out.extend((root as u64).to_le_bytes());
        self.out
    }

    /// Lowers the outputs on the first `shared` transitions until they sum to at most `value`,
    /// moving what is taken off one node further on. Returns the part of `value` still to place.
    fn share_outputs(&mut self, shared: usize, mut value: u64) -> u64 {
        for depth in 0..shared {
            let output = &mut self.path[depth].onward_output;
            let surplus = output.saturating_sub(value);
            *output -= surplus;
            value -= *output;
            if surplus > 0 {
                let end = self
                    .path
                    .get(depth + 2)
                    .map_or(self.transitions.len(), |node| node.first_transition);
                let next = &mut self.path[depth + 1];
                next.onward_output += surplus;
                next.final_output = next.final_output.map(|output| output + surplus);
                for transition in &mut self.transitions[next.first_transition..end] {
                    transition.output += surplus;
                }
            }
        }
        value
    }

    /// Writes the path's nodes that are deeper than `depth`.
    fn close_below(&mut self, depth: usize) {
        for parent in (depth..self.path.len() - 1).rev() {
            let target = self.close_last();
            let output = std::mem::take(&mut self.path[parent].onward_output);
            self.transitions.push(Transition { input: self.previous[parent], output, target });
        }
    }

    #[inline]
    fn close_last(&mut self) -> usize {
        let Some(node) = self.path.pop() else { unreachable!("only finish closes the root") };
        let address = match (&self.transitions[node.first_transition..], node.final_output) {
            ([], Some(0)) => EMPTY_ADDRESS,
            (transitions, final_output) => {
                self.registry.intern(&mut self.out, self.base, transitions, final_output)
            }
        };
        self.transitions.truncate(node.first_transition);
        address
    }
}
