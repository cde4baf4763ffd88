//! Seeded random input: analysed documents with every feature of the format, and JSON records.

use fastrand::Rng;
use serde_json::json;
use zap::{FieldOptions, Format, Version};

use crate::description::{Bytes, Composite, Description, Synonym, Token, Value};

const INDEXED: u64 = FieldOptions::INDEXED.bits();
const STORED: u64 = FieldOptions::STORED.bits();
const TERM_VECTORS: u64 = FieldOptions::TERM_VECTORS.bits();
const DOC_VALUES: u64 = FieldOptions::DOC_VALUES.bits();
const SKIP_FREQ_NORM: u64 = FieldOptions::SKIP_FREQ_NORM.bits();
/// Bleve sets these two together. Go cannot merge the first alone, nor read the second alone.
const RAW_DOC_VALUES: u64 =
    FieldOptions::DOC_VALUES_UNCOMPRESSED.union(FieldOptions::DOC_VALUES_UNCHUNKED).bits();

/// Each field's name, options and type. `Title` sorts before `_id`, which is field 0 all the same.
const FIELDS: &[(&str, u64, char)] = &[
    ("Title", INDEXED | STORED | TERM_VECTORS | DOC_VALUES, 't'),
    ("body", INDEXED | TERM_VECTORS, 't'),
    ("count", INDEXED | STORED | DOC_VALUES, 'n'),
    ("flag", INDEXED | SKIP_FREQ_NORM | DOC_VALUES, 'b'),
    ("keyword", INDEXED, 't'),
    ("payload", STORED, 'x'),
    ("place.point", INDEXED | DOC_VALUES | RAW_DOC_VALUES, 'g'),
    ("été", INDEXED | STORED, 'd'),
];

/// Makes input that depends on nothing but a seed.
pub(crate) struct Generator {
    rng: Rng,
    ids_used: u32,
}

impl Generator {
    /// The same seed gives the same input.
    pub(crate) fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), ids_used: 0 }
    }

    fn one_in(&mut self, odds: u32) -> bool {
        self.rng.u32(..odds) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.u32(..choices.len() as u32) as usize]
    }

    fn up_to<T>(&mut self, most: u32, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.rng.u32(..=most)).map(|_| make(self)).collect()
    }

    /// A number of any magnitude up to `bits`, so that varints of every length occur.
    fn magnitude(&mut self, bits: u32) -> u64 {
        self.rng.u64(..) >> self.rng.u32(64 - bits..64)
    }

    /// One of the chunk modes of `version`.
    pub(crate) fn format(&mut self, version: Version) -> Format {
        let formats = chunk_formats(version);
        self.pick(&formats)
    }

    /// The numbers of about one in `odds` of `documents`, never of a nested one.
    pub(crate) fn deletions(&mut self, documents: &[Description], odds: u32) -> Vec<u32> {
        let numbers = documents
            .iter()
            .scan(0, |next, document| Some(std::mem::replace(next, *next + document.doc_count())));
        numbers.filter(|_| self.one_in(odds)).collect()
    }

    /// A made-up word. Short ones are frequent and long ones rare.
    fn word(&mut self) -> String {
        const SYLLABLES: &[&str] = &["ba", "ko", "li", "mu", "ne", "ör", "sha", "ti"];
        let len = self.pick(&[1, 1, 1, 2, 2, 3, 5]);
        (0..len).map(|_| self.pick(SYLLABLES)).collect()
    }

    fn term(&mut self) -> Bytes {
        match self.rng.u32(..40) {
            0 => Bytes::default(),
            1 => self.up_to(4, |this| this.rng.u8(..)).into(),
            _ => self.word().into(),
        }
    }

    fn id(&mut self) -> Bytes {
        self.ids_used += 1;
        let mut id = format!("{}-{}", self.word(), self.ids_used).into_bytes();
        if self.one_in(10) {
            id.extend([0, 0xfe]);
        }
        id.into()
    }

    /// The documents of one segment, with ids that this generator has not used before.
    ///
    /// Calls leave out different fields, but a field's options add up to the same in each,
    /// because Go's merge keeps only what all of its inputs allow.
    pub(crate) fn documents(&mut self, count: u32) -> Vec<Description> {
        let absent = self.pick(FIELDS).0;
        let mut documents: Vec<_> = (0..count).map(|_| self.document(absent, 2)).collect();
        for (i, document) in documents.iter_mut().enumerate() {
            let stored = if i == 0 || self.one_in(3) { STORED } else { 0 };
            document.values.push(self.value("sometimes_stored", INDEXED | stored, 't'));
            if self.one_in(5) {
                document.synonyms = self.up_to(3, Self::synonym);
            }
        }
        documents
    }

    fn document(&mut self, absent: &str, depth: u32) -> Description {
        let mut document = Description { id: self.id(), ..Description::default() };
        for &(field, options, type_letter) in FIELDS.iter().filter(|field| field.0 != absent) {
            for _ in 0..self.pick(&[0, 0, 0, 1, 1, 2]) {
                document.values.push(self.value(field, options, type_letter));
            }
        }
        self.rng.shuffle(&mut document.values);
        let composite = |field: &str, options, takes_listed, listed: [&str; 2]| Composite {
            field: field.into(),
            options,
            takes_listed,
            listed: listed.map(String::from).into(),
        };
        if !self.one_in(4) {
            let options = INDEXED | TERM_VECTORS;
            document.composites.push(composite("_all", options, false, ["count", "unused"]));
        }
        if self.one_in(4) {
            let options = INDEXED | TERM_VECTORS | DOC_VALUES;
            document.composites.push(composite("text", options, true, ["Title", "body"]));
        }
        if depth > 0 && self.one_in(4) {
            document.nested = self.up_to(2, |this| this.document(absent, depth - 1));
        }
        document
    }

    fn value(&mut self, field: &str, options: u64, type_letter: char) -> Value {
        let mut content = Vec::new();
        let mut pos = 0;
        let shift = if self.one_in(10) { self.magnitude(30) as u32 } else { 0 };
        let tokens = self.up_to(if field == "body" { 8 } else { 3 }, |this| {
            let term = this.term();
            let start = shift + content.len() as u32;
            let end = start + term.0.len() as u32;
            content.extend(&term.0);
            content.push(b' ');
            pos += this.rng.u32(1..=2);
            Token { term, pos: shift + pos, start, end }
        });
        let depth = self.pick(&[0, 0, 1, 3]);
        let array_positions = self.up_to(depth, |this| this.magnitude(40));
        let content = content.into();
        Value { field: field.into(), options, type_letter, array_positions, content, tokens }
    }

    fn synonym(&mut self) -> Synonym {
        let thesaurus = self.pick(&["jargon", "words"]).into();
        Synonym { thesaurus, term: self.word().into(), synonym: self.word().into() }
    }

    /// JSON records with every kind of value. Some lack an id, and some repeat one.
    pub(crate) fn records(&mut self, count: u32) -> Vec<serde_json::Value> {
        let record = |number| {
            let mut record = self.object(2);
            if !self.one_in(10) {
                let id = if self.one_in(20) { self.rng.u32(..=number) } else { number };
                record["_id"] = json!(format!("record-{id}"));
            }
            record
        };
        (0..count).map(record).collect()
    }

    fn object(&mut self, depth: u32) -> serde_json::Value {
        const KEYS: &[&str] = &["Name", "a", "b", "tags", "über"];
        self.up_to(4, |this| (this.pick(KEYS), this.json(depth))).into_iter().collect()
    }

    fn json(&mut self, depth: u32) -> serde_json::Value {
        match self.rng.u32(..if depth == 0 { 8 } else { 11 }) {
            0 => json!(self.pick(&[None, Some(false), Some(true)])),
            1 => json!(self.rng.i32(-50..2000)),
            2 => json!((self.rng.f64() - 0.5) * self.magnitude(63) as f64),
            3 => {
                let time = self.pick(&["", " 03:04:05", "T23:59:59Z", "T10:20:30.25+02:00"]);
                json!(format!("{}-0{}-17{time}", self.rng.u32(1900..2100), self.rng.u32(1..10)))
            }
            4..8 => json!(self.up_to(12, Self::phrase).concat()),
            8 => self.object(depth - 1),
            _ => json!(self.up_to(3, |this| this.json(depth - 1))),
        }
    }

    fn phrase(&mut self) -> String {
        const ODD: &[&str] =
            &["The", "and", "don't", "3.14", "ΟΔΟΣ", "東京", "İzmir", "🙂", "\"<&>\""];
        let word = if self.one_in(6) { self.pick(ODD).to_owned() } else { self.word() };
        word + self.pick(&[" ", " ", ", ", ".\n", "-"])
    }
}

/// `version` with tiny, odd and usual fixed chunks, and with each other mode that it has.
pub(crate) fn chunk_formats(version: Version) -> Vec<Format> {
    let modes = [1, 7, 1024, 1025, 1026];
    modes.into_iter().filter_map(|mode| Format::new(version, mode).ok()).collect()
}

/// Adds the term `frequent`, with a location and a doc value, to `document`.
pub(crate) fn add_frequent_term(document: &mut Description) {
    let term = Bytes::from("frequent");
    document.values.push(Value {
        field: "marker".into(),
        options: INDEXED | TERM_VECTORS | DOC_VALUES,
        type_letter: 't',
        array_positions: Vec::new(),
        content: term.clone(),
        tokens: vec![Token { term, pos: 1, start: 0, end: 8 }],
    });
}
