//! The choice of terms for geo points.

/// A way to index geo points other than Bleve's default. It is not part of a mapping: an index's
/// configuration names it as `spatialPlugin`. Geo queries find only points that were indexed the
/// way that their index says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SpatialPlugin {
    /// A point's terms are the S2 cells around it.
    S2,
}

impl SpatialPlugin {
    /// Its name in an index's configuration.
    pub fn name(self) -> &'static str {
        match self {
            Self::S2 => "s2",
        }
    }
}
