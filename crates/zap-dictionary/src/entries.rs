//! Walking a dictionary's terms in order.

use std::fmt;
use std::ops::{Bound, RangeBounds};

use fst::Automaton;
use fst::automaton::AlwaysMatch;
use zap_codec::{DecodeError, Problem};

use crate::Dictionary;
use crate::node::Node;

/// A dictionary's terms and values in ascending order. Each term is lent until the next call.
pub struct Entries<'a, A: Automaton = AlwaysMatch> {
    dictionary: Dictionary<'a>,
    automaton: A,
    /// The nodes on the current path that have transitions left.
    stack: Vec<Frame<'a, A::State>>,
    term: Vec<u8>,
    /// The least term to give, until the walk has started.
    lower: Option<Vec<u8>>,
    /// The least term that is too large.
    upper: Option<Vec<u8>>,
    /// How many more terms the footer allows. Skipped branches count, which bounds any search.
    budget: u64,
}

struct Frame<'a, S> {
    node: Node<'a>,
    /// Slots from this one up have been taken.
    slots_left: usize,
    depth: usize,
    value: u64,
    state: S,
}

impl<'a, A: Automaton> Entries<'a, A> {
    pub(crate) fn new(dictionary: Dictionary<'a>, automaton: A) -> Self {
        let (stack, term, budget) = (Vec::new(), Vec::new(), dictionary.len());
        Self { dictionary, automaton, stack, term, lower: Some(Vec::new()), upper: None, budget }
    }

    /// Keeps to the terms within `range`, such as `"a".."c"`, and starts again from its first.
    pub fn range<T: AsRef<[u8]>>(mut self, range: impl RangeBounds<T>) -> Self {
        let successor = |term: &T| [term.as_ref(), &[0]].concat();
        self.lower = Some(match range.start_bound() {
            Bound::Included(term) => term.as_ref().to_vec(),
            Bound::Excluded(term) => successor(term),
            Bound::Unbounded => Vec::new(),
        });
        self.upper = match range.end_bound() {
            Bound::Included(term) => Some(successor(term)),
            Bound::Excluded(term) => Some(term.as_ref().to_vec()),
            Bound::Unbounded => None,
        };
        self.stack.clear();
        self.budget = self.dictionary.len();
        self
    }

    /// Keeps to the terms that start with `prefix`, and starts again from the first.
    pub fn prefix(self, prefix: impl AsRef<[u8]>) -> Self {
        let prefix = prefix.as_ref();
        match prefix.iter().rposition(|&byte| byte != 0xff) {
            Some(last) => self.range(prefix..&[&prefix[..last], &[prefix[last] + 1]].concat()),
            None => self.range(prefix..),
        }
    }

    /// The next term and its value.
    ///
    /// After an error the walk can go on: it resumes with the next branch that is not damaged.
    #[expect(clippy::should_implement_trait, reason = "an Iterator cannot lend its items")]
    #[inline]
    pub fn next(&mut self) -> Result<Option<(&[u8], u64)>, DecodeError> {
        let mut found = match self.lower.take() {
            Some(lower) => self.seek(&lower)?,
            None => None,
        };
        while found.is_none() {
            let Some(frame) = self.stack.last_mut() else { return Ok(None) };
            // A fuzzy word rules out nearly every transition, so those are passed over right here.
            let after = |input| self.automaton.accept(&frame.state, input);
            let all_but_last = frame.node.inputs[1..frame.slots_left].iter().rev();
            let dead =
                all_but_last.take_while(|&&it| !self.automaton.can_match(&after(it))).count();
            let passed = self.budget.min(dead as u64);
            self.budget -= passed;
            frame.slots_left -= 1 + passed as usize;
            let state = after(frame.node.inputs[frame.slots_left]);
            let (node, slot, depth, value) =
                (frame.node, frame.slots_left, frame.depth, frame.value);
            if slot == 0 {
                self.stack.pop();
            }
            self.term.truncate(depth);
            found = self.descend(node, slot, value, state)?;
        }
        if self.upper.as_ref().is_some_and(|upper| self.term >= *upper) {
            self.stack.clear();
            return Ok(None);
        }
        Ok(found.map(|value| (&self.term[..], value)))
    }

    /// The term that [`next`](Self::next) last gave.
    #[inline]
    pub fn term(&self) -> &[u8] {
        &self.term
    }

    /// Takes `slot` of `node`, then always the least transition, until a term ends or the automaton dies.
    #[inline(always)]
    fn descend(
        &mut self,
        mut node: Node<'a>,
        mut slot: usize,
        mut value: u64,
        mut state: A::State,
    ) -> Result<Option<u64>, DecodeError> {
        let bytes = self.dictionary.bytes;
        if node.inputs.get(slot + 1).is_some_and(|&previous| previous >= node.inputs[slot]) {
            return Err(self.damage(&node, Problem::Unordered("the terms")));
        }
        loop {
            if !self.automaton.can_match(&state) {
                return self.spend(&node).map(|()| None);
            }
            let transition = node.transition(bytes, slot);
            self.term.push(transition.input);
            value = value.wrapping_add(transition.output);
            node = match self.dictionary.child(&node, transition.target) {
                Ok(child) => child,
                Err(error) => return self.spend(&node).and(Err(error)),
            };

            if let Some(output) = node.final_output(bytes) {
                self.spend(&node)?;
                let matched = self.is_match(&state);
                self.push(node, node.inputs.len(), value, state);
                return Ok(matched.then_some(value.wrapping_add(output)));
            }
            let Some(least) = node.inputs.len().checked_sub(1) else {
                return Err(self.damage(&node, Problem::Invalid("a path leads to no term")));
            };
            slot = least;
            let next_state = self.automaton.accept(&state, node.inputs[slot]);
            self.push(node, slot, value, std::mem::replace(&mut state, next_state));
        }
    }

    /// Stacks every branch above `lower`, and gives the value of `lower` itself if it matches.
    fn seek(&mut self, lower: &[u8]) -> Result<Option<u64>, DecodeError> {
        let bytes = self.dictionary.bytes;
        let mut node = self.dictionary.node(self.dictionary.root)?;
        let (mut value, mut state) = (0u64, self.automaton.start());
        self.term.clear();
        for &byte in lower {
            let greater = node.inputs.iter().take_while(|&&input| input > byte).count();
            let next_state = self.automaton.accept(&state, byte);
            self.push(node, greater, value, std::mem::replace(&mut state, next_state));
            if node.inputs.get(greater) != Some(&byte) {
                return Ok(None);
            }
            let transition = node.transition(bytes, greater);
            self.term.push(byte);
            value = value.wrapping_add(transition.output);
            node = self.dictionary.child(&node, transition.target)?;
        }
        let output = node.final_output(bytes).filter(|_| self.is_match(&state));
        self.push(node, node.inputs.len(), value, state);
        Ok(output.map(|output| value.wrapping_add(output)))
    }

    #[inline(always)]
    fn push(&mut self, node: Node<'a>, slots_left: usize, value: u64, state: A::State) {
        if slots_left > 0 {
            self.stack.push(Frame { node, slots_left, depth: self.term.len(), value, state });
        }
    }

    #[inline(always)]
    fn is_match(&self, state: &A::State) -> bool {
        self.automaton.is_match(self.automaton.accept_eof(state).as_ref().unwrap_or(state))
    }

    #[inline(always)]
    fn spend(&mut self, node: &Node<'a>) -> Result<(), DecodeError> {
        if self.budget == 0 {
            self.stack.clear();
            return Err(self
                .dictionary
                .error(node.start, Problem::Invalid("there are more terms than its footer says")));
        }
        self.budget -= 1;
        Ok(())
    }

    /// Damage is paid for too, so that resuming after errors also ends.
    #[cold]
    fn damage(&mut self, node: &Node<'a>, problem: Problem) -> DecodeError {
        self.spend(node).err().unwrap_or_else(|| self.dictionary.error(node.start, problem))
    }
}

impl<A: Automaton> fmt::Debug for Entries<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entries").field("term", &self.term).finish_non_exhaustive()
    }
}
