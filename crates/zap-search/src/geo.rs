//! Points, distances and areas on the Earth, measured as Bleve measures them.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use serde_json::Value;
use zap_analysis::values::{PrefixCoded, parse_geo_point};
pub(crate) use zap_shapes::{distance_unit, parse_distance};

use zap_shapes::trig;

/// Coordinates that differ by no more degrees than this count as equal.
const TOLERANCE: f64 = 1e-6;
const MEAN_RADIUS_METRES: f64 = 6_371_008.771_4;
/// The half axes of WGS 84.
const EQUATOR_METRES: f64 = 6_378_137.0;
const POLE_METRES: f64 = 6_356_752.314_2;

/// A place on the Earth, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// East of Greenwich, from -180 to 180.
    pub lon: f64,
    /// North of the equator, from -90 to 90.
    pub lat: f64,
}

impl Point {
    /// Reads `[lon, lat]`, an object with `lat` and `lon` or `lng`, `"lat, lon"` or a geohash.
    pub(crate) fn from_json(value: &Value) -> Option<Self> {
        let [lon, lat] = match value {
            Value::String(text) => parse_geo_point(text)?,
            Value::Array(pair) if pair.len() == 2 => [pair[0].as_f64()?, pair[1].as_f64()?],
            _ => [value.get("lon").or(value.get("lng"))?.as_f64()?, value.get("lat")?.as_f64()?],
        };
        Some(Self { lon, lat })
    }

    /// The point that a term of full precision stands for.
    pub(crate) fn from_term(term: &[u8]) -> Option<Self> {
        let (code, shift) = PrefixCoded::decode(term)?;
        (shift == 0).then(|| Self::from_code(code))
    }

    /// The south-western corner of the cell whose two coordinates are interleaved in `code`.
    pub(crate) fn from_code(code: i64) -> Self {
        let degrees = |bits: u64, half_range: f64| {
            // Each step closes the gaps between runs of bits, and the runs double.
            let index = [1, 2, 4, 8, 16].iter().fold(bits & (u64::MAX / 3), |bits, width| {
                (bits | bits >> width) & (u64::MAX / ((1 << (2 * width)) + 1))
            });
            index as f64 / (f64::from(u32::MAX) / (2.0 * half_range)) - half_range
        };
        let code = code.cast_unsigned();
        Self { lon: degrees(code, 180.0), lat: degrees(code >> 1, 90.0) }
    }

    pub(crate) fn is_on_earth(self) -> bool {
        self.lon.abs() <= 180.0 && self.lat.abs() <= 90.0
    }
}

/// The great-circle distance, on a sphere as large as the Earth is at the mean latitude.
pub(crate) fn haversine_km(from: Point, to: Point) -> f64 {
    let (first, second) = (from.lat.to_radians(), to.lat.to_radians());
    let versine = |angle: f64| 1.0 - trig::cos(angle);
    let across = trig::cos(first) * trig::cos(second) * versine((from.lon - to.lon).to_radians());
    let haversine = (versine(first - second) + across) / 2.0;
    diameter_km((first + second) / 2.0) * trig::asin(haversine.sqrt().min(1.0))
}

/// Bleve rounds the latitude to one of 1,025 steps.
fn diameter_km(latitude: f64) -> f64 {
    const STEPS: f64 = 1024.0;
    let step = ((latitude.abs() * (STEPS / FRAC_PI_2) + 0.5) % (STEPS + 1.0)).floor();
    let radius = if step == STEPS {
        POLE_METRES
    } else if step == 0.0 {
        EQUATOR_METRES
    } else {
        let (sin, cos) = trig::sin_cos(PI * step / (2.0 * STEPS + 1.0));
        let (equatorial, polar) = (EQUATOR_METRES * cos, POLE_METRES * sin);
        let weighted = (EQUATOR_METRES.powi(2) * cos).powi(2) + (POLE_METRES.powi(2) * sin).powi(2);
        (weighted / (equatorial.powi(2) + polar.powi(2))).sqrt()
    };
    2.0 * radius / 1000.0
}

/// The points between two meridians and two parallels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rectangle {
    pub(crate) south_west: Point,
    pub(crate) north_east: Point,
}

impl Rectangle {
    pub(crate) fn new([west, east]: [f64; 2], [south, north]: [f64; 2]) -> Self {
        Self {
            south_west: Point { lon: west, lat: south },
            north_east: Point { lon: east, lat: north },
        }
    }

    /// One that holds all points within `metres` of `centre`. It may cross the date line.
    pub(crate) fn around(centre: Point, metres: f64) -> Self {
        // Seven centimetres make up for the precision with which points are indexed.
        let angle = (metres + 0.07) / MEAN_RADIUS_METRES;
        let (lon, lat) = (centre.lon.to_radians(), centre.lat.to_radians());
        let (south, north) = ((lat - angle).max(-FRAC_PI_2), (lat + angle).min(FRAC_PI_2));
        let meridians = if south == -FRAC_PI_2 || north == FRAC_PI_2 {
            [-PI, PI]
        } else {
            let reach = (angle.sin() / lat.cos()).asin();
            let wrap = |lon: f64| if lon.abs() > PI { lon - TAU.copysign(lon) } else { lon };
            [wrap(lon - reach), wrap(lon + reach)]
        };
        Self::new(meridians.map(f64::to_degrees), [south, north].map(f64::to_degrees))
    }

    pub(crate) fn bounding(points: &[Point]) -> Self {
        let span = |of: fn(&Point) -> f64| {
            let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
            points.iter().map(of).fold([f64::INFINITY, f64::NEG_INFINITY], widen)
        };
        Self::new(span(|point| point.lon), span(|point| point.lat))
    }

    /// Its two halves, if it crosses the date line.
    pub(crate) fn split(&self) -> Option<[Self; 2]> {
        let (Self { south_west, north_east }, parallels) =
            (self, [self.south_west.lat, self.north_east.lat]);
        (north_east.lon < south_west.lon).then(|| {
            [[-180.0, north_east.lon], [south_west.lon, 180.0]].map(|it| Self::new(it, parallels))
        })
    }

    pub(crate) fn holds(&self, inner: &Self) -> bool {
        precedes(self.south_west, inner.south_west, 0.0)
            && precedes(inner.north_east, self.north_east, 0.0)
    }

    pub(crate) fn meets(&self, other: &Self) -> bool {
        precedes(self.south_west, other.north_east, 0.0)
            && precedes(other.south_west, self.north_east, 0.0)
    }
}

/// Whether `first` is no further north or east of `second` than `slack`.
fn precedes(first: Point, second: Point, slack: f64) -> bool {
    first.lon - second.lon <= slack && first.lat - second.lat <= slack
}

/// What a geo query looks for points in.
#[derive(Clone, Debug)]
pub(crate) enum Area {
    Rectangle(Rectangle),
    Circle { centre: Point, metres: f64 },
    Polygon(Vec<Point>),
}

impl Area {
    pub(crate) fn contains(&self, point: Point) -> bool {
        match self {
            Self::Rectangle(Rectangle { south_west, north_east }) => {
                precedes(*south_west, point, TOLERANCE) && precedes(point, *north_east, TOLERANCE)
            }
            Self::Circle { centre, metres } => haversine_km(point, *centre) <= metres / 1000.0,
            Self::Polygon(corners) => {
                let is_at = |&corner: &Point| {
                    precedes(corner, point, TOLERANCE) && precedes(point, corner, TOLERANCE)
                };
                // A ray to the east from a point inside crosses an odd number of edges.
                let edges = corners.iter().zip(corners.iter().cycle().skip(1));
                let crossed = edges.filter(|(a, b)| {
                    (a.lat > point.lat) != (b.lat > point.lat)
                        && point.lon
                            < (b.lon - a.lon) * (point.lat - a.lat) / (b.lat - a.lat) + a.lon
                });
                crossed.count() % 2 == 1 || corners.iter().any(is_at)
            }
        }
    }
}
