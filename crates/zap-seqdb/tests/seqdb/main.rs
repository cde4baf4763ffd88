//! Fractions against a plain model, and against the files that seq-db wrote.

#[path = "../../../zap-codec/tests/support/damage.rs"]
mod damage;
mod damaged;
mod lookups;
mod model;
mod writing;
