//! Shapes on the sphere. The geometry is S2's; this module adds the rules in which Bleve differs.

mod angles;
mod boxes;
mod bytes;
mod covering;
mod part;
mod points;
mod regions;
mod relations;

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;

use s2rst::s2::{Cell, CellId, Rect};
use zap_codec::Cursor;

use self::covering::{Grid, cell_of};
use self::part::Part;
pub use self::points::PointArea;
use self::relations::{box_holds, boxes_meet, contains, intersects};
use crate::layout::{self, Member};
use crate::section::read_bounds;
use crate::shape::Result;
use crate::{CoveredShape, Relation, SHAPES, SectionEntry, Shape, ShapeError};

/// A shape that is ready to be indexed or compared.
#[derive(Debug)]
pub struct Geometry {
    /// One, unless it is a collection.
    members: Vec<Member<Part>>,
    is_collection: bool,
    bounds: OnceLock<Rect>,
}

impl Geometry {
    /// Checks `shape` and puts it on the sphere.
    pub fn new(shape: &Shape) -> Result<Self> {
        shape.check()?;
        guarded(|| {
            let mut members = Vec::new();
            part::add_members(shape, &mut members);
            Self::of(members, matches!(shape, Shape::Collection(_)))
        })
    }

    /// Reads a shape as an index keeps it.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::read(Cursor::new(bytes, SHAPES))
    }

    fn read(bytes: Cursor<'_>) -> Result<Self> {
        let raw = layout::read_whole(bytes)?;
        guarded(|| bytes::decode(raw))?
    }

    fn of(members: Vec<Member<Part>>, is_collection: bool) -> Self {
        Self { members, is_collection, bounds: OnceLock::new() }
    }

    fn bounds(&self) -> Rect {
        *self.bounds.get_or_init(|| boxes::around(self.parts()))
    }

    fn parts(&self) -> impl Iterator<Item = &Part> {
        self.members.iter().flat_map(|member| &member.parts)
    }

    /// The shape as an index keeps it.
    pub fn to_bytes(&self) -> Vec<u8> {
        bytes::encode(self)
    }

    /// Its terms in a `geoshape` field: the tokens of the cells around it.
    pub fn index_terms(&self) -> Result<Vec<String>> {
        self.terms(Grid::SHAPE_TERMS)
    }

    /// The terms of which a shape in a `geoshape` field has one if it is near this one.
    pub fn query_terms(&self) -> Result<Vec<String>> {
        self.terms(Grid::QUERY_TERMS)
    }

    /// Bleve covers the circle around each part, and not the part itself.
    fn terms(&self, grid: Grid) -> Result<Vec<String>> {
        let cover = |part: &Part| match part {
            Part::Point(point) => vec![cell_of(*point)],
            _ => grid.cover(&[Part::Circle(regions::bounding_cap(std::slice::from_ref(part)))]),
        };
        guarded(|| {
            let cells = self.parts().flat_map(cover).flat_map(|cell| grid.lineage(cell));
            cells.collect::<BTreeSet<_>>().into_iter().map(CellId::to_token).collect()
        })
    }

    /// What a `geoshape_v2` field keeps of it.
    pub fn covered(&self) -> Result<CoveredShape> {
        let ((inner, cross), bounds) = guarded(|| (self.cells(), self.bounds()))?;
        let envelope = Member { shape_type: layout::ENVELOPE, parts: vec![Part::Envelope(bounds)] };
        Ok(CoveredShape {
            shape: self.to_bytes(),
            bounds: bytes::encode_member(&envelope),
            cross_cells: cross.difference(&inner).copied().collect(),
            inner_cells: inner.into_iter().collect(),
        })
    }

    /// The ids of the cells that are inside a member, and of the others that cover one.
    fn cells(&self) -> (BTreeSet<u64>, BTreeSet<u64>) {
        let (mut inner, mut cross) = (BTreeSet::new(), BTreeSet::new());
        for Member { parts, .. } in &self.members {
            let cell_of_point = |part: &Part| match part {
                Part::Point(point) => Some(cell_of(*point)),
                _ => None,
            };
            let of_points: Option<Vec<_>> = parts.iter().map(cell_of_point).collect();
            for cell in of_points.unwrap_or_else(|| Grid::SECTION.cover(parts)) {
                let is_inside = parts.iter().any(|part| regions::holds(part, &Cell::from(cell)));
                if is_inside { &mut inner } else { &mut cross }.insert(cell.id());
            }
        }
        (inner, cross)
    }

    /// Whether a query with this shape finds `indexed`, a shape of a `geoshape` field.
    pub fn finds(&self, indexed: &Self, relation: Relation) -> Result<bool> {
        guarded(|| match relation {
            Relation::Intersects => intersects(self, indexed),
            Relation::Disjoint => !intersects(self, indexed),
            Relation::Within => contains(self, indexed),
            Relation::Contains => contains(indexed, self),
        })
    }

    /// Whether it finds a shape of a `geoshape_v2` field. There the relation must also hold between
    /// the two bounding boxes, which spares decoding most shapes.
    pub fn finds_entry(&self, entry: &SectionEntry<'_>, relation: Relation) -> Result<bool> {
        if entry.bounds.is_empty() {
            return Ok(relation == Relation::Disjoint);
        }
        let bounds = bytes::rect(read_bounds(entry.bounds)?);
        let indexed = || Self::read(entry.shape);
        let meets = || Ok(boxes_meet(bounds, self.bounds()) && intersects(&indexed()?, self));
        guarded(|| match relation {
            Relation::Intersects => meets(),
            Relation::Disjoint => meets().map(|meets| !meets),
            Relation::Within => Ok(box_holds(self.bounds(), bounds) && contains(self, &indexed()?)),
            Relation::Contains => {
                Ok(box_holds(bounds, self.bounds()) && contains(&indexed()?, self))
            }
        })?
    }
}

/// S2 asserts that polygons are valid, whereas Bleve also takes those that cross themselves. Should
/// one of them fail an assertion, that is an error of the shape and not the end of the program.
fn guarded<T>(work: impl FnOnce() -> T) -> Result<T> {
    let failure = ShapeError::Invalid("a shape is too degenerate to compute with");
    catch_unwind(AssertUnwindSafe(work)).or(Err(failure))
}
