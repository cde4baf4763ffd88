//! From an id or a time to LIDs, and from a LID to its id and its text.

use std::fmt;
use std::ops::{Range, RangeInclusive};

use zap_codec::Problem;

use super::ids::Column;
use super::texts::Texts;
use crate::{Error, Fraction, IDS_PER_BLOCK, Id, Lid, POS_OFFSET_BITS};

/// Reads a fraction's documents. It keeps the last block of each kind of id, and about 64 MiB of
/// texts, so reading neighbours is cheap. Each thread needs its own.
pub struct Documents<'a> {
    fraction: &'a Fraction<'a>,
    pub(crate) mids: Column<'a>,
    pub(crate) rids: Column<'a>,
    pub(crate) pos: Column<'a>,
    texts: Texts<'a>,
    /// The last id that was found to repeat, and its Pos.
    repeated: Option<(Id, u64)>,
}

impl<'a> Documents<'a> {
    pub(crate) fn new(fraction: &'a Fraction<'a>) -> Self {
        let [mids, rids, pos] = Column::all(fraction);
        Self {
            fraction,
            mids,
            rids,
            pos,
            texts: Texts::new(fraction.documents_file),
            repeated: None,
        }
    }

    /// The id that has the rank `lid`.
    pub fn id(&mut self, lid: Lid) -> Result<Id, Error> {
        self.expect(lid)?;
        Ok(Id { mid: self.mids.get(lid.0)?, rid: self.rids.get(lid.0)? })
    }

    /// The text of the document at `lid`, as seq-db received it.
    pub fn text(&mut self, lid: Lid) -> Result<&[u8], Error> {
        let (block, offset) = self.place(lid)?;
        self.texts.get(self.fraction.document_blocks[block], offset)
    }

    /// The first LID that has `id`. Any others follow it and have the same text.
    pub fn find(&mut self, id: Id) -> Result<Option<Lid>, Error> {
        let blocks = &self.fraction.registry.ids;
        let number = blocks.partition_point(|[mids, ..]| mids.least_id() > id);
        if number == blocks.len() || id == Id::SENTINEL {
            return Ok(None);
        }
        let mids = self.mids.block(number)?;
        let same_time =
            mids.partition_point(|&mid| mid > id.mid)..mids.partition_point(|&mid| mid >= id.mid);
        if same_time.is_empty() {
            return Ok(None);
        }
        let found =
            self.rids.block(number)?[same_time.clone()].iter().position(|&rid| rid == id.rid);
        Ok(found.map(|index| Lid((number * IDS_PER_BLOCK + same_time.start + index) as u32)))
    }

    /// The LIDs whose MIDs are within `mids`.
    pub fn time_range(&mut self, mids: RangeInclusive<u64>) -> Result<Range<Lid>, Error> {
        let start = self.first_not(|mid| mid > *mids.end())?;
        Ok(start..self.first_not(|mid| mid >= *mids.start())?.max(start))
    }

    /// The first LID whose MID is too early for `is_late`, or the one after the last.
    fn first_not(&mut self, is_late: impl Fn(u64) -> bool) -> Result<Lid, Error> {
        let blocks = &self.fraction.registry.ids;
        let number = blocks.partition_point(|[mids, ..]| is_late(mids.least_id().mid));
        if number == blocks.len() {
            return Ok(Lid(self.fraction.id_count));
        }
        let index = self.mids.block(number)?.partition_point(|&mid| is_late(mid));
        Ok(Lid((number * IDS_PER_BLOCK + index).max(1) as u32))
    }

    /// The Pos of the first LID that has the id of `lid`. Later sealers give the others a wrong one.
    pub(crate) fn pos_of(&mut self, lid: Lid) -> Result<u64, Error> {
        let (id, number) = (self.id(lid)?, lid.0 as usize / IDS_PER_BLOCK);
        let previous = match lid.0 as usize % IDS_PER_BLOCK {
            0 => self.fraction.registry.ids[number - 1][0].least_id(),
            _ => Id { mid: self.mids.get(lid.0 - 1)?, rid: self.rids.get(lid.0 - 1)? },
        };
        match self.repeated {
            _ if previous != id => self.pos.get(lid.0),
            Some((repeated, pos)) if repeated == id => Ok(pos),
            _ => {
                let first = self.find(id)?.unwrap_or(lid);
                Ok(self.repeated.insert((id, self.pos.get(first.0)?)).1)
            }
        }
    }

    /// The number of the block of documents that holds `lid`, and the offset in its content.
    pub(crate) fn place(&mut self, lid: Lid) -> Result<(usize, u64), Error> {
        let pos = self.pos_of(lid)?.wrapping_sub(1);
        let (found, limit) = (pos >> POS_OFFSET_BITS, self.fraction.document_blocks.len() as u64);
        if found >= limit {
            let [.., block] = self.fraction.registry.ids[lid.0 as usize / IDS_PER_BLOCK];
            return Err(block.error(Problem::OutOfRange {
                what: "a document's block",
                found,
                limit,
            }));
        }
        Ok((found as usize, pos % (1 << POS_OFFSET_BITS)))
    }

    fn expect(&self, lid: Lid) -> Result<(), Error> {
        let (found, limit) = (lid.0.into(), self.fraction.id_count.into());
        let problem = match found {
            0 => Problem::Invalid("LID 0 has no document"),
            _ if found >= limit => Problem::OutOfRange { what: "a LID", found, limit },
            _ => return Ok(()),
        };
        Err(self.fraction.registry.positions.error(problem))
    }
}

impl fmt::Debug for Documents<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Documents").field("fraction", self.fraction).finish_non_exhaustive()
    }
}
