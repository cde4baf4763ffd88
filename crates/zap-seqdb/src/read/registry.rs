//! The registry: which blocks the index file has, and where.

use std::borrow::Cow;

use zap_codec::{Cursor, DecodeError, Problem, Section};

use crate::block::{ENTRY_LEN, HEADER_LEN};
use crate::encoding::{ordered, same};
use crate::{Block, BlockKind, Error, Id};

const SECTION: Section = Section::named(&"block registry");

/// The blocks of an index file. They tile it, so no byte is in two of them.
pub(crate) struct Registry<'a> {
    pub(crate) file: &'a [u8],
    pub(crate) info: Block,
    /// Token block `n` has the number `n + 1` in the token table.
    pub(crate) tokens: Vec<Block>,
    pub(crate) table: Vec<Block>,
    pub(crate) positions: Block,
    /// MIDs, RIDs and Pos.
    pub(crate) ids: Vec<[Block; 3]>,
    pub(crate) lids: Vec<Block>,
}

impl<'a> Registry<'a> {
    pub(crate) fn read(file: &'a [u8]) -> Result<Self, DecodeError> {
        let mut header = Cursor::new(file, SECTION);
        let (start, len) = (header.u64_le()?, header.u64_le()?);
        same("the file's length", file.len() as u64, start.saturating_add(len))
            .map_err(|problem| DecodeError::new(SECTION, 0, problem))?;
        let mut entries =
            Entries { cursor: Cursor::at(file, start, SECTION)?, reached: HEADER_LEN };
        let registry = Self {
            file,
            info: entries.block(BlockKind::Info)?,
            tokens: entries.until_separator(|entries| entries.block(BlockKind::Tokens))?,
            table: entries.until_separator(|entries| entries.block(BlockKind::TokenTable))?,
            positions: entries.block(BlockKind::Positions)?,
            ids: entries.id_blocks()?,
            lids: entries.lid_blocks()?,
        };
        entries.cursor.expect_end("there are entries after the last separator")?;
        same("the registry's offset", start, entries.reached)
            .map_err(|problem| DecodeError::new(SECTION, 0, problem))?;
        Ok(registry)
    }

    pub(crate) fn blocks(&self) -> impl Iterator<Item = &Block> {
        let front = [&self.info].into_iter().chain(&self.tokens).chain(&self.table);
        front.chain([&self.positions]).chain(self.ids.as_flattened()).chain(&self.lids)
    }

    pub(crate) fn content(&self, block: &Block) -> Result<Cow<'a, [u8]>, Error> {
        let mut file = Cursor::at(self.file, block.offset, block.kind.section())?;
        let stored = file.take(block.stored_len.into())?;
        let content = block.codec.decompress(stored, block.raw_len.into(), block.kind.max_len());
        content.map_err(|problem| block.error(problem))
    }

    /// Decompresses `block` and has `decode` read its content.
    pub(crate) fn decode<T>(
        &self,
        block: &Block,
        decode: impl FnOnce(&mut Cursor<'_>) -> Result<T, DecodeError>,
    ) -> Result<T, Error> {
        let content = self.content(block)?;
        decode(&mut Cursor::new(&content, block.kind.section()))
            .map_err(|error| Error::in_block(block.offset, error))
    }
}

impl Block {
    pub(crate) fn error(&self, problem: Problem) -> Error {
        Error::new(self.kind.section(), self.offset, problem)
    }

    /// For a block of MIDs, its last id.
    pub(crate) fn least_id(&self) -> Id {
        Id { mid: self.ext[0], rid: self.ext[1] }
    }

    /// For a block of LIDs, whether it begins with the rest of the last block's last list.
    pub(crate) fn is_continuation(&self) -> bool {
        self.ext[0] == 1
    }

    /// For a block of LIDs, the number of the token of its first list.
    pub(crate) fn first_tid(&self) -> u32 {
        (self.ext[1] as u32).wrapping_sub(self.is_continuation().into())
    }

    pub(crate) fn last_tid(&self) -> u32 {
        (self.ext[1] >> 32) as u32
    }
}

struct Entries<'a> {
    cursor: Cursor<'a>,
    /// Where the last block ended.
    reached: u64,
}

impl Entries<'_> {
    fn block(&mut self, kind: BlockKind) -> Result<Block, DecodeError> {
        let (start, block) = (self.cursor, Block::read(kind, &mut self.cursor)?);
        if block.stored_len == 0 {
            return Err(start.error(Problem::Invalid("a separator stands in place of a block")));
        }
        same("a block's offset", block.offset, self.reached)
            .map_err(|problem| start.error(problem))?;
        self.reached += u64::from(block.stored_len);
        Ok(block)
    }

    fn until_separator<T>(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Result<T, DecodeError>,
    ) -> Result<Vec<T>, DecodeError> {
        let mut items = Vec::new();
        // As in seq-db, the stored length alone makes a separator.
        while !matches!({ self.cursor }.array()?, [_, 0, 0, 0, 0]) {
            items.push(read(self)?);
        }
        self.cursor.take(ENTRY_LEN as u64)?;
        Ok(items)
    }

    fn id_blocks(&mut self) -> Result<Vec<[Block; 3]>, DecodeError> {
        let mut previous = Id::SENTINEL;
        self.until_separator(|entries| {
            let (start, mids) = (entries.cursor, entries.block(BlockKind::Mids)?);
            ordered("the least ids of the blocks", mids.least_id() <= previous)
                .map_err(|problem| start.error(problem))?;
            previous = mids.least_id();
            Ok([mids, entries.block(BlockKind::Rids)?, entries.block(BlockKind::Pos)?])
        })
    }

    fn lid_blocks(&mut self) -> Result<Vec<Block>, DecodeError> {
        let mut previous = 0;
        self.until_separator(|entries| {
            let (start, block) = (entries.cursor, entries.block(BlockKind::Lids)?);
            let follows = u64::from(block.ext[1] as u32) == u64::from(previous) + 1;
            let has_lists = (1..=block.last_tid()).contains(&block.first_tid());
            ordered("the tokens of the LID blocks", follows && has_lists && block.ext[0] <= 1)
                .map_err(|problem| start.error(problem))?;
            previous = block.last_tid();
            Ok(block)
        })
    }
}
