//! Tests that run the real binary.

mod bolt;
mod input;
#[path = "../../../../xtask/src/accidents.rs"]
mod accidents;
mod indexes;
mod merge;
mod search;
mod repair;
mod segments;
mod support;
