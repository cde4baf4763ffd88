//! The terms of searches for geo points, in an index with Bleve's `s2` spatial plugin.

use s2rst::s2::CellId;
use s2rst::s2::polyline::Polyline;

use super::covering::Grid;
use super::part::{Part, points, ring};
use super::{angles, bytes, guarded, regions};
use crate::Position;
use crate::shape::Result;

/// Bleve measures these circles on a slightly smaller sphere than those of shapes.
const EARTH_KILOMETRES: f64 = 6378.0;

/// Where a query looks for geo points.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum PointArea<'a> {
    /// Between a south-western and a north-eastern corner.
    Box(Position, Position),
    /// Within so many metres of a position.
    Circle(Position, f64),
    /// Within a polygon that has these corners.
    Polygon(&'a [Position]),
}

impl PointArea<'_> {
    /// The tokens of the cells that cover it.
    pub fn terms(self) -> Result<Vec<String>> {
        let cells = guarded(|| Grid::POINT_QUERY.cover(&[self.region()]))?;
        Ok(cells.into_iter().map(CellId::to_token).collect())
    }

    fn region(self) -> Part {
        match self {
            Self::Box([west, south], [east, north]) => {
                let sides = [(south, 90.0), (north, 90.0), (west, 180.0), (east, 180.0)];
                let clamp = |(side, limit): (f64, f64)| side.max(-limit).min(limit).to_radians();
                Part::Envelope(bytes::rect(sides.map(clamp)))
            }
            Self::Circle(centre, metres) => {
                Part::Circle(angles::cap(angles::at(centre), metres / 1000.0 / EARTH_KILOMETRES))
            }
            Self::Polygon(corners) => {
                let outline = match ring(points(corners)) {
                    Some(ring) => Part::Envelope(ring.bound()),
                    None => Part::Line(Polyline::new(points(corners))),
                };
                Part::Circle(regions::bounding_cap(&[outline]))
            }
        }
    }
}
