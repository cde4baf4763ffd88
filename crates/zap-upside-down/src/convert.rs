//! Writing a store's documents and hits as one ZAP segment.

use std::collections::BTreeSet;
use std::io::Write;

use zap_codec::{DecodeError, DocNum, FieldId, NormEncoding};
use zap_segment::postings::PostingsEncoder;
use zap_segment::{
    Effect, Error, Finding, Format, Hit, Location, Loss, Norm, Note, Result, RoaringBitmap,
    SegmentWriter, StoredValue,
};

use crate::ids::Ids;
use crate::walk::{Visitor, Walk};
use crate::{Document, Store};

/// The most hits of a field that wait in memory to become its doc values, at 24 bytes each.
const MAX_HELD_HITS: usize = 1 << 20;

/// Converts a [`Store`] to a segment, without analysing anything again.
///
/// Documents are numbered in the order of their ids, so hits that tie keep their order. Memory
/// holds each id and 24 bytes beside it, one term's hits, and one field's dictionary.
#[derive(Clone, Debug)]
#[must_use]
pub struct ToZap {
    format: Format,
    allowed: Loss,
    plain_dates: bool,
    with_doc_values: BTreeSet<FieldId>,
    max_held_hits: usize,
}

/// What a conversion did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Converted {
    /// The documents written.
    pub doc_count: u64,
    /// What was dropped, with leave.
    pub lost: Loss,
    /// Where else the result differs from the store.
    pub notes: Vec<Note>,
}

impl ToZap {
    /// A conversion that gives no field doc values, and refuses to lose anything.
    pub fn new(format: impl Into<Format>) -> Self {
        Self {
            format: format.into(),
            allowed: Loss::empty(),
            plain_dates: false,
            with_doc_values: BTreeSet::new(),
            max_held_hits: MAX_HELD_HITS,
        }
    }

    /// The format that it writes.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Allows two kinds of loss: [`Loss::HIT_DETAILS`] that the format cannot hold, and
    /// [`Loss::TERMS`] where rows contradict each other. Rows of no document are then left out.
    pub fn allow_loss(self, allowed: Loss) -> Self {
        Self { allowed, ..self }
    }

    /// Whether to store dates without their layouts, which Bleve misreads before 2.3.10.
    pub fn plain_dates(self, plain_dates: bool) -> Self {
        Self { plain_dates, ..self }
    }

    /// Gives these fields of the store doc values.
    pub fn doc_values(mut self, fields: impl IntoIterator<Item = FieldId>) -> Self {
        self.with_doc_values.extend(fields);
        self
    }

    /// Writes the segment to `out`, and tells `observe` how much of how much work is done.
    pub fn write(
        &self,
        store: &Store<'_>,
        out: impl Write,
        observe: impl FnMut(u64, u64),
    ) -> Result<Converted> {
        let mut walk = Walk::new(store, observe)?;
        let mut output = Output::new(self, store, out)?;
        walk.documents(&mut output)?;
        output.write_ids(&walk.ids)?;
        let mut fields: Vec<_> = store.fields().iter().collect();
        fields.sort_by_key(|field| output.new_ids[field.id.index()]);
        for field in fields {
            output.column = self.with_doc_values.contains(&field.id).then(Column::default);
            walk.field(field, &mut output)?;
            output.write_doc_values(field.id, &walk.ids)?;
        }
        walk.finish(&mut output)?;
        output.finish()
    }
}

/// What is known of a field's doc values, from its hits so far.
#[derive(Default)]
struct Column<'a> {
    /// Emptied for good once there are too many.
    hits: Vec<(DocNum, &'a [u8])>,
    /// The documents with hits, from then on.
    docs: RoaringBitmap,
}

/// The first of some findings, and their number.
#[derive(Default)]
struct Tally(Option<Finding>, u64);

impl Tally {
    fn add(&mut self, finding: Finding) {
        self.0.get_or_insert(finding);
        self.1 += 1;
    }

    fn note(&self, effect: Effect, text: &str) -> Option<Note> {
        let first = self.0.as_ref()?;
        Some(Note::new(effect, format!("{text}. The first of {} is in the {first}", self.1)))
    }
}

struct Output<'s, 'a, W: Write> {
    settings: &'s ToZap,
    store: &'s Store<'a>,
    writer: SegmentWriter<W>,
    /// By the id that a field has in the store.
    new_ids: Vec<FieldId>,
    hits: PostingsEncoder,
    column: Option<Column<'a>>,
    converted: Converted,
    disagreements: Tally,
    miscounts: Tally,
}

impl<'s, 'a, W: Write> Output<'s, 'a, W> {
    fn new(settings: &'s ToZap, store: &'s Store<'a>, out: W) -> Result<Self> {
        let names = store.fields().iter().map(|field| (&field.name, None));
        let writer = SegmentWriter::new(out, settings.format, names)?;
        let mut new_ids =
            vec![FieldId::ID; store.fields().last().map_or(0, |it| it.id.index() + 1)];
        for field in store.fields() {
            new_ids[field.id.index()] =
                writer.field_id(&field.name).expect("it was given every name");
        }
        let hits = writer.postings_encoder();
        let (column, converted, disagreements, miscounts) = Default::default();
        Ok(Self {
            settings,
            store,
            writer,
            new_ids,
            hits,
            column,
            converted,
            disagreements,
            miscounts,
        })
    }

    /// Scorch finds, replaces and deletes a document by a term, which a store does without.
    fn write_ids(&mut self, ids: &Ids) -> Result<()> {
        let is_lossy = self.settings.allowed.contains(Loss::HIT_DETAILS);
        self.hits = self.writer.postings_encoder().lossy(is_lossy);
        for (doc, id) in ids.iter() {
            self.hits.add(Hit { doc, freq: 1, norm: Norm::Length(1) }, [])?;
            self.writer.add_term(FieldId::ID, id, &mut self.hits)?;
        }
        Ok(())
    }

    /// A field with many hits takes its terms from the back index rows. For every small field
    /// that would mean reading its documents' rows anew.
    fn write_doc_values(&mut self, field: FieldId, ids: &Ids) -> Result<()> {
        let Some(Column { mut hits, docs }) = self.column.take() else { return Ok(()) };
        let new_id = self.new_ids[field.index()];
        hits.sort_by_key(|hit| hit.0);
        for of_doc in hits.chunk_by(|a, b| a.0 == b.0) {
            self.writer.add_doc_values(new_id, of_doc[0].0, of_doc.iter().map(|hit| hit.1))?;
        }
        let mut terms = Vec::new();
        for doc in docs.iter().map(DocNum) {
            if let Some(back_index) = self.store.back_index(ids.at(doc.index()))? {
                back_index.terms(|it| it == field, |_, term| terms.push(term))?;
            }
            terms.sort_unstable();
            self.writer.add_doc_values(new_id, doc, terms.drain(..))?;
        }
        Ok(())
    }

    fn finish(self) -> Result<Converted> {
        let Self { writer, mut converted, disagreements, miscounts, store, .. } = self;
        writer.finish()?;
        let contradiction = "rows contradict each other, so documents may lack terms or values";
        let miscount =
            "the dictionary miscounts some terms, whose scores change with the true counts";
        converted.notes.extend(disagreements.note(Effect::Lost, contradiction));
        converted.notes.extend(miscounts.note(Effect::Mended, miscount));
        for field in store.fields().iter().filter(|field| field.is_body_id()) {
            let text = format!(
                "the documents' own field \"_id\" is now {:?}, as scorch keeps the ids under that name",
                field.name()
            );
            converted.notes.push(Note::new(Effect::Mended, text));
        }
        Ok(converted)
    }
}

impl<'a, W: Write> Visitor<'a> for Output<'_, 'a, W> {
    fn document(&mut self, document: &Document<'a>) -> Result<()> {
        let mut values: Vec<_> = document.values().collect();
        for value in &mut values {
            let kept = if self.settings.plain_dates { value.without_date_layout() } else { *value };
            *value = StoredValue { field: self.new_ids[value.field.index()], ..kept };
        }
        values.sort_by_key(|value| value.field);
        self.writer.add_document(document.id(), values, None)?;
        self.converted.doc_count += 1;
        Ok(())
    }

    fn hit(&mut self, term: &'a [u8], hit: Hit, locations: &[Location<'a>]) -> Result<()> {
        let renumber =
            |old: &Location<'a>| Location { field: self.new_ids[old.field.index()], ..*old };
        self.hits.add(hit, locations.iter().map(renumber))?;
        let is_whole = match self.hits.layout().norms {
            NormEncoding::Factor => locations.len() <= hit.freq as usize,
            _ => hit.freq == 0 || Norm::Length(hit.norm.length()).factor() == hit.norm.factor(),
        };
        if !is_whole {
            self.converted.lost |= Loss::HIT_DETAILS;
        }
        match &mut self.column {
            None => {}
            Some(Column { hits, docs })
                if docs.is_empty() && hits.len() < self.settings.max_held_hits =>
            {
                hits.push((hit.doc, term))
            }
            Some(Column { hits, docs }) => {
                docs.extend(hits.drain(..).map(|held| held.0.0));
                docs.insert(hit.doc.0);
            }
        }
        Ok(())
    }

    fn end_term(&mut self, field: FieldId, term: &[u8]) -> Result<()> {
        self.writer.add_term(self.new_ids[field.index()], term, &mut self.hits)
    }

    fn damage(&mut self, error: DecodeError) -> Result<()> {
        Err(error.into())
    }

    fn disagreement(&mut self, finding: Finding) -> Result<()> {
        if !self.settings.allowed.contains(Loss::TERMS) {
            return Err(Error::WouldLose { loss: Loss::TERMS, detail: finding.to_string() });
        }
        self.converted.lost |= Loss::TERMS;
        self.disagreements.add(finding);
        Ok(())
    }

    fn miscount(&mut self, finding: Finding, found: u64, _: bool) {
        if found > 0 {
            self.miscounts.add(finding);
        }
    }
}

#[cfg(test)]
mod tests {
    use zap_segment::Version;

    use super::*;
    use crate::DEFAULT_BUCKET;

    #[test]
    fn doc_values_are_the_same_from_hits_and_from_back_index_rows() {
        let path =
            concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/upside-down/old.bleve/store");
        let file = std::fs::read(path).unwrap();
        let store = Store::open(&file, DEFAULT_BUCKET).unwrap();
        let convert = |settings: ToZap| {
            let mut bytes = Vec::new();
            settings.write(&store, &mut bytes, |_, _| {}).unwrap();
            bytes
        };
        let bare = ToZap::new(Version::V17);
        let all = bare.clone().doc_values(store.fields().iter().map(|field| field.id));
        assert_eq!(convert(ToZap { max_held_hits: 3, ..all.clone() }), convert(all.clone()));
        assert!(convert(all).len() > convert(bare).len());
    }
}
