//! Moving hits from a stored list into an encoder, as merges do.

use zap_codec::{ChunkTable, Cursor, DecodeError, DocNum, FieldId, Section};

use crate::frequencies::Entry;
use crate::postings::SURPLUS_FREQUENCIES;
use crate::{EncodeError, Hit, Location, Locations, Norm, PostingsEncoder, PostingsList};

/// What is left of a list's frequencies and locations, across chunks.
type Payloads<'a> = [Cursor<'a>; 2];

impl PostingsEncoder {
    /// Adds the hits of `list`, under the numbers that `new_doc` gives; `None` drops a hit.
    ///
    /// `new_fields`, indexed by old field id, renumbers the fields in locations. Without it, and
    /// if norms keep their form, the hits' bytes are copied as they are.
    #[inline]
    pub fn append(
        &mut self,
        list: &PostingsList<'_>,
        new_doc: impl Fn(DocNum) -> Option<DocNum>,
        new_fields: Option<&[FieldId]>,
    ) -> Result<(), EncodeError> {
        let payloads = payloads(list, |stream| Ok(ChunkTable::leading(stream)?.payload()))?;
        if new_fields.is_none() && list.one_hit.is_none() && list.layout.norms == self.layout.norms
        {
            self.copy(list, payloads, new_doc)
        } else {
            self.transcode(list, payloads, new_doc, new_fields)
        }
    }

    /// As [`append`](Self::append), but it decodes every location and ignores the chunk tables,
    /// which only speed up seeking. This recovers a list whose tables are wrong.
    pub fn salvage(
        &mut self,
        list: &PostingsList<'_>,
        new_doc: impl Fn(DocNum) -> Option<DocNum>,
        new_fields: Option<&[FieldId]>,
    ) -> Result<(), EncodeError> {
        self.transcode(list, payloads(list, ChunkTable::leading_payload)?, new_doc, new_fields)
    }

    /// Walks the hits to find their bounds, and copies each unbroken stretch of them at once.
    #[inline]
    fn copy<'a>(
        &mut self,
        list: &PostingsList<'a>,
        mut rest: Payloads<'a>,
        new_doc: impl Fn(DocNum) -> Option<DocNum>,
    ) -> Result<(), EncodeError> {
        let mut docs = list.docs();
        let mut uncopied = rest.map(|stream| stream.rest());
        while let Some(doc) = docs.next_listed()? {
            let pending = [0, 1].map(|index| uncopied[index].len() - rest[index].rest().len());
            let entry = Entry::read(&mut rest[0], list.layout.norms)?;
            if entry.has_locations {
                rest[1].prefixed()?;
            }
            if let Some(doc) = new_doc(DocNum(doc)) {
                let starts =
                    [self.frequencies.len() + pending[0], self.locations.len() + pending[1]];
                self.push_doc(doc.0, starts, entry.freq)?;
            } else {
                self.frequencies.extend_from_slice(&uncopied[0][..pending[0]]);
                self.locations.extend_from_slice(&uncopied[1][..pending[1]]);
                uncopied = rest.map(|stream| stream.rest());
            }
        }
        self.frequencies.extend_from_slice(uncopied[0]);
        self.locations.extend_from_slice(uncopied[1]);
        Ok(expect_end(rest)?)
    }

    fn transcode<'a>(
        &mut self,
        list: &PostingsList<'a>,
        [mut frequencies, mut locations]: Payloads<'a>,
        new_doc: impl Fn(DocNum) -> Option<DocNum>,
        new_fields: Option<&[FieldId]>,
    ) -> Result<(), EncodeError> {
        // An id that the table lacks becomes one that the encoder refuses.
        let new_field = |old: FieldId| {
            new_fields.map_or(old, |ids| *ids.get(old.index()).unwrap_or(&FieldId(u16::MAX)))
        };
        let mut docs = list.docs();
        while let Some(doc) = docs.next_listed()? {
            let entry = match list.one_hit {
                Some((_, norm)) => Entry { freq: 1, has_locations: false, norm },
                None => Entry::read(&mut frequencies, list.layout.norms)?,
            };
            let old = match entry.has_locations {
                true => Locations::prefixed(&mut locations, list.layout.field_count)?,
                false => Locations::new(locations.split(0)?, 0),
            };
            let Some(doc) = new_doc(DocNum(doc)) else { continue };
            let hit =
                Hit { doc, freq: entry.freq, norm: Norm::decode(entry.norm, list.layout.norms) };
            self.try_add(
                hit,
                old.map(|old| old.map(|old| Location { field: new_field(old.field), ..old })),
            )?;
        }
        Ok(expect_end([frequencies, locations])?)
    }
}

#[inline]
fn payloads<'a>(
    list: &PostingsList<'a>,
    payload: impl Fn(Cursor<'a>) -> Result<Cursor<'a>, DecodeError>,
) -> Result<Payloads<'a>, DecodeError> {
    if list.one_hit.is_some() {
        return Ok([Cursor::new(&[], Section::DICTIONARY); 2]);
    }
    let frequencies = payload(list.frequency_stream()?)?;
    let locations = match list.location_stream()? {
        Some(stream) => payload(stream)?,
        None => Cursor::with_base(&[], frequencies.offset(), Section::LOCATIONS),
    };
    Ok([frequencies, locations])
}

#[inline]
fn expect_end([frequencies, locations]: Payloads<'_>) -> Result<(), DecodeError> {
    frequencies.expect_end(SURPLUS_FREQUENCIES)?;
    locations.expect_end("there are locations that belong to no hit")
}
