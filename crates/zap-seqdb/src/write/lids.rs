//! Packing lists of LIDs into blocks.

use super::blocks::Group;
use crate::encoding::push_signed;
use crate::{BlockKind, Codec, LIDS_PER_BLOCK, Lid, WriteError};

#[derive(Default)]
pub(super) struct LidWriter {
    pub(super) group: Group,
    /// The number of the last token added.
    tid: u32,
    block: Vec<u8>,
    lids_in_block: usize,
    /// The last LID in the open block. An end mark does not change it.
    previous: i64,
    /// Whether the open block began within a list.
    is_continuation: bool,
}

impl LidWriter {
    pub(super) fn add(&mut self, mut lids: &[Lid], codec: Codec) -> Result<(), WriteError> {
        let too_many = WriteError::Invalid("there are more tokens than 32 bits can number");
        self.tid = Some(self.tid + 1).filter(|&tid| tid < u32::MAX).ok_or(too_many)?;
        while !lids.is_empty() {
            let part;
            (part, lids) = lids.split_at(lids.len().min(LIDS_PER_BLOCK - self.lids_in_block));
            for lid in part.iter().map(|lid| i64::from(lid.0)) {
                push_signed(&mut self.block, lid - self.previous);
                self.previous = lid;
            }
            if lids.is_empty() {
                push_signed(&mut self.block, -1 - self.previous);
            }
            self.lids_in_block += part.len();
            if self.lids_in_block == LIDS_PER_BLOCK {
                self.close_block(codec)?;
                self.is_continuation = !lids.is_empty();
            }
        }
        Ok(())
    }

    pub(super) fn close_block(&mut self, codec: Codec) -> Result<(), WriteError> {
        let first_new = self.group.blocks.last().map_or(0, |block| block.last_tid()) + 1;
        let ext = [self.is_continuation.into(), u64::from(self.tid) << 32 | u64::from(first_new)];
        (self.lids_in_block, self.previous, self.is_continuation) = (0, 0, false);
        self.group.close(BlockKind::Lids, codec, ext, &mut self.block)
    }
}
