//! The three ways in which a block is stored.

use std::borrow::Cow;
use std::io;

use zap_codec::{Cursor, DecodeError, Problem};

use crate::encoding::{below, same};

/// What seq-db uses when it seals a fraction.
const ZSTD_LEVEL: i32 = 3;

/// How a block is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Codec {
    /// As it is.
    Stored = 0,
    /// One LZ4 block without a frame. seq-db reads these but does not write them.
    Lz4 = 1,
    /// One Zstandard frame.
    #[default]
    Zstd = 2,
}

impl Codec {
    pub(crate) fn read(cursor: &mut Cursor<'_>) -> Result<Self, DecodeError> {
        let (start, number) = (*cursor, cursor.u8()?);
        let codec = [Self::Stored, Self::Lz4, Self::Zstd].get(usize::from(number)).copied();
        let problem = Problem::OutOfRange { what: "a codec", found: number.into(), limit: 3 };
        codec.ok_or_else(|| start.error(problem))
    }

    pub(crate) fn compress(self, content: &[u8]) -> io::Result<Cow<'_, [u8]>> {
        Ok(match self {
            Self::Stored => content.into(),
            Self::Lz4 => lz4_flex::block::compress(content).into(),
            Self::Zstd => zstd::bulk::compress(content, ZSTD_LEVEL)?.into(),
        })
    }

    /// The content of `stored`, which is said to be `len` bytes long and may be `max_len`.
    pub(crate) fn decompress(
        self,
        stored: &[u8],
        len: u64,
        max_len: u64,
    ) -> Result<Cow<'_, [u8]>, Problem> {
        const WHAT: &str = "a block's stated length";
        let possible = (stored.len() as u64).saturating_mul(self.max_ratio());
        below(WHAT, len, possible.min(max_len) + 1)?;
        let content = match self {
            Self::Stored => Some(stored.into()),
            Self::Lz4 => lz4_flex::block::decompress(stored, len as usize).ok().map(Cow::Owned),
            Self::Zstd => unzstd(stored, len as usize).ok().map(Cow::Owned),
        };
        let content = content.ok_or(Problem::Invalid("the block cannot be decompressed"))?;
        same(WHAT, len, content.len() as u64).map(|()| content)
    }

    /// The most content that one stored byte can stand for.
    fn max_ratio(self) -> u64 {
        match self {
            Self::Stored => 1,
            Self::Lz4 => 255,
            // Four bytes can repeat one byte for 128 KiB.
            Self::Zstd => 32 << 10,
        }
    }
}

/// Ignores the size in the frame, which seq-db's pure Go encoder may leave out.
fn unzstd(stored: &[u8], len: usize) -> io::Result<Vec<u8>> {
    let mut content = Vec::with_capacity(len);
    zstd::bulk::Decompressor::new()?.decompress_to_buffer(stored, &mut content)?;
    Ok(content)
}
