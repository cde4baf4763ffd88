//! Cutting each field's tokens into runs and blocks, and listing the runs in the token table.

use std::ops::Range;

use super::blocks::{Group, expect_fits};
use crate::encoding::{push_string, push_u32};
use crate::{BlockKind, Codec, END_MARK, REGULAR_BLOCK_LEN, WriteError};

#[derive(Default)]
pub(super) struct TokenWriter {
    /// The open field's tokens. Where it is cut depends on their total length.
    texts: Vec<u8>,
    spans: Vec<Range<usize>>,
    /// The number of tokens in closed fields.
    count: u32,
    blocks: Group,
    block: Vec<u8>,
    tokens_in_block: u32,
    table: Group,
    table_block: Vec<u8>,
}

impl TokenWriter {
    pub(super) fn add(&mut self, token: &[u8]) {
        self.spans.push(self.texts.len()..self.texts.len() + token.len());
        self.texts.extend_from_slice(token);
    }

    pub(super) fn close_field(&mut self, name: &[u8], codec: Codec) -> Result<(), WriteError> {
        let (texts, spans) = (std::mem::take(&mut self.texts), std::mem::take(&mut self.spans));
        if texts.len() > REGULAR_BLOCK_LEN {
            self.close_block(codec)?;
        }
        // seq-db fails where tokens are so long that this would be 0.
        let run_len = (spans.len() / (texts.len() / REGULAR_BLOCK_LEN + 1)).max(1);
        push_string(&mut self.table_block, name);
        push_u32(&mut self.table_block, spans.len().div_ceil(run_len) as u32);
        for (number, run) in spans.chunks(run_len).enumerate() {
            let least = if number == 0 { &texts[run[0].clone()] } else { &[] };
            self.list_run(run.len() as u32, least, &texts[run[run.len() - 1].clone()]);
            run.iter().for_each(|span| push_string(&mut self.block, &texts[span.clone()]));
            push_u32(&mut self.block, END_MARK);
            if self.block.len() > REGULAR_BLOCK_LEN {
                self.close_block(codec)?;
            }
        }
        if self.table_block.len() > REGULAR_BLOCK_LEN {
            self.table.close(BlockKind::TokenTable, codec, [0, 0], &mut self.table_block)?;
        }
        Ok(())
    }

    /// The token blocks and the blocks of the table.
    pub(super) fn finish(mut self, codec: Codec) -> Result<(Group, Group), WriteError> {
        self.close_block(codec)?;
        self.table.close(BlockKind::TokenTable, codec, [0, 0], &mut self.table_block)?;
        let len = self.table.blocks.iter().map(|block| block.raw_len as usize).sum();
        expect_fits(BlockKind::TokenTable, len).map(|()| (self.blocks, self.table))
    }

    fn list_run(&mut self, len: u32, least: &[u8], last: &[u8]) {
        // Blocks are numbered by their place in the registry, where the info is 0.
        let block = self.blocks.blocks.len() as u32 + 1;
        for number in [self.count + 1, len, self.tokens_in_block, block] {
            push_u32(&mut self.table_block, number);
        }
        push_string(&mut self.table_block, least);
        push_string(&mut self.table_block, last);
        self.count += len;
        self.tokens_in_block += len;
    }

    fn close_block(&mut self, codec: Codec) -> Result<(), WriteError> {
        self.tokens_in_block = 0;
        self.blocks.close(BlockKind::Tokens, codec, [0, 0], &mut self.block)
    }
}
