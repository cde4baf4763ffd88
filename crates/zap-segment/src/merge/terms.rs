//! Merging postings, in batches of terms that threads encode independently.

use std::io::Write;
use std::ops::Range;

use zap_codec::FieldId;
use zap_postings::{EncodedLists, LongList, PostingsEncoder};

use super::plan::Plan;
use super::union::{Part, Union};
use crate::aside::Aside;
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
        let (mut details, mut long, mut kept) = ((false, false), Vec::new(), 0);
        let limit = plan.allowance.bytes();
        encoder.clear();
        for index in 0..self.terms.len() {
            let parts = &self.parts[self.terms[index].1.clone()];
            let mut long_list = None;
            for part in parts {
                append(plan, *part, encoder)
                    .map_err(|error| plan.inputs[part.input].source.blame(error))?;
                if encoder.memory() > limit && parts.len() > 1 {
                    note_details(&mut details, encoder);
                    set_aside(plan, parts, encoder, &mut long_list)?;
                }
            }
            note_details(&mut details, encoder);
            if let Some(mut list) = long_list {
                list.take_from(encoder)?;
                long.push(LongTerm { index: kept, before: std::mem::take(&mut lists), list });
            } else if !encoder.finish_into(&mut lists) {
                continue;
            }
            self.terms.swap(kept, index);
            kept += 1;
        }
        self.terms.truncate(kept);
        Ok(EncodedTerms { batch: self, long, lists, details })
    }
}

#[inline]
fn note_details((has_frequencies, has_locations): &mut (bool, bool), encoder: &PostingsEncoder) {
    *has_frequencies |= encoder.has_frequencies();
    *has_locations |= encoder.has_locations();
}

/// Moves the hits of `encoder` to `list`, which is started if need be, for the term of `parts`.
#[cold]
fn set_aside(
    plan: &Plan<'_>,
    parts: &[Part],
    encoder: &mut PostingsEncoder,
    list: &mut Option<LongList<Aside>>,
) -> Result<()> {
    if list.is_none() {
        let mut hits = 0u32;
        for part in parts {
            let kept = count_kept(plan, *part);
            hits =
                hits.saturating_add(kept.map_err(|it| plan.inputs[part.input].source.blame(it))?);
        }
        let stores = [plan.allowance.aside(), plan.allowance.aside()];
        *list = (hits > 1).then(|| LongList::new(plan.layout, hits, stores));
    }
    Ok(list.as_mut().map_or(Ok(()), |list| list.take_from(encoder))?)
}

fn count_kept(plan: &Plan<'_>, part: Part) -> Result<u32> {
    let (source, map) = (plan.inputs[part.input].source, &plan.renumbering.maps[part.input]);
    let mut count = 0;
    source.visit_docs(part.value, 0..u32::MAX, &mut |doc| {
        count += u32::from(map.get(doc).is_some())
    })?;
    Ok(count)
}

#[inline]
fn append(plan: &Plan<'_>, part: Part, encoder: &mut PostingsEncoder) -> Result<()> {
    let (input, map) = (&plan.inputs[part.input], &plan.renumbering.maps[part.input]);
    input.source.append_hits(part.value, map, input.new_fields.as_deref(), encoder)
}

/// The terms of a batch that still have documents, with their new lists.
pub(super) struct EncodedTerms {
    batch: TermBatch,
    long: Vec<LongTerm>,
    /// Those of the terms after the last long one.
    lists: EncodedLists,
    /// Whether any hit has a frequency, and whether any has locations.
    details: (bool, bool),
}

/// A term whose list waits in files.
struct LongTerm {
    index: usize,
    /// The lists of the terms since the last such term.
    before: EncodedLists,
    list: LongList<Aside>,
}

impl EncodedTerms {
    /// Returns about how many bytes of the inputs they took.
    pub(super) fn write<W: Write>(self, writer: &mut SegmentWriter<W>) -> Result<u64> {
        let TermBatch { field, bytes, terms, input_size, .. } = &self.batch;
        let term = |index: usize| &bytes[terms[index].0.clone()];
        let mut next = 0;
        for LongTerm { index, before, list } in self.long {
            writer.add_lists(*field, (next..index).map(term), &before, self.details)?;
            writer.add_long_list(*field, term(index), list, self.details)?;
            next = index + 1;
        }
        writer.add_lists(*field, (next..terms.len()).map(term), &self.lists, self.details)?;
        Ok(*input_size)
    }
}
