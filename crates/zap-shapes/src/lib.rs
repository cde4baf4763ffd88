//! The geo shapes of Bleve's ZAP segments.
//!
//! A field of type `geoshape` has S2 cells for terms, and the shapes themselves in its doc values
//! ([`FramedShapes`]). One of type `geoshape_v2` has both in a section of its own ([`ShapeSection`]).
//! Reading, checking and rewriting either needs no geometry.
//!
//! ```
//! # #[cfg(feature = "geometry")] {
//! use zap_shapes::{Geometry, Relation, Shape};
//!
//! let town = Geometry::new(&Shape::Circle { centre: [4.9, 52.4], radius: "10km".into() })?;
//! let indexed = Geometry::new(&Shape::Point([4.88, 52.36]))?.to_bytes();
//! assert!(town.finds(&Geometry::from_bytes(&indexed)?, Relation::Within)?);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod distance;
mod framed;
#[cfg(feature = "geojson")]
mod geojson;
#[cfg(feature = "geometry")]
mod geometry;
mod layout;
mod section;
#[cfg(feature = "geojson")]
mod shape;
pub mod trig;

pub use distance::{distance_unit, parse_distance};
pub use framed::{FramedShapes, frame};
#[cfg(feature = "geometry")]
pub use geometry::{Geometry, PointArea};
pub use section::{CoveredShape, SectionEntry, ShapeSection, write_section};
#[cfg(feature = "geojson")]
pub use shape::{Position, Relation, Shape, ShapeError};
#[doc(no_inline)]
pub use zap_codec::{Cursor, DecodeError, DocNum};

/// What errors call the bytes that this crate reads.
const SHAPES: zap_codec::Section = zap_codec::Section::named(&"geo shapes");
