//! Giving the hits of a page their ids, locations, stored values and fragments.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};

use serde_json::{Map, Value, json};
use zap_analysis::values;
use zap_segment::{DecodeError, DocNum, Segment, ValueType};

use super::answer::Page;
use super::go_string;
use super::results::number_to_json;
use crate::collect::Order;
use crate::geo::Point;
use crate::highlight::FieldMatches;
use crate::matcher::TermMatch;
use crate::plan::Plan;
use crate::{Error, Request, SearchHit, Searcher, TermLocation};

/// The field under which a hit lists its nested documents.
const NESTED: &str = "_$nested";

type Locations = BTreeMap<String, BTreeMap<String, Vec<TermLocation>>>;
type Fragments = BTreeMap<String, Vec<String>>;
/// A document's stored values by field, each with its type and its array positions.
type Stored<'b> = BTreeMap<Cow<'b, str>, Vec<(ValueType, Vec<u64>, &'b [u8])>>;

pub(super) struct Loader<'l, 'a> {
    searcher: &'l Searcher<'a>,
    plan: &'l Plan<'l, 'a>,
    request: &'l Request,
    order: &'l Order<'l>,
    /// The request's `fields`, and those that it names for highlighting.
    shown: HashSet<&'l str>,
    highlighted: Option<HashSet<&'l str>>,
    buffer: Vec<u8>,
}

impl<'l, 'a> Loader<'l, 'a> {
    pub(super) fn new(
        searcher: &'l Searcher<'a>,
        plan: &'l Plan<'l, 'a>,
        request: &'l Request,
        order: &'l Order<'l>,
    ) -> Self {
        let set = |names: &'l Vec<String>| names.iter().map(String::as_str).collect();
        let highlighted = request.highlight.as_ref().and_then(|it| it.fields.as_ref()).map(set);
        let shown = set(&request.fields);
        Self { searcher, plan, request, order, shown, highlighted, buffer: Vec::new() }
    }

    pub(super) fn load(mut self, page: &mut Page) -> Result<(), Error> {
        let request = self.request;
        let wants_locations = request.include_locations || request.highlight.is_some();
        let mut hits = Vec::from_iter(page);
        hits.sort_unstable_by_key(|(ranked, _)| ranked.number);
        for hits in hits.chunk_by_mut(|first, second| first.0.segment == second.0.segment) {
            let (index, docs) = (hits[0].0.segment, Vec::from_iter(hits.iter().map(|it| it.0.doc)));
            let details = self.plan.details(index, &docs, request.explain, wants_locations)?;
            let part = &self.searcher.parts[index];
            for ((ranked, hit), details) in hits.iter_mut().map(|it| &mut **it).zip(details) {
                hit.score = ranked.score;
                (hit.sort, hit.decoded_sort) = self.order.values(&ranked.key);
                hit.explanation = details.explanation;
                hit.locations = locations(details.matches);
                part.read(|| self.load_stored(part.segment, ranked.doc, &details.nested, hit))?;
            }
        }
        Ok(())
    }

    fn load_stored(
        &mut self,
        segment: &Segment,
        doc: u32,
        nested: &[DocNum],
        hit: &mut SearchHit,
    ) -> Result<(), DecodeError> {
        hit.id = go_string(segment.document(DocNum(doc))?.id());
        if self.shown.is_empty() && self.request.highlight.is_none() {
            return Ok(());
        }
        let located = hit.locations.iter().filter(|_| self.request.highlight.is_some());
        let mut matches =
            located.map(|(field, terms)| (&**field, FieldMatches::new(terms))).collect();
        (hit.fields, hit.fragments) = self.show(segment, doc, &mut matches)?;
        let mut listed = Vec::new();
        for &DocNum(doc) in nested {
            let (fields, fragments) = self.show(segment, doc, &mut matches)?;
            let mut entry = Map::new();
            entry.extend((!fields.is_empty()).then(|| ("fields".into(), fields.into())));
            entry.extend((!fragments.is_empty()).then(|| ("fragments".into(), json!(fragments))));
            listed.extend((!entry.is_empty()).then_some(Value::Object(entry)));
        }
        hit.fields.extend((!listed.is_empty()).then(|| (NESTED.into(), listed.into())));
        Ok(())
    }

    /// The fields and the fragments of one document.
    fn show(
        &mut self,
        segment: &Segment,
        doc: u32,
        matches: &mut BTreeMap<&str, FieldMatches<'_>>,
    ) -> Result<(Map<String, Value>, Fragments), DecodeError> {
        let (mut fields, mut fragments) = (Map::new(), Fragments::new());
        for (name, values) in stored(segment, doc, &mut self.buffer)? {
            // Bleve lists a field's values twice if it is asked for both by name and by `*`.
            let times = self.shown.contains("*") as usize
                + usize::from(name != "*" && self.shown.contains(&*name));
            let repeated = std::iter::repeat_n(&values, times).flatten();
            let mut shown = Vec::from_iter(repeated.filter_map(|it| field_value(it.0, it.2)));
            let shown = if shown.len() > 1 { Some(shown.into()) } else { shown.pop() };
            fields.extend(shown.map(|shown| (name.to_string(), shown)));

            let Some(highlight) = &self.request.highlight else { continue };
            let found = matches.get_mut(&*name);
            if self.highlighted.as_ref().map_or(found.is_some(), |names| names.contains(&*name)) {
                let texts = values.iter().filter(|value| value.0 == ValueType::TEXT);
                let texts = texts.map(|(_, array_positions, text)| (&array_positions[..], *text));
                let mut none = FieldMatches::default();
                let fragment = found.unwrap_or(&mut none).best_fragment(texts, highlight.style);
                fragments.extend(fragment.map(|fragment| (name.into_owned(), vec![fragment])));
            }
        }
        Ok((fields, fragments))
    }
}

fn stored<'b>(
    segment: &'b Segment,
    doc: u32,
    buffer: &'b mut Vec<u8>,
) -> Result<Stored<'b>, DecodeError> {
    let mut stored = Stored::new();
    for value in segment.document(DocNum(doc))?.values(buffer)? {
        let value = value?;
        if let Some(field) = segment.field_by_id(value.field).filter(|it| it.name_bytes() != b"_id")
        {
            let entry = (value.value_type, value.array_positions.iter().collect(), value.bytes);
            stored.entry(field.name()).or_default().push(entry);
        }
    }
    Ok(stored)
}

/// A stored value as Bleve shows it. Like Bleve, this shows none of an unknown type.
fn field_value(value_type: ValueType, bytes: &[u8]) -> Option<Value> {
    match value_type {
        ValueType::TEXT => Some(go_string(bytes).into()),
        ValueType::DATE => values::date_in_hit(bytes).map(Value::from),
        ValueType::GEO_POINT => Point::from_term(bytes)
            .map(|point| json!([number_to_json(point.lon), number_to_json(point.lat)])),
        ValueType::GEO_SHAPE => serde_json::from_slice(bytes).ok(),
        ValueType::NUMBER | ValueType::BOOLEAN | ValueType::IP => {
            Some(values::to_json(value_type, bytes))
        }
        _ => None,
    }
}

/// Groups `matches` by field and term, in order, and lists once what several clauses found.
fn locations(matches: Vec<TermMatch>) -> Locations {
    let mut locations = Locations::new();
    for TermMatch { field, term, position, start, end, array_positions } in matches {
        let list = locations.entry(field).or_default().entry(go_string(&term)).or_default();
        list.push(TermLocation { position, start, end, array_positions });
    }
    for list in locations.values_mut().flat_map(BTreeMap::values_mut) {
        list.sort_by(|a, b| {
            (&a.array_positions, a.position).cmp(&(&b.array_positions, b.position))
        });
        list.dedup();
    }
    locations
}
