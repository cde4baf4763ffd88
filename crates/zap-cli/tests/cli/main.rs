//! Tests that run the real binary.

mod input;
mod merge;
mod search;
mod segments;
mod support;
