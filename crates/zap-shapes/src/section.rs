//! The section of a `geoshape_v2` field, in version 17.
//!
//! ```text
//! section   | all ones | all ones | count | documents, u32s | inner areas, u64s | cross areas, u64s |
//!           | inner cells, u64s | their shapes, u32s | cross cells, u64s | their shapes, u32s | boxes | shapes |
//! u32s, u64s    | length in bytes | padding's length u8 | zeros | little-endian values |
//! boxes, shapes | the end of each, u64s | length | bytes |
//! ```
//!
//! Untyped numbers are varints. The padding aligns the values within the file. Shapes are numbered in
//! the order of their documents, and each list of cells is sorted over all shapes.

use std::io::{self, Write};

use zap_codec::{Cursor, DecodeError, DocNum, Problem, varint};

use crate::{SHAPES, layout};

type Result<T> = std::result::Result<T, DecodeError>;

/// The lowest bit of the id of a cell of level 16, which is the smallest that is used.
const SMALLEST_CELL: u64 = 1 << 28;

/// One shape with the S2 cells that cover it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CoveredShape {
    /// The shape's bytes.
    pub shape: Vec<u8>,
    /// Its bounding box, as the bytes of an envelope. Bleve leaves it empty if it does not index.
    pub bounds: Vec<u8>,
    /// The ids of the cells that lie wholly inside it, ascending.
    pub inner_cells: Vec<u64>,
    /// Those of the cells that its boundary crosses.
    pub cross_cells: Vec<u64>,
}

impl CoveredShape {
    /// About how many bytes it holds.
    pub fn size(&self) -> usize {
        self.shape.len() + self.bounds.len() + 8 * (self.inner_cells.len() + self.cross_cells.len())
    }
}

/// One shape of a section, in place and without its cells.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SectionEntry<'a> {
    /// Its document, which may have others.
    pub doc: DocNum,
    /// The bytes of its bounding box.
    pub bounds: Cursor<'a>,
    /// Its own bytes.
    pub shape: Cursor<'a>,
}

/// A reader of the section.
#[derive(Clone, Copy, Debug)]
pub struct ShapeSection<'a> {
    doc_count: u32,
    size: u64,
    docs: Numbers<'a, 4>,
    inner: Cells<'a>,
    cross: Cells<'a>,
    boxes: Strings<'a>,
    shapes: Strings<'a>,
}

impl<'a> ShapeSection<'a> {
    /// Opens the section at `address` in `file`, a segment of `doc_count` documents.
    pub fn read(file: &'a [u8], address: u64, doc_count: u32) -> Result<Self> {
        let cursor = &mut Cursor::at(file, address, SHAPES)?;
        cursor.varints(2)?; // An unused extent of doc values.
        let count = cursor.varint_u32("the number of shapes")? as usize;
        if count == 0 {
            return Err(cursor.error(Problem::Invalid("the section has no shapes")));
        }
        let docs = Numbers::read_exactly(cursor, count)?;
        let areas = [Numbers::read_exactly(cursor, count)?, Numbers::read_exactly(cursor, count)?];
        let (inner, cross) = (Cells::read(cursor, areas[0])?, Cells::read(cursor, areas[1])?);
        let (boxes, shapes) = (Strings::read(cursor, count)?, Strings::read(cursor, count)?);
        Ok(Self { doc_count, size: cursor.offset() - address, docs, inner, cross, boxes, shapes })
    }

    /// The bytes that the section takes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Each shape, in the order of the documents. An error concerns only that shape.
    pub fn entries(&self) -> impl Iterator<Item = Result<SectionEntry<'a>>> + use<'a> {
        let section = *self;
        (0..self.docs.len()).map(move |index| section.entry(index))
    }

    fn entry(&self, index: usize) -> Result<SectionEntry<'a>> {
        let (found, limit) = (self.docs.get(index), self.doc_count.into());
        if found >= limit {
            let what = "a shape's document";
            return Err(self.docs.error(index, Problem::OutOfRange { what, found, limit }));
        } else if found < self.docs.get(index.saturating_sub(1)) {
            return Err(self.docs.error(index, Problem::Unordered("the documents of shapes")));
        }
        let (bounds, shape) = (self.boxes.get(index)?, self.shapes.get(index)?);
        Ok(SectionEntry { doc: DocNum(found as u32), bounds, shape })
    }

    /// Each shape with its cells, fully checked. An error concerns only that shape.
    pub fn decode(&self) -> impl Iterator<Item = Result<(DocNum, CoveredShape)>> + use<'a> {
        let cells = self.inner.by_shape().zip(self.cross.by_shape());
        self.entries().zip(cells).map(|(entry, (inner, cross))| {
            let SectionEntry { doc, bounds, shape } = entry?;
            layout::read_whole(shape)?;
            if !bounds.is_empty() {
                read_bounds(bounds)?;
            }
            let (shape, bounds) = (shape.rest().to_vec(), bounds.rest().to_vec());
            Ok((doc, CoveredShape { shape, bounds, inner_cells: inner?, cross_cells: cross? }))
        })
    }

    /// Checks what [`decode`](Self::decode) passes over: that the cells are sorted, as Bleve's
    /// searches need, and that each has a shape.
    pub fn check_cells(&self) -> Result<()> {
        self.inner.check().and_then(|()| self.cross.check())
    }
}

/// The sides of a shape's bounding box.
pub(crate) fn read_bounds(mut bytes: Cursor<'_>) -> Result<[f64; 4]> {
    if bytes.u8()? != layout::ENVELOPE {
        return Err(bytes.error(Problem::Invalid("a shape's box is not an envelope")));
    }
    let sides = layout::bounds(&mut bytes)?;
    bytes.expect_end("the bytes after a shape's box").map(|()| sides)
}

/// How many cells of the smallest size fit in these.
fn area(cells: &[u64]) -> u64 {
    cells.iter().fold(0, |sum: u64, cell| sum.wrapping_add(lowest_bit(*cell) / SMALLEST_CELL))
}

fn lowest_bit(cell: u64) -> u64 {
    cell & cell.wrapping_neg()
}

/// An id has three bits for one of six faces, two for each level, and then a one.
fn is_cell(id: u64) -> bool {
    id >> 61 < 6
        && (28..=60).contains(&id.trailing_zeros())
        && id.trailing_zeros().is_multiple_of(2)
}

/// An array of numbers of `N` bytes each.
#[derive(Clone, Copy, Debug)]
struct Numbers<'a, const N: usize> {
    offset: u64,
    values: &'a [[u8; N]],
}

impl<'a, const N: usize> Numbers<'a, N> {
    fn read(cursor: &mut Cursor<'a>) -> Result<Self> {
        let (len, padding) = (cursor.varint()?, cursor.u8()?);
        cursor.take(padding.into())?;
        let offset = cursor.offset();
        match cursor.take(len)?.as_chunks() {
            (values, []) => Ok(Self { offset, values }),
            _ => Err(cursor.error(Problem::Invalid("an array ends within a number"))),
        }
    }

    fn read_exactly(cursor: &mut Cursor<'a>, count: usize) -> Result<Self> {
        let numbers = Self::read(cursor)?;
        let (expected, found) = (count as u64, numbers.len() as u64);
        if found != expected {
            let what = "the length of an array";
            return Err(numbers.error(0, Problem::Mismatch { what, expected, found }));
        }
        Ok(numbers)
    }

    fn len(&self) -> usize {
        self.values.len()
    }

    fn get(&self, index: usize) -> u64 {
        let mut bytes = [0; 8];
        bytes[..N].copy_from_slice(&self.values[index]);
        u64::from_le_bytes(bytes)
    }

    fn error(&self, index: usize, problem: Problem) -> DecodeError {
        DecodeError::new(SHAPES, self.offset + (index * N) as u64, problem)
    }
}

/// The cells of one kind.
#[derive(Clone, Copy, Debug)]
struct Cells<'a> {
    ids: Numbers<'a, 8>,
    /// The shape of each cell.
    owners: Numbers<'a, 4>,
    /// By shape.
    areas: Numbers<'a, 8>,
}

impl<'a> Cells<'a> {
    fn read(cursor: &mut Cursor<'a>, areas: Numbers<'a, 8>) -> Result<Self> {
        let ids = Numbers::read(cursor)?;
        Ok(Self { ids, owners: Numbers::read_exactly(cursor, ids.len())?, areas })
    }

    fn by_shape(self) -> impl Iterator<Item = Result<Vec<u64>>> {
        let mut lists = vec![Vec::new(); self.areas.len()];
        for index in (0..self.ids.len()).filter(|&index| is_cell(self.ids.get(index))) {
            if let Some(list) = lists.get_mut(self.owners.get(index) as usize) {
                list.push(self.ids.get(index));
            }
        }
        lists.into_iter().enumerate().map(move |(shape, cells)| {
            let (what, expected, found) = ("a shape's area", area(&cells), self.areas.get(shape));
            if found != expected {
                return Err(self.areas.error(shape, Problem::Mismatch { what, expected, found }));
            }
            Ok(cells)
        })
    }

    fn check(&self) -> Result<()> {
        for index in 0..self.ids.len() {
            let (id, owner) = (self.ids.get(index), self.owners.get(index));
            if !is_cell(id) || owner >= self.areas.len() as u64 {
                return Err(self.ids.error(index, Problem::Invalid("a cell is of no shape")));
            } else if id < self.ids.get(index.saturating_sub(1)) {
                return Err(self.ids.error(index, Problem::Unordered("the cells")));
            }
        }
        Ok(())
    }
}

/// Byte strings, back to back.
#[derive(Clone, Copy, Debug)]
struct Strings<'a> {
    ends: Numbers<'a, 8>,
    bytes: Cursor<'a>,
}

impl<'a> Strings<'a> {
    fn read(cursor: &mut Cursor<'a>, count: usize) -> Result<Self> {
        Ok(Self { ends: Numbers::read_exactly(cursor, count)?, bytes: cursor.prefixed()? })
    }

    fn get(&self, index: usize) -> Result<Cursor<'a>> {
        let mut string = { self.bytes }.split(self.ends.get(index))?;
        string.take(index.checked_sub(1).map_or(0, |previous| self.ends.get(previous)))?;
        Ok(string)
    }
}

/// Writes a section that starts at `address` in its file. Bleve needs at least one shape, and the
/// shapes in the order of their documents.
pub fn write_section(
    out: impl Write,
    address: u64,
    shapes: &[(DocNum, CoveredShape)],
) -> io::Result<()> {
    if shapes.is_empty() || !shapes.is_sorted_by_key(|shape| shape.0) {
        let problem = "a section needs shapes, in the order of their documents";
        return Err(io::Error::new(io::ErrorKind::InvalidInput, problem));
    }
    let mut out = Output { out: io::BufWriter::new(out), offset: address };
    for number in [u64::MAX, u64::MAX, shapes.len() as u64] {
        out.varint(number)?;
    }
    out.numbers(shapes.iter().map(|shape| shape.0.0.to_le_bytes()))?;
    let kinds: [fn(&CoveredShape) -> &[u64]; 2] = [|it| &it.inner_cells, |it| &it.cross_cells];
    for cells_of in kinds {
        out.numbers(shapes.iter().map(|shape| area(cells_of(&shape.1)).to_le_bytes()))?;
    }
    for cells_of in kinds {
        let mut cells = Vec::new();
        for (shape, number) in shapes.iter().zip(0u32..) {
            cells.extend(cells_of(&shape.1).iter().map(|&cell| (cell, number)));
        }
        cells.sort_unstable();
        out.numbers(cells.iter().map(|cell| cell.0.to_le_bytes()))?;
        out.numbers(cells.iter().map(|cell| cell.1.to_le_bytes()))?;
    }
    out.strings(shapes.iter().map(|shape| &shape.1.bounds[..]))?;
    out.strings(shapes.iter().map(|shape| &shape.1.shape[..]))?;
    out.out.into_inner().map(drop).map_err(io::IntoInnerError::into_error)
}

struct Output<W: Write> {
    out: io::BufWriter<W>,
    offset: u64,
}

impl<W: Write> Output<W> {
    fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.offset += bytes.len() as u64;
        self.out.write_all(bytes)
    }

    fn varint(&mut self, number: u64) -> io::Result<()> {
        let mut bytes = Vec::new();
        varint::push(&mut bytes, number);
        self.bytes(&bytes)
    }

    fn numbers<const N: usize>(
        &mut self,
        mut numbers: impl ExactSizeIterator<Item = [u8; N]>,
    ) -> io::Result<()> {
        self.varint((numbers.len() * N) as u64)?;
        let padding = (self.offset + 1).wrapping_neg() % N as u64;
        self.bytes(&[padding as u8])?;
        self.bytes(&[0; N][..padding as usize])?;
        numbers.try_for_each(|number| self.bytes(&number))
    }

    fn strings<'s>(
        &mut self,
        mut strings: impl ExactSizeIterator<Item = &'s [u8]> + Clone,
    ) -> io::Result<()> {
        let mut end = 0;
        self.numbers(strings.clone().map(|string| {
            end += string.len() as u64;
            end.to_le_bytes()
        }))?;
        self.varint(end)?;
        strings.try_for_each(|string| self.bytes(string))
    }
}
