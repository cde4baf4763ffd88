//! Turning the log of tokens into a run: two counting sorts, then one pass for each field.

use std::io::Write;
use std::num::NonZeroU32;

use zap_codec::{
    AbsentStream, ArrayPositions, ChunkRule, CountingWriter, Cursor, DocNum, FieldId, Section,
    varint,
};
use zap_footer::{FieldOptions, Format};
use zap_postings::{Hit, Location, Norm, PostingsEncoder};
use zap_stored::{Record, RecordEncoder, StoredWriter};

use super::inverter::{Inverter, Membership, Occurrence};
use super::run::Run;
use crate::Result;

/// Buffers that one thread reuses from run to run.
#[derive(Debug, Default)]
pub(super) struct Sealer {
    by_term: Vec<Occurrence>,
    picked: Vec<Occurrence>,
    term_list: Vec<u8>,
}

/// What a token's hit needs of its value, kept small because it is read at random.
#[derive(Clone, Copy)]
struct Facts {
    doc: DocNum,
    field_length: u32,
    field: FieldId,
    is_counted: bool,
    is_located: bool,
    in_array: bool,
}

impl Sealer {
    /// Empties `inverter` into a run whose postings a merge to `format` can copy.
    pub(super) fn seal(&mut self, inverter: &mut Inverter, format: Format) -> Result<Run> {
        let run = self.encode(inverter, format);
        inverter.clear();
        run
    }

    fn encode(&mut self, inverter: &mut Inverter, format: Format) -> Result<Run> {
        let mut old_fields: Vec<_> = (0..inverter.fields.len() as u32).collect();
        old_fields[1..].sort_unstable_by_key(|&old| &inverter.fields[old as usize].name);
        let new_fields: Vec<_> =
            ranks(&old_fields).into_iter().map(|new| FieldId(new as u16)).collect();
        let mut layout = format.postings_layout(inverter.doc_count(), new_fields.len() as u16);
        (layout.chunks, layout.absent) = (ChunkRule::Fixed(NonZeroU32::MAX), AbsentStream::Zero);

        let estimate =
            inverter.records.len() + 28 * inverter.occurrences.len() + inverter.terms.memory();
        let mut out = CountingWriter::new(Vec::with_capacity(estimate));
        let stored_index = write_stored(inverter, &new_fields, &mut out)?;

        let terms = inverter.terms.sorted();
        let mut facts = facts(inverter, &new_fields);
        let field_ends = self.sort(inverter, &terms, &facts);
        inverter.memberships.sort_by_key(|membership| new_fields[membership.composite.index()]);
        let mut composites =
            inverter.memberships.chunk_by(|a, b| a.composite == b.composite).peekable();

        let nameless = inverter.fields.iter().position(|field| field.name.is_empty());
        let mut encoder = PostingsEncoder::new(layout);
        let mut fields = Vec::with_capacity(old_fields.len());
        for (new, &old) in old_fields.iter().enumerate() {
            let start = new.checked_sub(1).map_or(0, |previous| field_ends[previous]);
            let mut occurrences = &inverter.occurrences[start..field_ends[new]];
            let members =
                composites.next_if(|members| members[0].composite.index() == old as usize);
            if let Some(members) = members {
                pick(&self.by_term, members, FieldId(new as u16), &mut facts, &mut self.picked);
                occurrences = &self.picked;
                // Go takes a location without a field's name for the composite's own.
                for member in members.iter().map(|member| member.value as usize) {
                    if Some(inverter.values[member].field.index()) == nameless {
                        facts[member].field = FieldId(new as u16);
                    }
                }
            }

            self.term_list.clear();
            for same_term in occurrences.chunk_by(|a, b| a.term == b.term) {
                add_hits(same_term, &facts, inverter, &mut encoder)?;
                varint::push_prefixed(
                    &mut self.term_list,
                    inverter.terms.get(terms[same_term[0].term as usize]),
                );
                varint::push(&mut self.term_list, encoder.write(&mut out)?.unwrap_or_default());
            }
            for member in members.into_iter().flatten().map(|member| member.value as usize) {
                let value = &inverter.values[member];
                facts[member].field_length = value.field_length;
                facts[member].field = new_fields[value.field.index()];
            }

            let mut field = std::mem::take(&mut inverter.fields[old as usize]);
            field.terms = out.offset()..out.offset() + self.term_list.len() as u64;
            out.write_all(&self.term_list)?;
            fields.push(field);
        }
        let bytes = out.finish()?.into_boxed_slice().into();
        Ok(Run { bytes, layout, stored_index, fields, edges: std::mem::take(&mut inverter.edges) })
    }

    /// Sorts the occurrences by term into `by_term`, and from there by field back into the
    /// inverter. Both sorts are stable, so documents stay in order. Returns where each field ends.
    fn sort(&mut self, inverter: &mut Inverter, terms: &[u32], facts: &[Facts]) -> Vec<usize> {
        let term_ranks = ranks(terms);
        for occurrence in &mut inverter.occurrences {
            occurrence.term = term_ranks[occurrence.term as usize];
        }
        self.by_term.resize(inverter.occurrences.len(), Occurrence::default());
        counting_sort(&inverter.occurrences, &mut self.by_term, terms.len(), |token| {
            token.term as usize
        });
        let field = |token: &Occurrence| facts[token.value as usize].field.index();
        counting_sort(&self.by_term, &mut inverter.occurrences, inverter.fields.len(), field)
    }
}

/// The inverse of a permutation.
fn ranks(order: &[u32]) -> Vec<u32> {
    let mut ranks = vec![0; order.len()];
    order.iter().zip(0..).for_each(|(&item, rank)| ranks[item as usize] = rank);
    ranks
}

/// Returns where each key's occurrences end.
fn counting_sort(
    from: &[Occurrence],
    to: &mut [Occurrence],
    keys: usize,
    key: impl Fn(&Occurrence) -> usize,
) -> Vec<usize> {
    let mut places = vec![0; keys];
    from.iter().for_each(|occurrence| places[key(occurrence)] += 1);
    places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
    for occurrence in from {
        let place = &mut places[key(occurrence)];
        to[*place] = *occurrence;
        *place += 1;
    }
    places
}

fn facts(inverter: &Inverter, new_fields: &[FieldId]) -> Vec<Facts> {
    let facts = inverter.values.iter().map(|value| Facts {
        doc: value.doc,
        field_length: value.field_length,
        field: new_fields[value.field.index()],
        is_counted: !value.options.contains(FieldOptions::SKIP_FREQ_NORM),
        is_located: value.options.contains(FieldOptions::TERM_VECTORS),
        in_array: !value.array_positions(&inverter.array_positions).is_empty(),
    });
    facts.collect()
}

fn write_stored(
    inverter: &Inverter,
    new_fields: &[FieldId],
    out: &mut CountingWriter<Vec<u8>>,
) -> Result<u64> {
    let (mut writer, mut encoder) = (StoredWriter::default(), RecordEncoder::default());
    let mut records = Cursor::new(&inverter.records, Section::STORED);
    while !records.is_empty() {
        let record = Record::read(&mut records, new_fields.len() as u16)?;
        writer.add(out, encoder.renumber(&record, |old| new_fields[old.index()])?)?;
    }
    Ok(writer.finish(out)?)
}

/// Picks the occurrences of a composite field, and lends its length to their values.
///
/// A document may also have plain values under the composite's name; Go adds the two up.
fn pick(
    by_term: &[Occurrence],
    members: &[Membership],
    field: FieldId,
    facts: &mut [Facts],
    picked: &mut Vec<Occurrence>,
) {
    let mut copies: Vec<u8> = facts.iter().map(|facts| u8::from(facts.field == field)).collect();
    for member in members {
        copies[member.value as usize] = copies[member.value as usize].saturating_add(1);
        facts[member.value as usize].field_length = member.field_length;
    }
    picked.clear();
    for occurrence in by_term {
        for _ in 0..copies[occurrence.value as usize] {
            picked.push(*occurrence);
        }
    }
}

#[inline]
fn add_hits(
    same_term: &[Occurrence],
    facts: &[Facts],
    inverter: &Inverter,
    encoder: &mut PostingsEncoder,
) -> Result<()> {
    let facts_of = |occurrence: &Occurrence| facts[occurrence.value as usize];
    let mut rest = same_term;
    while let Some(first) = rest.first() {
        let Facts { doc, field_length, is_counted, .. } = facts_of(first);
        let (mut len, mut freq) = (1, u32::from(is_counted));
        // The first test is the unpredictable one, and need not wait for facts from memory.
        let is_in_doc = |next: &&Occurrence| next.value == first.value || facts_of(next).doc == doc;
        while let Some(next) = rest.get(len).filter(is_in_doc) {
            (len, freq) = (len + 1, freq + u32::from(facts_of(next).is_counted));
        }
        let locations = rest[..len].iter().filter_map(|occurrence| {
            let Facts { field, is_located, in_array, .. } = facts_of(occurrence);
            is_located.then(|| Location {
                field,
                position: occurrence.position.into(),
                start: occurrence.start.into(),
                end: occurrence.end.into(),
                array_positions: match in_array {
                    true => inverter.values[occurrence.value as usize]
                        .array_positions(&inverter.array_positions),
                    false => ArrayPositions::default(),
                },
            })
        });
        encoder.add(Hit { doc, freq, norm: Norm::Length(field_length) }, locations)?;
        rest = &rest[len..];
    }
    Ok(())
}
