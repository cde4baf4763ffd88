//! From ZAP to seq-db: stored values become JSON texts, and terms become tokens.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;

use zap::{Field, FieldId, Loss, Segment};
use zap_analysis::Exporter;
use zap_seqdb::{Info, Lid, Writer};

use super::families::{Family, families};
use crate::output::Pair;
use crate::{Converted, Result, names, segment};

/// The field whose one empty token every document has.
const ALL: &[u8] = b"_all_";
/// The field whose tokens are the names of a document's other fields.
const EXISTS: &[u8] = b"_exists_";

/// The LIDs of each token of one field, in any order.
type Lists = BTreeMap<Vec<u8>, Vec<Lid>>;

pub(crate) fn from_zap(segment: &Segment, (index, documents): Pair<'_>) -> Result<Converted> {
    let mut lost = segment::check(segment)?;
    let families = families(segment, &mut lost)?;
    let mut writer = Writer::new(index, documents);
    let places = write_documents(segment, &families, &mut writer)?;

    let mut tokens = TokenSource::new(segment, places);
    for name in BTreeSet::from_iter(tokens.fields.keys().copied().chain([ALL, EXISTS])) {
        for (token, mut lids) in tokens.lists(name)? {
            lids.sort_unstable();
            lids.dedup();
            writer.add_token(name, &token, &lids)?;
        }
    }

    let mut info = Info::default();
    info.ver = "zap".to_owned();
    // A clock would give other bytes on each run.
    info.creation_time = families.first().map_or(0, |newest| newest.id.mid);
    info.sealing_time = info.creation_time;
    writer.finish(info)?;
    Ok(Converted { doc_count: segment.doc_count(), lost: lost | tokens.lost })
}

/// What a document of the segment became.
#[derive(Clone, Copy)]
struct Place {
    lid: Lid,
    is_native: bool,
}

fn write_documents(
    segment: &Segment,
    families: &[Family],
    writer: &mut Writer<impl Write, impl Write>,
) -> Result<Vec<Place>> {
    let (mut exporter, mut buffer) = (Exporter::new(segment)?, Vec::new());
    let mut places = vec![Place { lid: Lid(0), is_native: false }; segment.doc_count() as usize];
    for &Family { id, root, ref nested, is_native } in families {
        let mut lid = if is_native {
            writer.add_document(id, segment::values(segment, root, &mut buffer)?[0].bytes)?
        } else {
            writer.add_document(id, &exporter.record(root)?)?
        };
        for doc in nested.iter().rev() {
            places[doc.index()] = Place { lid, is_native };
            lid = writer.repeat_document()?;
        }
        places[root.index()] = Place { lid, is_native };
    }
    Ok(places)
}

/// Turns the segment's terms into tokens, one field at a time.
struct TokenSource<'a> {
    /// By their names in the fraction, where `_id` and `__id` are one.
    fields: BTreeMap<&'a [u8], Vec<Field<'a>>>,
    places: Vec<Place>,
    lost: Loss,
}

impl<'a> TokenSource<'a> {
    fn new(segment: &'a Segment, places: Vec<Place>) -> Self {
        let mut fields = BTreeMap::<_, Vec<_>>::new();
        for field in segment.fields() {
            fields.entry(names::out_of_zap(field.name_bytes())).or_default().push(field);
        }
        Self { fields, places, lost: Loss::empty() }
    }

    fn lists(&mut self, name: &[u8]) -> Result<Lists> {
        let mut lists = Lists::new();
        for field in self.fields.get(name).cloned().unwrap_or_default() {
            self.add_terms(field, &mut lists)?;
        }
        if name == ALL {
            lists.insert(Vec::new(), self.places.iter().map(|place| place.lid).collect());
        } else if name == EXISTS {
            for (name, fields) in &self.fields {
                let lids = lists.entry(name.to_vec()).or_default();
                fields.iter().try_for_each(|&field| self.add_holders(field, lids))?;
            }
        }
        Ok(lists)
    }

    fn add_terms(&mut self, field: Field<'_>, lists: &mut Lists) -> Result<()> {
        let mut terms = field.terms()?;
        while let Some((term, list)) = terms.next()? {
            let (lids, mut postings) = (lists.entry(term.to_vec()).or_default(), list.postings()?);
            while let Some((hit, mut locations)) = postings.next_with_locations()? {
                let is_bare = hit.freq == 0 || (hit.freq == 1 && hit.norm.factor() == 1.0);
                if !is_bare || locations.next().is_some() {
                    self.lost |= Loss::HIT_DETAILS;
                }
                // A native document's `_id` only spells its id in the fraction.
                let Place { lid, is_native } = self.places[hit.doc.index()];
                lids.extend((!is_native || field.id() != FieldId::ID).then_some(lid));
            }
        }
        Ok(())
    }

    /// Adds the documents with a term in `field`, but not native ones, which bring their `_exists_`.
    fn add_holders(&self, field: Field<'_>, lids: &mut Vec<Lid>) -> Result<()> {
        let (mut terms, mut holders) = (field.terms()?, zap::RoaringBitmap::new());
        while let Some((_, list)) = terms.next()? {
            let mut docs = list.docs();
            while let Some(doc) = docs.next()? {
                holders.insert(doc.0);
            }
        }
        let places = holders.iter().map(|doc| self.places[doc as usize]);
        lids.extend(places.filter(|place| !place.is_native).map(|place| place.lid));
        Ok(())
    }
}
