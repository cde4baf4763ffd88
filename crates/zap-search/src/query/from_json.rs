//! Reading a query from Bleve's JSON, in which the keys of an object tell its kind.

use std::ops::Bound;

use serde::{Deserialize, Deserializer};
use serde_json::Value;
use zap_analysis::text::PatternBudget;
use zap_segment::dictionary::Fuzzy;

use super::{Fuzziness, Origin, Query, QueryKind as Kind, Role};
use crate::json::{self, Object};
use crate::{Point, Relation, RequestError, Shape, geo};

type Result<T> = std::result::Result<T, RequestError>;

const A_POINT: &str = r#"a point: [lon, lat], {"lon": .., "lat": ..}, "lat, lon" or a geohash"#;

impl<'de> Deserialize<'de> for Query {
    fn deserialize<D: Deserializer<'de>>(json: D) -> std::result::Result<Self, D::Error> {
        Self::from_json_value(&Value::deserialize(json)?, "query").map_err(serde::de::Error::custom)
    }
}

impl Query {
    /// Reads the query that lies at `place` in a request.
    pub(crate) fn from_json_value(value: &Value, place: &str) -> Result<Self> {
        Reader::default().query(value, place)
    }

    pub(crate) fn too_deep() -> String {
        format!("queries may lie at most {} deep within one another", Self::MAX_DEPTH)
    }

    pub(crate) fn too_many_clauses() -> String {
        format!("a query can have at most {} clauses", Self::MAX_CLAUSES)
    }
}

#[derive(Default)]
struct Reader {
    depth: usize,
    clauses: usize,
    /// For the patterns in query strings, which are compiled as they are read.
    budget: PatternBudget,
}

impl Reader {
    fn query(&mut self, value: &Value, place: &str) -> Result<Query> {
        self.clauses += 1;
        if self.depth == Query::MAX_DEPTH {
            return Err(RequestError::new(place, Query::too_deep()));
        } else if self.clauses > Query::MAX_CLAUSES {
            return Err(RequestError::new(place, Query::too_many_clauses()));
        } else if value.is_null() {
            return Ok(Query::nothing());
        }
        let object = Object::new(value, place)?;
        self.depth += 1;
        let kind = self.kind(object)?;
        self.depth -= 1;
        let query = Query::of(object.string("field")?.unwrap_or_default(), kind);
        let boost = object.number("boost")?.unwrap_or(1.0);
        Ok(Query { boost, origin: Origin::Json(place.to_owned()), ..query })
    }

    /// The keys are tried in Bleve's order, which settles an object that has those of two kinds.
    fn kind(&mut self, object: Object<'_>) -> Result<Kind> {
        if let Some(kind) = of_words(object)? {
            Ok(kind)
        } else if ["must", "should", "must_not", "filter"].iter().any(|key| object.has(key)) {
            self.boolean(object)
        } else if object.has("conjuncts") {
            self.list(object, "conjuncts").map(Kind::Conjunction)
        } else if object.has("disjuncts") {
            Ok(Kind::Disjunction {
                members: self.list(object, "disjuncts")?,
                min: minimum(object)?,
            })
        } else if object.has("query") {
            let parsed = Query::parse_within(&text(object, "query")?, &mut self.budget);
            let parsed = parsed.map_err(|error| object.error("query", error))?;
            self.clauses += parsed.members().count();
            Ok(parsed.kind)
        } else if let Some(kind) = of_range(object)? {
            Ok(kind)
        } else {
            of_others(object)
        }
    }

    fn list(&mut self, object: Object<'_>, key: &str) -> Result<Vec<Query>> {
        let (items, place) = (object.array(key)?.unwrap_or_default(), object.place_of(key));
        let read = |(index, item)| self.query(item, &format!("{place}[{index}]"));
        items.iter().enumerate().map(read).collect()
    }

    fn boolean(&mut self, object: Object<'_>) -> Result<Kind> {
        let (mut clauses, mut min_should) = (Vec::new(), 0);
        for (key, role, list) in [
            ("must", Role::Must, "conjuncts"),
            ("should", Role::Should, "disjuncts"),
            ("must_not", Role::MustNot, "disjuncts"),
        ] {
            let (Some(value), place) = (object.get(key), object.place_of(key)) else { continue };
            let group = Object::new(value, &place)?;
            if !group.has(list) {
                return Err(object.error(key, format_args!("expected an object with `{list}`")));
            }
            let mut members = self.list(group, list)?;
            match (role, minimum(group)?) {
                (Role::Should, min) => min_should = min,
                (Role::MustNot, min @ 2..) if !members.is_empty() => {
                    members = vec![Query::any_of(members).at_least(min)];
                }
                _ => {}
            }
            clauses.extend(members.into_iter().map(|member| (role, member)));
        }
        if let Some(filter) = object.members.get("filter") {
            clauses.push((Role::Filter, self.query(filter, &object.place_of("filter"))?));
        }
        Ok(Kind::Boolean { clauses, min_should })
    }
}

fn of_words(object: Object<'_>) -> Result<Option<Kind>> {
    let prefix_length = || Ok(object.integer("prefix_length")?.map_or(0, |it| it.max(0) as usize));
    Ok(Some(if object.has("match") {
        let operator = |value: &Value| ["or", "and"].iter().position(|name| value == name);
        Kind::Match {
            text: text(object, "match")?,
            analyzer: name(object, "analyzer")?,
            needs_all: object.read("operator", r#""and" or "or""#, operator)? == Some(1),
            fuzziness: fuzziness(object)?,
            prefix_length: prefix_length()?,
        }
    } else if object.has("match_phrase") {
        let (text, analyzer) = (text(object, "match_phrase")?, name(object, "analyzer")?);
        Kind::MatchPhrase { text, analyzer, fuzziness: fuzziness(object)? }
    } else if object.has("terms") {
        let terms =
            object.read("terms", "an array of strings, or of arrays of strings", positions)?;
        Kind::Phrase { terms: terms.unwrap_or_default(), fuzziness: fuzziness(object)? }
    } else if object.has("fuzziness") {
        let (term, fuzziness) = (text(object, "term")?, fuzziness(object)?);
        Kind::Fuzzy { term, fuzziness, prefix_length: prefix_length()? }
    } else if object.has("term") {
        Kind::Term(text(object, "term")?)
    } else {
        return Ok(None);
    }))
}

fn of_range(object: Object<'_>) -> Result<Option<Kind>> {
    let either_is = |test: fn(&Value) -> bool| {
        ["min", "max"].iter().any(|key| object.members.get(*key).is_some_and(test))
    };
    Ok(Some(if either_is(Value::is_number) {
        let (min, max) = bounds(object, ["min", "max"], |key| object.number(key))?;
        Kind::NumericRange(min, max)
    } else if either_is(Value::is_string) {
        let (min, max) = bounds(object, ["min", "max"], |key| name(object, key))?;
        // An open start is the empty term, which can be left out like any other.
        let is_excluded =
            min == Bound::Unbounded && object.boolean("inclusive_min")? == Some(false);
        Kind::TermRange(if is_excluded { Bound::Excluded(String::new()) } else { min }, max)
    } else if object.has("start") || object.has("end") {
        let (start, end) = bounds(object, ["start", "end"], |key| name(object, key))?;
        Kind::DateRange { start, end, parser: name(object, "datetime_parser")? }
    } else {
        return Ok(None);
    }))
}

fn of_others(object: Object<'_>) -> Result<Kind> {
    let point = |key| {
        let point = object.read(key, A_POINT, Point::from_json)?;
        point.ok_or_else(|| object.error(key, format_args!("expected {A_POINT}")))
    };
    let keys = [
        "prefix",
        "regexp",
        "wildcard",
        "match_all",
        "match_none",
        "custom_filter",
        "custom_score",
        "ids",
        "bool",
        "top_left",
        "distance",
        "polygon_points",
        "geometry",
        "geometry_v2",
        "cidr",
    ];
    Ok(match keys.into_iter().find(|key| object.has(key)) {
        Some(key @ "prefix") => Kind::Prefix(text(object, key)?),
        Some(key @ "regexp") => Kind::Regexp(text(object, key)?),
        Some(key @ "wildcard") => Kind::Wildcard(text(object, key)?),
        Some("match_all") => Kind::All,
        Some("match_none") => Kind::None,
        Some(key @ "ids") => Kind::Ids(object.strings(key)?.unwrap_or_default()),
        Some(key @ "bool") => Kind::Bool(object.boolean(key)?.unwrap_or_default()),
        Some(key @ "cidr") => Kind::IpRange(text(object, key)?),
        Some(key @ "top_left") => {
            Kind::GeoBox { top_left: point(key)?, bottom_right: point("bottom_right")? }
        }
        Some(key @ "distance") => {
            let metres = geo::parse_distance(&text(object, key)?);
            let metres =
                metres.ok_or_else(|| object.error(key, "expected a distance such as 5km"))?;
            Kind::GeoDistance { centre: point("location")?, metres }
        }
        Some(key @ "polygon_points") => {
            let corners = |value: &Value| value.as_array()?.iter().map(Point::from_json).collect();
            Kind::GeoPolygon(object.read(key, "an array of points", corners)?.unwrap_or_default())
        }
        Some(key @ "geometry") => {
            let (shape, relation) = geometry(object, key)?;
            Kind::GeoShape { shape, relation }
        }
        Some(key @ "geometry_v2") => {
            let (shape, relation) = geometry(object, key)?;
            let expected = "expected intersects, within, contains or disjoint";
            let relation =
                relation.ok_or_else(|| object.error("geometry_v2.relation", expected))?;
            Kind::GeoShapeV2 { shape, relation }
        }
        Some(key) => return Err(object.error(key, "this needs the application's own Go code")),
        None if object.members.is_empty() => Kind::None,
        None => {
            let problem = "this is no known query: expected a key such as match, term or conjuncts";
            return Err(RequestError::new(object.place, problem));
        }
    })
}

fn geometry(query: Object<'_>, key: &str) -> Result<(Shape, Option<Relation>)> {
    let place = query.place_of(key);
    let object = Object::new(query.get(key).unwrap_or_default(), &place)?;
    let shape = Shape::from_json(object.get("shape").unwrap_or_default());
    let relation = object.string("relation")?.and_then(Relation::from_name);
    Ok((shape.map_err(|error| object.error("shape", error))?, relation))
}

fn text(object: Object<'_>, key: &str) -> Result<String> {
    Ok(object.string(key)?.unwrap_or_default().to_owned())
}

/// A string that counts as absent if it is empty.
fn name(object: Object<'_>, key: &str) -> Result<Option<String>> {
    text(object, key).map(|text| Some(text).filter(|text| !text.is_empty()))
}

fn minimum(object: Object<'_>) -> Result<usize> {
    Ok(object.number("min")?.map_or(0, |min| min as usize))
}

/// Bleve takes any other string, or other value, for no fuzziness.
fn fuzziness(object: Object<'_>) -> Result<Fuzziness> {
    let value = object.get("fuzziness");
    match value.and_then(Value::as_f64).map(f64::trunc) {
        Some(edits) if (0.0..=Fuzzy::MAX_EDITS.into()).contains(&edits) => {
            Ok(Fuzziness::Edits(edits as u8))
        }
        Some(_) => Err(object.error("fuzziness", r#"expected 0, 1, 2 or "auto""#)),
        None if value.is_some_and(|value| value == "auto") => Ok(Fuzziness::Auto),
        None => Ok(Fuzziness::EXACT),
    }
}

fn positions(value: &Value) -> Option<Vec<Vec<String>>> {
    let alternatives =
        |item: &Value| if item.is_null() { Some(vec![]) } else { json::strings(item) };
    match json::strings(value) {
        Some(terms) => Some(terms.into_iter().map(|term| vec![term]).collect()),
        None => value.as_array()?.iter().map(alternatives).collect(),
    }
}

/// A range holds its lower bound and not its upper one, unless it says otherwise.
fn bounds<T>(
    object: Object<'_>,
    [lower, upper]: [&str; 2],
    read: impl Fn(&str) -> Result<Option<T>>,
) -> Result<(Bound<T>, Bound<T>)> {
    let bound = |key: &str, by_default: bool| {
        let is_included = object.boolean(&format!("inclusive_{key}"))?.unwrap_or(by_default);
        let make = if is_included { Bound::Included } else { Bound::Excluded };
        Ok(read(key)?.map_or(Bound::Unbounded, make))
    };
    Ok((bound(lower, true)?, bound(upper, false)?))
}
