//! Reading one commit of an index.

use std::fmt;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use zap_analysis::Mapping;
use zap_search::{MultiSearch, Request, SearchResults, Searcher as Engine};

use super::{IndexError, IndexResult};

/// Searches one commit of an index, and keeps seeing that one whatever is committed later.
///
/// It is cheap to clone, and can be shared among threads.
#[derive(Clone)]
pub struct Searcher {
    opened: Arc<Opened>,
    name: Arc<str>,
}

self_cell::self_cell!(
    struct Opened {
        owner: (zap_index::Index, Mapping),
        #[not_covariant]
        dependent: Engine,
    }
);

impl Searcher {
    pub(super) fn new(index: zap_index::Index, name: &str) -> IndexResult<Self> {
        let mapping = index.mapping()?;
        let opened = Opened::try_new((index, mapping), |(index, mapping)| {
            Engine::new(
                mapping,
                index.segments().iter().map(|part| (part.segment(), part.deleted())),
            )
        })?;
        Ok(Self { opened: Arc::new(opened), name: name.into() })
    }

    /// Answers `request`, with Bleve's totals and scores.
    pub fn search(&self, request: &Request) -> IndexResult<SearchResults> {
        let mut results = self.opened.with_dependent(|_, engine| engine.answer(request))?;
        results.hits.iter_mut().for_each(|hit| hit.index = self.name.to_string());
        Ok(results)
    }

    /// Answers `request` from several indexes, as Bleve's `IndexAlias` does. Totals and facets add
    /// up, and each hit's `index` is the path that its index was opened with.
    pub fn search_all<'s>(
        searchers: impl IntoIterator<Item = &'s Self>,
        request: &Request,
    ) -> IndexResult<SearchResults> {
        let mut search = MultiSearch::new(request);
        let searchers = Vec::from_iter(searchers);
        for Self { opened, .. } in &searchers {
            opened.with_dependent(|_, engine| search.survey(engine))?;
        }
        for Self { opened, name } in searchers {
            opened.with_dependent(|_, engine| search.add(name, engine))?;
        }
        Ok(search.finish())
    }

    /// The stored values of the document called `id`, as a `T`.
    ///
    /// An index keeps numbers as 64-bit floats and dates in UTC, and only the fields that its
    /// mapping stores. [`from_exported`](zap_analysis::from_exported) says how they get their shape.
    pub fn get<T: DeserializeOwned>(&self, id: impl AsRef<[u8]>) -> IndexResult<Option<T>> {
        let Some(record) = self.get_json(&id)? else { return Ok(None) };
        let value = zap_analysis::from_exported(&record);
        value.map(Some).map_err(|error| IndexError::conversion(id.as_ref(), error))
    }

    /// The same as `zap get` prints it: a JSON object of `_id` and the fields, by dotted names.
    pub fn get_json(&self, id: impl AsRef<[u8]>) -> IndexResult<Option<Vec<u8>>> {
        let Some((part, doc)) = self.snapshot().find(id)? else { return Ok(None) };
        let record =
            part.exporter().and_then(|exporter| exporter.dates_for(self.mapping()).record(doc));
        Ok(Some(record.map_err(|error| part.blame(error))?))
    }

    /// The number of documents, without nested ones.
    pub fn doc_count(&self) -> IndexResult<u64> {
        Ok(self.snapshot().doc_count()?)
    }

    /// The internal value under `key`.
    pub fn internal(&self, key: impl AsRef<[u8]>) -> Option<&[u8]> {
        self.snapshot().internal(key)
    }

    /// The index's mapping.
    pub fn mapping(&self) -> &Mapping {
        &self.opened.borrow_owner().1
    }

    /// The commit's segments and deletions, for reading terms and postings directly.
    pub fn snapshot(&self) -> &zap_index::Index {
        &self.opened.borrow_owner().0
    }
}

impl fmt::Debug for Searcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (path, epoch) = (self.snapshot().path(), self.snapshot().snapshot().epoch());
        f.debug_struct("Searcher").field("path", &path).field("epoch", &epoch).finish()
    }
}
