//! A document's stored values.

use std::collections::BTreeSet;

use zap_codec::{ArrayPositions, Cursor, DecodeError, FieldId, varint};
use zap_segment::{StoredValue, ValueType};

use crate::Store;
use crate::back_index::BackIndex;
use crate::rows::{ROWS, Row, SEPARATOR, STORED, cuts};

pub(crate) const UNKNOWN_FIELD: &str = "the row is of a field that has no name";

/// A document of a [`Store`].
#[derive(Clone, Debug)]
pub struct Document<'a> {
    pub(crate) back_index: BackIndex<'a>,
    values: Vec<Value<'a>>,
}

#[derive(Clone, Debug)]
struct Value<'a> {
    field: FieldId,
    value_type: ValueType,
    /// With their count before them, which the key lacks.
    positions: Vec<u8>,
    bytes: &'a [u8],
}

impl<'a> Document<'a> {
    /// Its id.
    pub fn id(&self) -> &'a [u8] {
        self.back_index.id()
    }

    /// Its stored values, in Bleve's order. The store has a name for the field of each.
    pub fn values(&self) -> impl ExactSizeIterator<Item = StoredValue<'_>> {
        self.values.iter().map(Value::as_stored)
    }

    /// The fields in which it has terms, but no stored value.
    pub fn unstored_fields(&self) -> Result<BTreeSet<FieldId>, DecodeError> {
        let mut fields = BTreeSet::new();
        self.back_index.terms(|_| true, |field, _| _ = fields.insert(field))?;
        self.values.iter().for_each(|value| _ = fields.remove(&value.field));
        Ok(fields)
    }

    /// Whether its values are just those that its back index row lists.
    pub(crate) fn has_listed_values(&self) -> Result<bool, DecodeError> {
        let mut places: Vec<_> = self.values.iter().map(Value::place).collect();
        places.sort_unstable();
        Ok(places == self.back_index.stored()?)
    }
}

impl<'a> Value<'a> {
    /// Reads `row`, whose key has the field at its byte `start`.
    fn read(row: Row<'a>, start: usize) -> Result<Self, DecodeError> {
        let (mut key, mut value) = (row.key_from(start), row.value);
        let field = FieldId(key.u16_le()?);
        let (varints, mut count, mut positions) = (key.rest(), 0, Vec::new());
        while !key.is_empty() {
            count += key.varint().map(|_| 1)?;
        }
        if count > 0 {
            varint::push(&mut positions, count);
            positions.extend_from_slice(varints);
        }
        Ok(Self { field, value_type: ValueType(value.u8()?), positions, bytes: value.rest() })
    }

    fn as_stored(&self) -> StoredValue<'_> {
        let Self { field, value_type, bytes, .. } = *self;
        let array_positions = match self.positions.is_empty() {
            true => ArrayPositions::default(),
            false => ArrayPositions::read(&mut Cursor::new(&self.positions, ROWS))
                .expect("they were read from the key"),
        };
        StoredValue { field, value_type, array_positions, bytes }
    }

    fn place(&self) -> (FieldId, Vec<u64>) {
        (self.field, self.as_stored().array_positions.iter().collect())
    }
}

impl<'a> Store<'a> {
    /// The document called `id`. It is an error if its values are not those that it lists.
    pub fn document(&self, id: &[u8]) -> Result<Option<Document<'a>>, DecodeError> {
        self.back_index(id)?.map(|back_index| self.whole_document(back_index)).transpose()
    }

    /// Every document, in the order of the ids.
    pub fn documents(&self) -> impl Iterator<Item = Result<Document<'a>, DecodeError>> {
        self.back_indexes().map(|back_index| self.whole_document(back_index?))
    }

    /// Whether it has no documents.
    pub fn is_empty(&self) -> bool {
        self.back_indexes().next().is_none()
    }

    fn whole_document(&self, back_index: BackIndex<'a>) -> Result<Document<'a>, DecodeError> {
        let document = self.read_document(back_index)?;
        match document.has_listed_values()? {
            true => Ok(document),
            false => Err(back_index.row.error("a document's values are not those that it lists")),
        }
    }

    pub(crate) fn read_document(
        &self,
        back_index: BackIndex<'a>,
    ) -> Result<Document<'a>, DecodeError> {
        let prefix = [&[STORED], back_index.id(), &[SEPARATOR]].concat();
        let (mut values, mut listed) = (Vec::new(), None);
        for row in self.rows.under(&prefix) {
            let row = row?;
            let value = Value::read(row, prefix.len());
            if self.owners_of(row)? > 1 {
                let listed = match &mut listed {
                    Some(listed) => listed,
                    unread => unread.insert(back_index.stored()?),
                };
                if !value.as_ref().is_ok_and(|it| listed.binary_search(&it.place()).is_ok()) {
                    continue;
                }
            }
            let value = value?;
            self.field(value.field).ok_or_else(|| row.error(UNKNOWN_FIELD))?;
            values.push(value);
        }
        Ok(Document { back_index, values })
    }

    /// How many documents have an id that the key of a stored row could start with. It is more
    /// than one only where an id has a separator in it. A key with one separator counts as owned.
    fn owners_of(&self, row: Row<'_>) -> Result<usize, DecodeError> {
        match cuts(row.key).nth(1) {
            None => Ok(1),
            Some(_) => self.count_owners(row),
        }
    }

    pub(crate) fn count_owners(&self, row: Row<'_>) -> Result<usize, DecodeError> {
        cuts(&row.key[1..]).map(|(id, _)| Ok(usize::from(self.back_index(id)?.is_some()))).sum()
    }
}
