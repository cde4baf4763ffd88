//! Whether shapes meet or hold one another, by Bleve's rules.

use s2rst::s2::contains_point_query::{ContainsPointQuery, VertexModel};
use s2rst::s2::crossing_edge_query::{CrossingEdgeQuery, CrossingType};
use s2rst::s2::polyline::Polyline;
use s2rst::s2::{Cap, LatLng, Point, Polygon, Rect, RectVertex, Region};

use super::angles::{to_lat_lng, to_point};
use super::part::Part;
use super::{Geometry, boxes};

/// A box is moved by this many radians, about 25 nanometres, to tell touching from crossing.
const MARGIN: f64 = 16.0 * f64::EPSILON;

/// Bleve sees a line leave a polygon between two points inside only if it has no more edges.
const MAX_CROSSED_EDGES: usize = 27;

type Edge = (Point, Point);

/// The order matters only between a circle and an envelope.
pub(super) fn intersects(left: &Geometry, right: &Geometry) -> bool {
    left.parts().any(|left| right.parts().any(|right| meets(left, right)))
}

pub(super) fn contains(outer: &Geometry, inner: &Geometry) -> bool {
    let each_in_one = || inner.parts().all(|inner| outer.parts().any(|outer| holds(outer, inner)));
    let is_multiple = inner.members.iter().any(|member| member.is_multiple());
    match (outer.parts().next(), inner.parts().next()) {
        _ if outer.is_collection => each_in_one(),
        (Some(Part::Point(_) | Part::Line(_)), _) if inner.is_collection => false,
        _ if inner.is_collection => each_in_one(),
        (Some(Part::Circle(cap)), Some(Part::Line(_))) if is_multiple => {
            line_edges(inner).all(|edge| cap_holds_edge(*cap, edge))
        }
        (Some(Part::Polygon(_)), Some(Part::Line(_))) => line_edges(inner).all(|edge| {
            outer.parts().any(|it| matches!(it, Part::Polygon(it) if polygon_holds_edge(it, edge)))
        }),
        _ => each_in_one(),
    }
}

fn meets(left: &Part, right: &Part) -> bool {
    use Part::{Circle, Envelope, Line, Point, Polygon};
    // Bleve asks this without a margin, which settles some cases of mere touching.
    let boxes_touch = || boxes::around([left]).intersects(boxes::around([right]));
    match (left, right) {
        (Point(point), other) | (other, Point(point)) => holds_point(other, *point),
        (Line(left), Line(right)) => left.intersects(right),
        (Line(line), Polygon(polygon)) | (Polygon(polygon), Line(line)) => {
            line.iter().any(|&vertex| polygon_holds_point(polygon, vertex))
                || edges(line).any(|edge| crosses(polygon, edge, CrossingType::All))
        }
        (Line(line), Circle(cap)) | (Circle(cap), Line(line)) => cap_meets_line(*cap, line),
        (Line(line), Envelope(rect)) | (Envelope(rect), Line(line)) => {
            boxes_touch()
                && (rect_holds_point(*rect, line[0])
                    || edges(line).any(|edge| rect_meets_edge(grown(*rect, MARGIN), edge)))
        }
        (Polygon(left), Polygon(right)) => polygons_meet(left, right),
        (Polygon(polygon), Circle(cap)) | (Circle(cap), Polygon(polygon)) => {
            polygon.get_distance(cap.center()) <= cap.angle_radius()
        }
        (Polygon(polygon), Envelope(rect)) | (Envelope(rect), Polygon(polygon)) => {
            boxes_touch()
                && (ring_edges(polygon).any(|edge| rect_meets_edge(grown(*rect, MARGIN), edge))
                    || polygon_holds_point(polygon, to_point(rect.center())))
        }
        (Circle(left), Circle(right)) => left.intersects(*right),
        (Circle(cap), Envelope(rect)) => {
            // From this side, Bleve takes the envelope's parallels for great circles.
            let outline = Polyline::new(corners(*rect).into_iter().cycle().take(5).collect());
            rect_holds_point(*rect, cap.center()) || cap_meets_line(*cap, &outline)
        }
        (Envelope(rect), Circle(cap)) => {
            !rect.is_empty()
                && rect.get_distance_to_latlng(to_lat_lng(cap.center())) <= cap.angle_radius()
        }
        (Envelope(left), Envelope(right)) => left.intersects(*right),
    }
}

fn holds(outer: &Part, inner: &Part) -> bool {
    use Part::{Circle, Envelope, Line, Point, Polygon};
    match (outer, inner) {
        (_, Point(point)) => holds_point(outer, *point),
        (Point(_) | Line(_), _) => false,
        (Polygon(polygon), Line(line)) => edges(line).all(|edge| polygon_holds_edge(polygon, edge)),
        (Polygon(outer), Polygon(inner)) => polygon_holds(outer, inner),
        (Polygon(polygon), Circle(cap)) => {
            polygon.contains_point(&cap.center())
                && polygon.get_distance_to_boundary(cap.center()) >= cap.angle_radius()
        }
        (Polygon(polygon), Envelope(rect)) => polygon_holds_rect(polygon, *rect),
        // For Bleve, one edge of a single line is enough.
        (Circle(cap), Line(line)) => edges(line).any(|edge| cap_holds_edge(*cap, edge)),
        (Circle(cap), Polygon(polygon)) => ring_edges(polygon).all(|it| cap_holds_edge(*cap, it)),
        (Circle(outer), Circle(inner)) => outer.contains(*inner),
        (Circle(cap), Envelope(rect)) => corners(*rect).iter().all(|it| cap.contains_point(it)),
        (Envelope(rect), Line(_) | Polygon(_)) => {
            let bounds = boxes::around([inner]);
            !bounds.is_empty() && grown(*rect, MARGIN).contains(bounds)
        }
        (Envelope(rect), Circle(_) | Envelope(_)) => rect.contains(boxes::around([inner])),
    }
}

fn holds_point(part: &Part, point: Point) -> bool {
    match part {
        Part::Point(other) => other.approx_eq(point),
        Part::Line(line) => line.project(point).0.approx_eq(point),
        Part::Polygon(polygon) => polygon_holds_point(polygon, point),
        Part::Circle(cap) => cap.contains_point(&point),
        Part::Envelope(rect) => rect_holds_point(*rect, point),
    }
}

fn edges(line: &Polyline) -> impl Iterator<Item = Edge> {
    line.windows(2).map(|pair| (pair[0], pair[1]))
}

fn line_edges(geometry: &Geometry) -> impl Iterator<Item = Edge> {
    let lines = geometry.parts().filter_map(|part| match part {
        Part::Line(line) => Some(line),
        _ => None,
    });
    lines.flat_map(edges)
}

fn ring_edges(polygon: &Polygon) -> impl Iterator<Item = Edge> {
    let rings = polygon.loops().iter().filter(|ring| !ring.is_empty_or_full());
    rings
        .flat_map(|it| (0..it.num_vertices()).map(|index| (it.vertex(index), it.vertex(index + 1))))
}

/// A vertex counts as inside.
fn polygon_holds_point(polygon: &Polygon, point: Point) -> bool {
    polygon.bound().contains_point(point)
        && ContainsPointQuery::new(polygon.shape_index(), VertexModel::Closed).contains(point)
}

fn crosses(polygon: &Polygon, (from, to): Edge, kind: CrossingType) -> bool {
    let index = polygon.shape_index();
    !CrossingEdgeQuery::new(index).crossings_edge_map(from, to, kind).is_empty()
}

/// Whether the boundaries of two polygons cross, unless they share a vertex or one has none.
///
/// Only then is the crate's test of polygons needed, which indexes both anew. Its test of single
/// loops is of no use: it denies that one holds a much smaller one of many vertices.
fn boundaries_cross(left: &Polygon, right: &Polygon) -> Option<bool> {
    let mut both = [left, right];
    both.sort_by_key(|polygon| polygon.num_vertices());
    let any = |kind| ring_edges(both[0]).any(|edge| crosses(both[1], edge, kind));
    match both[0].num_vertices() {
        0 | 1 => None,
        _ if !any(CrossingType::All) => Some(false),
        _ => any(CrossingType::Interior).then_some(true),
    }
}

/// For each ring of `other`, whether it is inside `polygon`. Their boundaries must be apart.
fn rings_inside(polygon: &Polygon, other: &Polygon) -> impl Iterator<Item = bool> {
    other.loops().iter().map(|ring| polygon.contains_point(&ring.vertex(0)))
}

fn polygons_meet(left: &Polygon, right: &Polygon) -> bool {
    match boundaries_cross(left, right) {
        Some(true) => true,
        Some(false) => rings_inside(left, right).chain(rings_inside(right, left)).any(|it| it),
        None => left.intersects_polygon(right),
    }
}

fn polygon_holds(outer: &Polygon, inner: &Polygon) -> bool {
    match boundaries_cross(outer, inner) {
        Some(true) => false,
        Some(false) => {
            rings_inside(outer, inner).all(|it| it) && !rings_inside(inner, outer).any(|it| it)
        }
        None => outer.contains_polygon(inner),
    }
}

fn polygon_holds_edge(polygon: &Polygon, edge: Edge) -> bool {
    let ends = [edge.0, edge.1].map(|end| (end, polygon.contains_point(&end)));
    if ends.iter().all(|&(_, is_inside)| is_inside) {
        return polygon.num_vertices() > MAX_CROSSED_EDGES
            || !crosses(polygon, edge, CrossingType::Interior);
    }
    // Nor does Bleve look for crossings when an end is inside only by being a vertex.
    let is_vertex = |end: Point| ring_edges(polygon).any(|(vertex, _)| vertex.approx_eq(end));
    ends.iter().all(|&(end, is_inside)| is_inside || is_vertex(end))
}

fn polygon_holds_rect(polygon: &Polygon, rect: Rect) -> bool {
    let interior = Some(grown(rect, -MARGIN)).filter(|it| !it.is_empty()).unwrap_or(rect);
    !rect.is_empty()
        && grown(polygon.bound(), MARGIN).contains(rect)
        && !ring_edges(polygon).any(|edge| rect_meets_edge(interior, edge))
        && polygon_holds_point(polygon, to_point(rect.center()))
}

fn cap_meets_line(cap: Cap, line: &Polyline) -> bool {
    line.project(cap.center()).0.distance(cap.center()) <= cap.angle_radius()
}

fn cap_holds_edge(cap: Cap, (from, to): Edge) -> bool {
    cap.contains_point(from) && cap.contains_point(to)
}

/// Whether one box lies in another, but for rounding.
pub(super) fn box_holds(outer: Rect, inner: Rect) -> bool {
    grown(outer, MARGIN).contains(inner)
}

/// Whether two boxes meet, but for rounding.
pub(super) fn boxes_meet(left: Rect, right: Rect) -> bool {
    grown(left, MARGIN).intersects(right)
}

fn grown(rect: Rect, radians: f64) -> Rect {
    rect.expanded(LatLng::from_radians(radians, radians))
}

fn corners(rect: Rect) -> Vec<Point> {
    RectVertex::iter().map(|corner| to_point(rect.vertex(corner))).collect()
}

fn rect_holds_point(rect: Rect, point: Point) -> bool {
    rect.contains_lat_lng(to_lat_lng(point))
}

pub(super) fn rect_meets_edge(rect: Rect, (from, to): Edge) -> bool {
    rect_holds_point(rect, from) || rect_holds_point(rect, to) || rect.boundary_intersects(from, to)
}
