//! One document of the data file.

use zap_codec::{Cursor, DecodeError};

use crate::PostingsId;

/// A document whose lengths have all been checked. Its strings need not be UTF-8.
#[derive(Clone, Debug)]
pub struct Document<'a> {
    postings_id: PostingsId,
    id: &'a [u8],
    fields: Fields<'a>,
}

impl<'a> Document<'a> {
    #[inline]
    pub(crate) fn read(
        postings_id: PostingsId,
        data: &mut Cursor<'a>,
    ) -> Result<Self, DecodeError> {
        let id = data.prefixed()?.rest();
        // A field takes at least its two lengths.
        let count = data.varint_below(data.remaining() / 2 + 1, "a document's field count")?;
        let fields = Fields { data: *data, remaining: count as usize };
        for _ in 0..count {
            read_field(data)?;
        }
        Ok(Self { postings_id, id, fields })
    }

    /// Its number in the segment.
    pub fn postings_id(&self) -> PostingsId {
        self.postings_id
    }

    /// Its id, which may be empty.
    pub fn id(&self) -> &'a [u8] {
        self.id
    }

    /// Each name with its value, in the order written. A name may come more than once.
    pub fn fields(&self) -> Fields<'a> {
        self.fields.clone()
    }
}

/// The names and values of a [`Document`].
#[derive(Clone, Debug)]
pub struct Fields<'a> {
    data: Cursor<'a>,
    remaining: usize,
}

impl<'a> Iterator for Fields<'a> {
    type Item = (&'a [u8], &'a [u8]);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.remaining = self.remaining.checked_sub(1)?;
        // `Document::read` has been over these bytes, so this does not fail.
        read_field(&mut self.data).ok()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining, Some(self.remaining))
    }
}

impl ExactSizeIterator for Fields<'_> {}

#[inline]
fn read_field<'a>(data: &mut Cursor<'a>) -> Result<(&'a [u8], &'a [u8]), DecodeError> {
    Ok((data.prefixed()?.rest(), data.prefixed()?.rest()))
}
