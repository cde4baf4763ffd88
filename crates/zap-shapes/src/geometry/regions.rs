//! How each kind of figure lies to a cell.

use std::f64::consts::{FRAC_PI_2, PI};

use s2rst::r3::Vector;
use s2rst::s2::shape_index_region::ShapeIndexRegion;
use s2rst::s2::{Cap, Cell, CellVertex, Point, Rect, Region};

use super::angles::{self, to_point};
use super::boxes;
use super::part::Part;
use super::relations::rect_meets_edge;

/// Whether `part` may meet `cell`.
///
/// The crate tests a box only against the cell's box, and a polygon only against the cell's corners.
/// Those would give other coverings than Bleve's, and in a polygon wrong ones.
pub(super) fn meets(part: &Part, cell: &Cell) -> bool {
    match part {
        Part::Point(point) => cell.contains_point(point),
        Part::Line(line) => line.intersects_cell(cell),
        Part::Polygon(it) => ShapeIndexRegion::new(it.shape_index()).intersects_cell(cell),
        Part::Circle(cap) => cap.intersects_cell(cell),
        Part::Envelope(rect) => {
            let side = |corner: CellVertex| (cell.vertex(corner), cell.vertex(corner.next()));
            rect.intersects(cell.rect_bound())
                && (cell.contains_point(&to_point(rect.center()))
                    || CellVertex::ALL.iter().any(|&it| rect_meets_edge(*rect, side(it))))
        }
    }
}

/// Whether all of `cell` is inside `part`.
pub(super) fn holds(part: &Part, cell: &Cell) -> bool {
    match part {
        Part::Point(_) | Part::Line(_) => false,
        Part::Polygon(it) => ShapeIndexRegion::new(it.shape_index()).contains_cell(cell),
        Part::Circle(cap) => cap.contains_cell(cell),
        Part::Envelope(rect) => rect.contains_cell(cell),
    }
}

/// The circle around `parts` that Bleve takes: that of their box, unless they are a circle.
pub(super) fn bounding_cap(parts: &[Part]) -> Cap {
    match parts {
        [Part::Circle(cap)] => *cap,
        _ => cap_around(boxes::around(parts)),
    }
}

/// The smaller of the caps about the box's centre and about the nearer pole.
fn cap_around(rect: Rect) -> Cap {
    if rect.is_empty() {
        return Cap::empty();
    }
    let is_southern = rect.lat.lo + rect.lat.hi < 0.0;
    let (z, reach) = if is_southern { (-1.0, rect.lat.hi) } else { (1.0, -rect.lat.lo) };
    let polar = angles::cap(Point(Vector { x: 0.0, y: 0.0, z }), FRAC_PI_2 + reach);
    let corners = [rect.lo(), rect.hi()].map(to_point);
    let central =
        corners.into_iter().fold(Cap::from_point(to_point(rect.center())), Cap::add_point);
    if rect.lng.length() <= PI && central.height() < polar.height() { central } else { polar }
}
