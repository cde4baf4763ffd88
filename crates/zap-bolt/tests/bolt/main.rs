//! Tests of reading, writing, checking and scanning.

mod commits;
#[path = "../../../zap-codec/tests/support/damage.rs"]
mod damage;
mod damaged;
mod fixture;
mod listing;
mod sound;
