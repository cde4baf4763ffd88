//! Compressed blocks, held until the index file can be laid out.

use std::io::{self, Write};

use crate::block::{ENTRY_LEN, HEADER_LEN};
use crate::{Block, BlockKind, Codec, WriteError};

pub(super) fn expect_fits(kind: BlockKind, len: usize) -> Result<(), WriteError> {
    let len = len as u64;
    if len <= kind.max_len() { Ok(()) } else { Err(WriteError::TooLarge { kind, len }) }
}

/// The blocks between two separators. Their offsets count from the start of `bytes`.
#[derive(Default)]
pub(super) struct Group {
    pub(super) blocks: Vec<Block>,
    bytes: Vec<u8>,
}

impl Group {
    /// Makes a block of `content`, unless that is empty, and empties it.
    pub(super) fn close(
        &mut self,
        kind: BlockKind,
        codec: Codec,
        ext: [u64; 2],
        content: &mut Vec<u8>,
    ) -> Result<(), WriteError> {
        if content.is_empty() {
            return Ok(());
        }
        expect_fits(kind, content.len())?;
        let compressed = codec.compress(content)?;
        let (codec, stored) = if compressed.len() < content.len() {
            (codec, &*compressed)
        } else {
            (Codec::Stored, &**content)
        };
        let (stored_len, raw_len) = (stored.len() as u32, content.len() as u32);
        self.blocks.push(Block {
            kind,
            codec,
            stored_len,
            raw_len,
            ext,
            offset: self.bytes.len() as u64,
        });
        self.bytes.extend_from_slice(stored);
        content.clear();
        Ok(())
    }
}

/// Writes the header, the blocks and the registry. No separator follows the info.
pub(super) fn write_file(
    info: &Group,
    groups: [&Group; 4],
    out: &mut impl Write,
) -> io::Result<()> {
    let all = || [info].into_iter().chain(groups);
    let (mut registry, mut start) = (Vec::new(), HEADER_LEN);
    for (number, group) in all().enumerate() {
        for block in &group.blocks {
            Block { offset: start + block.offset, ..*block }.write(&mut registry);
        }
        if number > 0 {
            registry.extend([0; ENTRY_LEN]);
        }
        start += group.bytes.len() as u64;
    }
    out.write_all([start, registry.len() as u64].map(u64::to_le_bytes).as_flattened())?;
    all().try_for_each(|group| out.write_all(&group.bytes))?;
    out.write_all(&registry)?;
    out.flush()
}
