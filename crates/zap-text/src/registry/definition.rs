//! A part's settings, as its constructor reads them.

use std::fs::{self, File};
use std::io::{self, Read};
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Map, Value};

use super::{Catalog, Part};
use crate::pattern::Pattern;

type Result<T> = std::result::Result<T, PartError>;

/// Why a part cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the {kind} `{name}` {}", problem.as_deref().unwrap_or("is not supported"))]
#[non_exhaustive]
pub struct PartError {
    /// What sort of thing it is, such as "token filter".
    pub kind: &'static str,
    /// Its name.
    pub name: String,
    /// What is wrong with its settings. `None` if there is no such thing at all.
    pub problem: Option<String>,
}

impl PartError {
    /// Says that there is no `kind` of thing called `name`.
    pub fn unknown(kind: &'static str, name: &str) -> Self {
        Self { kind, name: name.to_owned(), problem: None }
    }
}

/// What a mapping says of one part. A type that is named directly has no settings.
#[derive(Debug)]
pub struct Definition<'a> {
    pub(super) catalog: &'a Catalog<'a>,
    pub(super) kind: &'static str,
    pub(super) name: &'a str,
    pub(super) settings: Option<&'a Map<String, Value>>,
    /// How many parts it is being made for.
    pub(super) depth: usize,
}

impl<'a> Definition<'a> {
    /// The setting `key`, if it is there.
    pub fn get(&self, key: &str) -> Option<&'a Value> {
        self.settings?.get(key)
    }

    /// The setting `key`, which must be a string.
    pub fn text(&self, key: &str) -> Result<&'a str> {
        self.get(key).and_then(Value::as_str).ok_or_else(|| self.needs(key, "a string"))
    }

    /// The setting `key`, which must be a list of strings.
    pub fn texts(&self, key: &str) -> Result<Vec<&'a str>> {
        let list = self.get(key).and_then(Value::as_array);
        list.and_then(|list| list.iter().map(Value::as_str).collect())
            .ok_or_else(|| self.needs(key, "a list of strings"))
    }

    /// The setting `key`, if it is true or false.
    pub fn flag(&self, key: &str) -> Option<bool> {
        self.get(key)?.as_bool()
    }

    /// The setting `key` without its fraction, if it is a number.
    pub fn integer(&self, key: &str) -> Option<i64> {
        self.get(key)?.as_f64().map(|number| number as i64)
    }

    /// The setting `key`, which must be a number that is `allowed`.
    pub fn size(&self, key: &str, allowed: RangeInclusive<usize>) -> Result<usize> {
        let size = self.integer(key).and_then(|size| usize::try_from(size).ok());
        size.filter(|size| allowed.contains(size)).ok_or_else(|| {
            self.needs(key, &format!("a number from {} to {}", allowed.start(), allowed.end()))
        })
    }

    /// Another part that this one is made of, such as a [`TokenMap`](crate::TokenMap).
    pub fn part<P: Part + ?Sized>(&self, name: &str) -> Result<Arc<P>> {
        self.catalog.get_at(name, self.depth + 1)
    }

    /// An error that reads "the token filter `x` needs `key` to be `what`".
    pub fn needs(&self, key: &str, what: &str) -> PartError {
        self.invalid(format!("needs `{key}` to be {what}"))
    }

    /// An error that reads "the token filter `x` `problem`".
    pub fn invalid(&self, problem: impl Into<String>) -> PartError {
        PartError { kind: self.kind, name: self.name.to_owned(), problem: Some(problem.into()) }
    }

    /// The type that the mapping gives another part, if it defines it.
    pub(super) fn type_of<P: Part + ?Sized>(&self, name: &str) -> Option<&'a str> {
        self.catalog.settings::<P>(name)?.get("type")?.as_str()
    }

    /// Compiles a regular expression in Go's syntax.
    pub(crate) fn pattern(&self, pattern: &str) -> Result<Pattern> {
        let compiled = self.catalog.patterns.get(self.kind, self.name, pattern);
        compiled.map_err(|why| self.invalid(format!("has an unusable pattern: {why}")))
    }

    /// Reads a regular file of at most `limit` bytes.
    pub(crate) fn read_file(&self, path: &Path, limit: u64) -> Result<Vec<u8>> {
        read_regular_file(path, limit).map_err(|error| {
            self.invalid(format!("cannot read the file {}: {error}", path.display()))
        })
    }
}

/// A mapping may come from someone else's index, and name a pipe or a device that never ends.
fn read_regular_file(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    // Opening a pipe would wait for a writer, so this looks first.
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.len() > limit {
        return Err(io::Error::other(format!("it is larger than {} MiB", limit >> 20)));
    }
    // The kernel's pseudo-files claim to be empty, and some of them block when they are read.
    let mut bytes = Vec::new();
    File::open(path)?.take(metadata.len()).read_to_end(&mut bytes)?;
    Ok(bytes)
}
