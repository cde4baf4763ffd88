//! Making doc values from postings, for an input that does not keep them.

use std::ops::Range;

use zap_codec::{DocNum, FieldId};
use zap_docvalues::ChunkEncoder;

use super::input::Input;
use crate::Result;

/// With so many documents for each term in one, sorting the terms is faster than counting them.
const SPARSE: usize = 8;

/// Adds the terms of each document in `docs` that `new_doc` keeps, and holds only those in memory.
/// Terms come in order, so each document's end up sorted. The `extras`, sorted by document, follow.
pub(crate) fn uninvert(
    source: &(impl Input + ?Sized),
    field: FieldId,
    docs: Range<u32>,
    extras: &[(DocNum, Vec<u8>)],
    new_doc: &dyn Fn(DocNum) -> Option<DocNum>,
    encoder: &mut ChunkEncoder,
) -> Result<()> {
    let (mut bytes, mut bounds, mut pairs) = (Vec::new(), vec![0], Vec::new());
    let mut terms = source.terms(field)?;
    while let Some(value) = terms.next_value()? {
        let (term, known) = (bounds.len() as u32 - 1, pairs.len());
        source
            .visit_docs(value, docs.clone(), &mut |doc| pairs.push((doc.0 - docs.start, term)))?;
        if pairs.len() > known {
            bytes.extend_from_slice(terms.term());
            bounds.push(bytes.len());
        }
    }

    let term = |&term: &u32| &bytes[bounds[term as usize]..bounds[term as usize + 1]];
    let (by_doc, ends) = match extras.is_empty() && pairs.len() < docs.len() / SPARSE {
        true => group_few(pairs),
        false => group_many(pairs, docs.len()),
    };
    let mut start = 0;
    for (doc, end) in ends {
        let doc = docs.start + doc;
        let later = &extras[extras.partition_point(|extra| extra.0.0 < doc)..];
        let own = later.iter().take_while(|extra| extra.0.0 == doc).map(|extra| &extra.1[..]);
        if let Some(doc) = new_doc(DocNum(doc)) {
            encoder.add(doc, by_doc[start..end].iter().map(term).chain(own))?;
        }
        start = end;
    }
    Ok(())
}

/// The terms in the order of their documents, and each document with the end of its terms.
type Grouped = (Vec<u32>, Vec<(u32, usize)>);

/// Groups pairs of a document and a term, in time that does not depend on the other documents.
fn group_few(mut pairs: Vec<(u32, u32)>) -> Grouped {
    pairs.sort_unstable();
    let (mut by_doc, mut ends) = (Vec::new(), Vec::new());
    for of_doc in pairs.chunk_by(|a, b| a.0 == b.0) {
        by_doc.extend(of_doc.iter().map(|pair| pair.1));
        ends.push((of_doc[0].0, by_doc.len()));
    }
    (by_doc, ends)
}

/// The same by counting. It lists all `doc_count` documents.
fn group_many(pairs: Vec<(u32, u32)>, doc_count: usize) -> Grouped {
    let mut places = Vec::from_iter((0..doc_count as u32).map(|doc| (doc, 0)));
    pairs.iter().for_each(|pair| places[pair.0 as usize].1 += 1);
    places.iter_mut().fold(0, |start, (_, place)| start + std::mem::replace(place, start));
    let mut by_doc = vec![0; pairs.len()];
    for (doc, term) in pairs {
        let place = &mut places[doc as usize].1;
        by_doc[*place] = term;
        *place += 1;
    }
    (by_doc, places)
}
