//! A block of the index file, as its entry in the registry describes it.

use zap_codec::{Cursor, DecodeError, Section};

use crate::{Codec, IDS_PER_BLOCK, LIDS_PER_BLOCK};

/// The registry's offset and size, which start the index file.
pub(crate) const HEADER_LEN: u64 = 16;
/// The length of a registry entry, and also of the header of a block of documents.
pub(crate) const ENTRY_LEN: usize = 33;

/// What a block holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BlockKind {
    /// The fraction's [`Info`](crate::Info).
    Info,
    /// Sorted tokens.
    Tokens,
    /// Which tokens are in which block.
    TokenTable,
    /// Where the blocks of the documents file start.
    Positions,
    /// The times of up to 4,096 ids.
    Mids,
    /// Their random parts.
    Rids,
    /// Where their documents are.
    Pos,
    /// The LIDs of consecutive tokens.
    Lids,
    /// Texts. These blocks make up the documents file.
    Documents,
}

impl BlockKind {
    pub(crate) fn section(self) -> Section {
        Section::named(match self {
            Self::Info => &"info block",
            Self::Tokens => &"token block",
            Self::TokenTable => &"token table",
            Self::Positions => &"positions block",
            Self::Mids => &"MID block",
            Self::Rids => &"RID block",
            Self::Pos => &"Pos block",
            Self::Lids => &"LID block",
            Self::Documents => &"block of documents",
        })
    }

    /// The most content that is accepted in a block; for the token table, in all of them together.
    pub(crate) fn max_len(self) -> u64 {
        const VARINT: u64 = 10;
        match self {
            Self::Info => 1 << 20,
            Self::Mids | Self::Rids | Self::Pos => IDS_PER_BLOCK as u64 * VARINT,
            // Each LID may end a list.
            Self::Lids => LIDS_PER_BLOCK as u64 * 2 * VARINT,
            Self::TokenTable | Self::Positions => 64 << 20,
            Self::Tokens | Self::Documents => 256 << 20,
        }
    }
}

/// One block of the index file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// What it holds, which follows from its place in the registry.
    pub kind: BlockKind,
    /// How it is stored.
    pub codec: Codec,
    /// Its length in the file.
    pub stored_len: u32,
    /// The length of its content.
    pub raw_len: u32,
    /// For MIDs, the block's least MID and RID. For LIDs, 1 if it begins within a list, and then
    /// the number of its last token above that of its first new one, in 32 bits each.
    pub ext: [u64; 2],
    /// Where it starts in the file.
    pub offset: u64,
}

impl Block {
    pub(crate) fn read(kind: BlockKind, entry: &mut Cursor<'_>) -> Result<Self, DecodeError> {
        Ok(Self {
            kind,
            codec: Codec::read(entry)?,
            stored_len: entry.u32_le()?,
            raw_len: entry.u32_le()?,
            ext: [entry.u64_le()?, entry.u64_le()?],
            offset: entry.u64_le()?,
        })
    }

    pub(crate) fn write(&self, registry: &mut Vec<u8>) {
        registry.push(self.codec as u8);
        registry.extend([self.stored_len, self.raw_len].into_iter().flat_map(u32::to_le_bytes));
        registry
            .extend([self.ext[0], self.ext[1], self.offset].into_iter().flat_map(u64::to_le_bytes));
    }
}
