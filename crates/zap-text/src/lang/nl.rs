//! Dutch.

#![cfg(feature = "languages")]

use rust_stemmers::Algorithm;

use super::rewrite::Rewrite::Snowball;
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("stemmer_nl_snowball", Snowball(Algorithm::Dutch));
    registry.add_analyzer("nl", &[], "unicode", &["to_lower", "stop_nl", "stemmer_nl_snowball"]);
}
