//! Random changes, and the plain maps that say what an index must hold after them.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use zap::{Request, Searcher};

const WORDS: [&str; 4] = ["whale", "harbour", "anchor", "lantern"];
pub(super) const KEYS: [&str; 3] = ["cursor", "owner", "schema"];
/// There are few ids, so that many additions replace a document.
const IDS: u32 = 150;
/// A dozen records with so much padding make a merge large enough for the background.
const PADDING_BYTES: usize = 384 << 10;

#[derive(Clone, Debug, Serialize)]
pub(super) struct Record {
    /// A word, and a number that no other record has.
    text: String,
    items: Vec<Item>,
    /// Stored only, and random so that it does not compress.
    #[serde(skip_serializing_if = "String::is_empty")]
    padding: String,
}

#[derive(Clone, Debug, Serialize)]
struct Item {
    word: &'static str,
    parts: Vec<Part>,
}

#[derive(Clone, Debug, Serialize)]
struct Part {
    word: &'static str,
}

impl Record {
    /// Its words, each as the query that finds it.
    fn queries(&self) -> Vec<String> {
        let text = self.text.split(' ').map(|word| format!("text:{word}"));
        let items = self.items.iter().map(|item| format!("items.word:{}", item.word));
        let parts = self.items.iter().flat_map(|item| &item.parts);
        let parts = parts.map(|part| format!("items.parts.word:{}", part.word));
        text.chain(items).chain(parts).collect()
    }
}

/// The mapping, in which items and their parts are nested documents or else plain arrays.
pub(super) fn mapping(is_nested: bool) -> Value {
    let mut properties = json!({"padding": {"fields": [{"type": "text", "store": true}]}});
    if is_nested {
        properties["items"] = json!({"nested": true, "properties": {"parts": {"nested": true}}});
    }
    json!({"default_mapping": {"properties": properties}})
}

/// A search for each word at each depth.
pub(super) fn queries() -> Vec<String> {
    let fields = ["text", "items.word", "items.parts.word"];
    fields.iter().flat_map(|field| WORDS.map(|word| format!("{field}:{word}"))).collect()
}

/// Sets a document or an internal value, or deletes it if there is no content.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub(super) enum Change {
    Document { id: String, record: Option<Record> },
    Internal { key: &'static str, value: Option<String> },
}

/// What the index must hold. Each change that it hands out is already applied to it.
pub(super) struct Model {
    pub(super) random: Rng,
    documents: BTreeMap<String, Record>,
    internals: BTreeMap<String, String>,
    records_made: u32,
}

impl Model {
    pub(super) fn new(seed: u64) -> Self {
        let (documents, internals) = Default::default();
        Self { random: Rng::with_seed(seed), documents, internals, records_made: 0 }
    }

    /// Changes of every kind, the last of which adds a document.
    pub(super) fn batch(&mut self) -> Vec<Change> {
        let mut changes = Vec::new();
        let mut id = self.id();
        for _ in 0..self.random.u32(..12) {
            // Some changes follow each other on one id, where their order matters.
            if self.random.u8(..4) > 0 {
                id = self.id();
            }
            changes.push(match self.random.u8(..8) {
                0 => self.change_internal(),
                1 | 2 => self.delete(id.clone()),
                _ => self.add(id.clone()),
            });
        }
        changes.extend(self.additions(1));
        changes
    }

    pub(super) fn additions(&mut self, count: usize) -> Vec<Change> {
        let ids: Vec<_> = (0..count).map(|_| self.id()).collect();
        ids.into_iter().map(|id| self.add(id)).collect()
    }

    /// Adds one record that takes much room in its segment.
    pub(super) fn large_addition(&mut self) -> Change {
        let id = self.id();
        let padding = (0..PADDING_BYTES).map(|_| self.random.alphanumeric()).collect();
        self.add_padded(id, padding)
    }

    /// Deletes about one in `odds` of the documents.
    pub(super) fn deletions(&mut self, odds: u32) -> Vec<Change> {
        let chosen = self.documents.keys().filter(|_| self.random.u32(..odds) == 0);
        let ids: Vec<_> = chosen.cloned().collect();
        ids.into_iter().map(|id| self.delete(id)).collect()
    }

    fn id(&mut self) -> String {
        format!("doc-{}", self.random.u32(..IDS))
    }

    fn word(&mut self) -> &'static str {
        WORDS[self.random.usize(..WORDS.len())]
    }

    fn add(&mut self, id: String) -> Change {
        self.add_padded(id, String::new())
    }

    fn add_padded(&mut self, id: String, padding: String) -> Change {
        self.records_made += 1;
        let text = format!("{} {}", self.word(), self.records_made);
        let items = (0..self.random.u8(..3)).map(|_| self.item()).collect();
        let record = Record { text, items, padding };
        self.documents.insert(id.clone(), record.clone());
        Change::Document { id, record: Some(record) }
    }

    fn item(&mut self) -> Item {
        let parts = (0..self.random.u8(..3)).map(|_| Part { word: self.word() }).collect();
        Item { word: self.word(), parts }
    }

    fn delete(&mut self, id: String) -> Change {
        self.documents.remove(&id);
        Change::Document { id, record: None }
    }

    fn change_internal(&mut self) -> Change {
        let key = KEYS[self.random.usize(..KEYS.len())];
        // The longest values take several of bolt's pages.
        let repeats = [0, 1, 2, 2000][self.random.usize(..4)];
        let value = (repeats > 0).then(|| self.word().repeat(repeats));
        match &value {
            Some(value) => self.internals.insert(key.into(), value.clone()),
            None => self.internals.remove(key),
        };
        Change::Internal { key, value }
    }

    /// Checks that `found` is what the maps hold.
    pub(super) fn check(&self, mut found: Survey) -> Result<()> {
        let texts = self.documents.iter().map(|(id, record)| (id.clone(), record.text.clone()));
        let texts: BTreeMap<_, _> = texts.collect();
        for id in texts.keys().chain(found.texts.keys()) {
            let (expected, found) = (texts.get(id), found.texts.get(id));
            ensure!(found == expected, "{id} is {found:?} instead of {expected:?}");
        }
        let count = texts.len() as u64;
        ensure!(found.count == count, "it counts {} documents instead of {count}", found.count);
        for query in queries() {
            let mut hits = found.hits.remove(&query).context("a query has no answer")?;
            hits.sort();
            let matches = self.documents.iter().filter(|(_, it)| it.queries().contains(&query));
            let expected: Vec<_> = matches.map(|(id, _)| id.clone()).collect();
            ensure!(hits == expected, "{query} finds {hits:?} instead of {expected:?}");
        }
        ensure!(found.internals == self.internals, "the internal values differ");
        Ok(())
    }
}

/// What one side finds in an index.
#[derive(Debug, Deserialize)]
pub(super) struct Survey {
    count: u64,
    /// The stored text of each document.
    texts: BTreeMap<String, String>,
    hits: BTreeMap<String, Vec<String>>,
    internals: BTreeMap<String, String>,
}

impl Survey {
    /// What our library finds.
    pub(super) fn of(searcher: &Searcher) -> Result<Self> {
        let search = |query: &str| -> Result<Vec<String>> {
            let results = searcher.search(&Request::new(query.parse()?).size(IDS as usize * 10))?;
            Ok(results.hits.into_iter().map(|hit| hit.id).collect())
        };
        let hits = queries().into_iter().map(|query| Ok((query.clone(), search(&query)?)));
        let mut texts = BTreeMap::new();
        for id in (0..IDS).map(|number| format!("doc-{number}")) {
            if let Some(record) = searcher.get::<Value>(&id)? {
                texts.insert(id, record["text"].as_str().context("a text is missing")?.into());
            }
        }
        let internal =
            |key: &str| Some((key.into(), String::from_utf8_lossy(searcher.internal(key)?).into()));
        Ok(Self {
            count: searcher.doc_count()?,
            texts,
            hits: hits.collect::<Result<_>>()?,
            internals: KEYS.into_iter().filter_map(internal).collect(),
        })
    }
}
