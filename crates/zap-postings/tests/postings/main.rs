//! Postings against a plain model.

mod appending;
#[path = "../../../zap-codec/tests/support/damage.rs"]
mod damage;
mod encoding;
mod model;
mod reading;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
