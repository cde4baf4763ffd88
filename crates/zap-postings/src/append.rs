//! Moving hits from a stored list into an encoder, as merges do.

use zap_codec::{ChunkTable, Cursor, DecodeError, DocNum, FieldId, NormEncoding, Section};

use crate::frequencies::Entry;
use crate::postings::SURPLUS_FREQUENCIES;
use crate::{EncodeError, Hit, Location, Locations, Norm, PlainList};
use crate::{PostingsEncoder, PostingsList};

/// What is left of a list's frequencies and locations, across chunks.
type Payloads<'a> = [Cursor<'a>; 2];

/// The hits of either kind of list, apart from their documents.
struct Hits<'a> {
    payloads: Payloads<'a>,
    /// The norm of a lone hit that the dictionary holds.
    lone_norm: Option<u32>,
    norms: NormEncoding,
    field_count: u16,
}

/// What is done with the chunk tables before a list's payloads.
#[derive(Clone, Copy)]
enum Tables {
    Checked,
    Ignored,
}

impl<'a> Hits<'a> {
    #[inline(always)]
    fn of(list: &PostingsList<'a>, tables: Tables) -> Result<Self, DecodeError> {
        let mut payloads = [Cursor::new(&[], Section::DICTIONARY); 2];
        if list.one_hit.is_none() {
            payloads[0] = payload(list.frequency_stream()?, tables)?;
            payloads[1] = match list.location_stream()? {
                Some(stream) => payload(stream, tables)?,
                None => Cursor::with_base(&[], payloads[0].offset(), Section::LOCATIONS),
            };
        }
        let (norms, field_count) = (list.layout.norms, list.layout.field_count);
        Ok(Self { payloads, lone_norm: list.one_hit.map(|(_, norm)| norm), norms, field_count })
    }
}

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
        let (hits, mut docs) = (Hits::of(list, Tables::Checked)?, list.docs());
        self.take(
            hits,
            #[inline(always)]
            || docs.next_listed(),
            new_doc,
            new_fields,
        )
    }

    /// As [`append`](Self::append), for a list that another encoder set aside.
    #[inline]
    pub fn append_plain(
        &mut self,
        list: &PlainList<'_>,
        new_doc: impl Fn(DocNum) -> Option<DocNum>,
        new_fields: Option<&[FieldId]>,
    ) -> Result<(), EncodeError> {
        let PlainList { payloads, norms, field_count, .. } = *list;
        let (hits, mut docs) =
            (Hits { payloads, lone_norm: None, norms, field_count }, list.docs());
        self.take(hits, || Ok(docs.next().map(|doc| doc.0)), new_doc, new_fields)
    }

    /// As [`append`](Self::append), but it decodes every location and ignores the chunk tables,
    /// which only speed up seeking. This recovers a list whose tables are wrong.
    pub fn salvage(
        &mut self,
        list: &PostingsList<'_>,
        new_doc: impl Fn(DocNum) -> Option<DocNum>,
        new_fields: Option<&[FieldId]>,
    ) -> Result<(), EncodeError> {
        let (hits, mut docs) = (Hits::of(list, Tables::Ignored)?, list.docs());
        self.transcode(hits, || docs.next_listed(), new_doc, new_fields)
    }

    #[inline(always)]
    fn take(
        &mut self,
        hits: Hits<'_>,
        next_doc: impl FnMut() -> Result<Option<u32>, DecodeError>,
        new_doc: impl Fn(DocNum) -> Option<DocNum>,
        new_fields: Option<&[FieldId]>,
    ) -> Result<(), EncodeError> {
        if new_fields.is_none() && hits.lone_norm.is_none() && hits.norms == self.layout.norms {
            self.copy(hits.payloads, next_doc, new_doc)
        } else {
            self.transcode(hits, next_doc, new_doc, new_fields)
        }
    }

    /// Walks the hits to find their bounds, and copies each unbroken stretch of them at once.
    #[inline(always)]
    fn copy(
        &mut self,
        mut rest: Payloads<'_>,
        mut next_doc: impl FnMut() -> Result<Option<u32>, DecodeError>,
        new_doc: impl Fn(DocNum) -> Option<DocNum>,
    ) -> Result<(), EncodeError> {
        let (mut uncopied, norms) = (rest.map(|stream| stream.rest()), self.layout.norms);
        // Where the encoder's streams will end, if no more hits are dropped.
        let mut ends =
            [self.frequencies.len() + uncopied[0].len(), self.locations.len() + uncopied[1].len()];
        while let Some(doc) = next_doc()? {
            let left = [rest[0].rest().len(), rest[1].rest().len()];
            let entry = Entry::read(&mut rest[0], norms)?;
            if entry.has_locations {
                rest[1].prefixed()?;
            }
            if let Some(doc) = new_doc(DocNum(doc)) {
                self.push_doc(doc.0, [ends[0] - left[0], ends[1] - left[1]], entry.freq)?;
                continue;
            }
            for (index, out) in [(0, &mut self.frequencies), (1, &mut self.locations)] {
                out.extend_from_slice(&uncopied[index][..uncopied[index].len() - left[index]]);
                uncopied[index] = rest[index].rest();
                ends[index] = out.len() + uncopied[index].len();
            }
        }
        self.frequencies.extend_from_slice(uncopied[0]);
        self.locations.extend_from_slice(uncopied[1]);
        Ok(expect_end(rest)?)
    }

    fn transcode(
        &mut self,
        hits: Hits<'_>,
        mut next_doc: impl FnMut() -> Result<Option<u32>, DecodeError>,
        new_doc: impl Fn(DocNum) -> Option<DocNum>,
        new_fields: Option<&[FieldId]>,
    ) -> Result<(), EncodeError> {
        // An id that the table lacks becomes one that the encoder refuses.
        let new_field = |old: FieldId| {
            new_fields.map_or(old, |ids| *ids.get(old.index()).unwrap_or(&FieldId(u16::MAX)))
        };
        let Hits { payloads: [mut frequencies, mut locations], lone_norm, norms, field_count } =
            hits;
        while let Some(doc) = next_doc()? {
            let entry = match lone_norm {
                Some(norm) => Entry { freq: 1, has_locations: false, norm },
                None => Entry::read(&mut frequencies, norms)?,
            };
            let old = match entry.has_locations {
                true => Locations::prefixed(&mut locations, field_count)?,
                false => Locations::new(locations.split(0)?, 0),
            };
            let Some(doc) = new_doc(DocNum(doc)) else { continue };
            let hit = Hit { doc, freq: entry.freq, norm: Norm::decode(entry.norm, norms) };
            self.try_add(
                hit,
                old.map(|old| old.map(|old| Location { field: new_field(old.field), ..old })),
            )?;
        }
        Ok(expect_end([frequencies, locations])?)
    }
}

#[inline(always)]
fn payload(stream: Cursor<'_>, tables: Tables) -> Result<Cursor<'_>, DecodeError> {
    match tables {
        Tables::Checked => Ok(ChunkTable::leading(stream)?.payload()),
        Tables::Ignored => ChunkTable::leading_payload(stream),
    }
}

#[inline]
fn expect_end([frequencies, locations]: Payloads<'_>) -> Result<(), DecodeError> {
    frequencies.expect_end(SURPLUS_FREQUENCIES)?;
    locations.expect_end("there are locations that belong to no hit")
}
