//! A segment of over 4 GiB: incompressible stored values push all else past 32-bit addresses.

use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use zap::{DocNum, Document, FieldOptions, Segment, SegmentBuilder, ValueType, Version};

use super::content::index_digest;
use super::corpus;
use super::reads::{self, Tally};
use super::report::{duration, megabytes};
use super::setup::{self, Setup};
use crate::process;

/// The random bytes that the documents share out.
const BALLAST: usize = 4_400_000_000;

pub(super) fn summary(setup: &Setup) -> Result<String> {
    let (small, huge) = (setup.vacant("small.zap")?, setup.vacant("huge.zap")?);
    let share = BALLAST.div_ceil(setup.entries.len());
    write(setup, 0, &small)?;
    let start = Instant::now();
    write(setup, share, &huge)?;
    let seconds = start.elapsed().as_secs_f64();

    let segment = Segment::open(&huge)?;
    ensure!(segment.footer().stored_index > 1 << 32, "the index does not start past 4 GiB");
    process::run(setup.zap("verify").arg(&huge))?;
    check_ballast(&segment, share)?;
    let is_same = index_digest(&segment)? == index_digest(&Segment::open(&small)?)?;
    ensure!(is_same, "the postings or the doc values differ from those of the small segment");
    reads::read_all(&segment)?.check(Tally::of(setup.go("bench").arg(&huge))?.0)?;

    let (size, count) = (megabytes(segment.as_bytes().len() as u64), segment.doc_count());
    drop(segment);
    setup::remove(&huge)?;
    Ok(format!(
        "A segment of {size} with {count} documents was written in {}. It verifies, its stored values \
         read back as written,\nits postings and doc values equal those of a small twin, and Go reads the same from it.\n",
        duration(seconds)
    ))
}

fn fill_ballast(number: usize, ballast: &mut [u8]) {
    fastrand::Rng::with_seed(number as u64).fill(ballast);
}

/// Indexes the corpus by words, and stores `share` random bytes with each document.
fn write(setup: &Setup, share: usize, path: &Path) -> Result<()> {
    let options = FieldOptions::INDEXED | FieldOptions::TERM_VECTORS | FieldOptions::DOC_VALUES;
    let directory = path.parent().context("the segment has no directory")?;
    let mut builder = SegmentBuilder::new(Version::LATEST).temp_dir(directory);
    let (mut document, mut ballast) = (Document::default(), vec![0; share]);
    for (number, entry) in setup.entries.iter().enumerate() {
        document.reset(corpus::id(number));
        fill_ballast(number, &mut ballast);
        document.add_value("ballast", FieldOptions::STORED).content(ValueType::TEXT, &ballast);
        let (mut body, mut start) = (document.add_value("body", options), 0);
        for (word, position) in entry.body.split(' ').zip(1..) {
            let end = start + word.len() as u32;
            body.token(word, position, start..end);
            start = end + 1;
        }
        builder.add(&document)?;
    }
    builder.write_to_path(path)?;
    Ok(())
}

fn check_ballast(segment: &Segment, share: usize) -> Result<()> {
    let (mut buffer, mut ballast) = (Vec::new(), vec![0; share]);
    for doc in (0..segment.doc_count()).map(DocNum) {
        fill_ballast(doc.index(), &mut ballast);
        let value = segment.document(doc)?.values(&mut buffer)?.next().transpose()?;
        ensure!(value.is_some_and(|value| value.bytes == ballast), "document {doc} has changed");
        ensure!(segment.find(corpus::id(doc.index()))? == Some(doc), "document {doc} is lost");
    }
    Ok(())
}
