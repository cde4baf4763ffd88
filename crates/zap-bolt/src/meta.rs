//! The two meta pages, each of which names the tree that one transaction left.

use std::ops::RangeInclusive;

use zap_codec::{Cursor, DecodeError, Problem, Section};

use crate::page::{HEADER_LEN, Header, META};

pub(crate) const SECTION: Section = Section::named(&"bolt meta page");

const MAGIC: u32 = 0xED0C_DAED;
const VERSION: u32 = 2;
const SUMMED_LEN: u64 = 56;
const PAGE_SIZES: RangeInclusive<u32> = 128..=1 << 24;

/// The freelist page of a file that leaves its free pages to be worked out.
pub(crate) const NO_FREELIST: u64 = u64::MAX;

/// The page sizes to try when no meta page states one.
pub(crate) fn usual_page_sizes() -> impl Iterator<Item = u32> {
    (9..=24).map(|bits| 1 << bits)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Meta {
    pub(crate) page_size: u32,
    pub(crate) root: u64,
    pub(crate) freelist: u64,
    pub(crate) page_count: u64,
    pub(crate) transaction: u64,
}

/// Whether the page at `offset` begins as a meta page does.
pub(crate) fn has_magic(file: &[u8], offset: u32) -> bool {
    let body = file.get(offset as usize + HEADER_LEN..);
    body.is_some_and(|body| body.starts_with(&MAGIC.to_le_bytes()))
}

/// Whether page 1 is as early versions of bolt created it: of transaction 1, with no checksum.
pub(crate) fn second_is_unused(file: &[u8], page_size: u32) -> bool {
    let tail = file.get(page_size as usize + HEADER_LEN + SUMMED_LEN as usize - 8..);
    has_magic(file, page_size) && tail.is_some_and(|tail| tail.starts_with(&1u128.to_le_bytes()))
}

impl Meta {
    /// Pages 0 and 1.
    pub(crate) fn read_both(file: &[u8]) -> [Result<Self, DecodeError>; 2] {
        let first = Self::read(file, 0);
        let second = match &first {
            Ok(first) => Self::read(file, first.page_size),
            Err(error) => usual_page_sizes()
                .find_map(|size| Self::read(file, size).ok())
                .ok_or_else(|| error.clone()),
        };
        [first, second]
    }

    fn read(file: &[u8], offset: u32) -> Result<Self, DecodeError> {
        let invalid = |what| DecodeError::new(SECTION, offset.into(), Problem::Invalid(what));
        let mut page = Cursor::at(file, offset.into(), SECTION)?;
        Header::read(&mut page)?;
        let mut fields = page.split(SUMMED_LEN)?;
        let is_intact = page.u64_le()? == checksum(fields.rest());
        if fields.u32_le()? != MAGIC {
            return Err(invalid("bolt's magic number is missing"));
        }
        if !is_intact {
            return Err(invalid("the checksum does not match"));
        }
        if fields.u32_le()? != VERSION {
            return Err(invalid("the format version is not 2"));
        }
        let (page_size, _flags) = (fields.u32_le()?, fields.u32_le()?);
        if !PAGE_SIZES.contains(&page_size) || (offset != 0 && offset != page_size) {
            return Err(invalid("the page size is impossible"));
        }
        let (root, _sequence) = (fields.u64_le()?, fields.u64_le()?);
        Ok(Self {
            page_size,
            root,
            freelist: fields.u64_le()?,
            page_count: fields.u64_le()?,
            transaction: fields.u64_le()?,
        })
    }

    /// Appends the used part of the page. Transactions take turns at pages 0 and 1.
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        Header { id: self.transaction % 2, kind: META, count: 0, overflow: 0 }.write(out);
        let start = out.len();
        for field in [MAGIC, VERSION, self.page_size, 0] {
            out.extend(field.to_le_bytes());
        }
        for field in [self.root, 0, self.freelist, self.page_count, self.transaction] {
            out.extend(field.to_le_bytes());
        }
        out.extend(checksum(&out[start..]).to_le_bytes());
    }
}

/// 64-bit FNV-1a.
fn checksum(bytes: &[u8]) -> u64 {
    let mix = |hash: u64, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, mix)
}
