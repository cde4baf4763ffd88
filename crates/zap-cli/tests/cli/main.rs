//! Tests that run the real binary.

#[path = "../../../../xtask/src/accidents.rs"]
mod accidents;
mod applications;
mod bolt;
#[cfg(unix)]
mod docs;
#[cfg(unix)]
mod force;
mod formats;
mod fractions;
mod identity;
mod indexes;
mod input;
mod limits;
mod live;
mod m3_digests;
mod mappings;
mod merge;
mod omissions;
mod released_files;
mod releases;
mod repair;
mod reports;
mod requests;
mod search;
mod segments;
mod shapes;
#[cfg(unix)]
mod signals;
mod support;
mod terminal;
mod upside_down;
mod vectors;
