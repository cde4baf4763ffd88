//! Merging postings, in batches of terms that threads encode independently.

use std::io::Write;
use std::ops::Range;

use zap_codec::FieldId;
use zap_postings::{EncodedLists, PostingsEncoder};

use super::plan::Plan;
use super::union::{Part, Union};
use crate::{Result, SegmentWriter};

/// A batch stays in the cache between the thread that encodes it and the one that writes it.
const BATCH_BYTES: u64 = 512 << 10;
const BATCH_PARTS: usize = 8192;

/// Consecutive terms of one field, with the lists that each is made of.
pub(super) struct TermBatch {
    field: FieldId,
    bytes: Vec<u8>,
    parts: Vec<Part>,
    /// Each term's range of `bytes` and of `parts`.
    terms: Vec<(Range<usize>, Range<usize>)>,
    input_size: u64,
}

impl TermBatch {
    /// Takes the next terms from `union`, if it has any.
    pub(super) fn take(field: FieldId, union: &mut Union<'_>) -> Result<Option<Self>> {
        let (mut bytes, mut parts, mut terms) = (Vec::new(), Vec::new(), Vec::new());
        union.bytes = 0;
        while union.bytes.saturating_add(bytes.len() as u64) < BATCH_BYTES
            && parts.len() < BATCH_PARTS
        {
            let (term_start, first_part) = (bytes.len(), parts.len());
            if !union.next(&mut bytes, &mut parts)? {
                break;
            }
            terms.push((term_start..bytes.len(), first_part..parts.len()));
        }
        Ok((!terms.is_empty()).then_some(Self {
            field,
            bytes,
            parts,
            terms,
            input_size: union.bytes,
        }))
    }

    pub(super) fn encode(
        mut self,
        plan: &Plan<'_>,
        encoder: &mut PostingsEncoder,
    ) -> Result<EncodedTerms> {
        let mut lists = EncodedLists::with_capacity(self.input_size.min(4 * BATCH_BYTES) as usize);
        let (mut has_frequencies, mut has_locations) = (false, false);
        let mut kept = 0;
        encoder.clear();
        for index in 0..self.terms.len() {
            for part in &self.parts[self.terms[index].1.clone()] {
                append(plan, *part, encoder)
                    .map_err(|error| plan.inputs[part.input].source.blame(error))?;
            }
            has_frequencies |= encoder.has_frequencies();
            has_locations |= encoder.has_locations();
            if encoder.finish_into(&mut lists) {
                self.terms.swap(kept, index);
                kept += 1;
            }
        }
        self.terms.truncate(kept);
        Ok(EncodedTerms { batch: self, lists, has_frequencies, has_locations })
    }
}

#[inline]
fn append(plan: &Plan<'_>, part: Part, encoder: &mut PostingsEncoder) -> Result<()> {
    let (input, map) = (&plan.inputs[part.input], &plan.renumbering.maps[part.input]);
    let list = input.source.list(part.value)?;
    Ok(encoder.append(&list, |doc| map.get(doc), input.new_fields.as_deref())?)
}

/// The terms of a batch that still have documents, with their new lists.
pub(super) struct EncodedTerms {
    batch: TermBatch,
    lists: EncodedLists,
    has_frequencies: bool,
    has_locations: bool,
}

impl EncodedTerms {
    pub(super) fn input_size(&self) -> u64 {
        self.batch.input_size
    }

    pub(super) fn write<W: Write>(&self, writer: &mut SegmentWriter<W>) -> Result<()> {
        let TermBatch { field, bytes, terms, .. } = &self.batch;
        let terms = terms.iter().map(|term| &bytes[term.0.clone()]);
        writer.add_lists(*field, terms, &self.lists, (self.has_frequencies, self.has_locations))
    }
}
