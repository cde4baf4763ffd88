//! Catalan, which has no analyzer.

#![cfg(feature = "languages")]

use crate::Registry;
use crate::filters::elision;

pub(super) fn register(registry: &mut Registry) {
    registry.add_type("elision_ca", |it| Ok(elision(it.part("articles_ca")?)));
}
