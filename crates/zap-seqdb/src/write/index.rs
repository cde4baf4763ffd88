//! Putting the index file together.

use std::io::Write;

use super::blocks::{self, Group};
use super::lids::LidWriter;
use super::tokens::TokenWriter;
use crate::encoding::{push_deltas, push_u32};
use crate::{BlockKind, Codec, END_MARK, IDS_PER_BLOCK, Id, Lid, WriteError};

pub(super) struct IndexBuilder {
    pub(super) codec: Codec,
    /// The id and the Pos of each LID, from the sentinel on.
    pub(super) ids: Vec<(Id, u64)>,
    /// The field and the text of the last token.
    last_token: Option<(Vec<u8>, Vec<u8>)>,
    tokens: TokenWriter,
    lids: LidWriter,
}

impl IndexBuilder {
    pub(super) fn new(codec: Codec) -> Self {
        let (tokens, lids) = Default::default();
        Self { codec, ids: vec![(Id::SENTINEL, u64::MAX)], last_token: None, tokens, lids }
    }

    pub(super) fn last(&self) -> (Id, u64) {
        self.ids[self.ids.len() - 1]
    }

    pub(super) fn add_id(&mut self, id: Id, pos: u64) -> Result<Lid, WriteError> {
        if self.last_token.is_some() {
            return Err(WriteError::Invalid("all documents must come before the first token"));
        }
        if self.ids.len() >= END_MARK as usize {
            return Err(WriteError::Invalid("there are more documents than 32 bits can number"));
        }
        self.ids.push((id, pos));
        Ok(Lid(self.ids.len() as u32 - 1))
    }

    pub(super) fn add_token(
        &mut self,
        field: &[u8],
        token: &[u8],
        lids: &[Lid],
    ) -> Result<(), WriteError> {
        let (Some(first), Some(last)) = (lids.first(), lids.last()) else { return Ok(()) };
        if first.0 == 0 || last.0 as usize >= self.ids.len() || !lids.is_sorted_by(|a, b| a < b) {
            return Err(WriteError::Invalid(
                "a token's LIDs must ascend and be those of documents",
            ));
        }
        if self.last_token.as_ref().is_some_and(|last| (&last.0[..], &last.1[..]) >= (field, token))
        {
            return Err(WriteError::Invalid("fields, and the tokens of each, must ascend"));
        }
        if self.last_token.as_ref().is_some_and(|last| last.0 != field) {
            self.close_field()?;
        }
        let last = self.last_token.get_or_insert_default();
        field.clone_into(&mut last.0);
        token.clone_into(&mut last.1);
        self.tokens.add(token);
        self.lids.add(lids, self.codec)
    }

    fn close_field(&mut self) -> Result<(), WriteError> {
        let Some((field, _)) = &self.last_token else { return Ok(()) };
        self.tokens.close_field(field, self.codec)?;
        self.lids.close_block(self.codec)
    }

    /// Writes the file, with `info` as the content of its first block, which states `version`.
    pub(super) fn write(
        mut self,
        info: &[u8],
        version: u16,
        document_blocks: &[u64],
        out: &mut impl Write,
    ) -> Result<(), WriteError> {
        self.close_field()?;
        let mut first = Group::default();
        first.close(BlockKind::Info, Codec::Stored, [0, 0], &mut info.to_vec())?;
        let ids = self.id_blocks(version, document_blocks)?;
        let (tokens, table) = self.tokens.finish(self.codec)?;
        Ok(blocks::write_file(&first, [&tokens, &table, &ids, &self.lids.group], out)?)
    }

    /// The positions block, then MIDs, RIDs and Pos in turn.
    fn id_blocks(&self, version: u16, document_blocks: &[u64]) -> Result<Group, WriteError> {
        let (mut group, mut content) = (Group::default(), Vec::new());
        push_u32(&mut content, document_blocks.len() as u32);
        push_u32(&mut content, self.ids.len() as u32);
        push_deltas(&mut content, document_blocks.iter().copied());
        group.close(BlockKind::Positions, self.codec, [0, 0], &mut content)?;

        for ids in self.ids.chunks(IDS_PER_BLOCK) {
            let (least, _) = ids[ids.len() - 1];
            push_deltas(&mut content, ids.iter().map(|(id, _)| id.mid));
            group.close(BlockKind::Mids, self.codec, [least.mid, least.rid], &mut content)?;

            let rids = ids.iter().map(|(id, _)| id.rid);
            match version {
                0 => push_deltas(&mut content, rids),
                _ => content.extend(rids.flat_map(u64::to_le_bytes)),
            }
            group.close(BlockKind::Rids, self.codec, [0, 0], &mut content)?;

            push_deltas(&mut content, ids.iter().map(|&(_, pos)| pos));
            group.close(BlockKind::Pos, self.codec, [0, 0], &mut content)?;
        }
        Ok(group)
    }
}
