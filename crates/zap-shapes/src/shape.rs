//! A shape as its user gives it, and what makes one valid.

use crate::parse_distance;

/// A longitude and a latitude, in degrees.
pub type Position = [f64; 2];

/// A GeoJSON geometry, or one of the two kinds that Bleve adds. It prints as GeoJSON.
///
/// Edges are arcs of great circles. A polygon's inside is on the left of its rings, so the outer one
/// runs anticlockwise and holes run clockwise. A ring need not repeat its first position.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// One position.
    Point(Position),
    /// Several positions.
    MultiPoint(Vec<Position>),
    /// A line through two positions or more.
    LineString(Vec<Position>),
    /// Several lines.
    MultiLineString(Vec<Vec<Position>>),
    /// An outer ring, and then any holes.
    Polygon(Vec<Vec<Position>>),
    /// Several polygons.
    MultiPolygon(Vec<Vec<Vec<Position>>>),
    /// Shapes of the other kinds.
    Collection(Vec<Shape>),
    /// All that lies within a distance of a position.
    Circle {
        /// That position.
        centre: Position,
        /// The distance, such as `5km`.
        radius: String,
    },
    /// The box between two opposite corners, the shorter way round the Earth.
    Envelope([Position; 2]),
}

/// How a document's shape is to lie to a query's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Relation {
    /// They have a point in common.
    Intersects,
    /// The document's shape lies inside the query's.
    Within,
    /// The query's shape lies inside the document's.
    Contains,
    /// They have no point in common.
    Disjoint,
}

impl Relation {
    /// The relation with this name in Bleve's JSON.
    pub fn from_name(name: &str) -> Option<Self> {
        let all = [Self::Intersects, Self::Within, Self::Contains, Self::Disjoint];
        all.into_iter().find(|relation| relation.name() == name)
    }

    /// Its name in Bleve's JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Intersects => "intersects",
            Self::Within => "within",
            Self::Contains => "contains",
            Self::Disjoint => "disjoint",
        }
    }
}

/// Why a shape cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ShapeError {
    /// Its `type` is none of Bleve's.
    #[error("{0:?} is no known type of shape")]
    UnknownType(String),
    /// It breaks the rule that the text states.
    #[error("{0}")]
    Invalid(&'static str),
    /// Its bytes are damaged.
    #[error(transparent)]
    Damaged(#[from] zap_codec::DecodeError),
}

pub(crate) type Result<T> = std::result::Result<T, ShapeError>;

/// Finding which rings lie in which takes a time that grows with the square of their number.
pub(crate) const MAX_RINGS: usize = 10_000;

/// Angles wrap round, as in Bleve. Far beyond this they would lose their meaning.
const MAX_DEGREES: f64 = 1e6;

pub(crate) fn require(holds: bool, rule: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(ShapeError::Invalid(rule)) }
}

impl Shape {
    pub(crate) fn check(&self) -> Result<()> {
        match self {
            Self::Point(position) => check_position(position),
            Self::MultiPoint(positions) => check_each(positions, check_position),
            Self::LineString(line) => check_line(line),
            Self::MultiLineString(lines) => {
                // Bleve asks two positions of the first line only.
                check_each(lines, |line| check_each(line, check_position))?;
                check_line(&lines[0])
            }
            Self::Polygon(rings) => check_polygon(rings),
            Self::MultiPolygon(polygons) => check_each(polygons, |rings| check_polygon(rings)),
            Self::Collection(members) => check_each(members, |member| {
                require(!matches!(member, Self::Collection(_)), NESTED_COLLECTION)?;
                member.check()
            }),
            Self::Circle { centre, radius } => {
                let is_distance = parse_distance(radius).is_some_and(|metres| metres >= 0.0);
                require(is_distance, A_RADIUS).and_then(|()| check_position(centre))
            }
            Self::Envelope(corners) => require(
                corners.iter().all(|[lon, lat]| lon.abs() <= 180.0 && lat.abs() <= 90.0),
                "an envelope's corners must be within 180 and 90 degrees",
            ),
        }
    }
}

pub(crate) const NESTED_COLLECTION: &str = "a collection cannot hold another";
pub(crate) const A_RADIUS: &str = "a circle needs a radius such as \"5km\"";

fn check_each<T>(items: &[T], check: impl Fn(&T) -> Result<()>) -> Result<()> {
    require(!items.is_empty(), "a shape's list is empty")?;
    items.iter().try_for_each(check)
}

fn check_position(position: &Position) -> Result<()> {
    let is_angle = |degrees: &f64| degrees.abs() <= MAX_DEGREES;
    require(position.iter().all(is_angle), "a coordinate is no number of degrees")
}

fn check_line(line: &[Position]) -> Result<()> {
    require(line.len() >= 2, "a line needs two positions or more")?;
    check_each(line, check_position)
}

fn check_polygon(rings: &[Vec<Position>]) -> Result<()> {
    require(rings.len() <= MAX_RINGS, "a polygon can have at most 10,000 rings")?;
    check_each(rings, |ring| check_each(ring, check_position))?;
    let outer = &rings[0];
    let edges = outer.iter().zip(outer.iter().cycle().skip(1)).filter(|(from, to)| from != to);
    require(edges.count() >= 3, "a polygon needs three different positions or more")
}
