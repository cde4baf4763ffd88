//! Changing an index.

use serde::Serialize;
use zap_index::{Commit, LiveWriter};

use super::{IndexError, IndexResult};

/// Adds, replaces and deletes documents. It holds Bleve's lock until it is dropped.
///
/// Changes take effect in order, and all at once at the next [`commit`](Self::commit). Dropping the
/// writer discards those that are not committed.
#[derive(Debug)]
pub struct Writer {
    live: LiveWriter,
    json: Vec<u8>,
}

impl Writer {
    pub(super) fn new(live: LiveWriter) -> Self {
        Self { live, json: Vec::new() }
    }

    /// Sets about how many bytes of uncommitted documents it may hold, by default 256 MiB. The rest
    /// waits in a temporary file.
    #[must_use]
    pub fn memory(self, bytes: usize) -> Self {
        Self::new(self.live.memory(bytes))
    }

    /// Adds `record`, which must serialize as a struct or a map, in place of any document called
    /// `id`. A record that is refused leaves the writer as it was.
    pub fn add<T: Serialize + ?Sized>(
        &mut self,
        id: impl AsRef<[u8]>,
        record: &T,
    ) -> IndexResult<()> {
        self.json.clear();
        serde_json::to_writer(&mut self.json, record)
            .map_err(|error| IndexError::conversion(id.as_ref(), error))?;
        Ok(self.live.add_json(id, &self.json)?)
    }

    /// Like [`add`](Self::add), for a record that is a JSON object already.
    pub fn add_json(&mut self, id: impl AsRef<[u8]>, record: impl AsRef<[u8]>) -> IndexResult<()> {
        Ok(self.live.add_json(id, record.as_ref())?)
    }

    /// Deletes the document called `id`, with those nested in it. There need not be one.
    pub fn delete(&mut self, id: impl AsRef<[u8]>) -> IndexResult<()> {
        Ok(self.live.delete(id)?)
    }

    /// Keeps `value` beside the documents, such as how far a job has come.
    pub fn set_internal(
        &mut self,
        key: impl AsRef<[u8]>,
        value: impl AsRef<[u8]>,
    ) -> IndexResult<()> {
        Ok(self.live.set_internal(key.as_ref(), value.as_ref())?)
    }

    /// Removes the internal value under `key`. There need not be one.
    pub fn delete_internal(&mut self, key: impl AsRef<[u8]>) -> IndexResult<()> {
        Ok(self.live.delete_internal(key.as_ref())?)
    }

    /// Makes the changes durable, and visible to new searchers.
    ///
    /// It can leave a large merge running in the background, as [`LiveWriter::commit`] describes.
    ///
    /// After an error the index has none of them, or all if the error says that it may. The writer
    /// has forgotten them, and can be used again.
    pub fn commit(&mut self) -> IndexResult<Commit> {
        Ok(self.live.commit()?)
    }
}
