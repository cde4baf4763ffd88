//! What only the library shows of whole indexes.

#[path = "../../../zap-codec/tests/support/damage.rs"]
mod damage;
mod heritage;
mod live;
mod metadata;
mod moments;
mod support;
