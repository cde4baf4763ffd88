//! Follows a record and a plan together, and decides which fields each value gives.

use std::net::IpAddr;

use zap_segment::{Document, FieldOptions};
use zap_text::Tokens;

use super::SpatialPlugin;
use super::json::{Json, Kind};
use super::limits::{Room, TOO_MANY_TOKENS};
use super::loss::{Losses, ValueLoss};
use super::plan::{Dynamic, Field, FieldType, Needed, Plan, Property};
use super::sink::Sink;
use super::vectors;
use crate::RecordError;
use crate::values::geo;

/// Every value of an array repeats its name, so a longer one would multiply a record's size.
const MAX_NAME: usize = 4096;

type Result = std::result::Result<(), RecordError>;

/// What the plan says of a value.
#[derive(Clone, Copy)]
enum Rule<'a> {
    Declared(&'a Property),
    Dynamic(&'a Dynamic),
}

/// Where a walk is, in buffers that outlast the record.
#[derive(Clone, Debug, Default)]
pub(super) struct Walk {
    /// The keys that lead to the value, joined by dots.
    path: String,
    array_positions: Vec<u64>,
    /// The fields met that are not in `_all`, as the plan numbers them.
    outside_all: Vec<usize>,
    /// How many nested documents the value is in.
    nesting: usize,
    room: Room,
    /// Whether a text had too many tokens.
    is_cut: bool,
    /// Whether the value is a geo shape whose members follow under dotted names, as in an export.
    is_exported_shape: bool,
    pub(super) text_keys: Vec<String>,
    pub(super) spatial_plugin: Option<SpatialPlugin>,
    /// Whether the record has one of the mapping's types.
    pub(super) has_type: bool,
    pub(super) losses: Losses,
    missing: Missing,
    pub(super) tokens: Tokens,
    stored: Vec<u8>,
    components: Vec<f32>,
}

/// The first part that the record needed and the registry lacks.
#[derive(Clone, Debug, Default)]
struct Missing(Option<RecordError>);

impl Missing {
    /// The part that `field` needs, if there is one.
    fn need<'a, P: ?Sized>(&mut self, part: &'a Needed<P>, field: &str) -> Option<&'a P> {
        if let (Err(error), None) = (part, &self.0) {
            let (field, error) = (field.to_owned(), Box::new(error.clone()));
            self.0 = Some(RecordError::UnknownPart { field, error });
        }
        part.as_deref().ok()
    }
}

impl Walk {
    pub(super) fn record(
        &mut self,
        record: Json<'_>,
        plan: &Property,
        out: &mut Document,
    ) -> Result {
        self.path.clear();
        self.array_positions.clear();
        self.outside_all.clear();
        (self.nesting, self.room, self.is_cut) = (0, Room::for_record(record.source()), false);
        self.missing.0 = None;
        let mut fields = record.children().filter(|member| member.key() != "_id");
        fields.try_for_each(|member| self.member(record, member, Rule::Declared(plan), out))?;
        self.missing.0.take().map_or(Ok(()), Err)
    }

    /// The fields of the last record that are not in `_all`.
    pub(super) fn outside_all<'a>(&self, plan: &'a Plan) -> impl Iterator<Item = &'a str> {
        self.outside_all.iter().map(|&index| plan.outside_all[index].as_str())
    }

    fn member(
        &mut self,
        object: Json<'_>,
        member: Json<'_>,
        of_object: Rule<'_>,
        out: &mut Document,
    ) -> Result {
        let outer = self.path.len();
        if outer + member.key().len() > MAX_NAME {
            return Err(RecordError::TooLong { what: "a field's name", limit: MAX_NAME });
        }
        let rule = match of_object {
            Rule::Declared(property) => rule_for(property, member.key(), object, member),
            Rule::Dynamic(_) => Some(of_object),
        };
        if let Some(rule) = rule {
            self.path.push_str(member.key());
            self.is_exported_shape = matches!(rule, Rule::Declared(it) if it.fields.iter().any(Field::takes_shapes))
                && object.member(&format!("{}.type", member.key())).is_some();
            self.value(member, rule, out)?;
            self.is_exported_shape = false;
            self.path.truncate(outer);
        }
        Ok(())
    }

    fn value(&mut self, value: Json<'_>, rule: Rule<'_>, out: &mut Document) -> Result {
        match rule {
            Rule::Declared(property) if !property.enabled => return Ok(()),
            Rule::Declared(property) => self.each_declared(value, &property.fields, out)?,
            Rule::Dynamic(dynamic) => {
                self.dynamic(value, dynamic, out);
                self.check_size(out)?;
            }
        }
        match value.kind() {
            _ if matches!(rule, Rule::Declared(it) if vectors::take_whole_arrays(&it.fields)) => {}
            Kind::Object if !self.is_exported_shape => {
                self.path.push('.');
                value.children().try_for_each(|member| self.member(value, member, rule, out))?;
                self.path.pop();
            }
            Kind::Array => {
                let nests = matches!(rule, Rule::Declared(property) if property.nested);
                for (element, index) in value.children().zip(0..) {
                    self.array_positions.push(index);
                    match element.kind() {
                        Kind::Object if nests => self.nested(element, index, rule, out)?,
                        _ => self.value(element, rule, out)?,
                    }
                    self.array_positions.pop();
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn nested(
        &mut self,
        value: Json<'_>,
        index: u64,
        rule: Rule<'_>,
        out: &mut Document,
    ) -> Result {
        let id = [out.id(), format!("_${}_${index}", self.path).as_bytes()].concat();
        if id.len() > MAX_NAME {
            return Err(RecordError::TooLong { what: "a nested document's id", limit: MAX_NAME });
        }
        let mut child = Document::new(id);
        let outer = (self.nesting, self.room);
        (self.nesting, self.room) = (self.nesting + 1, self.room.after(out)?);
        self.value(value, rule, &mut child)?;
        (self.nesting, self.room) = outer;
        out.add_nested(child);
        Ok(())
    }

    #[inline]
    fn check_size(&self, document: &Document) -> Result {
        if self.is_cut { Err(TOO_MANY_TOKENS) } else { self.room.after(document).map(drop) }
    }

    fn each_declared(&mut self, value: Json<'_>, fields: &[Field], out: &mut Document) -> Result {
        let mut taken = fields.is_empty();
        for field in fields {
            taken |= self.declared(value, field, out);
            self.check_size(out)?;
        }
        if !taken {
            self.report_untaken(value, fields);
        }
        Ok(())
    }

    /// Counts a value that none of its `fields` took as lost, unless it is empty or its parts count.
    fn report_untaken(&mut self, value: Json<'_>, fields: &[Field]) {
        let wants_point = fields.iter().any(|it| matches!(it.field_type, FieldType::GeoPoint));
        let is_number = |element: Json<'_>| element.as_number().is_some();
        let loss = match value.kind() {
            Kind::Null | Kind::String("") => return,
            Kind::String(_) if wants_point => ValueLoss::NoGeoPoint,
            Kind::Object if wants_point && value.children().next().is_some() => {
                ValueLoss::NoGeoPoint
            }
            Kind::Array if wants_point && value.children().any(is_number) => ValueLoss::NoGeoPoint,
            Kind::Object if vectors::take_whole_arrays(fields) => ValueLoss::WrongType,
            Kind::Object if fields.iter().any(Field::takes_shapes) => ValueLoss::NoGeoShape,
            Kind::Array | Kind::Object => return,
            // A coordinate, which was judged with its array.
            Kind::Number(_) if wants_point && !self.array_positions.is_empty() => return,
            _ => ValueLoss::WrongType,
        };
        self.losses.add(loss, &self.path);
    }

    /// Gives `value` to a declared field. False if it is of another type, which the field ignores.
    fn declared(&mut self, value: Json<'_>, field: &Field, out: &mut Document) -> bool {
        let Field { name, options, field_type, outside_all } = field;
        let sink = Sink { out, name, options: *options, array_positions: &self.array_positions };
        let taken = match (field_type, value.kind()) {
            (FieldType::Text(analyzer), Kind::String(text)) => {
                let analyzer = analyzer.as_ref().and_then(|it| self.missing.need(it, name));
                self.is_cut |= !sink.text(text, analyzer, &mut self.tokens);
                true
            }
            (FieldType::Number, Kind::Number(number)) => {
                self.losses.check_number(number, value.source(), &self.path);
                sink.number(number);
                true
            }
            (FieldType::Boolean, Kind::Boolean(truth)) => {
                sink.boolean(truth);
                true
            }
            (FieldType::Date(parser), Kind::String(text)) => {
                let date = self.missing.need(parser, name).and_then(|parser| parser.parse(text));
                let added = date.map(|date| sink.date(date, &mut self.stored));
                if let Some(Err(loss)) = added {
                    self.losses.add(loss, &self.path);
                }
                added.is_some()
            }
            (FieldType::Ip, Kind::String(text)) => {
                text.parse::<IpAddr>().map(|address| sink.ip(address)).is_ok()
            }
            (FieldType::GeoPoint, _) => {
                geo_point(value).map(|point| sink.geo_point(point, self.spatial_plugin)).is_some()
            }
            (FieldType::Vector(field), _) if vectors::is_offered(field, value) => {
                if sink.vectors(field, value, &mut self.components).is_none() {
                    self.losses.add(ValueLoss::NoVector, &self.path);
                }
                true
            }
            #[cfg(feature = "shapes")]
            (FieldType::Shape(form), _) => {
                let has_skipped = sink.shape(value, *form);
                if has_skipped == Some(true) {
                    self.losses.add(ValueLoss::PartOfGeoShape, &self.path);
                }
                has_skipped.is_some()
            }
            _ => false,
        };
        if let Some(index) = outside_all
            && taken
            && self.nesting == 0
            && !self.outside_all.contains(index)
        {
            self.outside_all.push(*index);
        }
        taken
    }

    /// Makes a field of whatever type `value` suggests.
    fn dynamic(&mut self, value: Json<'_>, dynamic: &Dynamic, out: &mut Document) {
        let (name, array_positions) = (self.path.as_str(), self.array_positions.as_slice());
        let mut sink = Sink { out, name, options: dynamic.options, array_positions };
        match value.kind() {
            Kind::String(text) => {
                let date = self.missing.need(&dynamic.dates, name).and_then(|it| it.parse(text));
                let Some(date) = date.filter(|_| !self.text_keys.contains(&self.path)) else {
                    let analyzer =
                        dynamic.analyzer.as_ref().and_then(|it| self.missing.need(it, name));
                    sink.options |= FieldOptions::TERM_VECTORS;
                    self.is_cut |= !sink.text(text, analyzer, &mut self.tokens);
                    return;
                };
                if let Err(loss) = sink.date(date, &mut self.stored) {
                    self.losses.add(loss, name);
                }
            }
            Kind::Number(number) => {
                self.losses.check_number(number, value.source(), name);
                sink.number(number);
            }
            Kind::Boolean(truth) => sink.boolean(truth),
            Kind::Null | Kind::Array | Kind::Object => {}
        }
    }
}

/// The rule for `key`, which is the key of `member` or the end of it, within `property`.
///
/// Bleve knows only the first and the last case. Those between take exported records back, whose
/// keys are the names of their fields.
fn rule_for<'a>(
    property: &'a Property,
    key: &str,
    object: Json<'_>,
    member: Json<'_>,
) -> Option<Rule<'a>> {
    let dynamic = property.dynamic.as_ref().map(Rule::Dynamic);
    if property.properties.is_empty() {
        return dynamic;
    }
    if let Some(declared) = property.properties.get(key) {
        return Some(Rule::Declared(declared));
    }
    if let Some(renamed) = property.renamed.get(key) {
        let prefix = &member.key()[..member.key().len() - key.len()];
        let is_source =
            |other: &Json<'_>| other.key().strip_prefix(prefix) == Some(&renamed.source);
        return match object.children().find(is_source) {
            None => Some(Rule::Declared(&renamed.property)),
            // The source gives this field again, so a copy must not double it.
            Some(source) => dynamic.filter(|_| source.source() != member.source()),
        };
    }
    let within = |(dot, _): (usize, &str)| {
        rule_for(property.properties.get(&key[..dot])?, &key[dot + 1..], object, member)
    };
    key.match_indices('.').find_map(within).or(dynamic)
}

fn geo_point(value: Json<'_>) -> Option<geo::Point> {
    let (longitude, latitude) = match value.kind() {
        Kind::String(text) => return geo::parse(text),
        Kind::Object => (value.member("lon").or_else(|| value.member("lng")), value.member("lat")),
        Kind::Array if value.children().nth(2).is_none() => {
            (value.children().next(), value.children().nth(1))
        }
        _ => return None,
    };
    Some([longitude?.as_number()?, latitude?.as_number()?])
}
