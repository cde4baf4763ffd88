//! A document's back index row, which lists its other rows in a protocol buffer.
//!
//! ```text
//! 1 terms    version 7: 1 field, 2 each term        version 5: 1 one term, 2 field
//! 2 stored   1 field, 2 each array position
//! ```

use zap_codec::{Cursor, DecodeError, FieldId, Problem};

use crate::rows::{BACK_INDEX, Row};
use crate::store::{OLDER_VERSION, Store};

const TERMS: u64 = 1;
const STORED: u64 = 2;

#[derive(Clone, Copy, Debug)]
pub(crate) struct BackIndex<'a> {
    pub(crate) row: Row<'a>,
    is_older: bool,
}

impl<'a> Store<'a> {
    pub(crate) fn back_index(&self, id: &[u8]) -> Result<Option<BackIndex<'a>>, DecodeError> {
        let row = self.rows.get(&[&[BACK_INDEX], id].concat())?;
        Ok(row.map(|row| BackIndex { row, is_older: self.version() == OLDER_VERSION }))
    }

    /// That of each document, in the order of their ids.
    pub(crate) fn back_indexes(
        &self,
    ) -> impl Iterator<Item = Result<BackIndex<'a>, DecodeError>> + use<'a> {
        let is_older = self.version() == OLDER_VERSION;
        self.rows.under([BACK_INDEX]).map(move |row| row.map(|row| BackIndex { row, is_older }))
    }
}

impl<'a> BackIndex<'a> {
    pub(crate) fn id(&self) -> &'a [u8] {
        &self.row.key[1..]
    }

    /// Calls `visit` with each term of each field that `is_wanted`, in no order.
    pub(crate) fn terms(
        &self,
        is_wanted: impl Fn(FieldId) -> bool,
        mut visit: impl FnMut(FieldId, &'a [u8]),
    ) -> Result<(), DecodeError> {
        let (field_number, term_number) = if self.is_older { (2, 1) } else { (1, 2) };
        self.entries(TERMS, |mut entry| {
            let field = field_in(entry, field_number)?;
            while is_wanted(field) && !entry.is_empty() {
                match member(&mut entry)? {
                    (number, Member::Bytes(term)) if number == term_number => {
                        visit(field, term.rest())
                    }
                    (number, Member::Number(_)) if number == field_number => {}
                    _ => return Err(entry.error(UNKNOWN_MEMBER)),
                }
            }
            Ok(())
        })
    }

    /// The field and the array positions of each stored value, sorted and distinct.
    pub(crate) fn stored(&self) -> Result<Vec<(FieldId, Vec<u64>)>, DecodeError> {
        let mut places = Vec::new();
        self.entries(STORED, |mut entry| {
            let (field, mut positions) = (field_in(entry, 1)?, Vec::new());
            while !entry.is_empty() {
                match member(&mut entry)? {
                    (1, Member::Number(_)) => {}
                    (2, Member::Number(position)) => positions.push(position),
                    _ => return Err(entry.error(UNKNOWN_MEMBER)),
                }
            }
            places.push((field, positions));
            Ok(())
        })?;
        places.sort_unstable();
        places.dedup();
        Ok(places)
    }

    fn entries(
        &self,
        wanted: u64,
        mut visit: impl FnMut(Cursor<'a>) -> Result<(), DecodeError>,
    ) -> Result<(), DecodeError> {
        let mut message = self.row.value;
        while !message.is_empty() {
            match member(&mut message)? {
                (number, Member::Bytes(entry)) if number == wanted => visit(entry)?,
                (TERMS | STORED, Member::Bytes(_)) => {}
                _ => return Err(message.error(UNKNOWN_MEMBER)),
            }
        }
        Ok(())
    }
}

const UNKNOWN_MEMBER: Problem = Problem::Invalid("the row has a member that Bleve does not write");

enum Member<'a> {
    Number(u64),
    Bytes(Cursor<'a>),
}

/// The next member of a message, after its number.
fn member<'a>(message: &mut Cursor<'a>) -> Result<(u64, Member<'a>), DecodeError> {
    let tag = message.varint()?;
    match tag & 7 {
        0 => Ok((tag >> 3, Member::Number(message.varint()?))),
        2 => Ok((tag >> 3, Member::Bytes(message.prefixed()?))),
        _ => Err(message.error(UNKNOWN_MEMBER)),
    }
}

fn field_in(mut entry: Cursor<'_>, wanted: u64) -> Result<FieldId, DecodeError> {
    while !entry.is_empty() {
        if let (number, Member::Number(found)) = member(&mut entry)?
            && number == wanted
        {
            let too_high = Problem::OutOfRange { what: "a field", found, limit: 1 << 16 };
            return u16::try_from(found).map(FieldId).map_err(|_| entry.error(too_high));
        }
    }
    Err(entry.error(Problem::Invalid("an entry names no field")))
}
