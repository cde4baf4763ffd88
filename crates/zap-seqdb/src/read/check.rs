//! Decoding every block, and comparing the blocks with each other.

use zap_codec::{Cursor, DecodeError, Problem};

use super::texts::TextBlock;
use crate::encoding::{ordered, read_string, same};
use crate::{BlockKind, Documents, Error, Fraction, IDS_PER_BLOCK, Id, Lid};

const MAX_FINDINGS: usize = 100;

impl Fraction<'_> {
    /// Decodes everything and lists what is wrong, up to 100 findings.
    ///
    /// With no checksum, a change that leaves a text, a token or an id plausible cannot be noticed.
    pub fn check(&self) -> Vec<Error> {
        let mut findings = Findings::default();
        self.check_tokens(&mut findings);
        let mut documents = self.documents();
        let mut places = vec![Vec::new(); self.document_blocks.len()];
        // The sealer that gives LID 0 a text also points the repeats of an id past their text.
        let repeats_stray = documents.pos.get(0).is_ok_and(|pos| pos != u64::MAX);
        for number in 0..self.registry.ids.len() {
            findings.note(self.check_ids(&mut documents, number, repeats_stray, &mut places));
            if findings.is_full() {
                break;
            }
        }
        self.check_texts(places, &mut findings);
        // The info is judged by the rest, so it is left alone if that cannot be trusted.
        if findings.0.is_empty() {
            findings.note(self.check_info(&mut documents));
        }
        findings.0
    }

    fn check_tokens(&self, findings: &mut Findings) {
        let Some(mut tokens) = findings.note(self.tokens()) else { return };
        while !findings.is_full() {
            match findings.note(tokens.next()) {
                Some(Some(token)) => _ = findings.note(token.lids()),
                Some(None) => break,
                None => {}
            }
        }
    }

    /// `places` has, for each block of documents, the offsets at which the ids expect texts.
    fn check_texts(&self, places: Vec<Vec<u32>>, findings: &mut Findings) {
        let mut blocks: Vec<_> = self.document_blocks.iter().copied().zip(places).collect();
        blocks.sort_unstable_by_key(|block| block.0);
        let mut reached = 0;
        for (offset, places) in blocks {
            if findings.is_full() {
                break;
            }
            findings.note(self.check_text_block(offset, places, &mut reached));
        }
    }

    fn check_text_block(
        &self,
        offset: u64,
        mut places: Vec<u32>,
        reached: &mut u64,
    ) -> Result<(), Error> {
        if offset < *reached {
            return Err(self
                .registry
                .positions
                .error(Problem::Invalid("blocks of documents overlap")));
        }
        let block = TextBlock::at(self.documents_file, offset)?;
        let content = block.content()?;
        *reached = block.end;

        places.sort_unstable();
        let mut places = places.into_iter().map(u64::from).peekable();
        let mut cursor = Cursor::new(&content, BlockKind::Documents.section());
        // A text that no id names is no damage: seq-db leaves one when a request is sent twice.
        while !cursor.is_empty() {
            while places.next_if_eq(&cursor.offset()).is_some() {}
            read_string(&mut cursor).map_err(|error| Error::in_block(offset, error))?;
        }
        let Some(place) = places.next() else { return Ok(()) };
        let problem = Problem::Invalid("a Pos of the index points here, where no text starts");
        Err(Error::in_block(
            offset,
            DecodeError::new(BlockKind::Documents.section(), place, problem),
        ))
    }

    fn check_ids(
        &self,
        documents: &mut Documents<'_>,
        number: usize,
        repeats_stray: bool,
        places: &mut [Vec<u32>],
    ) -> Result<(), Error> {
        let [mids, rids, pos] = &self.registry.ids[number];
        let first = (number * IDS_PER_BLOCK) as u32;
        let mut previous = match number {
            0 => Id { mid: documents.mids.get(0)?, rid: documents.rids.get(0)? },
            _ => self.registry.ids[number - 1][0].least_id(),
        };
        if number == 0 && previous != Id::SENTINEL {
            return Err(mids.error(Problem::Invalid("the id of LID 0 is not all ones")));
        }
        let mut previous_place = None;
        for lid in
            (first.max(1)..self.id_count.min(first.saturating_add(IDS_PER_BLOCK as u32))).map(Lid)
        {
            let (id, place) = (documents.id(lid)?, documents.place(lid)?);
            ordered("the ids", id <= previous && id != Id::SENTINEL)
                .map_err(|problem| rids.error(problem))?;
            places[place.0].push(place.1 as u32);
            let (own, first) = (documents.pos.get(lid.0)?, documents.pos_of(lid)?);
            let is_shared = previous_place.replace(place) == Some(place);
            if is_shared && id != previous || own < first || own > first && !repeats_stray {
                return Err(
                    pos.error(Problem::Invalid("equal ids and equal Pos do not go together"))
                );
            }
            previous = id;
        }
        Ok(())
    }

    /// seq-db chooses the fractions for a search by their info, so a wrong one hides documents.
    fn check_info(&self, documents: &mut Documents<'_>) -> Result<(), Error> {
        let (info, block) = (self.info(), &self.registry.info);
        let (newest, oldest) = (documents.id(Lid(1))?, documents.id(Lid(self.lid_count()))?);
        same("docs_total", info.docs_total.into(), self.lid_count().into())
            .and(same("from", info.from, oldest.mid))
            .and(same("to", info.to, newest.mid))
            .map_err(|problem| block.error(problem))?;
        let Some(distribution) = &info.distribution else { return Ok(()) };
        let wrong = || block.error(Problem::Invalid("the distribution leaves out some documents"));
        let admits = distribution.admits().ok_or_else(wrong)?;
        self.lids()
            .try_for_each(|lid| admits(documents.mids.get(lid.0)?).then_some(()).ok_or_else(wrong))
    }
}

#[derive(Default)]
struct Findings(Vec<Error>);

impl Findings {
    /// Every token of a bad LID block gives the same error, which is listed once.
    fn note<T>(&mut self, outcome: Result<T, Error>) -> Option<T> {
        let keep = |error| {
            if !self.is_full() && self.0.last() != Some(&error) {
                self.0.push(error);
            }
        };
        outcome.map_err(keep).ok()
    }

    fn is_full(&self) -> bool {
        self.0.len() >= MAX_FINDINGS
    }
}
