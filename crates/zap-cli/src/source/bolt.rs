//! The reading commands on a bolt segment.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use zap::DocNum;
use zap::dictionary::Automaton;
use zap_analysis::{ExportedRecord, Omission, Omissions};
use zap_bolt_segment::{BoltSegment, Field, Terms};

use super::terms::unknown_field;
use super::{Contents, FieldInfo, Info, TermFilter, TermSink};
use crate::terminal;

/// Whether the file at `path` is a bolt file, sound or not.
pub(super) fn is_bolt(path: &Path) -> bool {
    zap::fs::map(path).is_ok_and(|bytes| zap_bolt_segment::is_bolt(&bytes))
}

impl Contents for BoltSegment {
    fn info(&self) -> Result<Info> {
        let mut info = Info {
            format: "bolt",
            title: "bolt segment",
            version: Some(self.version().into()),
            documents: self.doc_count().into(),
            bytes: self.as_bytes().len() as u64,
            details: vec![
                ("chunk_size", self.chunk_size().get().into()),
                ("page_size", self.container()?.page_size().into()),
            ],
            fields: self.fields().map(field_info).collect::<Result<_>>()?,
            ..Info::default()
        };
        info.add_section("stored", self.stored_space()?);
        let sections: Vec<_> =
            info.fields.iter().flat_map(|field| field.sections.clone()).collect();
        sections.into_iter().for_each(|(name, bytes)| info.add_section(name, bytes));
        info.add_remainder("pages_and_padding");
        Ok(info)
    }

    fn get(&self, id: &[u8], out: &mut dyn Write) -> Result<bool> {
        let Some(doc) = self.find(id)? else { return Ok(false) };
        export_document(self, doc, &mut Vec::new(), out).map(|()| true)
    }

    fn export(&self, out: &mut dyn Write) -> Result<()> {
        let mut buffer = Vec::new();
        (0..self.doc_count())
            .try_for_each(|doc| export_document(self, DocNum(doc), &mut buffer, out))
    }

    fn omissions(&self, _: Option<&[u8]>) -> Result<Omissions> {
        let mut omissions = Omissions::default();
        for field in self.unstored_fields() {
            omissions.add(Omission::Unstored, field.name());
        }
        Ok(omissions)
    }

    fn terms(&self, name: &str, filter: &TermFilter, sink: TermSink<'_>) -> Result<()> {
        let Some(field) = self.field(name) else {
            return Err(unknown_field(name, self.fields().map(|field| field.name())));
        };
        match filter {
            TermFilter::Prefix(prefix) => drain(field.terms()?.prefix(prefix), sink),
            TermFilter::Regex(regex) => drain(field.search(&**regex)?, sink),
            TermFilter::Fuzzy(fuzzy) => drain(field.search(&**fuzzy)?, sink),
        }
    }

    fn dump(&self, mut out: &mut dyn Write) -> Result<()> {
        Ok(zap_bolt_segment::dump(self, &mut out)?)
    }
}

fn export_document(
    segment: &BoltSegment,
    doc: DocNum,
    buffer: &mut Vec<u8>,
    out: &mut dyn Write,
) -> Result<()> {
    let (stored, mut record) = (segment.document(doc, buffer)?, ExportedRecord::default());
    for value in stored.values() {
        record.add(value?);
    }
    let name = |id| segment.field_by_id(id).map(|field| field.name());
    Ok(terminal::json_line(out, &record.finish(stored.id(), name))?)
}

fn drain<A: Automaton>(mut terms: Terms<'_, A>, sink: TermSink<'_>) -> Result<()> {
    while let Some((term, list)) = terms.next()? {
        sink(term, list.len().into())?;
    }
    Ok(())
}

fn field_info(field: Field<'_>) -> Result<FieldInfo> {
    let space = field.space()?;
    Ok(FieldInfo {
        name: field.name().into_owned(),
        terms: field.term_count()?,
        bytes: space.postings + space.dictionary,
        sections: vec![("postings", space.postings), ("dictionary", space.dictionary)],
        options: field.has_locations().then(|| vec!["term_vectors".to_owned()]),
        ..FieldInfo::default()
    })
}
