//! The facade, tested against a plain model of what a segment holds.

mod build;
mod damage;
mod identity;
mod merge;
mod model;
mod output;
mod read;
mod verify;
