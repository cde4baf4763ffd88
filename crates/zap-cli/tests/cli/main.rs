//! Tests that run the real binary.

mod merge;
mod segments;
mod support;
