//! Between angles and unit vectors, with the very roundings of Go.

use std::f64::consts::PI;

use s2rst::r3::Vector;
use s2rst::s1::ChordAngle;
use s2rst::s2::{Cap, LatLng, Point};

use crate::Position;
use crate::trig::{atan2, sin_cos};

pub(super) fn lat_lng([lon, lat]: Position) -> LatLng {
    LatLng::from_degrees(lat, lon)
}

pub(super) fn at(position: Position) -> Point {
    to_point(lat_lng(position))
}

pub(super) fn to_point(place: LatLng) -> Point {
    let [(sin_lat, cos_lat), (sin_lon, cos_lon)] =
        [place.lat, place.lng].map(|angle| sin_cos(angle.radians()));
    Point(Vector { x: cos_lon * cos_lat, y: sin_lon * cos_lat, z: sin_lat })
}

pub(super) fn to_lat_lng(Point(Vector { x, y, z }): Point) -> LatLng {
    LatLng::from_radians(atan2(z, (x * x + y * y).sqrt()), atan2(y, x))
}

/// The points within `radians` of `centre`.
pub(super) fn cap(centre: Point, radians: f64) -> Cap {
    if radians < 0.0 {
        return Cap::empty();
    }
    let chord = 2.0 * sin_cos(0.5 * radians.min(PI)).0;
    Cap::from_center_chord_angle(centre, ChordAngle::from_length2(chord * chord))
}
