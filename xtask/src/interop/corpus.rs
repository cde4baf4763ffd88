//! Real input gives the same segment, whoever builds it; and how long each takes.

use anyhow::{Context, Result};
use zap::Version;

use super::Session;

/// Small batches were Go's fastest on dictionary entries.
const BATCH: u32 = 250;

pub(super) fn check(session: &Session) -> Result<()> {
    let corpus = session.options.corpus.as_deref().context("name a file with --corpus")?;
    let version = Version::LATEST;
    let [theirs, batched, ours] = ["go", "go-batched", "ours"].map(|name| session.segment(name));

    let our_time = session.zap.build(corpus, version, &ours)?;
    println!("corpus: zap builds it in {our_time:.2?}");
    // Which of Go's two ways is faster depends on the input and the cores, so it gets both.
    let at_once = session.go.build(corpus, version, None, &theirs)?;
    println!("corpus: Go builds it in {at_once:.2?} as one batch");
    let in_batches = session.go.build(corpus, version, Some(BATCH), &batched)?;
    println!("corpus: Go builds it in {in_batches:.2?} by merging batches of {BATCH}");
    let ratio = at_once.min(in_batches).div_duration_f64(our_time);
    println!("corpus: zap is {ratio:.1} times as fast as Go's better way");

    let lines = session.interchangeable(&theirs, &ours)?;
    println!("corpus: both segments hold the same {lines} dump lines");
    Ok(())
}
