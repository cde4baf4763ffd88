//! The columns that a searcher keeps between requests.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use zap_segment::docvalues::DocValues;
use zap_segment::{DecodeError, Field, FieldId};

use super::column::{Column, View};

/// A segment's index, one of its fields, and a view of that.
pub(super) type Key = (usize, FieldId, View);

/// Keeps columns until it is full. It evicts none, so too many fields cannot make it thrash.
pub(crate) struct ColumnCache(Mutex<State>);

struct State {
    columns: HashMap<Key, Arc<Column>>,
    /// Bytes that are still free.
    room: usize,
    used_before: HashSet<Key>,
    too_large: HashSet<Key>,
}

impl ColumnCache {
    pub(crate) fn new(limit: usize) -> Self {
        let (columns, used_before, too_large) = Default::default();
        Self(Mutex::new(State { columns, room: limit, used_before, too_large }))
    }

    /// The column of `doc_values`, from its second use on and if it fits. A searcher that answers
    /// one request thus decodes only what its hits need.
    pub(super) fn decoded(
        &self,
        key: Key,
        doc_values: &DocValues<'_>,
    ) -> Result<Option<Arc<Column>>, DecodeError> {
        let room = {
            let mut state = self.lock();
            if let Some(column) = state.get(key) {
                return Ok(Some(column));
            }
            if state.used_before.insert(key) || state.too_large.contains(&key) {
                return Ok(None);
            }
            state.room
        };
        let column = Column::decode(doc_values.clone(), key.2, room)?.map(Arc::new);
        self.lock().keep(key, column.as_ref());
        Ok(column)
    }

    /// The column of a field without doc values. If it does not fit, each use makes it anew.
    pub(super) fn uninverted(
        &self,
        key: Key,
        field: Field<'_>,
    ) -> Result<Arc<Column>, DecodeError> {
        if let Some(column) = self.lock().get(key) {
            return Ok(column);
        }
        let column = Arc::new(Column::uninvert(field, key.2)?);
        self.lock().keep(key, Some(&column));
        Ok(column)
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn get(&self, (segment, field, view): Key) -> Option<Arc<Column>> {
        [View::Terms, View::Values].into_iter().find_map(|kept| {
            let column = self.columns.get(&(segment, field, kept))?;
            (kept == view || !column.depends_on_view).then(|| column.clone())
        })
    }

    fn keep(&mut self, key: Key, column: Option<&Arc<Column>>) {
        // Another thread may have decoded the same column meanwhile.
        if self.get(key).is_some() {
            return;
        }
        if let Some(column) = column.filter(|column| column.bytes() <= self.room) {
            self.room -= column.bytes();
            self.columns.insert(key, column.clone());
        } else {
            self.too_large.insert(key);
        }
    }
}

impl fmt::Debug for ColumnCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let state = self.lock();
        let mut fields = f.debug_struct("ColumnCache");
        fields.field("columns", &state.columns.len()).field("room", &state.room).finish()
    }
}
