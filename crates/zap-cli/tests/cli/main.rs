//! Tests that run the real binary.

#[path = "../../../../xtask/src/accidents.rs"]
mod accidents;
mod bolt;
#[cfg(unix)]
mod docs;
mod formats;
mod indexes;
mod input;
mod merge;
mod repair;
mod search;
mod segments;
mod support;
mod terminal;
