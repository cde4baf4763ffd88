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
}

#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    hash: u32,
    address: u32,
}

impl Registry {
    /// The address of an equal node, which is appended to `out` unless one is known.
    #[inline]
    pub(crate) fn intern(
        &mut self,
        out: &mut Vec<u8>,
        transitions: &[Transition],
        final_output: Option<u64>,
    ) -> usize {
        if self.slots.len() < out.len().clamp(MIN_SLOTS, MAX_SLOTS) {
            self.grow();
        }
        let hash = hash(transitions, final_output);
        let index = hash as usize & (self.slots.len() - 1);
        let known = self.slots[index];
        if known.hash == hash && is_written(out, known.address as usize, transitions, final_output)
        {
            return known.address as usize;
        }
        let address = node::write(out, transitions, final_output);
        if let Ok(address) = u32::try_from(address) {
            self.slots[index] = Slot { hash, address };
        }
        address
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
