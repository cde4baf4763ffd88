//! The bytes of one shape, read into plain numbers.
//!
//! ```text
//! 1 point      | 1 | xyz |                         2, 4, 6 several | count | each, without its type |
//! 3 line       | 1 | count u32 | xyz ... |         7 collection    | count | each length | each, with its type |
//! 8 circle     | xyz | squared chord f64 |         9 envelope      | box |
//! 5 polygon    | 1 | 1 | has holes u8 | count u32 | ring ... | box |
//! ring         | 1 | count u32 | xyz ... | holds the origin u8 | depth i32 | box |
//! box          | 1 | south | north | west | east |                  f64 radians
//! ```
//!
//! The type is the first byte, and `xyz` is a unit vector of three f64. The counts and lengths on the
//! right are big-endian 32-bit numbers; all else is S2's encoding, and little-endian.

#![cfg_attr(not(feature = "geometry"), expect(dead_code, reason = "a check drops what it reads"))]

use std::f64::consts::{FRAC_PI_2, PI};

use zap_codec::{Cursor, DecodeError, Problem};

pub(crate) const POINT: u8 = 1;
pub(crate) const MULTI_POINT: u8 = 2;
pub(crate) const LINE: u8 = 3;
pub(crate) const MULTI_LINE: u8 = 4;
pub(crate) const POLYGON: u8 = 5;
pub(crate) const MULTI_POLYGON: u8 = 6;
pub(crate) const COLLECTION: u8 = 7;
pub(crate) const CIRCLE: u8 = 8;
pub(crate) const ENVELOPE: u8 = 9;

/// The first byte of most of S2's encodings, and that of a polygon whose vertices are packed.
pub(crate) const PLAIN: u8 = 1;
const PACKED: u8 = 4;

const DEEPEST_LEVEL: u64 = 30;

type Result<T> = std::result::Result<T, DecodeError>;

pub(crate) type Xyz = [f64; 3];

/// A shape of any type but a collection: one part, or several of one kind.
#[derive(Debug)]
pub(crate) struct Member<P> {
    pub(crate) shape_type: u8,
    pub(crate) parts: Vec<P>,
}

impl<P> Member<P> {
    pub(crate) fn is_multiple(&self) -> bool {
        matches!(self.shape_type, MULTI_POINT | MULTI_LINE | MULTI_POLYGON)
    }
}

pub(crate) struct RawShape<'a> {
    pub(crate) members: Vec<Member<RawPart<'a>>>,
    pub(crate) is_collection: bool,
}

pub(crate) enum RawPart<'a> {
    Point(Xyz),
    Line(Vec<Xyz>),
    Polygon(Vec<RawRing<'a>>),
    Circle { centre: Xyz, squared_chord: f64 },
    Envelope([f64; 4]),
}

pub(crate) struct RawRing<'a> {
    pub(crate) vertices: Vertices<'a>,
    /// Whether S2's fixed point near the north pole is inside, which settles what side that is.
    pub(crate) holds_origin: bool,
}

pub(crate) enum Vertices<'a> {
    Plain(Vec<Xyz>),
    /// Mostly the centres of cells of one level, as differences.
    Packed {
        level: u8,
        count: u32,
        bytes: &'a [u8],
    },
}

/// Reads a shape that takes all of `cursor`.
pub(crate) fn read_whole(mut cursor: Cursor<'_>) -> Result<RawShape<'_>> {
    let shape = read(&mut cursor)?;
    cursor.expect_end("the bytes after a shape").map(|()| shape)
}

pub(crate) fn read<'a>(cursor: &mut Cursor<'a>) -> Result<RawShape<'a>> {
    if cursor.rest().first() != Some(&COLLECTION) {
        return Ok(RawShape { members: vec![member(cursor)?], is_collection: false });
    }
    cursor.u8()?;
    let count = cursor.u32_be()?;
    let mut lengths = cursor.split(4 * u64::from(count))?;
    let members = repeat(count, || {
        let mut bytes = cursor.split(lengths.u32_be()?.into())?;
        let member = member(&mut bytes)?;
        bytes.expect_end("the bytes after a member of a collection").map(|()| member)
    })?;
    Ok(RawShape { members, is_collection: true })
}

/// The list grows as items are read, so a false count allocates nothing.
fn repeat<T>(count: u32, mut read: impl FnMut() -> Result<T>) -> Result<Vec<T>> {
    (0..count).map(|_| read()).collect()
}

fn member<'a>(cursor: &mut Cursor<'a>) -> Result<Member<RawPart<'a>>> {
    let start = *cursor;
    let mut member = Member { shape_type: cursor.u8()?, parts: Vec::new() };
    let count = if member.is_multiple() { cursor.u32_be()? } else { 1 };
    member.parts = repeat(count, || match member.shape_type {
        POINT | MULTI_POINT => plain(cursor).and_then(vector).map(RawPart::Point),
        LINE | MULTI_LINE => vectors(cursor).map(RawPart::Line),
        POLYGON | MULTI_POLYGON => polygon(cursor).map(RawPart::Polygon),
        CIRCLE => Ok(RawPart::Circle { centre: vector(cursor)?, squared_chord: float(cursor)? }),
        ENVELOPE => bounds(cursor).map(RawPart::Envelope),
        _ => Err(start.error(Problem::Invalid("a shape is of no known type"))),
    })?;
    Ok(member)
}

/// Passes the byte [`PLAIN`].
fn plain<'c, 'a>(cursor: &'c mut Cursor<'a>) -> Result<&'c mut Cursor<'a>> {
    let start = *cursor;
    match cursor.u8()? {
        PLAIN => Ok(cursor),
        _ => Err(start.error(Problem::Invalid("a part of a shape is in no known encoding"))),
    }
}

fn float(cursor: &mut Cursor<'_>) -> Result<f64> {
    let start = *cursor;
    let number = Some(f64::from_bits(cursor.u64_le()?)).filter(|number| !number.is_nan());
    number.ok_or_else(|| start.error(Problem::Invalid("a coordinate is not a number")))
}

fn vector(cursor: &mut Cursor<'_>) -> Result<Xyz> {
    let start = *cursor;
    let xyz = [float(cursor)?, float(cursor)?, float(cursor)?];
    if (xyz.iter().map(|it| it * it).sum::<f64>() - 1.0).abs() > 1e-14 {
        return Err(start.error(Problem::Invalid("a point does not lie on the sphere")));
    }
    Ok(xyz)
}

fn vectors(cursor: &mut Cursor<'_>) -> Result<Vec<Xyz>> {
    repeat(plain(cursor)?.u32_le()?, || vector(cursor))
}

/// South, north, west and east.
pub(crate) fn bounds(cursor: &mut Cursor<'_>) -> Result<[f64; 4]> {
    let start = *plain(cursor)?;
    let sides = [float(cursor)?, float(cursor)?, float(cursor)?, float(cursor)?];
    if sides.iter().zip([FRAC_PI_2, FRAC_PI_2, PI, PI]).any(|(side, limit)| side.abs() > limit) {
        return Err(start.error(Problem::Invalid("a box reaches beyond the sphere")));
    }
    Ok(sides)
}

fn polygon<'a>(cursor: &mut Cursor<'a>) -> Result<Vec<RawRing<'a>>> {
    if cursor.rest().first() == Some(&PACKED) {
        cursor.u8()?;
        let level = cursor.varint_below(DEEPEST_LEVEL + 1, "the level of a polygon's cells")?;
        let count = cursor.varint_u32("a polygon's number of rings")?;
        return repeat(count, || packed_ring(cursor, level as u8));
    }
    plain(cursor)?.take(2)?;
    let rings = repeat(cursor.u32_le()?, || {
        let (vertices, holds_origin) = (Vertices::Plain(vectors(cursor)?), cursor.u8()? != 0);
        cursor.u32_le()?; // The depth and the box follow from the vertices.
        bounds(cursor).map(|_| RawRing { vertices, holds_origin })
    })?;
    bounds(cursor).map(|_| rings)
}

/// ```text
/// | count | runs of faces | first vertex | others | exceptions | flags | depth | box, if flagged |
/// ```
fn packed_ring<'a>(cursor: &mut Cursor<'a>, level: u8) -> Result<RawRing<'a>> {
    const HOLDS_ORIGIN: u64 = 1;
    const HAS_BOX: u64 = 2;
    let count = cursor.varint_u32("a ring's number of vertices")?;
    let (mut start, mut on_faces) = (*cursor, 0u64);
    while on_faces < count.into() {
        on_faces += cursor.varint()? / 6; // Six times the run's length, plus its face.
    }
    if let Some(others) = count.checked_sub(1) {
        cursor.take(2 * u64::from(level.div_ceil(8)))?;
        cursor.varints(others.into())?;
    }
    for _ in 0..cursor.varint()? {
        cursor.varint_below(count.into(), "the number of a vertex")?;
        vector(cursor)?;
    }
    let bytes = start.take(cursor.offset() - start.offset())?;
    let (flags, _depth) = (cursor.varint()?, cursor.varint()?);
    if flags & HAS_BOX != 0 {
        bounds(cursor)?;
    }
    let vertices = Vertices::Packed { level, count, bytes };
    Ok(RawRing { vertices, holds_origin: flags & HOLDS_ORIGIN != 0 })
}
