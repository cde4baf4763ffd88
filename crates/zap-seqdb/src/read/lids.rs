//! Finding a token's LIDs by the token numbers in the registry.

use zap_codec::{Cursor, DecodeError, Problem};

use crate::encoding::{below, ordered, read_signed, same};
use crate::{Block, END_MARK, Error, Fraction, Lid};

/// Reads lists, and keeps the last block for the next token.
pub(crate) struct LidReader<'a> {
    fraction: &'a Fraction<'a>,
    /// A failure is kept too, or each token of a bad block would decompress it again.
    block: Option<(usize, Result<Lists, Error>)>,
}

impl<'a> LidReader<'a> {
    pub(crate) fn new(fraction: &'a Fraction<'a>) -> Self {
        Self { fraction, block: None }
    }

    /// The list of token number `tid`, joined from every block that has a part of it.
    pub(crate) fn list(&mut self, tid: u32) -> Result<Vec<Lid>, Error> {
        let blocks = &self.fraction.registry.lids;
        let first = blocks.partition_point(|block| block.last_tid() < tid);
        let end = blocks.partition_point(|block| block.first_tid() <= tid);
        let mut list = Vec::new();
        for (number, block) in (first..).zip(&blocks[first..end]) {
            let part = self.lists(number)?.get((tid - block.first_tid()) as usize);
            ordered("the LIDs of a token", list.last() < part.first())
                .map_err(|problem| block.error(problem))?;
            list.extend_from_slice(part);
        }
        Ok(list)
    }

    fn lists(&mut self, number: usize) -> Result<&Lists, Error> {
        let Fraction { registry, id_count, .. } = self.fraction;
        self.block.take_if(|(kept, _)| *kept != number);
        let (_, lists) = self.block.get_or_insert_with(|| {
            let block = &registry.lids[number];
            let is_cut = registry.lids.get(number + 1).is_some_and(Block::is_continuation);
            (
                number,
                registry.decode(block, |content| Lists::read(content, block, is_cut, *id_count)),
            )
        });
        lists.as_ref().map_err(Clone::clone)
    }
}

/// The lists of one block, back to back. None is empty.
struct Lists {
    lids: Vec<Lid>,
    /// Where each list starts, and then where the last one ends.
    bounds: Vec<usize>,
}

impl Lists {
    /// `is_cut` says that the last list goes on in the next block, and so has no end mark.
    fn read(
        content: &mut Cursor<'_>,
        block: &Block,
        is_cut: bool,
        id_count: u32,
    ) -> Result<Self, DecodeError> {
        let (mut lids, mut bounds) = (Vec::with_capacity(content.rest().len()), vec![0]);
        // `floor` is the last LID of the open list, or 0 if that has none yet.
        let (mut previous, mut floor) = (0_u32, 0);
        while !content.is_empty() {
            let start = *content;
            let lid = previous.wrapping_add(read_signed(content)? as u32);
            if lid == END_MARK && floor > 0 {
                bounds.push(lids.len());
                floor = 0;
            } else if floor < lid && lid < id_count {
                lids.push(Lid(lid));
                (previous, floor) = (lid, lid);
            } else {
                let problem = below("a LID", lid.into(), id_count.into()).err();
                return Err(
                    start.error(problem.unwrap_or(Problem::Unordered("the LIDs of a token")))
                );
            }
        }
        if is_cut != (floor > 0) {
            return Err(content
                .error(Problem::Invalid("the last list does not end where the registry says")));
        }
        bounds.extend(is_cut.then_some(lids.len()));
        let expected = u64::from(block.last_tid() - block.first_tid()) + 1;
        same("the number of lists", bounds.len() as u64 - 1, expected)
            .map_err(|problem| content.error(problem))?;
        Ok(Self { lids, bounds })
    }

    fn get(&self, index: usize) -> &[Lid] {
        &self.lids[self.bounds[index]..self.bounds[index + 1]]
    }
}
