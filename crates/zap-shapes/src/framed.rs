//! The shapes of a `geoshape` field, which follow the terms in a document's doc values.
//!
//! ```text
//! | cell token | 0xff | ... | ## | shape | ## | 0xff | ... |
//! ```
//!
//! A shape's bytes are not escaped, so a reader of doc values cuts them at each `0xff`.

use zap_codec::{Cursor, DecodeError, Problem};

use crate::{SHAPES, layout};

const MARK: &[u8] = b"##";
const SEPARATOR: u8 = 0xff;
const END: &[u8] = b"##\xff";

/// A shape's bytes between their marks: a doc value of its field, and a term of `_all`.
pub fn frame(shape: &[u8]) -> Vec<u8> {
    [MARK, shape, MARK].concat()
}

/// The shapes in one document's doc values, put together again.
#[derive(Clone, Debug, Default)]
pub struct FramedShapes {
    /// Each framed shape, with a separator after it.
    bytes: Vec<u8>,
}

impl FramedShapes {
    /// What every framed shape starts with.
    pub const PREFIX: &[u8] = MARK;

    /// Takes the values from the first one that starts a shape.
    pub fn new<'a>(values: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let mut bytes = Vec::new();
        for piece in values.into_iter().skip_while(|piece| !starts_shape(piece)) {
            bytes.extend_from_slice(piece);
            bytes.push(SEPARATOR);
        }
        Self { bytes }
    }

    /// Checks the doc values of a document of any field, if they are cell tokens and then shapes.
    /// No other field has those, because its values are sorted and `#` comes before the digits.
    /// Offsets in an error count from the first shape.
    pub fn check<'a>(mut values: impl Iterator<Item = &'a [u8]>) -> Result<(), DecodeError> {
        let is_token = |value: &[u8]| {
            (1..=16).contains(&value.len()) && value.iter().all(u8::is_ascii_hexdigit)
        };
        if !values.next().is_some_and(is_token) {
            return Ok(());
        }
        let mut rest = values.skip_while(|value| is_token(value)).peekable();
        if !rest.peek().is_some_and(|value| value.starts_with(MARK)) {
            return Ok(());
        }
        let bytes = rest.flat_map(|piece| piece.iter().copied().chain([SEPARATOR])).collect();
        Self { bytes }.iter().try_for_each(|shape| shape.map(drop))
    }

    /// The bytes of each shape. An error ends them.
    pub fn iter(&self) -> impl Iterator<Item = Result<&[u8], DecodeError>> {
        let mut rest = Some(Cursor::new(&self.bytes, SHAPES));
        std::iter::from_fn(move || {
            let mut cursor = rest.take().filter(|cursor| !cursor.is_empty())?;
            Some(unframe(&mut cursor).inspect(|_| rest = Some(cursor)))
        })
    }
}

fn starts_shape(value: &[u8]) -> bool {
    matches!(value.strip_prefix(MARK), Some([layout::POINT..=layout::ENVELOPE, ..]))
}

/// The shape's own layout tells where it ends, since its bytes may hold the mark.
fn unframe<'a>(cursor: &mut Cursor<'a>) -> Result<&'a [u8], DecodeError> {
    pass(cursor, MARK)?;
    let mut start = *cursor;
    layout::read(cursor)?;
    let shape = start.take(cursor.offset() - start.offset())?;
    pass(cursor, END).map(|()| shape)
}

fn pass(cursor: &mut Cursor<'_>, mark: &[u8]) -> Result<(), DecodeError> {
    if !cursor.rest().starts_with(mark) {
        return Err(cursor.error(Problem::Invalid("a shape is not between its marks")));
    }
    cursor.take(mark.len() as u64).map(drop)
}
