//! Walking tokens in order, one block at a time.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, PoisonError};

use zap_codec::{Cursor, DecodeError, Problem};

use super::lids::LidReader;
use super::table::Table;
use crate::encoding::ordered;
use crate::{BlockKind, END_MARK, Error, Fraction, Lid};

/// Tokens in ascending order. Each is lent until the next call.
pub struct Tokens<'a> {
    fraction: &'a Fraction<'a>,
    table: &'a Table,
    prefix: Vec<u8>,
    /// The runs not yet begun.
    runs: Range<usize>,
    /// The run being walked, and its remaining tokens as indexes into `block`.
    run: usize,
    remaining: Range<usize>,
    block: Option<Arc<TokenBlock>>,
    lids: LidReader<'a>,
}

impl<'a> Tokens<'a> {
    pub(crate) fn new(
        fraction: &'a Fraction<'a>,
        table: &'a Table,
        runs: Range<usize>,
        prefix: &[u8],
    ) -> Self {
        let (prefix, lids) = (prefix.to_vec(), LidReader::new(fraction));
        Self { fraction, table, prefix, runs, run: 0, remaining: 0..0, block: None, lids }
    }

    /// The next token. After an error the walk can go on with the next block.
    #[expect(clippy::should_implement_trait, reason = "an Iterator cannot lend its items")]
    pub fn next(&mut self) -> Result<Option<Token<'_, 'a>>, Error> {
        if self.remaining.is_empty() {
            let Some(run) = self.runs.next() else { return Ok(None) };
            self.begin(run)?;
        }
        let (Some(index), Some(block)) = (self.remaining.next(), &self.block) else {
            return Ok(None);
        };
        let run = &self.table.runs[self.run];
        Ok(Some(Token {
            field: self.table.fields[run.field].name(),
            text: block.token(&block.spans[index]),
            tid: run.first_tid + (index as u32 - run.start),
            lids: &mut self.lids,
        }))
    }

    fn begin(&mut self, index: usize) -> Result<(), Error> {
        let (table, run) = (self.table, &self.table.runs[index]);
        let block = match self.block.take() {
            Some(block) if block.number == run.block => block,
            _ => TokenBlock::get(self.fraction, table, run.block).inspect_err(|_| {
                self.runs.start = table.runs.partition_point(|other| other.block <= run.block);
            })?,
        };
        let start = run.start as usize;
        let spans = &block.spans[start..][..run.len as usize];
        let is_before = |span: &Span| block.token(span) < &self.prefix[..];
        let first = spans.partition_point(is_before);
        let end = spans
            .partition_point(|span| is_before(span) || block.token(span).starts_with(&self.prefix));
        if end < spans.len() {
            self.runs = 0..0;
        }
        (self.run, self.remaining, self.block) = (index, start + first..start + end, Some(block));
        Ok(())
    }
}

impl fmt::Debug for Tokens<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tokens").field("prefix", &self.prefix).finish_non_exhaustive()
    }
}

/// A value that a field has in some documents.
pub struct Token<'t, 'a> {
    field: &'a [u8],
    text: &'t [u8],
    tid: u32,
    lids: &'t mut LidReader<'a>,
}

impl<'t, 'a> Token<'t, 'a> {
    /// The name of its field.
    pub fn field(&self) -> &'a [u8] {
        self.field
    }

    /// The token itself, which may be empty and need not be UTF-8.
    pub fn text(&self) -> &'t [u8] {
        self.text
    }

    /// The LIDs that have it, in ascending order. Only this call reads LID blocks.
    pub fn lids(self) -> Result<Vec<Lid>, Error> {
        self.lids.list(self.tid)
    }
}

impl fmt::Debug for Token<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Token").field("field", &self.field).field("text", &self.text).finish()
    }
}

/// Where a token is in its block.
type Span = Range<u32>;

/// A block whose tokens are in order and are those that the table says.
pub(crate) struct TokenBlock {
    number: usize,
    content: Vec<u8>,
    spans: Vec<Span>,
}

impl TokenBlock {
    /// Small fields share a block, so the fraction keeps the last one for the next walk.
    fn get(fraction: &Fraction<'_>, table: &Table, number: usize) -> Result<Arc<Self>, Error> {
        let kept = || fraction.last_tokens.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(block) = kept().clone().filter(|block| block.number == number) {
            return Ok(block);
        }
        let block = Arc::new(Self::read(fraction, table, number)?);
        Ok(kept().insert(block).clone())
    }

    fn read(fraction: &Fraction<'_>, table: &Table, number: usize) -> Result<Self, Error> {
        let block = &fraction.registry.tokens[number];
        let content = fraction.registry.content(block)?.into_owned();
        let runs_before = |number| table.runs.partition_point(|run| run.block < number);
        let mut cursor = Cursor::new(&content, BlockKind::Tokens.section());
        let mut spans = Vec::new();
        (runs_before(number)..runs_before(number + 1))
            .try_for_each(|run| read_run(&mut cursor, table, run, &mut spans))
            .and_then(|()| cursor.expect_end("the block has more tokens than the table says"))
            .map_err(|error| Error::in_block(block.offset, error))?;
        Ok(Self { number, content, spans })
    }

    fn token(&self, span: &Span) -> &[u8] {
        &self.content[span.start as usize..span.end as usize]
    }
}

fn read_run(
    content: &mut Cursor<'_>,
    table: &Table,
    index: usize,
    spans: &mut Vec<Span>,
) -> Result<(), DecodeError> {
    let run = &table.runs[index];
    let field = &table.fields[run.field];
    let disagrees = Problem::Invalid("a run of tokens is not what the token table says");
    let mut previous = (index > field.runs.start).then(|| &*table.runs[index - 1].last_token);
    for _ in 0..run.len {
        let (start, len) = (*content, content.u32_le()?);
        let token = content.take(len.into())?;
        match previous.replace(token) {
            Some(previous) => {
                ordered("the tokens", previous < token).map_err(|problem| start.error(problem))?
            }
            None if !field.least_token.is_empty() && *token != *field.least_token => {
                return Err(start.error(disagrees));
            }
            None => {}
        }
        spans.push(content.offset() as u32 - len..content.offset() as u32);
    }
    if previous != Some(&run.last_token) {
        return Err(content.error(disagrees));
    }
    // seq-db stopped writing this mark in July 2025, and kept the version.
    if content.rest().starts_with(&END_MARK.to_le_bytes()) {
        content.u32_le()?;
    }
    Ok(())
}
