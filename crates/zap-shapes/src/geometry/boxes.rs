//! Bounding boxes, with the very roundings of Go.
//!
//! Bleve compares the boxes that an index keeps with those of a query, exactly. If ours were
//! off in the last bit, it would not find a shape within itself.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use s2rst::s2::{Cap, Loop, Point, Rect, Region};

use super::angles::to_lat_lng;
use super::bytes::rect;
use super::part::Part;
use crate::trig::{asin, atan2, cos};

/// What S2 adds for rounding to every latitude, and to that of an arc's highest point before.
const LATITUDE_ERROR: f64 = 2.0 * f64::EPSILON;
const PEAK_ERROR: f64 = 3.0 * f64::EPSILON;
/// How far the platform's angles may be from Go's, as a share of their size.
const TOLERANCE: f64 = 4.0 * f64::EPSILON;

/// The box around all `parts`.
pub(super) fn around<'a>(parts: impl IntoIterator<Item = &'a Part>) -> Rect {
    let of_part = |part: &Part| match part {
        Part::Point(point) => Rect::from_lat_lng(to_lat_lng(*point)),
        Part::Line(line) => rounded_as_in_go(line.rect_bound(), line),
        Part::Polygon(polygon) => {
            let shells = polygon.loops().iter().filter(|ring| !ring.is_hole());
            shells.map(of_ring).fold(Rect::empty(), Rect::union)
        }
        Part::Circle(cap) => of_circle(*cap),
        Part::Envelope(rect) => *rect,
    };
    parts.into_iter().map(of_part).fold(Rect::empty(), Rect::union)
}

pub(super) fn of_ring(ring: &Loop) -> Rect {
    rounded_as_in_go(ring.bound(), ring.vertices())
}

/// Moves each side of the crate's box to Go's angle for the vertex or the arc that it touches.
fn rounded_as_in_go(bounds: Rect, vertices: &[Point]) -> Rect {
    let (mut latitudes, mut longitudes) = (Vec::new(), Vec::new());
    for (&from, to) in vertices.iter().zip(vertices.iter().cycle().skip(1)) {
        let (place, normal) = (to_lat_lng(from), (from.0 - to.0).cross(from.0 + to.0));
        let tilt = atan2((normal.x * normal.x + normal.y * normal.y).sqrt(), normal.z.abs());
        latitudes.extend([place.lat.radians(), tilt + PEAK_ERROR, -tilt - PEAK_ERROR]);
        longitudes.push(place.lng.radians());
    }
    let nearby = |side: f64, angles: &[f64], error: f64, limit: f64, outer: fn(f64, f64) -> f64| {
        let is_near =
            |angle: &f64| (angle - side).abs() <= TOLERANCE * side.abs() && angle.abs() < limit;
        let near = angles.iter().map(|angle| angle + error).filter(is_near);
        near.reduce(outer).filter(|_| side.abs() < limit).unwrap_or(side)
    };
    rect([
        nearby(bounds.lat.lo, &latitudes, -LATITUDE_ERROR, FRAC_PI_2, f64::min),
        nearby(bounds.lat.hi, &latitudes, LATITUDE_ERROR, FRAC_PI_2, f64::max),
        nearby(bounds.lng.lo, &longitudes, 0.0, PI, f64::min),
        nearby(bounds.lng.hi, &longitudes, 0.0, PI, f64::max),
    ])
}

fn of_circle(cap: Cap) -> Rect {
    if cap.is_empty() {
        return Rect::empty();
    }
    let (centre, radius) = (to_lat_lng(cap.center()), cap.chord_radius());
    let (lat, lon) = (centre.lat.radians(), centre.lng.radians());
    let angle = 2.0 * asin(0.5 * radius.length2().sqrt());
    let (south, north) = ((lat - angle).max(-FRAC_PI_2), (lat + angle).min(FRAC_PI_2));
    let sine_of_reach = radius.sin() / cos(lat);
    if south == -FRAC_PI_2 || north == FRAC_PI_2 || sine_of_reach > 1.0 {
        return rect([south, north, -PI, PI]);
    }
    let wrap = |lon: f64| if lon.abs() > PI { lon - TAU.copysign(lon) } else { lon };
    rect([south, north, wrap(lon - asin(sine_of_reach)), wrap(lon + asin(sine_of_reach))])
}
