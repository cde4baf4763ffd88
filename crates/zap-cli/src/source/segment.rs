//! The reading commands on one ZAP segment.

use std::io::Write;

use anyhow::Result;
use zap::dictionary::Automaton;
use zap::footer::SectionType;
use zap::{DocNum, Field, Segment, Terms};
use zap_analysis::{Exporter, Omissions};

use super::info::{VectorInfo, add_bytes};
use super::terms::unknown_field;
use super::{Contents, FieldInfo, Info, TermFilter, TermSink};
use crate::terminal;

impl Contents for Segment {
    fn info(&self) -> Result<Info> {
        let mut info = Info {
            format: "zap",
            title: "ZAP segment",
            version: Some(self.version().number()),
            documents: self.doc_count().into(),
            bytes: self.as_bytes().len() as u64,
            details: vec![("chunk_mode", self.format().chunk_mode().into())],
            ..Info::default()
        };
        if !self.nesting()?.is_empty() {
            info.details.push(("nested_documents", self.nesting()?.len().into()));
        }
        info.add_section("stored", self.stored_space()?);
        for field in self.fields() {
            let field = field_info(field)?;
            field.sections.iter().for_each(|&(name, bytes)| info.add_section(name, bytes));
            info.fields.push(field);
        }
        info.add_remainder("other");
        Ok(info)
    }

    fn get(&self, id: &[u8], out: &mut dyn Write) -> Result<bool> {
        let Some(doc) = self.find(id)? else { return Ok(false) };
        terminal::json_line(out, &Exporter::new(self)?.record(doc)?)?;
        Ok(true)
    }

    fn export(&self, out: &mut dyn Write) -> Result<()> {
        print_records(self, Exporter::new(self)?, out)
    }

    fn export_with_vectors(&self, out: &mut dyn Write) -> Result<Omissions> {
        print_records(self, Exporter::new(self)?.with_vectors(None)?, out)?;
        let mut omissions = self.omissions(None)?;
        omissions.keep_vectors([self]);
        Ok(omissions)
    }

    fn omissions(&self, id: Option<&[u8]>) -> Result<Omissions> {
        let mut omissions = Omissions::default();
        match id.map(|id| self.find(id)).transpose()?.flatten() {
            Some(doc) => omissions.add_document(self, doc),
            None => omissions.add_segment(self),
        }
        Ok(omissions)
    }

    fn terms(&self, name: &str, filter: &TermFilter, sink: TermSink<'_>) -> Result<()> {
        let field = self
            .field(name)
            .ok_or_else(|| unknown_field(name, self.fields().map(|field| field.name())))?;
        match filter {
            TermFilter::Prefix(prefix) => drain(field.terms()?.prefix(prefix), sink),
            TermFilter::Regex(regex) => drain(field.search(&**regex)?, sink),
            TermFilter::Fuzzy(fuzzy) => drain(field.search(&**fuzzy)?, sink),
        }
    }

    fn dump(&self, mut out: &mut dyn Write) -> Result<()> {
        for field in self.fields() {
            if !field.raw_sections()?.is_empty() {
                terminal::warn(format_args!(
                    "a dump leaves out the vectors or unknown sections of field {:?}",
                    field.name()
                ));
            }
        }
        Ok(zap::dump(self, &mut out)?)
    }
}

fn print_records(segment: &Segment, mut exporter: Exporter<'_>, out: &mut dyn Write) -> Result<()> {
    let nesting = segment.nesting()?;
    for doc in (0..segment.doc_count()).map(DocNum).filter(|&doc| nesting.parent(doc).is_none()) {
        terminal::json_line(out, &exporter.record(doc)?)?;
    }
    Ok(())
}

fn drain<A: Automaton>(mut terms: Terms<'_, A>, sink: TermSink<'_>) -> Result<()> {
    while let Some((term, list)) = terms.next()? {
        sink(term, list.len().into())?;
    }
    Ok(())
}

fn field_info(field: Field<'_>) -> Result<FieldInfo> {
    let space = field.space()?;
    let mut sections = Vec::new();
    add_bytes(&mut sections, "postings", space.postings);
    add_bytes(&mut sections, "dictionary", space.dictionary);
    add_bytes(&mut sections, "doc_values", space.doc_values);
    add_bytes(&mut sections, "synonyms", space.synonyms);
    add_bytes(&mut sections, "vectors", space.vectors);
    add_bytes(&mut sections, "shapes", space.shapes);
    let types = field.raw_sections()?.into_iter().map(|section| section.section_type);
    Ok(FieldInfo {
        name: field.name().into_owned(),
        terms: field.term_count()?,
        bytes: space.total(),
        sections,
        options: field
            .options()
            .map(|options| options.iter_names().map(|(name, _)| name.to_lowercase()).collect()),
        // `verify` tells of an index that cannot be read.
        vectors: field.vectors().ok().flatten().map(VectorInfo::new),
        unknown_sections: types
            .filter(|&kind| kind != SectionType::VECTORS)
            .map(|kind| kind.0)
            .collect(),
    })
}
