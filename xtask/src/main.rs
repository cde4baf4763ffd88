//! The workspace's chores. Run them as `cargo xtask COMMAND`.

#![forbid(unsafe_code)]

mod accidents;
mod bench;
mod bolt;
mod description;
mod dumps;
mod fixtures;
mod fuzz;
mod interop;
mod package;
mod process;
mod programs;
mod python;
mod random;
mod released;
mod spark;
mod workspace;

use clap::Parser;

/// The workspace's chores.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Chore {
    /// Time us, Go and tantivy on the same work. Needs Go and the package dict-gcide.
    Bench(bench::Options),
    #[command(hide = true)]
    BenchRead(bench::Reading),
    #[command(hide = true)]
    BenchCommit(bench::Committing),
    /// Look for inputs that make a parser panic, hang or fill memory. Needs a C++ compiler.
    Fuzz(fuzz::Options),
    /// Write the golden segments in testdata/ again.
    GenFixtures(fixtures::Options),
    /// Check that we and Go Bleve read, build and merge alike. Needs Go.
    Interop(interop::Options),
    /// Check that the crates can be packaged, installed and depended on from elsewhere. Needs Go.
    Package(package::Options),
    /// Check that the last release's programs and tests compile against today's crates.
    Released(released::Options),
    /// Build an index on a local Spark cluster, and have Go search it. Needs pyspark and Java too.
    Spark(spark::Options),
}

fn main() -> anyhow::Result<()> {
    match Chore::parse() {
        Chore::Bench(options) => bench::run(&options),
        Chore::BenchRead(reading) => reading.run(),
        Chore::BenchCommit(committing) => committing.run(),
        Chore::Fuzz(options) => fuzz::run(&options),
        Chore::GenFixtures(options) => fixtures::run(&options),
        Chore::Interop(options) => interop::run(&options),
        Chore::Package(options) => package::run(&options),
        Chore::Released(options) => released::run(&options),
        Chore::Spark(options) => spark::run(&options),
    }
}
