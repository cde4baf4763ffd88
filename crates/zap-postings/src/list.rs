//! From a dictionary value to a term's postings list.

use std::ops::Range;

use zap_codec::{AbsentStream, Cursor, DecodeError, PostingsLayout, Section};

use crate::bitmap::Containers;
use crate::hit::unpack_one_hit;
use crate::{DocSet, Docs, Postings};

/// One term's postings, located but not yet read.
#[derive(Clone, Copy, Debug)]
pub struct PostingsList<'a> {
    pub(crate) layout: PostingsLayout,
    len: u32,
    /// The document and the encoded norm, if the dictionary holds the only hit.
    pub(crate) one_hit: Option<(u32, u32)>,
    pub(crate) containers: Containers<'a>,
    /// The file, up to the record.
    streams: &'a [u8],
    frequencies: u64,
    locations: Option<u64>,
}

impl<'a> PostingsList<'a> {
    /// Opens the list that a dictionary's `value` stands for.
    #[inline(always)]
    pub fn read(file: &'a [u8], value: u64, layout: PostingsLayout) -> Result<Self, DecodeError> {
        if let one_hit @ Some(_) = unpack_one_hit(value) {
            let containers = Containers::none(Cursor::new(&[], Section::DICTIONARY));
            return Ok(Self {
                layout,
                len: 1,
                one_hit,
                containers,
                streams: &[],
                frequencies: 0,
                locations: None,
            });
        }
        let mut record = Cursor::at(file, value, Section::POSTINGS)?;
        let (frequencies, locations) = (record.varint()?, record.varint()?);
        let docs = DocSet::read(record.prefixed()?, layout.doc_count)?;
        let locations = (Some(locations) != absent_address(layout.absent)).then_some(locations);
        let streams = &file[..value as usize];
        Ok(Self {
            layout,
            len: docs.len(),
            one_hit: None,
            containers: docs.containers,
            streams,
            frequencies,
            locations,
        })
    }

    /// The address of the record that a dictionary's `value` points to. A lone hit has none.
    #[inline]
    pub fn address(value: u64) -> Option<u64> {
        unpack_one_hit(value).is_none().then_some(value)
    }

    /// The number of documents.
    #[inline]
    pub fn len(&self) -> u32 {
        self.len
    }

    /// Whether there are no documents, which no writer leaves.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bytes of the file that the list takes. A lone hit takes none.
    pub fn extent(&self) -> Option<Range<u64>> {
        let data = self.containers.data;
        self.one_hit.is_none().then(|| self.frequencies..data.offset() + data.remaining())
    }

    /// The documents alone, which is the fastest way to read.
    #[inline]
    pub fn docs(&self) -> Docs<'a> {
        Docs::new(
            self.containers,
            self.one_hit.map(|(doc, _)| doc),
            self.len,
            self.layout.doc_count,
        )
    }

    /// The documents with their frequencies and norms, and their locations on request.
    #[inline(always)]
    pub fn postings(&self) -> Result<Postings<'a>, DecodeError> {
        Postings::new(self)
    }

    /// The streams lie back to back before the record, so each one's end is known.
    #[inline]
    pub(crate) fn frequency_stream(&self) -> Result<Cursor<'a>, DecodeError> {
        let end = self.locations.unwrap_or(self.streams.len() as u64);
        Cursor::between(self.streams, self.frequencies, end, Section::FREQUENCIES)
    }

    #[inline]
    pub(crate) fn location_stream(&self) -> Result<Option<Cursor<'a>>, DecodeError> {
        self.locations.map(|start| Cursor::at(self.streams, start, Section::LOCATIONS)).transpose()
    }
}

/// The address that stands for a stream with no bytes.
#[inline]
pub(crate) fn absent_address(absent: AbsentStream) -> Option<u64> {
    match absent {
        AbsentStream::AllOnes => Some(u64::MAX),
        AbsentStream::Zero => Some(0),
        _ => None,
    }
}
