//! Random query trees of every kind, made from the values that one record has.

use fastrand::Rng;
use serde_json::{Value, json};

use super::corpus::{address, place};
use crate::interop::search::operations::{number, up_to, word};
use crate::interop::search::queries::{gather, pick};

const TEXT_FIELDS: [&str; 7] =
    ["title", "body", "notes", "tags", "kind", "items.name", "items.parts.name"];

pub(super) fn date(rng: &mut Rng) -> String {
    let time = pick(&["", "T10:00:00Z", "T10:00:00Z", "T12:00:00+02:00", " 23:59:59"], rng);
    format!("{}-0{}-15{time}", rng.u32(1945..2035), rng.u8(1..=9))
}

/// Sets `key` in one of `odds` objects.
pub(super) fn sometimes(object: &mut Value, key: &str, choices: Value, odds: u8, rng: &mut Rng) {
    if rng.u8(..odds) == 0 {
        object[key] = pick(choices.as_array().expect("the choices are a list"), rng).clone();
    }
}

/// Makes the clauses of one query. They come from one record, so they are likely to match together.
pub(super) struct Queries<'a> {
    pub(super) record: &'a Value,
    pub(super) rng: &'a mut Rng,
}

impl Queries<'_> {
    /// A query with up to `depth` levels of compound queries.
    pub(super) fn any(&mut self, depth: u32) -> Value {
        let mut query = match self.rng.u8(..if depth == 0 { 10 } else { 22 }) {
            0..=5 => self.text(),
            6..=8 => self.typed(),
            9 => self.other(),
            10..=12 => self.conjunction(depth),
            13..=16 => self.disjunction(depth),
            _ => self.boolean(depth),
        };
        self.sometimes(&mut query, "boost", json!([2, 0.5, 13.25, 1, 3, 0]), 5);
        query
    }

    fn sometimes(&mut self, query: &mut Value, key: &str, choices: Value, odds: u8) {
        sometimes(query, key, choices, odds, self.rng);
    }

    fn clauses(&mut self, counts: &[u32], depth: u32) -> Vec<Value> {
        let count = *pick(counts, self.rng);
        // Bleve changes its algorithm above ten clauses. They stay flat to keep requests small.
        (0..count).map(|_| self.any(if count > 4 { 0 } else { depth - 1 })).collect()
    }

    fn conjunction(&mut self, depth: u32) -> Value {
        json!({ "conjuncts": self.clauses(&[1, 1, 1, 2, 2, 2, 2, 2, 3, 3, 0], depth) })
    }

    fn disjunction(&mut self, depth: u32) -> Value {
        let clauses = self.clauses(&[1, 1, 2, 2, 2, 2, 3, 3, 4, 12, 0], depth);
        let minimum = self.rng.usize(..=clauses.len().min(3));
        let mut query = json!({ "disjuncts": clauses });
        self.sometimes(&mut query, "min", json!([minimum]), 2);
        query
    }

    fn boolean(&mut self, depth: u32) -> Value {
        let (mut query, parts) = (json!({}), self.rng.u8(1..16));
        if parts & 1 != 0 {
            query["must"] = self.conjunction(depth);
        }
        if parts & 2 != 0 {
            query["should"] = self.disjunction(depth);
        }
        if parts & 4 != 0 {
            let mut unwanted = self.clauses(&[0, 0, 1], depth);
            unwanted.push(json!({ "match": word(self.rng), "field": "title" }));
            query["must_not"] = json!({ "disjuncts": unwanted });
        }
        if parts & 8 != 0 {
            query["filter"] = self.any(depth - 1);
        }
        query
    }

    /// A text field, and some words that follow each other in one of its values.
    fn words(&mut self) -> (String, Vec<String>) {
        let mut values = Vec::new();
        gather("", self.record, &mut values);
        values.retain(|(field, _)| TEXT_FIELDS.contains(&field.as_str()));
        let (field, value) = pick(&values, self.rng);
        let words: Vec<_> = value.as_str().unwrap_or_default().split(' ').collect();
        let run = words.iter().skip(self.rng.usize(..words.len())).take(self.rng.usize(1..=3));
        let mut run: Vec<_> = run.map(|&word| word.to_owned()).collect();
        if self.rng.u8(..8) == 0 {
            run[0] = (*pick(&[word(self.rng), "vessel", "boat", "Whale"], self.rng)).to_owned();
        }
        (field.clone(), run)
    }

    fn text(&mut self) -> Value {
        let (field, words) = self.words();
        let terms: Vec<_> = words.iter().map(|word| word.to_lowercase()).collect();
        let mut query = match self.rng.u8(..12) {
            0..=1 => json!({ "term": terms[0] }),
            2..=4 => self.analysed("match", &words),
            5..=6 => self.analysed("match_phrase", &words),
            7..=8 => self.phrase(terms),
            _ => self.expanding(&terms[0]),
        };
        match self.rng.u8(..40) {
            0..=7 => {}
            8 => query["field"] = "_all".into(),
            9 => query["field"] = "absent".into(),
            _ => query["field"] = field.into(),
        }
        query
    }

    fn analysed(&mut self, kind: &str, words: &[String]) -> Value {
        let mut query = json!({ kind: words.join(" ") });
        self.sometimes(&mut query, "analyzer", json!(["en", "keyword", "simple", "standard"]), 5);
        self.sometimes(&mut query, "fuzziness", json!([0, 1, 2, "auto"]), 4);
        if kind == "match" {
            self.sometimes(&mut query, "operator", json!(["and", "or"]), 2);
            self.sometimes(&mut query, "prefix_length", json!([1, 2, 9]), 5);
        }
        query
    }

    fn phrase(&mut self, mut terms: Vec<String>) -> Value {
        if terms.len() > 1 && self.rng.u8(..4) == 0 {
            // An empty term stands for any word.
            let at = self.rng.usize(..terms.len());
            terms[at].clear();
        }
        let mut query = json!({ "terms": terms });
        if self.rng.bool() {
            let choices = terms.iter().map(|term| match self.rng.bool() {
                true if !term.is_empty() => json!([word(self.rng), term]),
                _ => json!([term]),
            });
            query["terms"] = choices.collect();
        }
        self.sometimes(&mut query, "fuzziness", json!([1, 2, "auto"]), 5);
        query
    }

    /// A query that stands for several terms, `term` among them.
    fn expanding(&mut self, term: &str) -> Value {
        let term: String = term.chars().filter(|letter| letter.is_alphanumeric()).collect();
        let (head, tail) = term.split_at(term.ceil_char_boundary(self.rng.usize(1..=3)));
        let rng = &mut *self.rng;
        match rng.u8(..6) {
            0 => json!({ "prefix": head }),
            1 => {
                json!({ "wildcard": pick(&[format!("{head}*"), format!("?*{tail}"), term.clone()], rng) })
            }
            2 => {
                let rest = pick(&[r"\w+", "[a-m].*", "(ale|ip)s?", "[^e]*", "|sea"], rng);
                json!({ "regexp": format!("{}{head}{rest}", pick(&["", "", "^", "(?i)"], rng)) })
            }
            3 => {
                // Bleve takes an empty bound as none, and refuses a range without any.
                let bounds = [term.as_str().max("0").into(), word(rng).into()];
                self.range(["min", "max"], bounds)
            }
            _ => {
                let term = pick(&[term.clone(), format!("{head}x{tail}")], rng).clone();
                let fuzziness = pick(&[json!(0), json!(1), json!(2), json!("auto")], rng).clone();
                let mut query = json!({ "term": term, "fuzziness": fuzziness });
                self.sometimes(&mut query, "prefix_length", json!([1, 2, 3, 9]), 3);
                query
            }
        }
    }

    /// One bound or both, under `keys`.
    fn range(&mut self, keys: [&str; 2], mut bounds: [Value; 2]) -> Value {
        let is_reversed = match (bounds[0].as_f64(), bounds[1].as_f64()) {
            (Some(low), Some(high)) => low > high,
            _ => bounds[0].as_str() > bounds[1].as_str(),
        };
        if is_reversed && self.rng.u8(..10) != 0 {
            bounds.reverse();
        }
        let (mut query, left_out) = (json!({}), self.rng.usize(..4));
        for (at, (key, bound)) in keys.into_iter().zip(bounds).enumerate() {
            if at != left_out {
                query[key] = bound;
            }
            self.sometimes(&mut query, &format!("inclusive_{key}"), json!([true, false]), 2);
        }
        query
    }

    /// A query on a number, a date, a boolean, an address or a place.
    fn typed(&mut self) -> Value {
        let own_or = |field: &str, other: Value| match &self.record[field] {
            Value::Null => other,
            own => own.clone(),
        };
        let (field, mut query) = match self.rng.u8(..12) {
            0..=1 => {
                let bounds = [own_or("year", 7.into()), number(self.rng).into()];
                ("year", self.range(["min", "max"], bounds))
            }
            2..=3 => {
                let bounds = [(); 2].map(|()| self.rng.i32(-4..14).into());
                (*pick(&["sizes", "items.price"], self.rng), self.range(["min", "max"], bounds))
            }
            4..=5 => {
                let bounds = [own_or("seen", "2000-01-01".into()), date(self.rng).into()];
                ("seen", self.range(["start", "end"], bounds))
            }
            6..=7 => ("read", json!({ "bool": own_or("read", true.into()) })),
            8..=9 => {
                let own = own_or("address", address(self.rng).into());
                let own = own.as_str().expect("an address is text");
                let bits = if own.contains(':') { ["/32", "/120"] } else { ["/16", "/28"] };
                let mask = pick(&["", "/24", bits[0], bits[1]], self.rng).to_owned();
                ("address", json!({ "cidr": format!("{own}{mask}") }))
            }
            _ => ("place", self.area()),
        };
        query["field"] = field.into();
        query
    }

    fn area(&mut self) -> Value {
        let [lon, lat] = place(self.rng);
        let mut corner = |east: f64, north: f64| {
            let mut reach = || f64::from(self.rng.u32(20..300)) / 1000.0 + 0.0004;
            let (lon, lat) =
                ((lon + east * reach() + 540.0) % 360.0 - 180.0, lat + north * reach());
            pick(&[json!([lon, lat]), json!({ "lon": lon, "lat": lat })], self.rng).clone()
        };
        let corners = [corner(-1.0, 1.0), corner(1.0, 1.0), corner(1.0, -1.0), corner(-1.0, -1.0)];
        let distance = *pick(&["900m", "12km", "10mi", "30km", "8000"], self.rng);
        match self.rng.u8(..3) {
            0 => json!({ "location": corners[0], "distance": distance }),
            1 if lon.abs() < 90.0 => json!({ "polygon_points": corners[self.rng.usize(..2)..] }),
            _ => json!({ "top_left": corners[0], "bottom_right": corners[2] }),
        }
    }

    fn other(&mut self) -> Value {
        let own = self.record["_id"].as_str().expect("a record has an id");
        let (_, version) = own.split_once('-').expect("an id ends in a version");
        match self.rng.u8(..8) {
            0..=1 => json!({ "match_all": {} }),
            2 => json!({ "match_none": {} }),
            3..=4 => {
                let mut ids = up_to(6, self.rng, |rng| format!("doc{}-{version}", rng.u8(..)));
                ids.push(own.to_owned());
                json!({ "ids": ids })
            }
            _ => {
                let clause = |_| {
                    let ((field, words), rng) = (self.words(), &mut *self.rng);
                    let phrase = words.join(" ").replace(['"', '\n'], " ");
                    let targets =
                        [format!("{field}:\"{phrase}\""), word(rng).into(), "year:>3".into()];
                    format!("{}{}", pick(&["", "", "+", "-"], rng), pick(&targets, rng))
                };
                json!({ "query": (0..2).map(clause).collect::<Vec<_>>().join(" ") })
            }
        }
    }
}
