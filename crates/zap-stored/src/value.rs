//! One stored value and its entry in a record's metadata.

use zap_codec::{ArrayPositions, FieldId};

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
