//! Finding the field table of a file whose footer is damaged or cut off.

use zap_codec::{Cursor, FieldId, Section, varint};

use crate::fields::{read_extent, read_plain, read_with_sections};
use crate::{FieldRecord, Footer, Format, Version};

/// The first field's name, with its length.
const FIRST_NAME: &[u8] = b"\x03_id";
/// Only another field's name or address could look like it further back.
const CANDIDATES: usize = 4;

/// What is left of a field table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Remains {
    /// The fields from the first on, as far as they can be read.
    pub fields: Vec<FieldRecord>,
    /// A footer to use in place of the lost one, if `fields` are provably all that there were.
    /// Its checksum is 0.
    pub footer: Option<Footer>,
}

impl Remains {
    /// Searches `file` from its end for a field table of `version`. The caller has found the
    /// `doc_count` stored records, and their index at `stored_index`.
    pub fn find(file: &[u8], version: Version, doc_count: u32, stored_index: u64) -> Self {
        // A crash can leave zeros in place of the end, and they would pass for an address.
        let written = file.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        let file = &file[..if file.len() - written > 16 { written } else { file.len() }];
        let names = file.windows(FIRST_NAME.len()).enumerate().skip(stored_index as usize).rev();
        let starts = names.filter(|(_, bytes)| *bytes == FIRST_NAME).take(CANDIDATES);
        let tables = starts.filter_map(|(name, _)| {
            let start = if version.has_sections() { name } else { varint_start(file, name)? };
            let (mut fields, index) = read_table(file, version, start as u64);
            let footer = index.map(|fields_index| Footer {
                format: Format::from(version),
                doc_count,
                stored_index,
                fields_index,
                doc_values_index: None,
                crc: 0,
                offset: fields_index,
            });
            if footer.is_some() && !version.has_sections() && doc_count > 0 {
                read_doc_values_index(file, start, &mut fields)?;
            }
            Some(Self { fields, footer })
        });
        let best = tables.max_by_key(|table| (table.footer.is_some(), table.fields.len()));
        best.unwrap_or_default()
    }
}

/// Reads records from `start` on, and gives the address of their index if they end in one.
fn read_table(file: &[u8], version: Version, start: u64) -> (Vec<FieldRecord>, Option<u64>) {
    let mut fields = Vec::<FieldRecord>::new();
    let Ok(mut cursor) = Cursor::at(file, start, Section::FIELDS) else { return (fields, None) };
    while fields.len() < FieldId::MAX_COUNT {
        let record = match version.has_sections() {
            true => read_with_sections(file, &mut cursor, version.has_field_options()),
            false => read_plain(&mut cursor),
        };
        // After `_id` the names ascend, and all data comes before the table.
        let Some(record) = record.ok().filter(|record| {
            let mut addresses = record.sections.iter().map(|at| at.1).chain(record.dictionary);
            addresses.all(|address| address < start)
                && (fields.len() < 2 || fields[fields.len() - 1].name < record.name)
        }) else {
            break;
        };
        fields.push(record);
        if starts_index(cursor.rest(), version, fields.len(), start) {
            return (fields, Some(cursor.offset()));
        }
    }
    (fields, None)
}

/// Whether `rest` is the index of `count` records from `start`, as far as the file goes.
fn starts_index(rest: &[u8], version: Version, count: usize, start: u64) -> bool {
    let mut index = Vec::new();
    if version.has_sections() {
        varint::push(&mut index, count as u64);
    }
    let least = index.len() + 2;
    index.extend(start.to_be_bytes());
    rest.len() >= least && rest.iter().zip(index).all(|(&found, expected)| found == expected)
}

/// Up to version 15, two varints for each field come just before the table.
fn read_doc_values_index(file: &[u8], table: usize, fields: &mut [FieldRecord]) -> Option<()> {
    let start = (0..2 * fields.len()).try_fold(table, |end, _| varint_start(file, end))?;
    let mut index = Cursor::at(file, start as u64, Section::FIELDS).ok()?;
    for field in fields {
        field.doc_values = read_extent(&mut index).ok()?;
    }
    Some(())
}

/// Where the varint that ends just before `end` starts. The first of the doc values index follows
/// a byte that may look like a part of it, which costs only `_id`'s doc values: it has none.
fn varint_start(file: &[u8], end: usize) -> Option<usize> {
    let last = end.checked_sub(1)?;
    Some(last - file[..last].iter().rev().take(9).take_while(|&&byte| byte >= 0x80).count())
}
