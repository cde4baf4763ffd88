//! The byte form of one node, in both directions.

/// The version and the type that open a dictionary.
pub(crate) const HEADER_LEN: usize = 16;
/// The term count and the root address that end it.
pub(crate) const FOOTER_LEN: usize = 16;
/// The address of the final node with no transitions and no output, which is never written.
pub(crate) const EMPTY_ADDRESS: usize = 0;

const ONE_TRANSITION: u8 = 0x80;
/// Means "to the node just before" with one transition, and "final" otherwise.
const NEXT_OR_FINAL: u8 = 0x40;
const LOW_BITS: u8 = 0x3f;

/// The inputs that a state byte can name by index, from 1. The format fixes them.
static COMMON_INPUTS: [u8; 63] =
    *b"te/oasripcnw.hlm-du012g=:bf3y5&_4v9678k%?xCDASFIBEjPTzRNM+LOqHG";

static COMMON_INDEX: [u8; 256] = {
    let mut table = [0; 256];
    let mut index = 0;
    while index < COMMON_INPUTS.len() {
        table[COMMON_INPUTS[index] as usize] = index as u8 + 1;
        index += 1;
    }
    table
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Transition {
    pub(crate) input: u8,
    pub(crate) output: u64,
    pub(crate) target: usize,
}

/// A node whose extent has been checked. Its lists are stored last transition first, and a
/// "slot" is a position in that order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node<'a> {
    pub(crate) inputs: &'a [u8],
    pub(crate) start: usize,
    outputs_at: usize,
    output_size: u8,
    /// Zero for a transition to the node just before.
    delta_size: u8,
    is_final: bool,
}

impl<'a> Node<'a> {
    /// Decodes the node at `address`, or gives `None` if it does not lie within `bytes`.
    #[inline(always)]
    pub(crate) fn read(bytes: &'a [u8], address: usize) -> Option<Self> {
        if address == EMPTY_ADDRESS {
            let (start, outputs_at) = (0, 0);
            return Some(Self {
                inputs: &[],
                start,
                outputs_at,
                output_size: 0,
                delta_size: 0,
                is_final: true,
            });
        }
        // The state byte and the two before it, which the header guarantees to exist.
        let &[third, second, state] = bytes.get(address.checked_sub(2)?..)?.first_chunk()?;
        let low = usize::from(state & LOW_BITS);
        let flagged = state & NEXT_OR_FINAL != 0;
        // A zero in the low bits moves what they would say into a byte of its own.
        let (mut end, sizes) = if low == 0 { (address - 1, third) } else { (address, second) };

        let (inputs, is_final);
        if state & ONE_TRANSITION != 0 {
            inputs = if low == 0 { &bytes[end..address] } else { &COMMON_INPUTS[low - 1..low] };
            is_final = false;
            if flagged {
                let node = Self {
                    inputs,
                    start: end,
                    outputs_at: end,
                    output_size: 0,
                    delta_size: 0,
                    is_final,
                };
                return (end >= HEADER_LEN).then_some(node);
            }
            end -= 1;
        } else {
            let count = match (low, second) {
                (0, 1) => 256,
                (0, count) => usize::from(count),
                _ => low,
            };
            end = end.checked_sub(1 + count)?;
            inputs = &bytes[end..end + count];
            is_final = flagged;
        }

        let (delta_size, output_size) = (sizes >> 4, sizes & 0xf);
        let outputs_at = end.checked_sub(inputs.len() * usize::from(delta_size + output_size))?;
        let start = outputs_at.checked_sub(if is_final { usize::from(output_size) } else { 0 })?;
        let sound = start >= HEADER_LEN
            && delta_size <= 8
            && output_size <= 8
            && (delta_size > 0 || inputs.is_empty());
        sound.then_some(Self { inputs, start, outputs_at, output_size, delta_size, is_final })
    }

    /// The slot of the transition on `input`.
    #[inline(always)]
    pub(crate) fn slot_of(&self, bytes: &[u8], input: u8) -> Option<usize> {
        if let &[only] = self.inputs {
            return (only == input).then_some(0);
        }
        let count = self.inputs.len();
        let inputs_at = self.outputs_at + count * usize::from(self.output_size + self.delta_size);
        // The footer follows every node, so whole words can be read past its inputs.
        let words = bytes.get(inputs_at..)?.as_chunks().0;
        let slot = match (count, words.first_chunk(), words.first_chunk()) {
            (..=8, Some(word), _) => first_equal::<1>(word, input),
            (..=32, _, Some(words)) => first_equal::<4>(words, input),
            _ => self.inputs.iter().position(|&other| other == input)?,
        };
        (slot < count).then_some(slot)
    }

    /// What a term that ends here adds to its value, if one does.
    #[inline(always)]
    pub(crate) fn final_output(&self, bytes: &[u8]) -> Option<u64> {
        self.is_final.then(|| read_packed(bytes, self.start, self.output_size))
    }

    /// Targets lie strictly before their node, so every walk ends. A delta that breaks this
    /// gives an address that [`read`](Self::read) refuses.
    #[inline(always)]
    pub(crate) fn transition(&self, bytes: &[u8], slot: usize) -> Transition {
        let input = self.inputs[slot];
        if self.delta_size == 0 {
            return Transition { input, output: 0, target: self.start - 1 };
        }
        let (output_size, delta_size) =
            (usize::from(self.output_size), usize::from(self.delta_size));
        let output = read_packed(bytes, self.outputs_at + slot * output_size, self.output_size);
        let deltas_at = self.outputs_at + self.inputs.len() * output_size;
        let target = match read_packed(bytes, deltas_at + slot * delta_size, self.delta_size) {
            0 => EMPTY_ADDRESS,
            delta if delta < self.start as u64 => self.start - delta as usize,
            _ => usize::MAX,
        };
        Transition { input, output, target }
    }
}

/// Where `byte` first is in `words`, or else a place past them. It has no branch to guess.
#[inline(always)]
fn first_equal<const N: usize>(words: &[[u8; 8]; N], byte: u8) -> usize {
    const ONES: u64 = u64::MAX / 0xff;
    words.iter().enumerate().rfold(usize::MAX, |later, (index, word)| {
        let differences = u64::from_le_bytes(*word) ^ (ONES * u64::from(byte));
        // Exact for the first byte that is zero, which is all that is used.
        let zeros = differences.wrapping_sub(ONES) & !differences & ONES << 7;
        let place = 8 * index + zeros.trailing_zeros() as usize / 8;
        std::hint::select_unpredictable(zeros == 0, later, place)
    })
}

#[inline(always)]
fn read_packed(bytes: &[u8], at: usize, size: u8) -> u64 {
    let mask = u64::MAX.checked_shr(64 - 8 * u32::from(size)).unwrap_or(0);
    match bytes.get(at..).and_then(<[u8]>::first_chunk) {
        Some(word) => u64::from_le_bytes(*word) & mask,
        // Only the writer gets here: in a finished dictionary the footer follows every node.
        None => bytes[at..at + usize::from(size)]
            .iter()
            .rfold(0, |value, &byte| value << 8 | u64::from(byte)),
    }
}

/// Appends a node to `out`, which starts at the address `base`, and returns its address.
pub(crate) fn write(
    out: &mut Vec<u8>,
    base: usize,
    transitions: &[Transition],
    final_output: Option<u64>,
) -> usize {
    let start = base + out.len();
    match (transitions, final_output) {
        ([only], None) => write_single(out, start, only),
        _ => write_general(out, start, transitions, final_output),
    }
    base + out.len() - 1
}

#[inline]
fn write_single(out: &mut Vec<u8>, start: usize, transition: &Transition) {
    let common = COMMON_INDEX[usize::from(transition.input)];
    let mut state = ONE_TRANSITION | common;
    if transition.output == 0 && transition.target == start - 1 {
        state |= NEXT_OR_FINAL;
    } else {
        let delta = delta(start, transition.target);
        let (delta_size, output_size) = (packed_size(delta).max(1), packed_size(transition.output));
        push_packed(out, transition.output, output_size);
        push_packed(out, delta, delta_size);
        out.push(delta_size << 4 | output_size);
    }
    if common == 0 {
        out.push(transition.input);
    }
    out.push(state);
}

fn write_general(
    out: &mut Vec<u8>,
    start: usize,
    transitions: &[Transition],
    final_output: Option<u64>,
) {
    let (mut outputs, mut deltas) = (final_output.unwrap_or(0), 0);
    for transition in transitions {
        outputs |= transition.output;
        deltas |= delta(start, transition.target) | 1;
    }
    let (delta_size, output_size) = (packed_size(deltas), packed_size(outputs));

    let slots = transitions.iter().rev();
    for output in final_output.into_iter().chain(slots.clone().map(|slot| slot.output)) {
        push_packed(out, output, output_size);
    }
    for slot in slots.clone() {
        push_packed(out, delta(start, slot.target), delta_size);
    }
    out.extend(slots.map(|slot| slot.input));
    out.push(delta_size << 4 | output_size);

    let flag = if final_output.is_some() { NEXT_OR_FINAL } else { 0 };
    match transitions.len() {
        count @ 1..=63 => out.push(flag | count as u8),
        256 => out.extend([1, flag]),
        count => out.extend([count as u8, flag]),
    }
}

#[inline]
fn delta(start: usize, target: usize) -> u64 {
    if target == EMPTY_ADDRESS { 0 } else { (start - target) as u64 }
}

#[inline]
fn packed_size(value: u64) -> u8 {
    (u64::BITS - value.leading_zeros()).div_ceil(8) as u8
}

#[inline]
fn push_packed(out: &mut Vec<u8>, value: u64, size: u8) {
    // A fixed-size store and a cut are faster than a copy of varying size.
    out.extend_from_slice(&value.to_le_bytes());
    out.truncate(out.len() - 8 + usize::from(size));
}
