//! Deciding, before anything is written, which documents stay and what each field is made of.

use std::collections::BTreeSet;
use std::io::Write;

use roaring::RoaringBitmap;
use zap_codec::{DocValuesLayout, FieldId, PostingsLayout};
use zap_footer::{Format, SectionType, Version};

use super::input::Input;
use super::union::Union;
use super::{Renumbering, Settings};
use crate::aside::Allowance;
use crate::optional::KINDS;
use crate::{Result, SegmentWriter, pipeline};

pub(super) struct Plan<'a> {
    pub(super) inputs: Vec<PlannedInput<'a>>,
    pub(super) renumbering: Renumbering,
    pub(super) fields: Vec<PlannedField>,
    pub(super) layout: PostingsLayout,
    pub(super) plain_dates: bool,
    pub(super) version: Version,
    pub(super) threads: usize,
    /// For one buffer of one thread.
    pub(super) allowance: Allowance,
}

pub(super) struct PlannedInput<'a> {
    pub(super) source: &'a dyn Input,
    /// The new id of each of its fields, unless they all keep theirs.
    pub(super) new_fields: Option<Vec<FieldId>>,
}

#[derive(Clone, Default)]
pub(super) struct PlannedField {
    /// Each input that has the field, with its id there.
    pub(super) sources: Vec<(u32, FieldId)>,
    pub(super) doc_values: Option<DocValuesLayout>,
    /// Whether an input has the field without its doc values.
    pub(super) has_gaps: bool,
    /// The sum of its inputs' [`column_size`](super::input::InputField::column_size).
    pub(super) column_size: u64,
    /// The types of the optional sections that the output is to have.
    pub(super) sections: BTreeSet<SectionType>,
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
                plan.sources.push((input as u32, old));
                plan.column_size = plan.column_size.saturating_add(field.column_size);
                let optional = source.optional(old);
                let kept = KINDS.iter().filter(|it| it.1.is_merged(optional, format.version()));
                plan.sections.extend(kept.map(|it| it.0));
                plan.has_gaps |= !field.has_doc_values;
                if field.has_doc_values {
                    plan.doc_values =
                        Some(format.doc_values_layout(doc_count, writer.declared_options(new)));
                }
            }
            let changed = new_fields.iter().enumerate().any(|(old, new)| old != new.index());
            planned.push(PlannedInput { source, new_fields: changed.then_some(new_fields) });
        }
        let layout = writer.postings_layout(doc_count);
        let plain_dates = settings.plain_dates;
        let (version, threads) = (format.version(), pipeline::thread_count(settings.threads));
        writer.limit_memory(settings.allowance.share(4));
        let (inputs, allowance) = (planned, settings.allowance.share(4 * threads));
        let plan =
            Self { inputs, renumbering, fields, layout, plain_dates, version, threads, allowance };
        Ok((plan, writer))
    }

    pub(super) fn sources(
        &self,
        field: FieldId,
    ) -> impl Iterator<Item = (usize, &'a dyn Input, FieldId)> {
        let sources = self.fields[field.index()].sources.iter();
        sources.map(|&(input, old)| (input as usize, self.inputs[input as usize].source, old))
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
            let mut hold = |doc, digest| holders.push((digest, part.input, doc));
            let found = source.find_holders(&id, part.value, deleted, &mut hold);
            found.map_err(|error| source.blame(error.into()))?;
        }
        holders.sort_unstable();
        for copies in holders.chunk_by(|a, b| a.0 == b.0) {
            for &(_, input, doc) in &copies[..copies.len() - 1] {
                count += u64::from(inputs[input].1.insert(doc.0));
            }
        }
        holders.clear();
        id.clear();
    }
    Ok(count)
}
