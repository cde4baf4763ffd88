//! One stored value and its entry in a record's metadata.

use zap_codec::{ArrayPositions, Cursor, DecodeError, FieldId, varint};

/// How a stored value's bytes are to be understood: one ASCII letter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ValueType(pub u8);

impl ValueType {
    /// Text, as it was given.
    pub const TEXT: Self = Self(b't');
    /// An `f64`, prefix-coded.
    pub const NUMBER: Self = Self(b'n');
    /// Nanoseconds since 1970, prefix-coded; then, in newer files, `0xff` and a Go time layout.
    pub const DATE: Self = Self(b'd');
    /// The letter `T` or `F`.
    pub const BOOLEAN: Self = Self(b'b');
    /// A longitude and a latitude, interleaved and prefix-coded.
    pub const GEO_POINT: Self = Self(b'g');
    /// A geometry, as GeoJSON.
    pub const GEO_SHAPE: Self = Self(b's');
    /// The 16 bytes of an IPv6 address, which may embed an IPv4 one.
    pub const IP: Self = Self(b'i');
}

/// One value of a stored document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StoredValue<'a> {
    /// The field that it belongs to.
    pub field: FieldId,
    /// How to understand `bytes`.
    pub value_type: ValueType,
    /// Its place in the arrays of the source record.
    pub array_positions: ArrayPositions<'a>,
    /// The value.
    pub bytes: &'a [u8],
}

/// The length of a stored date without a layout.
const PLAIN_DATE_LEN: usize = 11;

impl StoredValue<'_> {
    /// The same value, but if it is a date, without the layout that may follow it.
    #[must_use]
    pub fn without_date_layout(self) -> Self {
        match (self.value_type, self.bytes.split_at_checked(PLAIN_DATE_LEN)) {
            (ValueType::DATE, Some((bytes, [0xff, ..]))) => Self { bytes, ..self },
            _ => self,
        }
    }

    /// Appends its entry to a record's `metadata`, and its bytes to the uncompressed `data`.
    #[inline]
    pub fn write(&self, metadata: &mut Vec<u8>, data: &mut Vec<u8>) {
        let Self { field, value_type, array_positions, bytes } = *self;
        let (start, len) = (data.len() as u64, bytes.len() as u64);
        Entry { field, value_type, start, len, array_positions }.write(metadata);
        data.extend_from_slice(bytes);
    }
}

/// What a record's metadata says of one value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry<'a> {
    pub(crate) field: FieldId,
    pub(crate) value_type: ValueType,
    /// Where the value is in the decompressed block.
    pub(crate) start: u64,
    pub(crate) len: u64,
    pub(crate) array_positions: ArrayPositions<'a>,
}

impl<'a> Entry<'a> {
    pub(crate) fn has_date_layout(&self) -> bool {
        self.value_type == ValueType::DATE && self.len > PLAIN_DATE_LEN as u64
    }

    #[inline]
    pub(crate) fn read(metadata: &mut Cursor<'a>, field_count: u16) -> Result<Self, DecodeError> {
        Ok(Self {
            field: FieldId(metadata.varint_below(field_count.into(), "a value's field")? as u16),
            value_type: ValueType(metadata.varint_below(256, "a value's type")? as u8),
            start: metadata.varint()?,
            len: metadata.varint()?,
            array_positions: ArrayPositions::read(metadata)?,
        })
    }

    #[inline]
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        for number in [self.field.0.into(), self.value_type.0.into(), self.start, self.len] {
            varint::push(out, number);
        }
        self.array_positions.write(out);
    }
}
