//! One field's terms and synonyms, over all segments.

use std::collections::BTreeMap;
use std::ops::{Bound, RangeInclusive};

use zap_analysis::ScoringModel;
use zap_analysis::values::PrefixCoded;
use zap_segment::dictionary::Automaton;
use zap_segment::{DecodeError, Field, PostingsList, Terms, Thesaurus};

use super::{Term, Weight, ranges};
use crate::part::Part;
use crate::{Error, Query, Searcher};

/// The index of each segment that has a term, ascending, with its postings there.
pub(super) type Lists<'a> = Vec<(usize, PostingsList<'a>)>;

/// Terms that a clause expands to. It is cut off once there are more than a query may have.
pub(super) type TermSet<'a> = BTreeMap<Vec<u8>, Lists<'a>>;

pub(super) struct FieldTerms<'s, 'a> {
    pub(super) name: String,
    parts: &'s [Part<'a>],
    doc_count: u64,
    /// Without scores, it is not worth counting the live documents of a term.
    is_scored: bool,
    /// The segments that have the field, with their indexes.
    fields: Vec<(usize, &'s Part<'a>, Field<'a>)>,
    thesauri: Vec<(&'s Part<'a>, Thesaurus<'a>)>,
    average_length: Option<f64>,
}

impl<'s, 'a> FieldTerms<'s, 'a> {
    pub(super) fn new(
        searcher: &'s Searcher<'a>,
        name: &str,
        is_scored: bool,
    ) -> Result<Self, Error> {
        let is_bm25 = searcher.mapping.scoring_model()? == ScoringModel::Bm25;
        // A phrase of terms that names no field has no synonyms either.
        let thesaurus = searcher.mapping.thesaurus_for_field(name).filter(|_| !name.is_empty());
        let (mut fields, mut thesauri, mut term_count) = (Vec::new(), Vec::new(), 0.0);
        for (index, part) in searcher.parts.iter().enumerate() {
            if let Some(field) = part.segment.field(name) {
                term_count += if is_bm25 { part.read(|| field.term_count())? as f64 } else { 0.0 };
                fields.push((index, part, field));
            }
            if let Some(field) = thesaurus.and_then(|name| part.segment.field(name)) {
                thesauri.extend(part.read(|| field.thesaurus())?.map(|found| (part, found)));
            }
        }
        // Bleve takes the sizes of the dictionaries for the field's total length, and weighs a
        // field without terms by tf-idf.
        let doc_count = searcher.doc_count;
        let average_length = (term_count > 0.0).then(|| (term_count / doc_count as f64).ceil());
        let (name, parts) = (name.to_owned(), &searcher.parts[..]);
        Ok(Self { name, parts, doc_count, is_scored, fields, thesauri, average_length })
    }

    /// Looks `term` up in every segment.
    pub(super) fn lists(&self, term: &[u8]) -> Result<Lists<'a>, Error> {
        let mut lists = Vec::new();
        for (index, part, field) in &self.fields {
            lists.extend(part.read(|| field.postings_list(term))?.map(|list| (*index, list)));
        }
        Ok(lists)
    }

    /// Weighs `term`, which has `lists`. One that no document has still has a weight.
    pub(super) fn term(
        &self,
        term: &[u8],
        lists: Lists<'a>,
        boost: f64,
    ) -> Result<Term<'a>, Error> {
        let mut live = 0;
        for (index, list) in &lists {
            let part = &self.parts[*index];
            live += u64::from(match self.is_scored {
                true => part.read(|| part.live_len(list))?,
                false => list.len(),
            });
        }
        let weight = Weight::new(boost, live, self.doc_count, self.average_length);
        let (field, bytes) = (self.name.clone(), term.to_vec());
        Ok(Term { field, reported_as: Some(bytes.clone()), bytes, lists, weight })
    }

    /// The synonyms of `term`, each as often as live documents declare it.
    pub(super) fn synonyms(&self, term: &[u8]) -> Result<Vec<&'a [u8]>, Error> {
        let mut synonyms = Vec::new();
        for (part, thesaurus) in &self.thesauri {
            let declared = part.read(|| thesaurus.get(term))?.into_iter();
            synonyms.extend(declared.filter(|one| part.is_live(one.doc.0)).map(|one| one.term));
        }
        Ok(synonyms)
    }

    pub(super) fn has_terms(&self) -> Result<bool, Error> {
        let counts = self.fields.iter().map(|(_, part, field)| part.read(|| field.term_count()));
        Ok(counts.collect::<Result<Vec<_>, _>>()?.iter().any(|&count| count > 0))
    }

    /// The terms that start with `prefix` and that `automaton` matches, among those that are
    /// indexed or have synonyms.
    pub(super) fn matching(
        &self,
        automaton: &impl Automaton,
        prefix: &[u8],
    ) -> Result<TermSet<'a>, Error> {
        let mut found =
            self.with_synonyms(|term| term.starts_with(prefix) && accepts(automaton, term))?;
        for (index, part, field) in &self.fields {
            part.read(|| {
                gather(*index, field.search(automaton)?.prefix(prefix), |_| true, &mut found)
            })?;
        }
        Ok(found)
    }

    /// The same for any terms that start with `prefix`.
    pub(super) fn starting_with(&self, prefix: &[u8]) -> Result<TermSet<'a>, Error> {
        let mut found = self.with_synonyms(|term| term.starts_with(prefix))?;
        for (index, part, field) in &self.fields {
            part.read(|| gather(*index, field.terms()?.prefix(prefix), |_| true, &mut found))?;
        }
        Ok(found)
    }

    /// The wanted terms among those that have synonyms.
    fn with_synonyms(&self, is_wanted: impl Fn(&[u8]) -> bool) -> Result<TermSet<'a>, Error> {
        let mut found = TermSet::new();
        for (part, thesaurus) in &self.thesauri {
            for entry in thesaurus.entries() {
                let (term, synonyms) = part.read(|| entry)?;
                let is_live = synonyms.iter().any(|synonym| part.is_live(synonym.doc.0));
                if is_live && found.len() <= Query::MAX_TERMS && is_wanted(&term) {
                    found.entry(term).or_default();
                }
            }
        }
        Ok(found)
    }

    /// The indexed terms between two bounds.
    pub(super) fn between(
        &self,
        min: Bound<&[u8]>,
        max: Bound<&[u8]>,
    ) -> Result<TermSet<'a>, Error> {
        let mut found = TermSet::new();
        for (index, part, field) in &self.fields {
            part.read(|| {
                gather(*index, field.terms()?.range::<&[u8]>((min, max)), |_| true, &mut found)
            })?;
        }
        Ok(found)
    }

    /// The indexed terms that cover a range of numbers.
    pub(super) fn covering(&self, range: &RangeInclusive<i64>) -> Result<TermSet<'a>, Error> {
        self.coded(ranges::cover(range))
    }

    /// The indexed terms within `runs` of coded numbers.
    pub(super) fn coded(
        &self,
        runs: impl IntoIterator<Item = RangeInclusive<PrefixCoded>>,
    ) -> Result<TermSet<'a>, Error> {
        let mut found = TermSet::new();
        for run in runs {
            // Words of other lengths may lie in between, as in `_all`.
            let is_number = |term: &[u8]| term.len() == run.start().as_ref().len();
            for (index, part, field) in &self.fields {
                part.read(|| {
                    gather(*index, field.terms()?.range(run.clone()), is_number, &mut found)
                })?;
            }
        }
        Ok(found)
    }
}

/// Adds the wanted `terms` of the `index`th segment, which is the last so far to be asked for them.
fn gather<'a, A: Automaton>(
    index: usize,
    mut terms: Terms<'a, A>,
    is_wanted: impl Fn(&[u8]) -> bool,
    found: &mut TermSet<'a>,
) -> Result<(), DecodeError> {
    while found.len() <= Query::MAX_TERMS
        && let Some((term, list)) = terms.next()?
    {
        match found.get_mut(term) {
            Some(lists) if lists.last().is_none_or(|last| last.0 < index) => {
                lists.push((index, list))
            }
            None if is_wanted(term) => drop(found.insert(term.to_vec(), vec![(index, list)])),
            _ => {}
        }
    }
    Ok(())
}

fn accepts(automaton: &impl Automaton, term: &[u8]) -> bool {
    let state = term.iter().fold(automaton.start(), |state, &byte| automaton.accept(&state, byte));
    automaton.is_match(&state)
}
