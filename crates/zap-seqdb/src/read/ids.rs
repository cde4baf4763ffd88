//! The three columns that hold a number for each LID.

use zap_codec::{Cursor, DecodeError};

use crate::encoding::{ordered, read_deltas, same};
use crate::{Block, BlockKind, Error, Fraction, IDS_PER_BLOCK};

/// The MIDs, the RIDs or the Pos of a fraction, with the block that was last read.
pub(crate) struct Column<'a> {
    fraction: &'a Fraction<'a>,
    /// Its place in each triple of blocks.
    place: usize,
    number: Option<usize>,
    values: Vec<u64>,
}

impl<'a> Column<'a> {
    pub(crate) fn all(fraction: &'a Fraction<'a>) -> [Self; 3] {
        [0, 1, 2].map(|place| Self { fraction, place, number: None, values: Vec::new() })
    }

    /// The value for `lid`, which must be below the number of ids.
    #[inline]
    pub(crate) fn get(&mut self, lid: u32) -> Result<u64, Error> {
        Ok(self.block(lid as usize / IDS_PER_BLOCK)?[lid as usize % IDS_PER_BLOCK])
    }

    /// The values in triple `number`, which must exist.
    #[inline]
    pub(crate) fn block(&mut self, number: usize) -> Result<&[u64], Error> {
        if self.number != Some(number) {
            self.values = self.read(number)?;
            self.number = Some(number);
        }
        Ok(&self.values)
    }

    fn read(&self, number: usize) -> Result<Vec<u64>, Error> {
        let Fraction { registry, id_count, .. } = self.fraction;
        let count = (*id_count as usize - number * IDS_PER_BLOCK).min(IDS_PER_BLOCK);
        let block = &registry.ids[number][self.place];
        let values = registry.decode(block, |content| match block.kind {
            BlockKind::Rids if self.fraction.info().binary_data_ver > 0 => {
                read_plain(content, count)
            }
            _ => read_deltas(content, count),
        })?;
        self.check(number, block, &values).map(|()| values)
    }

    /// Searches go by the registry's least ids, so the blocks must bear them out.
    fn check(&self, number: usize, block: &Block, values: &[u64]) -> Result<(), Error> {
        let least = |number: usize| self.fraction.registry.ids[number][0].least_id();
        let (first, last) = (values[0], values[values.len() - 1]);
        let outcome = match block.kind {
            BlockKind::Mids => {
                let follows = number == 0 || first <= least(number - 1).mid;
                ordered("the MIDs", follows && values.is_sorted_by(|a, b| a >= b)).and(same(
                    "the last MID",
                    last,
                    least(number).mid,
                ))
            }
            BlockKind::Rids => same("the last RID", last, least(number).rid),
            _ => Ok(()),
        };
        outcome.map_err(|problem| block.error(problem))
    }
}

fn read_plain(content: &mut Cursor<'_>, count: usize) -> Result<Vec<u64>, DecodeError> {
    let (values, _) = content.take(count as u64 * 8)?.as_chunks();
    content.expect_end("the block holds more values than it should")?;
    Ok(values.iter().copied().map(u64::from_le_bytes).collect())
}
