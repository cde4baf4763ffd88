//! Tests that run the real binary.

mod input;
mod merge;
mod segments;
mod support;
