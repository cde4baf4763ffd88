//! Tests that run the real binary.

mod bolt;
mod input;
#[path = "../../../../xtask/src/accidents.rs"]
mod accidents;
mod indexes;
mod input;
mod formats;
mod merge;
mod repair;
mod search;
mod segments;
mod support;
mod terminal;
