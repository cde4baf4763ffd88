//! Roaring's portable form: a borrowed view of its containers, and the way to write it.

use roaring::RoaringBitmap;
use zap_codec::{Cursor, DecodeError, Problem};

const COOKIE_WITHOUT_RUNS: u32 = 12346;
const COOKIE_WITH_RUNS: u16 = 12347;
/// A container with more documents is a set of bits.
pub(crate) const MAX_ARRAY_LEN: usize = 4096;
/// A bitmap with runs and fewer containers than this has no table of their offsets.
const MIN_CONTAINERS_FOR_OFFSETS: u64 = 4;

/// The containers of a bitmap that have not been read yet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Containers<'a> {
    /// For each container, the high half of its documents and their count less one.
    headers: &'a [[u8; 4]],
    run_flags: &'a [u8],
    index: usize,
    pub(crate) data: Cursor<'a>,
}

/// The documents that share their high 16 bits. Only one of the three slices is used.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Container<'a> {
    pub(crate) base: u64,
    pub(crate) len: u64,
    pub(crate) array: &'a [[u8; 2]],
    pub(crate) words: &'a [[u8; 8]],
    pub(crate) runs: &'a [[u8; 4]],
}

impl<'a> Containers<'a> {
    /// No containers, with errors placed at `place`.
    #[inline]
    pub(crate) fn none(place: Cursor<'a>) -> Self {
        Self { headers: &[], run_flags: &[], index: 0, data: place }
    }

    #[inline(always)]
    pub(crate) fn read(mut data: Cursor<'a>) -> Result<Self, DecodeError> {
        let start = data;
        let (count, run_flags) = match data.u32_le()? {
            COOKIE_WITHOUT_RUNS => (u64::from(data.u32_le()?), &[][..]),
            cookie if cookie as u16 == COOKIE_WITH_RUNS => {
                let count = u64::from(cookie >> 16) + 1;
                (count, data.take(count.div_ceil(8))?)
            }
            _ => return Err(start.error(Problem::Invalid("this is not a Roaring bitmap"))),
        };
        let headers = data.take(count * 4)?.as_chunks().0;
        if run_flags.is_empty() || count >= MIN_CONTAINERS_FOR_OFFSETS {
            data.take(count * 4)?;
        }
        Ok(Self { headers, run_flags, index: 0, data })
    }

    /// The number of documents that the headers state.
    #[inline]
    pub(crate) fn len(&self) -> u64 {
        self.headers.iter().map(|header| u64::from(halves(header).1) + 1).sum()
    }

    #[inline(always)]
    pub(crate) fn next(&mut self) -> Result<Option<Container<'a>>, DecodeError> {
        let Some((header, rest)) = self.headers.split_first() else {
            return self.data.expect_end("a bitmap is longer than its containers").map(|()| None);
        };
        let (key, last) = halves(header);
        let is_runs = self
            .run_flags
            .get(self.index / 8)
            .is_some_and(|flags| flags >> (self.index % 8) & 1 == 1);
        (self.headers, self.index) = (rest, self.index + 1);

        let (base, len) = (u64::from(key) << 16, u64::from(last) + 1);
        let mut container = Container { base, len, ..Container::default() };
        if is_runs {
            let count = self.data.u16_le()?;
            container.runs = self.data.take(u64::from(count) * 4)?.as_chunks().0;
        } else if len <= MAX_ARRAY_LEN as u64 {
            container.array = self.data.take(len * 2)?.as_chunks().0;
        } else {
            container.words = self.data.take(8192)?.as_chunks().0;
        }
        Ok(Some(container))
    }
}

#[inline(always)]
pub(crate) fn halves(&[a, b, c, d]: &[u8; 4]) -> (u16, u16) {
    (u16::from_le_bytes([a, b]), u16::from_le_bytes([c, d]))
}

/// Appends the bitmap of `docs`, which ascend.
#[inline]
pub(crate) fn write(docs: &[u32], out: &mut Vec<u8>) {
    if docs.len() > MAX_ARRAY_LEN {
        let mut bitmap =
            RoaringBitmap::from_sorted_iter(docs.iter().copied()).expect("they ascend");
        bitmap.optimize();
        return bitmap.serialize_into(out).expect("a vector takes any bytes");
    }

    // Nearly all terms are this rare, and their arrays are written without allocating.
    let containers = docs.chunk_by(|a, b| a >> 16 == b >> 16);
    let is_one =
        docs.first().zip(docs.last()).is_some_and(|(first, last)| first >> 16 == last >> 16);
    let count = if is_one { 1 } else { containers.clone().count() };
    out.extend(COOKIE_WITHOUT_RUNS.to_le_bytes());
    out.extend((count as u32).to_le_bytes());
    let headers = out.len();
    out.resize(headers + 8 * count, 0);
    let mut offset = 8 + 8 * count as u32;
    for (index, container) in containers.enumerate() {
        let header = container[0] >> 16 | (container.len() as u32 - 1) << 16;
        out[headers + 4 * index..][..4].copy_from_slice(&header.to_le_bytes());
        out[headers + 4 * (count + index)..][..4].copy_from_slice(&offset.to_le_bytes());
        offset += 2 * container.len() as u32;
    }
    out.extend(docs.iter().flat_map(|&doc| (doc as u16).to_le_bytes()));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_bitmaps_have_the_roaring_crates_bytes() {
        let spread: Vec<u32> = (0..4096).map(|index| index * 97).collect();
        for docs in [&[0][..], &[5, 65_535, 65_536, u32::MAX], &spread] {
            let (mut ours, mut theirs) = (Vec::new(), Vec::new());
            write(docs, &mut ours);
            RoaringBitmap::from_iter(docs).serialize_into(&mut theirs).unwrap();
            assert_eq!(ours, theirs);
        }
    }
}
