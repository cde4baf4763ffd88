//! Which document is which, when the field `_id` has more in it than ids.
//!
//! Bleve indexes a key `_id` in a document's body like any other, and then adds the id that the
//! application gave, as one token without a location. The record keeps only the first of these
//! values. So a term of `_id` need not be an id, a stored id need not be a term, and documents
//! that Bleve tells apart can have the same stored id.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use roaring::RoaringBitmap;
use zap_codec::{DecodeError, DocNum, FieldId};
use zap_postings::{Hit, PostingsList};

use crate::writer::ID_OPTIONS;
use crate::{Field, Segment};

/// How many documents are looked at to confirm that a segment's stored ids are its terms.
const SAMPLED: u32 = 32;
/// Damage is taken to change the length of at most one id in this many.
const DOCS_PER_ACCIDENT: usize = 16;
/// Longer ids are not searched for their tokens, which takes quadratic time.
const MAX_SPLIT_ID: usize = 512;

/// Two documents with equal identities are copies of each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Identity<'a> {
    /// The term that is the application's id, or the likeliest one.
    pub(crate) term: &'a [u8],
    /// If several terms could be that id, a hash of the stored id and of all the terms.
    pub(crate) digest: Option<u64>,
}

/// What the terms of `_id` say of each document of a segment.
#[derive(Clone, Debug)]
pub(crate) struct IdTerms {
    docs: Vec<DocTerms>,
    bytes: Vec<u8>,
    /// The first error on the way. The terms that it hides are left out.
    pub(crate) damage: Option<DecodeError>,
}

#[derive(Clone, Debug, Default)]
struct DocTerms {
    /// The likeliest id so far, in `bytes`, and whether it is a candidate.
    best: Option<(Range<usize>, bool)>,
    digest: u64,
    /// The terms that could be the application's id.
    candidates: u8,
    /// Those of them that are part of the stored id, or all of it.
    pieces: u8,
    has_stored_id: bool,
    has_body_tokens: bool,
}

/// Whether `hit` is the only token that its document has in the field.
pub(crate) fn is_only_token(hit: Hit) -> bool {
    hit.freq == 1 && hit.norm.factor() == 1.0
}

impl IdTerms {
    pub(crate) fn read(segment: &Segment) -> Self {
        let docs = vec![DocTerms::default(); segment.doc_count() as usize];
        let mut table = Self { docs, bytes: Vec::new(), damage: None };
        let mut terms = match id_field(segment).terms() {
            Ok(terms) => terms,
            Err(error) => return Self { damage: Some(error), ..table },
        };
        let mut last = None::<Vec<u8>>;
        while let Some(entry) = terms.next().transpose() {
            let added = entry.and_then(|(term, list)| {
                if last.as_deref() >= Some(term) {
                    return Ok(());
                }
                list.check(drop)?;
                term.clone_into(last.get_or_insert_default());
                table.add(segment, term, &list)
            });
            table.damage = table.damage.take().or(added.err());
        }
        table
    }

    fn add(
        &mut self,
        segment: &Segment,
        term: &[u8],
        list: &PostingsList<'_>,
    ) -> Result<(), DecodeError> {
        let place = self.bytes.len()..self.bytes.len() + term.len();
        self.bytes.extend_from_slice(term);
        let mut postings = list.postings()?;
        while let Some((hit, locations)) = postings.next_with_locations()? {
            let stored = segment.document(hit.doc).ok().map(|record| record.id());
            let doc = &mut self.docs[hit.doc.index()];
            doc.digest = hash((doc.digest, term, stored));
            doc.has_stored_id |= stored == Some(term);
            doc.has_body_tokens |= !is_only_token(hit);

            let is_body_number = !is_only_token(hit)
                && is_prefix_coded(term)
                && stored.is_none_or(|id| id.get(..11).is_some_and(is_prefix_coded));
            let is_candidate = hit.freq as usize > locations.count() && !is_body_number;
            if is_candidate {
                doc.candidates = doc.candidates.saturating_add(1);
                let is_piece = stored.is_some_and(|id| is_piece_of(term, id));
                doc.pieces = doc.pieces.saturating_add(is_piece.into());
            }
            let rank = |(place, is_candidate): &(Range<usize>, bool)| (*is_candidate, place.len());
            if doc.best.as_ref().map(rank) < Some((is_candidate, term.len())) {
                doc.best = Some((place.clone(), is_candidate));
            }
        }
        Ok(())
    }

    /// The identity of `doc`, unless no term leads to it.
    pub(crate) fn identity(&self, doc: DocNum) -> Option<Identity<'_>> {
        let doc = self.docs.get(doc.index())?;
        // Without locations, an id that the body repeats is known by the words that it is cut into.
        let is_split = doc.has_stored_id
            && (3..u8::MAX).contains(&doc.candidates)
            && doc.pieces == doc.candidates;
        let digest = (doc.candidates != 1 && !is_split).then_some(doc.digest);
        Some(Identity { term: &self.bytes[doc.best.clone()?.0], digest })
    }

    /// Whether the stored id of `doc` is one of its terms.
    pub(crate) fn has_stored_id(&self, doc: DocNum) -> bool {
        self.docs[doc.index()].has_stored_id
    }

    /// Whether a term that could be the application's id leads to `doc`.
    pub(crate) fn has_candidate(&self, doc: DocNum) -> bool {
        self.docs[doc.index()].candidates > 0
    }

    /// Whether the segment shows that documents had an `_id` in their bodies.
    pub(crate) fn shows_body_ids(&self, segment: &Segment) -> bool {
        has_body_options(segment)
            || self.docs.iter().any(|doc| doc.has_body_tokens)
            || self.damage.is_none() && self.often_differ_in_length(segment)
    }

    /// Whether more stored ids differ in length from their terms than an accident would explain.
    fn often_differ_in_length(&self, segment: &Segment) -> bool {
        let docs = (0..segment.doc_count()).map(DocNum).filter(|&doc| !self.has_stored_id(doc));
        let pairs = docs.filter_map(|doc| self.identity(doc).zip(segment.document(doc).ok()));
        let differing = pairs.filter(|(identity, record)| identity.term.len() != record.id().len());
        differing.count() > self.docs.len().div_ceil(DOCS_PER_ACCIDENT)
    }

    /// The documents whose stored id differs from their term, with no `_id` in the body to explain it.
    ///
    /// A body's `_id` that is stored and gives no tokens can leave no other trace. So a difference
    /// counts only if it is of one byte, or if it is the exception in a file that has a wrong
    /// checksum and no sign of such keys.
    pub(crate) fn misnamed(&self, segment: &Segment) -> RoaringBitmap {
        if has_body_options(segment) {
            return RoaringBitmap::new();
        }
        let (mut differing, mut by_one_byte) = (RoaringBitmap::new(), RoaringBitmap::new());
        for (doc, terms) in (0..).map(DocNum).zip(&self.docs) {
            if !(terms.has_stored_id || terms.has_body_tokens)
                && let (Some(Identity { term, .. }), Ok(record)) =
                    (self.identity(doc), segment.document(doc))
            {
                differing.insert(doc.0);
                let changed = term.iter().zip(record.id()).filter(|(a, b)| a != b).count();
                by_one_byte
                    .extend((term.len() == record.id().len() && changed == 1).then_some(doc.0));
            }
        }
        let is_exception = differing.len() <= u64::from(segment.doc_count().div_ceil(2))
            && !self.shows_body_ids(segment);
        let are_all_wrong =
            differing != by_one_byte && is_exception && segment.check_crc().is_err();
        if are_all_wrong { differing } else { by_one_byte }
    }
}

fn id_field(segment: &Segment) -> Field<'_> {
    Field::new(segment.opened(), FieldId::ID)
}

/// Bleve gives ids neither doc values nor locations, but a mapping gives them to a body's `_id`.
fn has_body_options(segment: &Segment) -> bool {
    let field = id_field(segment);
    // A column that does not open is no evidence: a repair drops it, and must judge as verify will.
    matches!(field.doc_values(), Ok(Some(_)))
        || field.options().is_some_and(|it| !ID_OPTIONS.contains(it))
}

/// Whether `term` has the form of a term of a number, a date or a geo point.
fn is_prefix_coded(term: &[u8]) -> bool {
    let shift = term.first().and_then(|first| first.checked_sub(0x20)).filter(|&shift| shift < 64);
    shift.is_some_and(|shift| term.len() == usize::from(63 - shift) / 7 + 2)
}

fn is_piece_of(term: &[u8], id: &[u8]) -> bool {
    let is_short = !term.is_empty() && id.len() <= MAX_SPLIT_ID;
    is_short && id.windows(term.len()).any(|piece| piece.eq_ignore_ascii_case(term))
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Segment {
    /// The number of the document called `id`: the last one, should there be several.
    pub fn find(&self, id: impl AsRef<[u8]>) -> Result<Option<DocNum>, DecodeError> {
        Ok(self.find_all(id)?.pop())
    }

    /// The numbers of all documents called `id`, in ascending order.
    ///
    /// A document is called by its stored id. If its body had an `_id` of its own, which Bleve
    /// then stores, the id that the application gave finds it too. Other terms of `_id` do not.
    pub fn find_all(&self, id: impl AsRef<[u8]>) -> Result<Vec<DocNum>, DecodeError> {
        let (id, mut found) = (id.as_ref(), Vec::new());
        if let Some(list) = id_field(self).postings_list(id)? {
            let mut docs = list.docs();
            while let Some(doc) = docs.next()? {
                let given = Identity { term: id, digest: None };
                if self.document(doc)?.id() == id || self.id_terms()?.identity(doc) == Some(given) {
                    found.push(doc);
                }
            }
        }
        let by_id = self.opened().by_stored_id.get_or_init(|| self.sort_by_stored_id());
        if !by_id.is_empty() {
            let stored = |doc: &DocNum| self.document(*doc).ok().map(|record| record.id());
            let rest = &by_id[by_id.partition_point(|doc| stored(doc) < Some(id))..];
            found.extend(rest.iter().take_while(|doc| stored(doc) == Some(id)));
            found.sort_unstable();
            found.dedup();
        }
        Ok(found)
    }

    /// The table is made on first use, which only segments with an `_id` in a body come to.
    pub(crate) fn id_terms(&self) -> Result<&IdTerms, DecodeError> {
        let table = self.opened().id_terms.get_or_init(|| IdTerms::read(self));
        table.damage.clone().map_or(Ok(table), Err)
    }

    /// All documents in the order of their stored ids, or none if the dictionary finds them.
    fn sort_by_stored_id(&self) -> Vec<DocNum> {
        let (field, count) = (id_field(self), self.doc_count());
        let is_hidden = |doc: u32| {
            // Damage is left to the lookup that needs the damaged part.
            let list = self.document(DocNum(doc)).and_then(|it| field.postings_list(it.id()));
            list.is_ok_and(|list| {
                list.is_none_or(|list| list.docs().advance(DocNum(doc)) != Ok(Some(DocNum(doc))))
            })
        };
        let mut sample = (0..count).step_by((count / SAMPLED).max(1) as usize);
        if !has_body_options(self)
            && field.term_count() == Ok(count.into())
            && !sample.any(is_hidden)
        {
            return Vec::new();
        }
        let with_id = |doc| Some((self.document(doc).ok()?.id(), doc));
        let mut ids: Vec<_> = (0..count).map(DocNum).filter_map(with_id).collect();
        ids.sort_unstable();
        ids.into_iter().map(|(_, doc)| doc).collect()
    }
}
