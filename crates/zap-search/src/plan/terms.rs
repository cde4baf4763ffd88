//! One field's terms and synonyms, over all segments.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use zap::dictionary::Automaton;
use zap::{DecodeError, Field, Terms, Thesaurus};
use zap_analysis::ScoringModel;

use super::{Term, Weight, ranges};
use crate::part::Part;
use crate::{Error, Query, Searcher};

/// Terms that a clause expands to. It is cut off once there are more than a query may have.
pub(super) type TermSet = BTreeSet<Vec<u8>>;

pub(super) struct FieldTerms<'s, 'a> {
    doc_count: u64,
    /// The segments that have the field, with their indexes.
    fields: Vec<(usize, &'s Part<'a>, Field<'a>)>,
    thesauri: Vec<(&'s Part<'a>, Thesaurus<'a>)>,
    average_length: Option<f64>,
}

impl<'s, 'a> FieldTerms<'s, 'a> {
    pub(super) fn new(searcher: &'s Searcher<'a>, name: &str) -> Result<Self, Error> {
        let is_bm25 = searcher.mapping.scoring_model()? == ScoringModel::Bm25;
        let thesaurus = searcher.mapping.thesaurus_for_field(name);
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
        Ok(Self { doc_count, fields, thesauri, average_length })
    }

    /// Finds and weighs `term`. One that no document has still has a weight.
    pub(super) fn term(&self, term: &[u8], boost: f64) -> Result<Term<'a>, Error> {
        let (mut lists, mut live) = (Vec::new(), 0);
        for (index, part, field) in &self.fields {
            if let Some(list) = part.read(|| field.postings_list(term))? {
                live += u64::from(part.read(|| part.live_len(&list))?);
                lists.push((*index, list));
            }
        }
        Ok(Term { lists, weight: Weight::new(boost, live, self.doc_count, self.average_length) })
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

    /// The terms that `automaton` matches, among those that are indexed or have synonyms.
    pub(super) fn matching(&self, automaton: &impl Automaton) -> Result<TermSet, Error> {
        let mut found = TermSet::new();
        for (_, part, field) in &self.fields {
            part.read(|| gather(field.search(automaton)?, |_| true, &mut found))?;
        }
        for (part, thesaurus) in &self.thesauri {
            for entry in thesaurus.entries() {
                let (term, synonyms) = part.read(|| entry)?;
                let is_live = synonyms.iter().any(|synonym| part.is_live(synonym.doc.0));
                if is_live && found.len() <= Query::MAX_TERMS && accepts(automaton, &term) {
                    found.insert(term);
                }
            }
        }
        Ok(found)
    }

    /// The indexed terms that cover `range`.
    pub(super) fn covering(&self, range: &RangeInclusive<i64>) -> Result<TermSet, Error> {
        let mut found = TermSet::new();
        for run in ranges::cover(range) {
            // Words of other lengths may lie in between, as in `_all`.
            let is_number = |term: &[u8]| term.len() == run.start().as_ref().len();
            for (_, part, field) in &self.fields {
                part.read(|| gather(field.terms()?.range(run.clone()), is_number, &mut found))?;
            }
        }
        Ok(found)
    }
}

fn gather<A: Automaton>(
    mut terms: Terms<'_, A>,
    is_wanted: impl Fn(&[u8]) -> bool,
    found: &mut TermSet,
) -> Result<(), DecodeError> {
    while found.len() <= Query::MAX_TERMS
        && let Some((term, _)) = terms.next()?
    {
        if is_wanted(term) {
            found.insert(term.to_vec());
        }
    }
    Ok(())
}

fn accepts(automaton: &impl Automaton, term: &[u8]) -> bool {
    let state = term.iter().fold(automaton.start(), |state, &byte| automaton.accept(&state, byte));
    automaton.is_match(&state)
}
