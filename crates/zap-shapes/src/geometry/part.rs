//! The five kinds of figure that shapes are made of.

use s2rst::s2::polyline::Polyline;
use s2rst::s2::{Cap, Loop, Point, Polygon, Rect};

use super::angles::{self, at};
use crate::layout::{self, Member};
use crate::{Position, Shape, parse_distance};

/// The radius of the sphere on which circles are measured.
const EARTH_METRES: f64 = 6_378_137.0;

#[derive(Debug)]
pub(super) enum Part {
    Point(Point),
    /// Never without a vertex.
    Line(Polyline),
    Polygon(Box<Polygon>),
    Circle(Cap),
    Envelope(Rect),
}

/// Adds the members of a shape that has been checked.
pub(super) fn add_members(shape: &Shape, members: &mut Vec<Member<Part>>) {
    let point = |position: &Position| Part::Point(at(*position));
    let line = |line: &Vec<Position>| Part::Line(Polyline::new(points(line)));
    let area = |rings: &Vec<Vec<Position>>| Part::Polygon(Box::new(polygon(rings)));
    let (shape_type, parts) = match shape {
        Shape::Point(position) => (layout::POINT, vec![point(position)]),
        Shape::MultiPoint(all) => (layout::MULTI_POINT, all.iter().map(point).collect()),
        Shape::LineString(positions) => (layout::LINE, vec![line(positions)]),
        Shape::MultiLineString(all) => (layout::MULTI_LINE, all.iter().map(line).collect()),
        Shape::Polygon(rings) => (layout::POLYGON, vec![area(rings)]),
        Shape::MultiPolygon(all) => (layout::MULTI_POLYGON, all.iter().map(area).collect()),
        Shape::Circle { centre, radius } => {
            let radians = parse_distance(radius).unwrap_or_default() / EARTH_METRES;
            (layout::CIRCLE, vec![Part::Circle(angles::cap(at(*centre), radians))])
        }
        Shape::Envelope(corners) => {
            let rect =
                corners.map(angles::lat_lng).into_iter().fold(Rect::empty(), Rect::add_point);
            (layout::ENVELOPE, vec![Part::Envelope(rect)])
        }
        Shape::Collection(all) => return all.iter().for_each(|it| add_members(it, members)),
    };
    members.push(Member { shape_type, parts });
}

pub(super) fn points(positions: &[Position]) -> Vec<Point> {
    positions.iter().copied().map(at).collect()
}

/// The area on the left of `vertices`, if they enclose any. S2 allows no vertex to repeat the last.
pub(super) fn ring(mut vertices: Vec<Point>) -> Option<Loop> {
    vertices.dedup();
    if vertices.first() == vertices.last() {
        vertices.pop();
    }
    (vertices.len() >= 3).then(|| Loop::new(vertices))
}

/// The area on the left of all `rings`.
///
/// S2 keeps a polygon as nested loops that each hold the smaller side of their ring, which may give
/// the complement of what is meant. The innermost loop around S2's origin tells. The crate's own
/// `from_oriented_loops` mistakes that loop when nesting changes their order.
fn polygon(rings: &[Vec<Position>]) -> Polygon {
    let mut loops: Vec<_> = rings.iter().filter_map(|it| ring(points(it))).collect();
    let mut turned = Vec::new();
    for ring in &mut loops {
        let curvature = ring.get_curvature();
        let is_hemisphere = curvature.abs() <= ring.get_curvature_max_error();
        if if is_hemisphere { ring.contains_origin() } else { curvature < 0.0 } {
            ring.invert();
            turned.push(ring.vertices().to_vec());
        }
    }
    let mut polygon = Polygon::from_loops(loops);
    let around_origin = || polygon.loops().iter().filter(|ring| ring.contains_origin());
    if let Some(witness) = around_origin().next_back().or(polygon.loops().first()) {
        let was_turned = turned.iter().any(|vertices| vertices == witness.vertices());
        let should_hold_origin = witness.contains_origin() != was_turned;
        if should_hold_origin != (around_origin().count() % 2 == 1) {
            polygon.invert();
        }
    }
    polygon
}
