//! The token table: each field's runs of tokens, and the block that holds each run.

use std::ops::Range;

use zap_codec::{Cursor, DecodeError};

use super::registry::Registry;
use crate::encoding::{below, ordered, read_string, same};
use crate::{Block, BlockKind, Error};

/// An indexed field.
#[derive(Clone, Debug)]
pub struct Field {
    name: Box<[u8]>,
    token_count: u32,
    lid_space: u64,
    /// Empty if the table does not state it.
    pub(crate) least_token: Box<[u8]>,
    pub(crate) runs: Range<usize>,
}

impl Field {
    /// Its name.
    pub fn name(&self) -> &[u8] {
        &self.name
    }

    /// The number of its tokens.
    pub fn token_count(&self) -> u32 {
        self.token_count
    }

    /// The bytes that its LIDs take in the file. A block that fields share is divided among them
    /// by their numbers of tokens in it.
    pub fn lid_space(&self) -> u64 {
        self.lid_space
    }
}

/// Consecutive tokens of one field in one block.
#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) field: usize,
    pub(crate) first_tid: u32,
    pub(crate) len: u32,
    /// Counted among the token blocks.
    pub(crate) block: usize,
    /// The tokens before it in its block.
    pub(crate) start: u32,
    pub(crate) last_token: Box<[u8]>,
}

#[derive(Debug, Default)]
pub(crate) struct Table {
    pub(crate) fields: Vec<Field>,
    pub(crate) runs: Vec<Run>,
    pub(crate) token_count: u32,
}

impl Table {
    pub(crate) fn read(registry: &Registry<'_>) -> Result<Self, Error> {
        let (mut table, mut len) = (Self::default(), 0);
        for block in &registry.table {
            len += u64::from(block.raw_len);
            below("the table's stated length", len, BlockKind::TokenTable.max_len() + 1)
                .map_err(|problem| block.error(problem))?;
            registry.decode(block, |content| {
                while !content.is_empty() {
                    table.read_field(content, registry)?;
                }
                Ok(())
            })?;
        }
        let listed = registry.lids.last().map_or(0, |block| block.last_tid());
        let used = table.runs.last().map_or(0, |run| run.block + 1);
        let offset = registry.table.last().unwrap_or(&registry.positions).offset;
        same("the number of tokens", table.token_count.into(), listed.into())
            .and(same("the number of token blocks", used as u64, registry.tokens.len() as u64))
            .map_err(|problem| Error::new(BlockKind::TokenTable.section(), offset, problem))?;
        Ok(table)
    }

    fn read_field(
        &mut self,
        content: &mut Cursor<'_>,
        registry: &Registry<'_>,
    ) -> Result<(), DecodeError> {
        let start = *content;
        let (name, run_count) = (read_string(content)?, content.u32_le()?);
        ordered("the fields", self.fields.last().is_none_or(|last| *last.name < *name))
            .map_err(|problem| start.error(problem))?;
        let (first_run, tokens_before) = (self.runs.len(), self.token_count);
        let mut least_token = None;
        for _ in 0..run_count {
            let least = self.read_run(content, registry.tokens.len())?;
            least_token.get_or_insert(least);
        }
        self.fields.push(Field {
            lid_space: lid_space(&registry.lids, tokens_before, self.token_count),
            name: name.into(),
            token_count: self.token_count - tokens_before,
            least_token: least_token.unwrap_or_default().into(),
            runs: first_run..self.runs.len(),
        });
        Ok(())
    }

    /// Returns the entry's least token, which only the first entry of a field states.
    fn read_run<'c>(
        &mut self,
        content: &mut Cursor<'c>,
        block_count: usize,
    ) -> Result<&'c [u8], DecodeError> {
        let entry = *content;
        let (first_tid, len) = (content.u32_le()?, content.u32_le()?);
        let (start, block) = (content.u32_le()?, content.u32_le()?.wrapping_sub(1) as usize);
        let (least, last_token) = (read_string(content)?, read_string(content)?);

        let field = self.fields.len();
        let previous = self.runs.last();
        let follows = match previous {
            Some(run) if run.block == block => run.start.checked_add(run.len) == Some(start),
            _ => (block, start) == (previous.map_or(0, |run| run.block + 1), 0),
        };
        let ascends =
            previous.is_none_or(|run| run.field != field || *run.last_token < *last_token);
        let total = u64::from(self.token_count) + u64::from(len);
        same("a run's first token number", first_tid.into(), u64::from(self.token_count) + 1)
            .and(below("the number of tokens", total, u32::MAX.into()))
            .and(ordered("the runs of tokens", len > 0 && follows && ascends))
            .and(below("a run's token block", block as u64, block_count as u64))
            .map_err(|problem| entry.error(problem))?;

        self.token_count += len;
        self.runs.push(Run { field, first_tid, len, block, start, last_token: last_token.into() });
        Ok(least)
    }

    /// The runs of `field` from the first that may hold a token with `prefix`.
    pub(crate) fn runs_with_prefix(&self, field: &[u8], prefix: &[u8]) -> Range<usize> {
        let Ok(index) = self.fields.binary_search_by_key(&field, Field::name) else { return 0..0 };
        let Field { least_token, runs, .. } = &self.fields[index];
        if **least_token > *prefix && !least_token.starts_with(prefix) {
            return 0..0;
        }
        let earlier = self.runs[runs.clone()].partition_point(|run| *run.last_token < *prefix);
        runs.start + earlier..runs.end
    }
}

/// The share of `blocks` that the tokens after number `before`, up to number `last`, have.
fn lid_space(blocks: &[Block], before: u32, last: u32) -> u64 {
    let share = |block: &Block| {
        let start = block.first_tid() - 1;
        let up_to = |tid: u32| {
            let lists = u64::from(tid.clamp(start, block.last_tid()) - start);
            u64::from(block.stored_len) * lists / u64::from(block.last_tid() - start)
        };
        up_to(last) - up_to(before)
    };
    let later = &blocks[blocks.partition_point(|block| block.last_tid() <= before)..];
    later.iter().take_while(|block| block.first_tid() <= last).map(share).sum()
}
