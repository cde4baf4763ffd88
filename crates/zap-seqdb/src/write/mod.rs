//! Writing a fraction.

mod blocks;
mod index;
mod lids;
mod rewrite;
mod tokens;

use std::fmt;
use std::io::Write;

use self::blocks::expect_fits;
use self::index::IndexBuilder;
use crate::block::ENTRY_LEN;
use crate::encoding::push_string;
use crate::info::VERSION;
use crate::{
    BlockKind, Codec, Distribution, IDS_PER_BLOCK, Id, Info, LIDS_PER_BLOCK, Lid, POS_OFFSET_BITS,
    REGULAR_BLOCK_LEN, WriteError,
};

/// Writes an index file and its `.sdocs` file, cutting the blocks where seq-db does.
///
/// All documents come first, newest first; then the tokens, by field and then bytewise. Texts
/// are streamed. The index, which starts with its own size, is held compressed until the end.
///
/// seq-db expects two fields that the caller must add: `_all_`, whose one empty token has every
/// LID, and `_exists_`, which has the name of each other field as a token.
pub struct Writer<I, D> {
    index_file: I,
    documents_file: D,
    index: IndexBuilder,
    codec: Codec,
    block_len: usize,
    /// The content of the open block of documents.
    block: Vec<u8>,
    block_offsets: Vec<u64>,
    written: u64,
    text_len: u64,
}

impl<I: Write, D: Write> Writer<I, D> {
    /// Starts a fraction with seq-db's defaults: Zstandard, and 4 MiB of texts in a block.
    pub fn new(index: I, documents: D) -> Self {
        Self {
            index_file: index,
            documents_file: documents,
            index: IndexBuilder::new(Codec::default()),
            codec: Codec::default(),
            block_len: 4 << 20,
            block: Vec::new(),
            block_offsets: Vec::new(),
            written: 0,
            text_len: 0,
        }
    }

    /// Chooses the codec. A block of the index that it does not shorten is stored as it is.
    #[must_use]
    pub fn codec(mut self, codec: Codec) -> Self {
        (self.codec, self.index.codec) = (codec, codec);
        self
    }

    /// Closes each block of documents once it is longer than `len` bytes.
    #[must_use]
    pub fn document_block_len(mut self, len: usize) -> Self {
        self.block_len = len;
        self
    }

    /// Adds a document, whose id must be less than the last one's.
    pub fn add_document(&mut self, id: Id, text: &[u8]) -> Result<Lid, WriteError> {
        if id >= self.index.last().0 {
            return Err(WriteError::Invalid(
                "documents must have distinct ids and come newest first",
            ));
        }
        let pos = (self.block_offsets.len() as u64) << POS_OFFSET_BITS | self.block.len() as u64;
        expect_fits(BlockKind::Documents, self.block.len() + 4 + text.len())?;
        let lid = self.index.add_id(id, pos + 1)?;
        push_string(&mut self.block, text);
        self.text_len += text.len() as u64;
        if self.block.len() > self.block_len {
            self.close_block()?;
        }
        Ok(lid)
    }

    /// Gives the last document one more LID. A document has one for each element of its nested
    /// fields, and its last LID stands for itself.
    pub fn repeat_document(&mut self) -> Result<Lid, WriteError> {
        match self.index.last() {
            (Id::SENTINEL, _) => Err(WriteError::Invalid("there is no document to repeat")),
            (id, pos) => self.index.add_id(id, pos),
        }
    }

    /// Adds a token with its LIDs, which must ascend. A token without LIDs is left out.
    pub fn add_token(
        &mut self,
        field: &[u8],
        token: &[u8],
        lids: &[Lid],
    ) -> Result<(), WriteError> {
        self.index.add_token(field, token, lids)
    }

    /// Writes the index, flushes, and returns the index file and the documents file.
    ///
    /// [`Info`] says which of its fields are kept. No clock is read, so equal input gives equal bytes.
    pub fn finish(mut self, info: Info) -> Result<(I, D), WriteError> {
        self.close_block()?;
        self.documents_file.flush()?;
        let info = self.complete(info)?.encode();
        self.index.write(&info, VERSION, &self.block_offsets, &mut self.index_file)?;
        Ok((self.index_file, self.documents_file))
    }

    fn complete(&self, info: Info) -> Result<Info, WriteError> {
        let ids = &self.index.ids;
        let newest = ids.get(1).ok_or(WriteError::Invalid("a seq-db fraction cannot be empty"))?;
        let (from, mids) = (self.index.last().0.mid, ids.iter().map(|(id, _)| id.mid));
        Ok(Info {
            binary_data_ver: VERSION,
            docs_total: ids.len() as u32 - 1,
            docs_on_disk: self.written,
            docs_raw: self.text_len,
            index_on_disk: 0,
            const_regular_block_size: REGULAR_BLOCK_LEN as u64,
            const_ids_per_block: IDS_PER_BLOCK as u64,
            const_lid_block_cap: LIDS_PER_BLOCK as u64,
            from,
            to: newest.0.mid,
            distribution: Distribution::new(from, info.creation_time, mids),
            ..info
        })
    }

    fn close_block(&mut self) -> Result<(), WriteError> {
        if self.block.is_empty() {
            return Ok(());
        }
        let stored = self.codec.compress(&self.block)?;
        let mut header = vec![self.codec as u8];
        header.extend(
            [stored.len() as u64, self.block.len() as u64, 0, 0]
                .into_iter()
                .flat_map(u64::to_le_bytes),
        );
        self.documents_file.write_all(&header)?;
        self.documents_file.write_all(&stored)?;
        self.block_offsets.push(self.written);
        self.written += (ENTRY_LEN + stored.len()) as u64;
        self.block.clear();
        Ok(())
    }
}

impl<I, D> fmt::Debug for Writer<I, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("codec", &self.codec).finish_non_exhaustive()
    }
}
