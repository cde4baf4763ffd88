//! Saving the stored records of a file that has lost its end. They come first, so they last longest.

use std::borrow::Cow;
use std::io::Write;

use zap_codec::{Cursor, DocNum, FieldId, Section};
use zap_footer::{Remains, Version};
use zap_stored::Record;

use super::copy::SoundCopy;
use super::names::{self, StoredTypes};
use super::{Effect, Note, Repair, Repaired};
use crate::Result;

/// The whole records at the start of a file.
pub(super) struct Scan<'a> {
    file: &'a [u8],
    count: u32,
    /// Where the last one starts and ends.
    last: (u64, u64),
    types: StoredTypes,
}

impl<'a> Scan<'a> {
    pub(super) fn new(file: &'a [u8]) -> Self {
        let mut scan = Self { file, count: 0, last: (0, 0), types: StoredTypes::default() };
        let mut buffer = Vec::new();
        for record in records(file).take(u32::MAX as usize) {
            if scan.types.add(&record, &mut buffer).is_err() {
                break;
            }
            scan.count += 1;
            scan.last = (scan.last.1, scan.last.1 + record.as_bytes().len() as u64);
        }
        scan
    }

    pub(super) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Whether the records' index follows them, which proves that none is missing.
    pub(super) fn has_index(&self) -> bool {
        let Some(last) = self.count.checked_sub(1) else { return false };
        let entry = Cursor::at(self.file, self.last.1 + 8 * u64::from(last), Section::STORED);
        entry.and_then(|mut entry| entry.u64_be()) == Ok(self.last.0)
    }

    pub(super) fn remains(&self, version: Version) -> Remains {
        Remains::find(self.file, version, self.count, self.last.1)
    }
}

fn records(file: &[u8]) -> impl Iterator<Item = Record<'_>> {
    let mut cursor = Cursor::new(file, Section::STORED);
    std::iter::from_fn(move || Record::read(&mut cursor, FieldId::MAX_COUNT as u16).ok())
}

/// Writes a segment of the scanned records, in which only ids are indexed.
pub(super) fn salvage(repair: &Repair, scan: &Scan<'_>, out: impl Write) -> Result<Repaired> {
    let versions = repair.version.as_ref().map_or(Version::ALL, std::slice::from_ref);
    let tables = versions.iter().filter(|_| scan.has_index()).map(|&it| scan.remains(it).fields);
    let surviving = tables.max_by_key(Vec::len).unwrap_or_default();
    let mut notes = vec![Note::new(Effect::Lost, describe_loss(scan))];
    let names = names::infer(&scan.types, &surviving, &repair.hints, &mut notes);

    let version = repair.version.unwrap_or(Version::LATEST);
    let fields: Vec<_> = names.iter().map(|name| (&name[..], None)).collect();
    let mut copy = SoundCopy::new(out, version.into(), &fields, &repair.deleted, notes)?;
    // The edges are lost, but Bleve makes a nested document's id from its parent's.
    let mut ancestors: Vec<(&[u8], DocNum)> = Vec::new();
    for (doc, record) in (0..scan.count).map(DocNum).zip(records(scan.file)) {
        let holds = |&(outer, _): &(&[u8], _)| {
            let rest = record.id().strip_prefix(outer);
            version.has_nested_documents() && rest.is_some_and(|rest| rest.starts_with(b"_$"))
        };
        ancestors.truncate(ancestors.iter().rposition(holds).map_or(0, |last| last + 1));
        let parent = ancestors.last().map(|ancestor| ancestor.1);
        ancestors.push((record.id(), doc));
        if copy.skips_deleted(parent) {
            continue;
        }
        if record.id().is_empty() {
            let text = format!("document number {}, whose stored id is empty", doc.0);
            copy.lose_document(Note::new(Effect::Lost, text));
        } else {
            copy.add_document(Cow::Borrowed(record.id()), Ok(record), parent)?;
        }
    }
    copy.index_ids()?;
    copy.finish(scan.count, true)
}

fn describe_loss(scan: &Scan<'_>) -> String {
    let count = scan.count;
    match scan.has_index() {
        true => format!("all but the ids and stored values of its {count} documents"),
        false => format!(
            "all but the ids and stored values of its first {count} documents; \
             any after them are gone, ids included"
        ),
    }
}
