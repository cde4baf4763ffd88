//! Finnish.

#![cfg(feature = "languages")]

use rust_stemmers::Algorithm;

use super::rewrite::Rewrite::Snowball;
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("stemmer_fi_snowball", Snowball(Algorithm::Finnish));
    registry.add_analyzer("fi", &[], "unicode", &["to_lower", "stop_fi", "stemmer_fi_snowball"]);
}
