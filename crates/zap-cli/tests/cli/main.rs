//! Tests that run the real binary.

mod input;
mod bolt;
mod merge;
mod search;
mod segments;
mod support;
