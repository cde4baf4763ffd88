//! Swedish.

#![cfg(feature = "languages")]

use rust_stemmers::Algorithm;

use super::rewrite::Rewrite::Snowball;
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("stemmer_sv_snowball", Snowball(Algorithm::Swedish));
    registry.add_analyzer("sv", &[], "unicode", &["to_lower", "stop_sv", "stemmer_sv_snowball"]);
}
