//! From ZAP to seq-db: stored values become JSON texts, and are indexed as seq-db would index them.
//!
//! Terms stand in for values that are not stored. Those that came from seq-db are its tokens.

use std::collections::BTreeMap;
use std::io::Write;

use zap_analysis::Exporter;
use zap_segment::{DocNum, Field, FieldId, Loss, RoaringBitmap, Segment, ValueType};
use zap_seqdb::{Info, Lid, Writer};

use super::families::{Family, families};
use super::terms::TermTypes;
use super::tokens::{FieldTokens, Kind, Run};
use super::{Indexing, Remarks};
use crate::conversion::ForSeqDb;
use crate::output::Pair;
use crate::{Converted, Result, names, segment};

/// Bleve's field that repeats the terms of the others.
const COMPOSITE: &[u8] = b"_all";

pub(crate) fn from_zap(
    segment: &Segment,
    (index, documents): Pair<'_>,
    (indexing, remarks): ForSeqDb<'_>,
) -> Result<Converted> {
    let mut lost = segment::check(segment)?;
    indexing.check_names(segment)?;
    let families = families(segment, &mut lost, (indexing, remarks))?;
    let mut writer = Writer::new(index, documents);
    let places = write_documents(segment, &families, &mut writer)?;

    let mut indexer = Indexer { segment, indexing, remarks, places, fields: BTreeMap::new() };
    let stored = indexer.add_stored_values()?;
    for (field, stored) in segment.fields().zip(&stored) {
        lost |= indexer.add_terms(field, stored)?;
    }
    indexer.write(&mut writer)?;

    let mut info = Info::default();
    info.ver = "zap".to_owned();
    // A clock would give other bytes on each run.
    info.creation_time = families.first().map_or(0, |newest| newest.id.mid);
    info.sealing_time = info.creation_time;
    writer.finish(info)?;
    Ok(Converted { doc_count: segment.doc_count(), lost })
}

/// What a document of the segment became.
#[derive(Clone, Copy, Default)]
struct Place {
    lid: u32,
    /// How many of the LIDs before it are those of its nested elements.
    elements: u32,
    is_native: bool,
}

impl Place {
    /// seq-db gives a document's tokens to its elements too, so that one query can ask of both.
    fn lids(self) -> Run {
        (self.lid - self.elements, self.lid)
    }
}

fn write_documents(
    segment: &Segment,
    families: &[Family],
    writer: &mut Writer<impl Write, impl Write>,
) -> Result<Vec<Place>> {
    let (mut exporter, mut buffer) = (Exporter::new(segment)?, Vec::new());
    let mut places = vec![Place::default(); segment.doc_count() as usize];
    for &Family { id, root, ref nested, is_native } in families {
        let Lid(mut lid) = if is_native {
            writer.add_document(id, segment::values(segment, root, &mut buffer)?[0].bytes)?
        } else {
            writer.add_document(id, &exporter.record(root)?)?
        };
        for doc in nested.iter().rev() {
            places[doc.index()] = Place { lid, elements: 0, is_native };
            lid = writer.repeat_document()?.0;
        }
        places[root.index()] = Place { lid, elements: nested.len() as u32, is_native };
    }
    Ok(places)
}

/// Gathers the tokens of all fields.
struct Indexer<'a> {
    segment: &'a Segment,
    indexing: &'a Indexing,
    remarks: &'a mut Remarks,
    /// By document.
    places: Vec<Place>,
    /// By their names in the fraction, where `_id` and `__id` are one.
    fields: BTreeMap<&'a [u8], FieldTokens>,
}

impl<'a> Indexer<'a> {
    fn tokens(&mut self, name: &'a [u8]) -> &mut FieldTokens {
        let name = names::out_of_zap(name);
        self.fields.entry(name).or_insert_with(|| {
            FieldTokens::new(match &self.indexing.text_fields {
                Some(texts) if texts.iter().any(|text| text.as_bytes() == name) => Kind::Text,
                None if name != names::ID => Kind::Unknown,
                _ => Kind::Keyword,
            })
        })
    }

    /// Returns, for each field, the documents that have a stored value in it.
    fn add_stored_values(&mut self) -> Result<Vec<RoaringBitmap>> {
        let (segment, mut buffer) = (self.segment, Vec::new());
        let mut stored = vec![RoaringBitmap::new(); segment.fields().count()];
        for doc in (0..segment.doc_count()).map(DocNum) {
            let place = self.places[doc.index()];
            if place.is_native {
                continue;
            }
            for value in segment::values(segment, doc, &mut buffer)? {
                let Some(field) = segment.field_by_id(value.field) else { continue };
                let is_term = || field.postings_list(value.bytes).is_ok_and(|list| list.is_some());
                let tokens = self.tokens(field.name_bytes());
                tokens.add_value((value.value_type, value.bytes), &[place.lids()], is_term);
                // The id itself is no stored value, so its term is always needed.
                if field.id() != FieldId::ID {
                    stored[value.field.index()].insert(doc.0);
                }
            }
        }
        Ok(stored)
    }

    /// Adds the terms that `field` has in documents other than `stored`.
    fn add_terms(&mut self, field: Field<'a>, stored: &RoaringBitmap) -> Result<Loss> {
        let (name, is_id) = (field.name_bytes(), field.id() == FieldId::ID);
        let (mut terms, mut types) = (field.terms()?, TermTypes::new(field)?);
        let (mut lost, mut has_words) = (Loss::empty(), false);
        while let Some((term, list)) = terms.next()? {
            let (mut native, mut others, mut postings) = (Vec::new(), Vec::new(), list.postings()?);
            while let Some((hit, mut locations)) = postings.next_with_locations()? {
                let is_bare = hit.freq == 0 || (hit.freq == 1 && hit.norm.factor() == 1.0);
                if !is_bare || locations.next().is_some() {
                    lost |= Loss::HIT_DETAILS;
                }
                let place = self.places[hit.doc.index()];
                if place.is_native {
                    // Its stored id only spells its id in the fraction.
                    let is_own_id = is_id && self.segment.document(hit.doc)?.id() == term;
                    native.extend((!is_own_id).then_some((place.lid, place.lid)));
                } else if name == COMPOSITE {
                    others.push((place.lid, place.lid));
                } else if !stored.contains(hit.doc.0) {
                    others.push(place.lids());
                }
            }
            if !native.is_empty() {
                self.tokens(name).add(term, &native);
            }
            let value_type = if is_id { Some(ValueType::TEXT) } else { types.of(term) };
            if let Some(value_type) = value_type.filter(|_| !others.is_empty()) {
                self.tokens(name).add_value((value_type, term), &others, || true);
                has_words |= value_type == ValueType::TEXT;
            }
        }
        if has_words && !is_id && name != COMPOSITE {
            self.remarks.unstored_fields.insert(field.name().into_owned());
        }
        Ok(lost)
    }

    /// Adds the two fields that seq-db's queries rely on, and writes all.
    fn write(mut self, writer: &mut Writer<impl Write, impl Write>) -> Result<()> {
        let mut holders = Vec::new();
        for (&name, tokens) in &mut self.fields {
            holders.push((name, std::mem::take(&mut tokens.holders)));
            if tokens.is_twofold && name != COMPOSITE {
                self.remarks.twofold_fields.insert(String::from_utf8_lossy(name).into_owned());
            }
        }
        for (name, lids) in holders {
            self.tokens(names::EXISTS)
                .add(name, &Vec::from_iter(lids.iter().map(|lid| (lid, lid))));
        }
        let count = self.segment.doc_count();
        self.tokens(names::ALL).add(b"", &[(1, count)]);
        for (name, tokens) in self.fields {
            for (token, lids) in tokens.into_sorted() {
                writer.add_token(name, &token, &lids)?;
            }
        }
        Ok(())
    }
}
