//! One thread's share of a build: it checks documents and turns them into runs.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use zap_codec::FieldId;
use zap_footer::{FieldOptions, Format, Version};

use super::inverter::Inverter;
use super::run::Run;
use super::seal::Sealer;
use super::{slices, spill};
use crate::optional::shapes::FIRST_VERSION;
use crate::writer::{ID_FIELD, needs_version};
use crate::{Document, Error, Loss, Result};

/// Keeps every count within a run inside 32 bits, and a record inside one Snappy block.
const MAX_DOCUMENT_SIZE: usize = 2 << 30;
/// Building a dictionary takes some forty bytes for each byte of its longest term.
const MAX_TERM_LEN: usize = 16 << 20;
const MAX_NESTING: usize = 256;

/// Takes the documents of one item of [`SegmentBuilder::add_batches`](crate::SegmentBuilder::add_batches).
#[derive(Debug)]
pub struct Batch {
    format: Format,
    /// The memory at which the documents so far become a run.
    pub(super) limit: usize,
    /// Where runs and documents go that are far beyond the limit.
    pub(super) directory: Arc<Path>,
    inverter: Inverter,
    sealer: Sealer,
    runs: Vec<Run>,
}

impl Batch {
    pub(super) fn new(format: Format, directory: Arc<Path>) -> Self {
        let (inverter, sealer) = Default::default();
        Self { format, limit: usize::MAX, directory, inverter, sealer, runs: Vec::new() }
    }

    /// Adds a document. One that is refused leaves the batch as it was.
    pub fn add(&mut self, document: &Document) -> Result<()> {
        let mut extent = Extent::default();
        check(document, self.format.version(), 0, &mut extent)?;
        if self.inverter.fields.len() + extent.names >= FieldId::MAX_COUNT {
            let mut names = HashSet::from([ID_FIELD]);
            collect_names(document, &mut names);
            names.retain(|name| !self.inverter.names.contains(name.as_bytes()));
            let count = self.inverter.fields.len() + names.len();
            if count > FieldId::MAX_COUNT {
                return Err(Error::TooManyFields(count));
            }
        }
        if let count @ 2.. = slices::count(document, self.limit) {
            self.seal()?;
            self.runs.push(slices::invert(document, count, self.format, &self.directory)?);
            return Ok(());
        }
        self.inverter.add(document, None)?;
        if self.inverter.memory() >= self.limit {
            self.seal()?;
            // An analyzer can make many times the limit out of one item.
            spill::limit(&mut self.runs, self.limit / 2, &self.directory)?;
        }
        Ok(())
    }

    pub(super) fn seal(&mut self) -> Result<()> {
        if self.inverter.doc_count() > 0 {
            self.runs.push(self.sealer.seal(&mut self.inverter, self.format)?);
        }
        Ok(())
    }

    pub(super) fn take_runs(&mut self) -> Vec<Run> {
        std::mem::take(&mut self.runs)
    }
}

/// Upper bounds for a document with all that is nested in it.
#[derive(Default)]
struct Extent {
    size: usize,
    names: usize,
}

fn check(document: &Document, version: Version, depth: usize, extent: &mut Extent) -> Result<()> {
    extent.size += document.size() + 1;
    if extent.size > MAX_DOCUMENT_SIZE {
        return Err(Error::Invalid("a document with its tokens may take at most 2 GiB"));
    }
    if document.size() > MAX_TERM_LEN {
        let terms = document.values().flat_map(|value| value.tokens()).map(|token| token.term);
        let shapes = document.composites().flat_map(|it| it.shapes()).map(|shape| &shape.1[..]);
        if terms.chain(shapes).chain([document.id()]).any(|term| term.len() > MAX_TERM_LEN) {
            return Err(Error::Invalid("a term or an id may have at most 16 MiB"));
        }
    }
    for name in names(document) {
        extent.names += 1;
        if name == ID_FIELD {
            return Err(Error::Invalid("the field name _id is reserved for the document's id"));
        }
    }
    let located_but_uncounted = FieldOptions::TERM_VECTORS | FieldOptions::SKIP_FREQ_NORM;
    if version < Version::V15
        && let Some(value) = document.values().find(|value| {
            value.options().contains(located_but_uncounted) && value.tokens().len() > 0
        })
    {
        let detail = format!(
            "field {:?} has locations but no frequencies, which needs version 15",
            value.field()
        );
        return Err(Error::WouldLose { loss: Loss::HIT_DETAILS, detail });
    }
    if let Some((index, _)) = document.covered_shapes.first().filter(|_| version < FIRST_VERSION) {
        let name = document.value(*index).field();
        let detail = format!("the geo shapes of field {name:?} need version 17");
        return Err(Error::WouldLose { loss: Loss::UNKNOWN_SECTIONS, detail });
    }
    for (_, _, synonym) in document.synonyms() {
        if !version.has_sections() {
            return Err(needs_version(Loss::SYNONYMS, 16));
        } else if synonym.is_empty() {
            return Err(Error::Invalid("a synonym may not be empty"));
        }
    }
    for (field, _, spec, vector) in document.vectors() {
        if !version.has_sections() {
            return Err(needs_version(Loss::VECTORS, 16));
        }
        spec.check_vector(vector)
            .map_err(|problem| Error::Vectors { field: field.into(), problem })?;
    }
    for child in document.nested() {
        if !version.has_nested_documents() {
            return Err(needs_version(Loss::NESTED, 17));
        } else if depth == MAX_NESTING {
            return Err(Error::Invalid("documents may be nested at most 256 deep"));
        }
        check(child, version, depth + 1, extent)?;
    }
    Ok(())
}

fn names(document: &Document) -> impl Iterator<Item = &str> {
    let values = document.values().map(|value| value.field());
    let composites = document.composites().map(|composite| composite.name());
    let vectors = document.vectors().map(|entry| entry.0);
    values.chain(vectors).chain(composites).chain(document.synonyms().map(|entry| entry.0))
}

fn collect_names<'a>(document: &'a Document, all: &mut HashSet<&'a str>) {
    all.extend(names(document));
    document.nested().iter().for_each(|child| collect_names(child, all));
}
