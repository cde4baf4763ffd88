//! Parts by name: Bleve's and an application's own.

mod analyzers;
mod catalog;
mod definition;

use std::any::{Any, TypeId};
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, LazyLock};

pub use catalog::{Catalog, CompiledPatterns, Definitions};
pub use definition::{Definition, PartError};
use foldhash::HashMap;

use crate::date::DateParser;
use crate::{Analyzer, CharFilter, Pipeline, TokenFilter, TokenMap, Tokenizer};

/// A kind of thing that a mapping can name and define. Other crates may add kinds.
pub trait Part: Send + Sync + 'static {
    /// What messages call it, such as "token filter".
    const KIND: &'static str;
    /// The key of its definitions under a mapping's `analysis`, such as "token_filters".
    const SECTION: &'static str;
}

macro_rules! part {
    ($part:ty, $kind:literal, $section:literal) => {
        impl Part for $part {
            const KIND: &'static str = $kind;
            const SECTION: &'static str = $section;
        }
    };
}

part!(dyn CharFilter, "character filter", "char_filters");
part!(dyn Tokenizer, "tokenizer", "tokenizers");
part!(dyn TokenFilter, "token filter", "token_filters");
part!(TokenMap, "token map", "token_maps");
part!(Pipeline, "analyzer", "analyzers");
part!(dyn DateParser, "date parser", "date_time_parsers");

type Constructor<P> = Box<dyn Fn(&Definition<'_>) -> Result<Arc<P>, PartError> + Send + Sync>;
/// For each kind `P`, its `Constructor<P>`s by name.
type Constructors = HashMap<TypeId, HashMap<String, Arc<dyn Any + Send + Sync>>>;

/// The parts that a mapping can name. The default has Bleve's, and is cheap to make and to clone.
///
/// As in Bleve, a name serves both as a part and as the `type` of a mapping's own definitions.
/// Adding a name again replaces what it stood for.
#[derive(Clone)]
pub struct Registry(Arc<Constructors>);

impl Default for Registry {
    fn default() -> Self {
        static BUILT_IN: LazyLock<Registry> = LazyLock::new(|| {
            let mut registry = Registry(Arc::default());
            registry.add_type("custom", |it| crate::token_map::custom(it).map(Arc::new));
            crate::char_filters::register(&mut registry);
            crate::tokenizers::register(&mut registry);
            crate::filters::register(&mut registry);
            analyzers::register(&mut registry);
            crate::date::register(&mut registry);
            crate::lang::register(&mut registry);
            registry
        });
        BUILT_IN.clone()
    }
}

impl Registry {
    /// Adds a character filter that has no settings.
    pub fn add_char_filter(&mut self, name: &str, filter: impl CharFilter) {
        self.add::<dyn CharFilter>(name, Arc::new(filter));
    }

    /// Adds a tokenizer that has no settings.
    pub fn add_tokenizer(&mut self, name: &str, tokenizer: impl Tokenizer) {
        self.add::<dyn Tokenizer>(name, Arc::new(tokenizer));
    }

    /// Adds a token filter that has no settings.
    pub fn add_token_filter(&mut self, name: &str, filter: impl TokenFilter) {
        self.add::<dyn TokenFilter>(name, Arc::new(filter));
    }

    /// Adds a date parser that has no settings.
    pub fn add_date_parser(&mut self, name: &str, parser: impl DateParser) {
        self.add::<dyn DateParser>(name, Arc::new(parser));
    }

    /// Adds an analyzer that is made of the parts with these names.
    pub fn add_analyzer(
        &mut self,
        name: &str,
        char_filters: &[&str],
        tokenizer: &str,
        token_filters: &[&str],
    ) {
        let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect::<Vec<_>>();
        let (before, tokenizer, after) =
            (owned(char_filters), tokenizer.to_owned(), owned(token_filters));
        self.add_type(name, move |it| analyzers::assemble(it, &before, &tokenizer, &after));
    }

    /// Adds a ready-made part of any kind, such as a [`TokenMap`].
    pub fn add<P: Part + ?Sized>(&mut self, name: &str, part: Arc<P>) {
        self.add_type(name, move |_| Ok(Arc::clone(&part)));
    }

    /// Adds a type of part, which `make` builds from a mapping's settings when it is needed.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use zap_text::{Registry, TokenFilter, Tokens};
    ///
    /// // For {"type": "starts_with", "prefix": "#"}
    /// Registry::default().add_type::<dyn TokenFilter>("starts_with", |definition| {
    ///     let prefix = definition.text("prefix")?.as_bytes().to_vec();
    ///     Ok(Arc::new(move |tokens: &mut Tokens| tokens.retain(|term| term.starts_with(&prefix))))
    /// });
    /// ```
    pub fn add_type<P: Part + ?Sized>(
        &mut self,
        name: &str,
        make: impl Fn(&Definition<'_>) -> Result<Arc<P>, PartError> + Send + Sync + 'static,
    ) {
        let of_kind = Arc::make_mut(&mut self.0).entry(TypeId::of::<P>()).or_default();
        of_kind.insert(name.to_owned(), Arc::new(Box::new(make) as Constructor<P>));
    }

    /// The names of the parts and types of one kind, sorted.
    pub fn names<P: Part + ?Sized>(&self) -> Vec<&str> {
        let of_kind = self.0.get(&TypeId::of::<P>()).into_iter().flatten();
        let mut names: Vec<_> = of_kind.map(|(name, _)| name.as_str()).collect();
        names.sort_unstable();
        names
    }

    /// The analyzer called `name`. For those that a mapping defines, use a [`Catalog`].
    pub fn analyzer(&self, name: &str) -> Result<Analyzer, PartError> {
        Catalog::new(self, &Definitions::new()).get(name).map(Analyzer::new)
    }

    /// Adds a token map of `words`, which white space separates. It is built when it is needed.
    pub(crate) fn add_words(&mut self, name: &str, words: &'static str) {
        self.add_type(name, |_| Ok(Arc::new(TokenMap::new(words.split_whitespace()))));
    }

    /// Adds a token map of `words`, and under the same name the filter that drops them.
    pub(crate) fn add_stop_words(&mut self, name: &'static str, words: &'static str) {
        self.add_words(name, words);
        self.add_type(name, |definition| Ok(crate::filters::stop(definition.part(name)?)));
    }

    fn constructor<P: Part + ?Sized>(&self, name: &str) -> Option<&Constructor<P>> {
        self.0.get(&TypeId::of::<P>())?.get(name)?.downcast_ref()
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Registry").finish_non_exhaustive()
    }
}

// Making a part changes nothing here.
impl UnwindSafe for Registry {}
impl RefUnwindSafe for Registry {}
