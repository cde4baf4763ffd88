//! Merging stored documents: their compressed values are copied, unless some must change.

use std::io::Write;
use std::ops::Range;

use zap_codec::{DocNum, FieldId};
use zap_stored::{RecordEncoder, StoredValue};

use super::plan::Plan;
use crate::{Result, SegmentWriter};

/// Some of one input's records, ready for the output.
#[derive(Default)]
pub(super) struct Records {
    bytes: Vec<u8>,
    /// Each record's length and new parent.
    records: Vec<(usize, Option<DocNum>)>,
    /// The fields that have values.
    fields: Vec<FieldId>,
}

impl Records {
    pub(super) fn read(
        plan: &Plan<'_>,
        input: usize,
        docs: Range<u32>,
        encoder: &mut RecordEncoder,
    ) -> Result<Self> {
        let (planned, map) = (&plan.inputs[input], &plan.renumbering.maps[input]);
        let (stored, nesting) = (planned.source.stored()?, planned.source.nesting()?);
        let new_field =
            |old: FieldId| planned.new_fields.as_ref().map_or(old, |ids| ids[old.index()]);
        let (mut block, unstored) = (Self::default(), planned.source.unstored());
        let mut is_listed = vec![false; plan.fields.len()];
        for doc in docs.map(DocNum).filter(|&doc| map.get(doc).is_some()) {
            let record = stored.record(doc)?;
            let mut has_hidden = false;
            for field in record.fields() {
                let old = field?;
                if unstored.contains(&old) {
                    has_hidden = true;
                } else if !std::mem::replace(&mut is_listed[new_field(old).index()], true) {
                    block.fields.push(new_field(old));
                }
            }
            let bytes = match planned.new_fields {
                _ if has_hidden || plan.plain_dates && record.has_date_layout()? => {
                    let mut buffer = Vec::new();
                    let mut values = record.values(&mut buffer)?.collect::<Result<Vec<_>, _>>()?;
                    values.retain(|value| !unstored.contains(&value.field));
                    let values = values.into_iter().map(|value| {
                        if plan.plain_dates { value.without_date_layout() } else { value }
                    });
                    let values =
                        values.map(|old| StoredValue { field: new_field(old.field), ..old });
                    encoder.encode(record.id(), values)?
                }
                Some(_) => encoder.renumber(&record, new_field)?,
                None => record.as_bytes(),
            };
            block.bytes.extend_from_slice(bytes);
            block
                .records
                .push((bytes.len(), nesting.parent(doc).and_then(|parent| map.get(parent))));
        }
        Ok(block)
    }

    pub(super) fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    pub(super) fn write<W: Write>(&self, writer: &mut SegmentWriter<W>) -> Result<()> {
        self.fields.iter().try_for_each(|&field| writer.note_stored(field))?;
        let mut start = 0;
        for &(len, parent) in &self.records {
            writer.add_record(&self.bytes[start..start + len], parent)?;
            start += len;
        }
        Ok(())
    }
}
