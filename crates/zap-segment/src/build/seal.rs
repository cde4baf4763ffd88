//! Turning the log of tokens into a run: each field's tokens are sorted by term, and encoded.

use zap_codec::{CountingWriter, Cursor, FieldId, Section, varint};
use zap_footer::Format;
use zap_postings::PostingsEncoder;
use zap_stored::{Record, RecordEncoder, StoredWriter};

use super::inverter::Inverter;
use super::run::Run;
use super::sorter::{Member, Sorter};
use crate::Result;

/// Buffers that one thread reuses from run to run.
#[derive(Debug, Default)]
pub(super) struct Sealer {
    members: Vec<Member>,
    sorter: Sorter,
    term_list: Vec<u8>,
}

impl Sealer {
    /// Empties `inverter` into a run whose postings a merge to `format` can copy.
    pub(super) fn seal(&mut self, inverter: &mut Inverter, format: Format) -> Result<Run> {
        let run = self.encode(inverter, format);
        inverter.clear();
        run
    }

    fn encode(&mut self, inverter: &mut Inverter, format: Format) -> Result<Run> {
        let mut old_fields: Vec<_> = (0..inverter.fields.len()).collect();
        old_fields[1..].sort_unstable_by_key(|&old| &inverter.fields[old].name);
        let mut new_fields = vec![FieldId::ID; old_fields.len()];
        old_fields.iter().zip(0..=u16::MAX).for_each(|(&old, new)| new_fields[old] = FieldId(new));
        let layout = format.postings_layout(inverter.doc_count(), new_fields.len() as u16);

        inverter.sort_terms();
        self.list_members(inverter, &new_fields);

        let postings = 16 * self.members.iter().map(|it| it.token_count as usize).sum::<usize>();
        let estimate = inverter.records.len() + postings + inverter.terms.memory();
        let mut out = CountingWriter::new(Vec::with_capacity(estimate));
        let stored_index = write_stored(inverter, &new_fields, &mut out)?;
        let mut out = out.finish()?;

        let mut encoder = PostingsEncoder::new(layout);
        let mut of_fields = self.members.chunk_by_mut(|a, b| a.field == b.field).peekable();
        for &old in &old_fields {
            let members =
                of_fields.next_if(|it| it[0].field == new_fields[old]).unwrap_or_default();
            // A document may also have plain values under a composite's name; Go adds the two up.
            members.sort_by_key(|member| member.value);
            self.sorter.sort(inverter, members, &new_fields, format.version())?;
            self.term_list.clear();
            for (term, tokens) in self.sorter.terms() {
                self.sorter.add_hits(tokens, inverter, &mut encoder)?;
                varint::push_prefixed(&mut self.term_list, inverter.terms.get(term));
                varint::push(&mut self.term_list, out.len() as u64);
                encoder.write_plain(&mut out);
            }
            let start = out.len() as u64;
            out.extend_from_slice(&self.term_list);
            inverter.fields[old].terms = start..out.len() as u64;
        }
        let fields =
            old_fields.iter().map(|&old| std::mem::take(&mut inverter.fields[old])).collect();
        let edges = std::mem::take(&mut inverter.edges);
        Ok(Run::new(out, layout, stored_index, fields, edges))
    }

    /// Lists the values whose tokens each field has, in the order of the fields' new ids.
    fn list_members(&mut self, inverter: &Inverter, new_fields: &[FieldId]) {
        // Shapes are no terms of their own fields.
        let own = inverter.values.iter().zip(0..).filter(|(source, _)| !source.is_shape);
        let own = own.map(|(source, value)| (source.field, value, source.field_length));
        let taken = inverter.memberships.iter().map(|it| (it.composite, it.value, it.field_length));
        self.members.clear();
        self.members.extend(own.chain(taken).map(|(old, value, field_length)| {
            let (field, tokens) =
                (new_fields[old.index()], &inverter.values[value as usize].tokens);
            let (first_token, token_count) = (tokens.start, tokens.end - tokens.start);
            Member { field, value, first_token, token_count, field_length }
        }));
        self.members.sort_by_key(|member| member.field);
    }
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
