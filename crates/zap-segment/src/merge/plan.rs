//! Deciding, before anything is written, which documents stay and what each field is made of.

use std::io::Write;

use roaring::RoaringBitmap;
use zap_codec::{DecodeError, DocNum, DocValuesLayout, FieldId, PostingsLayout};
use zap_footer::Format;

use super::input::Input;
use super::union::{Part, Union};
use super::{Renumbering, Settings};
use crate::{Result, SegmentWriter};

pub(super) struct Plan<'a> {
    pub(super) inputs: Vec<PlannedInput<'a>>,
    pub(super) renumbering: Renumbering,
    pub(super) fields: Vec<PlannedField>,
    pub(super) layout: PostingsLayout,
}

pub(super) struct PlannedInput<'a> {
    pub(super) source: &'a dyn Input,
    /// The new id of each of its fields, unless they all keep theirs.
    pub(super) new_fields: Option<Vec<FieldId>>,
}

#[derive(Clone, Default)]
pub(super) struct PlannedField {
    /// Each input that has the field, with its id there.
    pub(super) sources: Vec<(usize, FieldId)>,
    pub(super) doc_values: Option<DocValuesLayout>,
    pub(super) has_synonyms: bool,
}

impl<'a> Plan<'a> {
    /// Also starts the writer, which numbers the fields.
    pub(super) fn new<W: Write>(
        mut inputs: Vec<(&'a dyn Input, RoaringBitmap)>,
        format: Format,
        settings: &Settings,
        out: W,
    ) -> Result<(Self, SegmentWriter<W>)> {
        let declared = inputs.iter().flat_map(|(source, _)| source.fields());
        let mut writer =
            SegmentWriter::new(out, format, declared.map(|field| (field.name, field.options)))?;
        for (name, &options) in &settings.extra_options {
            writer.widen(name, options);
        }

        let mut renumbering = Renumbering::default();
        if !settings.keep_duplicates {
            renumbering.superseded = delete_superseded(&mut inputs)?;
        }
        for (source, deleted) in &mut inputs {
            for (child, parent) in
                source.nesting().map_err(|error| source.blame(error.into()))?.iter()
            {
                if deleted.contains(parent.0) || !format.version().has_nested_documents() {
                    deleted.insert(child.0);
                }
            }
            renumbering.push(source.doc_count(), deleted)?;
        }

        let doc_count = renumbering.doc_count();
        let mut fields = vec![PlannedField::default(); writer.field_count()];
        let mut planned = Vec::new();
        for (input, &(source, _)) in inputs.iter().enumerate() {
            let mut new_fields = Vec::new();
            for (old, field) in (0..=u16::MAX).map(FieldId).zip(source.fields()) {
                let new = writer.field_id(field.name).expect("the writer was given every name");
                new_fields.push(new);
                let plan = &mut fields[new.index()];
                plan.sources.push((input, old));
                plan.has_synonyms |= field.has_synonyms && format.version().has_sections();
                if field.has_doc_values {
                    plan.doc_values =
                        Some(format.doc_values_layout(doc_count, writer.declared_options(new)));
                }
            }
            let changed = new_fields.iter().enumerate().any(|(old, new)| old != new.index());
            planned.push(PlannedInput { source, new_fields: changed.then_some(new_fields) });
        }
        let layout = writer.postings_layout(doc_count);
        Ok((Self { inputs: planned, renumbering, fields, layout }, writer))
    }

    pub(super) fn sources(
        &self,
        field: FieldId,
    ) -> impl Iterator<Item = (usize, &'a dyn Input, FieldId)> {
        let sources = self.fields[field.index()].sources.iter();
        sources.map(|&(input, old)| (input, self.inputs[input].source, old))
    }
}

/// Deletes each top-level document whose id a later live one has too, and counts them.
pub(super) fn delete_superseded(inputs: &mut [(&dyn Input, RoaringBitmap)]) -> Result<u64> {
    let sources =
        inputs.iter().enumerate().map(|(input, &(source, _))| (input, source, FieldId::ID));
    let mut ids = Union::new(sources.collect::<Vec<_>>().into_iter())?;
    let (mut id, mut parts, mut holders) = (Vec::new(), Vec::new(), Vec::new());
    let mut count = 0;
    while ids.next(&mut id, &mut parts)? {
        let is_unique = matches!(parts[..], [only] if zap_postings::PostingsList::address(only.value).is_none());
        for part in parts.drain(..).filter(|_| !is_unique) {
            let (source, deleted) = &inputs[part.input];
            list_holders(*source, deleted, part, &mut holders)
                .map_err(|error| source.blame(error.into()))?;
        }
        holders.pop();
        for (input, doc) in holders.drain(..) {
            count += u64::from(inputs[input].1.insert(doc.0));
        }
        id.clear();
    }
    Ok(count)
}

fn list_holders(
    source: &dyn Input,
    deleted: &RoaringBitmap,
    part: Part,
    holders: &mut Vec<(usize, DocNum)>,
) -> Result<(), DecodeError> {
    let nesting = source.nesting()?;
    let mut docs = source.list(part.value)?.docs().excluding(deleted);
    while let Some(doc) = docs.next()? {
        if nesting.parent(doc).is_none() {
            holders.push((part.input, doc));
        }
    }
    Ok(())
}
