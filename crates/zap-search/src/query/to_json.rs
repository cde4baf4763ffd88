//! Writing a query as Bleve's JSON.

use std::ops::Bound;

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::{Fuzziness, Query, QueryKind as Kind, Role};
use crate::{Point, Relation};

impl Serialize for Query {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = of_kind(&self.kind);
        object["field"] = json!(self.field);
        object["boost"] = json!(Some(self.boost).filter(|&boost| boost != 1.0));
        object.as_object_mut().into_iter().for_each(|it| it.retain(|_, value| !value.is_null()));
        object.serialize(serializer)
    }
}

/// An object in which null stands for a member to leave out.
fn of_kind(kind: &Kind) -> Value {
    let point = |point: &Point| [point.lon, point.lat];
    match kind {
        Kind::Term(term) => json!({ "term": term }),
        Kind::Match { text, analyzer, needs_all, fuzziness, prefix_length } => json!({
            "match": text,
            "analyzer": analyzer,
            "operator": needs_all.then_some("and"),
            "fuzziness": edits(*fuzziness),
            "prefix_length": prefix_length,
        }),
        Kind::MatchPhrase { text, analyzer, fuzziness } => {
            json!({"match_phrase": text, "analyzer": analyzer, "fuzziness": edits(*fuzziness)})
        }
        Kind::Phrase { terms, fuzziness } => {
            json!({"terms": terms, "fuzziness": edits(*fuzziness)})
        }
        Kind::Prefix(prefix) => json!({ "prefix": prefix }),
        Kind::Wildcard(pattern) => json!({ "wildcard": pattern }),
        Kind::Regexp(pattern) => json!({ "regexp": pattern }),
        Kind::Fuzzy { term, fuzziness, prefix_length } => {
            json!({"term": term, "fuzziness": edits(*fuzziness), "prefix_length": prefix_length})
        }
        // JSON has no infinity, and Bleve knows a range only by a bound.
        Kind::NumericRange(Bound::Unbounded, Bound::Unbounded) => json!({"min": f64::MIN}),
        Kind::NumericRange(min, max) => {
            let finite = |bound: &Bound<f64>| bound.map(|it| it.clamp(f64::MIN, f64::MAX));
            range([("min", &finite(min)), ("max", &finite(max))])
        }
        Kind::TermRange(Bound::Unbounded, Bound::Unbounded) => json!({"min": ""}),
        Kind::TermRange(min, max) => range([("min", min), ("max", max)]),
        Kind::DateRange { start: Bound::Unbounded, end: Bound::Unbounded, parser } => {
            json!({"start": "", "datetime_parser": parser})
        }
        Kind::DateRange { start, end, parser } => {
            let mut object = range([("start", start), ("end", end)]);
            object["datetime_parser"] = json!(parser);
            object
        }
        Kind::IpRange(network) => json!({ "cidr": network }),
        Kind::Bool(value) => json!({ "bool": value }),
        Kind::Ids(ids) => json!({ "ids": ids }),
        Kind::All => json!({"match_all": {}}),
        Kind::None => json!({"match_none": {}}),
        Kind::Conjunction(members) => json!({ "conjuncts": members }),
        Kind::Disjunction { members, min } => json!({"disjuncts": members, "min": min}),
        Kind::Boolean { clauses, min_should } => boolean(clauses, *min_should),
        Kind::QueryString { text, .. } => json!({ "query": text }),
        Kind::GeoDistance { centre, metres } => {
            json!({"location": point(centre), "distance": format!("{metres}m")})
        }
        Kind::GeoBox { top_left, bottom_right } => {
            json!({"top_left": point(top_left), "bottom_right": point(bottom_right)})
        }
        Kind::GeoPolygon(corners) => {
            json!({"polygon_points": corners.iter().map(point).collect::<Vec<_>>()})
        }
        Kind::GeoShape { shape, relation } => {
            json!({"geometry": {"shape": shape.to_json(), "relation": relation.map(Relation::name)}})
        }
        Kind::GeoShapeV2 { shape, relation } => {
            json!({"geometry_v2": {"shape": shape.to_json(), "relation": relation.name()}})
        }
    }
}

fn edits(fuzziness: Fuzziness) -> Value {
    match fuzziness {
        Fuzziness::Edits(edits) => edits.into(),
        Fuzziness::Auto => "auto".into(),
    }
}

fn range<T: Serialize>(bounds: [(&str, &Bound<T>); 2]) -> Value {
    let mut object = json!({});
    for (key, bound) in bounds {
        if let Bound::Included(value) | Bound::Excluded(value) = bound {
            object[key] = json!(value);
            object[format!("inclusive_{key}")] = matches!(bound, Bound::Included(_)).into();
        }
    }
    object
}

fn boolean(clauses: &[(Role, Query)], min_should: usize) -> Value {
    if clauses.is_empty() {
        return of_kind(&Kind::None);
    }
    let with = |wanted| {
        let members = clauses.iter().filter(|(role, _)| *role == wanted);
        Some(members.map(|(_, query)| query).collect::<Vec<_>>()).filter(|it| !it.is_empty())
    };
    json!({
        "must": with(Role::Must).map(|members| json!({ "conjuncts": members })),
        "should": with(Role::Should).map(|members| json!({"disjuncts": members, "min": min_should})),
        "must_not": with(Role::MustNot).map(|members| json!({"disjuncts": members, "min": 0})),
        "filter": with(Role::Filter).map(|filters| match filters[..] {
            [only] => json!(only),
            _ => json!({ "conjuncts": filters }),
        }),
    })
}
