//! Tests that run the real binary.

mod bolt;
mod input;
mod merge;
mod search;
mod segments;
mod support;
