//! Finds parts by name, among a mapping's definitions and then in a registry.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use serde_json::{Map, Value};

use super::{Definition, Part, PartError, Registry};
use crate::{Pattern, PatternBudget, PatternError};

/// How deep parts may lie in each other. A part that is made of itself ends here.
const MAX_DEPTH: usize = 16;

/// A mapping's `analysis`: settings by [section](Part::SECTION) and by name.
pub type Definitions = BTreeMap<String, BTreeMap<String, Map<String, Value>>>;

/// The regular expressions of one mapping's parts, within one [`PatternBudget`]. Clones share them.
#[derive(Clone, Debug, Default)]
pub struct CompiledPatterns(Arc<Mutex<Compiled>>);

#[derive(Debug, Default)]
struct Compiled {
    budget: PatternBudget,
    /// By the kind and the name of the part, and by their text.
    patterns: HashMap<(&'static str, String, String), Result<Pattern, PatternError>>,
}

impl CompiledPatterns {
    pub(super) fn get(
        &self,
        kind: &'static str,
        name: &str,
        pattern: &str,
    ) -> Result<Pattern, PatternError> {
        let Compiled { budget, patterns } =
            &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = patterns.entry((kind, name.to_owned(), pattern.to_owned()));
        entry.or_insert_with(|| budget.compile(pattern)).clone()
    }
}

/// The parts that one mapping can use. Each is made once, when it is first asked for.
#[derive(Debug)]
pub struct Catalog<'a> {
    registry: &'a Registry,
    definitions: &'a Definitions,
    /// An `Arc<P>` for each kind `P` and name.
    made: RefCell<HashMap<(TypeId, String), Box<dyn Any>>>,
    pub(super) patterns: CompiledPatterns,
}

impl<'a> Catalog<'a> {
    /// A name that both have stands for the definition.
    pub fn new(registry: &'a Registry, definitions: &'a Definitions) -> Self {
        Self {
            registry,
            definitions,
            made: RefCell::default(),
            patterns: CompiledPatterns::default(),
        }
    }

    /// Keeps its patterns in `patterns`, so that all catalogs of one mapping compile each once.
    #[must_use]
    pub fn with_patterns(self, patterns: &CompiledPatterns) -> Self {
        Self { patterns: patterns.clone(), ..self }
    }

    /// The part of the kind `P` that is called `name`.
    pub fn get<P: Part + ?Sized>(&self, name: &str) -> Result<Arc<P>, PartError> {
        self.get_at(name, 0)
    }

    pub(super) fn settings<P: Part + ?Sized>(&self, name: &str) -> Option<&'a Map<String, Value>> {
        self.definitions.get(P::SECTION)?.get(name)
    }

    pub(super) fn get_at<P: Part + ?Sized>(
        &self,
        name: &str,
        depth: usize,
    ) -> Result<Arc<P>, PartError> {
        let key = (TypeId::of::<P>(), name.to_owned());
        if let Some(part) = self.made.borrow().get(&key).and_then(|part| part.downcast_ref()) {
            return Ok(Arc::clone(part));
        }
        let settings = self.settings::<P>(name);
        let definition = Definition { catalog: self, kind: P::KIND, name, settings, depth };
        if depth > MAX_DEPTH {
            let problem = format!("is made of itself, or lies over {MAX_DEPTH} parts deep");
            return Err(definition.invalid(problem));
        }
        let type_name = if settings.is_some() { definition.text("type")? } else { name };
        let make = self.registry.constructor::<P>(type_name);
        let part = make.ok_or_else(|| PartError::unknown(P::KIND, type_name))?(&definition)?;
        self.made.borrow_mut().insert(key, Box::new(Arc::clone(&part)));
        Ok(part)
    }
}
