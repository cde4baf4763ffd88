//! The blocks of the documents file.

use std::borrow::Cow;
use std::collections::{HashMap, VecDeque};

use zap_codec::{Cursor, DecodeError};

use crate::encoding::read_string;
use crate::{BlockKind, Codec, Error};

/// A `.docs` file is in order of arrival, so a walk by LID goes to and fro among recent blocks.
const CACHE_LEN: usize = 64 << 20;

/// A block of documents, still compressed.
pub(crate) struct TextBlock<'a> {
    offset: u64,
    codec: Codec,
    stored: &'a [u8],
    raw_len: u64,
    /// The offset just past it.
    pub(crate) end: u64,
}

impl<'a> TextBlock<'a> {
    pub(crate) fn at(file: &'a [u8], offset: u64) -> Result<Self, DecodeError> {
        let mut cursor = Cursor::at(file, offset, BlockKind::Documents.section())?;
        let (codec, stored_len, raw_len) =
            (Codec::read(&mut cursor)?, cursor.u64_le()?, cursor.u64_le()?);
        let _extensions = cursor.take(16)?;
        Ok(Self { offset, codec, stored: cursor.take(stored_len)?, raw_len, end: cursor.offset() })
    }

    pub(crate) fn content(&self) -> Result<Cow<'a, [u8]>, Error> {
        let kind = BlockKind::Documents;
        let content = self.codec.decompress(self.stored, self.raw_len, kind.max_len());
        content.map_err(|problem| Error::new(kind.section(), self.offset, problem))
    }
}

/// Reads texts, and keeps the latest blocks.
pub(crate) struct Texts<'a> {
    file: &'a [u8],
    blocks: HashMap<u64, Cow<'a, [u8]>>,
    /// The offsets of the kept blocks, oldest first, and their summed length.
    order: VecDeque<u64>,
    len: usize,
}

impl<'a> Texts<'a> {
    pub(crate) fn new(file: &'a [u8]) -> Self {
        Self { file, blocks: HashMap::new(), order: VecDeque::new(), len: 0 }
    }

    /// The text at `offset` in the content of the block that starts at `block`.
    pub(crate) fn get(&mut self, block: u64, offset: u64) -> Result<&[u8], Error> {
        if !self.blocks.contains_key(&block) {
            self.load(block)?;
        }
        Cursor::at(&self.blocks[&block], offset, BlockKind::Documents.section())
            .and_then(|mut content| read_string(&mut content))
            .map_err(|error| Error::in_block(block, error))
    }

    fn load(&mut self, block: u64) -> Result<(), Error> {
        while self.len > CACHE_LEN
            && let Some(oldest) = self.order.pop_front()
        {
            self.len -= self.blocks.remove(&oldest).map_or(0, |content| content.len());
        }
        let content = TextBlock::at(self.file, block)?.content()?;
        self.len += content.len();
        self.order.push_back(block);
        self.blocks.insert(block, content);
        Ok(())
    }
}
