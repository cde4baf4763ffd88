//! Polish, which is stemmed by a trained table that the user supplies.

#![cfg(feature = "languages")]

use std::env;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::stempel::Table;
use crate::unicode::{lossy_chars, push_chars};
use crate::{Definition, PartError, Registry, TokenFilter, Tokens};

/// The environment variable that names the table, unless a program has.
const VARIABLE: &str = "ZAP_POLISH_TABLE";
const SOURCE: &str = "it is the file analysis/lang/pl/stempel/pl/stemmer_20000.tbl of Bleve's \
    source, which `go mod download -json github.com/blevesearch/bleve/v2@v2.6.3` fetches";
const MAX_TABLE_BYTES: u64 = 64 << 20;

pub(super) fn register(registry: &mut Registry) {
    add_stemmer(registry, || env::var_os(VARIABLE).filter(|path| !path.is_empty()).map(Into::into));
    registry.add_analyzer("pl", &[], "unicode", &["to_lower", "stop_pl", "stemmer_pl"]);
}

impl Registry {
    /// Names the file that `stemmer_pl` and the analyzer `pl` need: `stemmer_20000.tbl` of Bleve's
    /// source. It is read when a mapping first needs it. Without this call, the environment
    /// variable `ZAP_POLISH_TABLE` names it.
    pub fn set_polish_table(&mut self, path: impl Into<PathBuf>) {
        let path = path.into();
        add_stemmer(self, move || Some(path.clone()));
    }
}

fn add_stemmer(
    registry: &mut Registry,
    path: impl Fn() -> Option<PathBuf> + Send + Sync + 'static,
) {
    let loaded = OnceLock::<Arc<dyn TokenFilter>>::new();
    registry.add_type("stemmer_pl", move |definition| {
        if let Some(stemmer) = loaded.get() {
            return Ok(Arc::clone(stemmer));
        }
        let missing = format!("needs a table, whose path {VARIABLE} must give: {SOURCE}");
        let table = load(definition, &path().ok_or_else(|| definition.invalid(missing))?)?;
        Ok(Arc::clone(loaded.get_or_init(|| Arc::new(table))))
    });
}

fn load(definition: &Definition<'_>, path: &Path) -> Result<Table, PartError> {
    Table::parse(&definition.read_file(path, MAX_TABLE_BYTES)?).map_err(|fault| {
        definition
            .invalid(format!("cannot use {} ({fault}). As for the table, {SOURCE}", path.display()))
    })
}

impl TokenFilter for Table {
    fn filter(&self, tokens: &mut Tokens) {
        tokens.rewrite_cached(
            |_| true,
            |term, letters, out| {
                letters.extend(lossy_chars(term));
                self.stem(letters);
                push_chars(out, letters.iter().copied());
            },
        );
    }
}
