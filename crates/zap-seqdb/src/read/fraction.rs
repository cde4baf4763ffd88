//! Opening a fraction, and the ways into it.

use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};

use zap_codec::{Cursor, DecodeError, Problem};

use super::registry::Registry;
use super::table::Table;
use super::tokens::TokenBlock;
use crate::block::{ENTRY_LEN, HEADER_LEN};
use crate::encoding::{read_deltas, same};
use crate::info::MAGIC;
use crate::{Block, Documents, Error, Field, IDS_PER_BLOCK, Info, Lid, Tokens};

/// An open fraction. It borrows both files and can be shared among threads.
///
/// Opening reads the registry, the info and the positions. The token table is read when a token
/// is first asked for, and every other block when it is needed.
pub struct Fraction<'a> {
    pub(crate) registry: Registry<'a>,
    pub(crate) documents_file: &'a [u8],
    /// Where each block of the documents file starts. In a `.docs` file they need not ascend.
    pub(crate) document_blocks: Vec<u64>,
    /// With the sentinel, so at least 1.
    pub(crate) id_count: u32,
    info: Info,
    table: OnceLock<Result<Table, Error>>,
    pub(crate) last_tokens: Mutex<Option<Arc<TokenBlock>>>,
}

impl<'a> Fraction<'a> {
    /// Whether `index` starts as the index file of a fraction does.
    pub fn is_index(index: &[u8]) -> bool {
        let content = index.get(HEADER_LEN as usize..).and_then(|block| block.strip_prefix(MAGIC));
        content.is_some_and(|json| json.starts_with(b"{"))
    }

    /// Opens an index file and its documents file, in any of the layouts of versions 0 and 1.
    pub fn new(index: &'a [u8], documents: &'a [u8]) -> Result<Self, Error> {
        crate::check_version(index)?;
        let registry = Registry::read(index)?;
        let info = registry.decode(&registry.info, Info::read)?;
        let (id_count, document_blocks) = registry.decode(&registry.positions, |content| {
            read_positions(content, registry.ids.len(), documents.len())
        })?;
        let (table, last_tokens) = Default::default();
        Ok(Self {
            registry,
            documents_file: documents,
            document_blocks,
            id_count,
            info,
            table,
            last_tokens,
        })
    }

    /// What the fraction says of itself. Only [`check`](Self::check) compares it with the content.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// The number of LIDs: documents, and elements of their nested fields.
    pub fn lid_count(&self) -> u32 {
        self.id_count - 1
    }

    /// Every LID, newest first.
    pub fn lids(&self) -> impl DoubleEndedIterator<Item = Lid> + use<> {
        (1..self.id_count).map(Lid)
    }

    /// A reader of ids and texts.
    pub fn documents(&self) -> Documents<'_> {
        Documents::new(self)
    }

    /// The fields, in the bytewise order of their names.
    pub fn fields(&self) -> Result<&[Field], Error> {
        Ok(&self.table()?.fields)
    }

    /// Every token, by field and then bytewise.
    pub fn tokens(&self) -> Result<Tokens<'_>, Error> {
        let table = self.table()?;
        Ok(Tokens::new(self, table, 0..table.runs.len(), b""))
    }

    /// The tokens of `field` that start with `prefix`, in bytewise order.
    pub fn tokens_with_prefix(&self, field: &[u8], prefix: &[u8]) -> Result<Tokens<'_>, Error> {
        let table = self.table()?;
        Ok(Tokens::new(self, table, table.runs_with_prefix(field, prefix), prefix))
    }

    /// The LIDs that have `token` in `field`, in ascending order.
    pub fn lids_of(&self, field: &[u8], token: &[u8]) -> Result<Vec<Lid>, Error> {
        // Of all that start with it, the token itself would be the first.
        let mut tokens = self.tokens_with_prefix(field, token)?;
        match tokens.next()? {
            Some(found) if found.text() == token => found.lids(),
            _ => Ok(Vec::new()),
        }
    }

    /// The blocks of the index file, in order.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.registry.blocks()
    }

    /// The decompressed content of one of the [`blocks`](Self::blocks).
    pub fn block_content(&self, block: &Block) -> Result<Cow<'a, [u8]>, Error> {
        self.registry.content(block)
    }

    pub(crate) fn table(&self) -> Result<&Table, Error> {
        self.table.get_or_init(|| Table::read(&self.registry)).as_ref().map_err(Clone::clone)
    }
}

impl fmt::Debug for Fraction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fraction").field("info", &self.info).finish_non_exhaustive()
    }
}

/// The number of ids, and where the blocks of documents start.
fn read_positions(
    content: &mut Cursor<'_>,
    id_blocks: usize,
    documents_len: usize,
) -> Result<(u32, Vec<u64>), DecodeError> {
    let start = *content;
    let (block_count, id_count) = (content.u32_le()?, content.u32_le()?);
    if id_count == 0 {
        return Err(start.error(Problem::Invalid("there is no id, not even that of LID 0")));
    }
    if block_count as usize > documents_len / ENTRY_LEN {
        return Err(
            start.error(Problem::Invalid("the documents file is too short for these blocks"))
        );
    }
    let needed = (id_count as usize).div_ceil(IDS_PER_BLOCK);
    same("the number of id blocks", id_blocks as u64, needed as u64)
        .map_err(|problem| start.error(problem))?;
    Ok((id_count, read_deltas(content, block_count as usize)?))
}
