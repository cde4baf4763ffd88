//! A cache of written nodes, through which equal suffixes share their bytes.

use crate::node::{self, Node, Transition};

const MIN_SLOTS: usize = 1 << 8;
/// Keeps the table in the processor's second-level cache; a larger one saves little.
const MAX_SLOTS: usize = 1 << 15;

/// A direct-mapped table from a node's hash to its address. A hit is confirmed against the
/// written bytes, so a collision costs only a missed chance to share.
#[derive(Debug, Default)]
pub(crate) struct Registry {
    slots: Vec<Slot>,
    /// Each slot's node, once the written bytes are no longer at hand.
    copies: Vec<NodeCopy>,
}

/// A node's transitions and its final output.
type NodeCopy = (Box<[Transition]>, Option<u64>);

#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    hash: u32,
    address: u32,
}

impl Registry {
    /// The address of an equal node, which is appended to `out` unless one is known.
    /// `base` is the address of the start of `out`.
    #[inline]
    pub(crate) fn intern(
        &mut self,
        out: &mut Vec<u8>,
        base: usize,
        transitions: &[Transition],
        final_output: Option<u64>,
    ) -> usize {
        if self.slots.len() < out.len().clamp(MIN_SLOTS, MAX_SLOTS) {
            self.grow();
        }
        let hash = hash(transitions, final_output);
        let index = hash as usize & (self.slots.len() - 1);
        let known = self.slots[index];
        let is_same = || match self.copies.get(index) {
            Some(copy) => *copy.0 == *transitions && copy.1 == final_output,
            None => is_written(out, known.address as usize, transitions, final_output),
        };
        if known.hash == hash && is_same() {
            return known.address as usize;
        }
        let address = node::write(out, base, transitions, final_output);
        if let Ok(address) = u32::try_from(address) {
            self.slots[index] = Slot { hash, address };
            if let Some(copy) = self.copies.get_mut(index) {
                *copy = (transitions.into(), final_output);
            }
        }
        address
    }

    /// Stops relying on `out`. False if it cannot yet, because its table is still to grow.
    pub(crate) fn detach(&mut self, out: &[u8]) -> bool {
        if self.copies.is_empty() && self.slots.len() == MAX_SLOTS {
            let copy = |node: Node<'_>| {
                let slots = (0..node.inputs.len()).rev();
                (slots.map(|slot| node.transition(out, slot)).collect(), node.final_output(out))
            };
            let nodes = self.slots.iter().map(|slot| Node::read(out, slot.address as usize));
            self.copies = nodes.map(|node| node.map(copy).unwrap_or_default()).collect();
        }
        !self.copies.is_empty()
    }

    /// Reads the table into the cache in order, which is far quicker than missing it at random.
    pub(crate) fn warm(&self) {
        let lines = self.slots.iter().step_by(64 / size_of::<Slot>());
        std::hint::black_box(lines.fold(0, |sum, slot| sum ^ slot.hash));
    }

    #[cold]
    fn grow(&mut self) {
        let len = (self.slots.len() * 4).clamp(MIN_SLOTS, MAX_SLOTS);
        for slot in std::mem::replace(&mut self.slots, vec![Slot::default(); len]) {
            if slot.address != 0 {
                self.slots[slot.hash as usize & (len - 1)] = slot;
            }
        }
    }
}

/// Fixed, not seeded: the dictionary's bytes depend on it.
#[inline]
fn hash(transitions: &[Transition], final_output: Option<u64>) -> u32 {
    let mix =
        |hash: u64, word: u64| (hash.rotate_left(26) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mut hash = final_output.map_or(0, |output| mix(1, output));
    for transition in transitions {
        hash = mix(
            mix(hash, transition.output),
            (transition.target as u64) << 8 | u64::from(transition.input),
        );
    }
    (hash >> 32) as u32
}

fn is_written(
    out: &[u8],
    address: usize,
    transitions: &[Transition],
    final_output: Option<u64>,
) -> bool {
    Node::read(out, address).is_some_and(|node| {
        node.inputs.len() == transitions.len()
            && node.final_output(out) == final_output
            && transitions
                .iter()
                .rev()
                .enumerate()
                .all(|(slot, wanted)| node.transition(out, slot) == *wanted)
    })
}
