//! The workspace's chores. Run them as `cargo xtask COMMAND`.

#![forbid(unsafe_code)]

mod description;
mod dumps;
mod fixtures;
mod interop;
mod process;
mod programs;
mod random;
mod workspace;

use clap::Parser;

/// The workspace's chores.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Chore {
    /// Write the golden segments in testdata/ again.
    GenFixtures(fixtures::Options),
    /// Check that we and Go Bleve read, build and merge alike. Needs Go.
    Interop(interop::Options),
}

fn main() -> anyhow::Result<()> {
    match Chore::parse() {
        Chore::GenFixtures(options) => fixtures::run(&options),
        Chore::Interop(options) => interop::run(&options),
    }
}
