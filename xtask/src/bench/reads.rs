//! Our side of the reads, on one thread. `xtask/reference/bench.go` does the same work.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use zap::postings::Block;
use zap::{DocNum, Field, Segment};

use super::report::{Figures, Outcome};
use super::rows::Row;
use super::setup::Setup;
use super::usage;

pub(super) const ROUNDS: usize = 3;
const OPENINGS: u64 = 5_000;
const RANDOM_READS: u64 = 500_000;
/// The `advance` row skips through the postings of terms that are in at least this many documents.
const FREQUENT: u32 = 1_000;
const ADVANCE_PASSES: u32 = 5;
/// How many documents each skip passes over.
const ADVANCE_STEP: u32 = 500;

/// What a reading program prints.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub(super) struct Tally {
    seconds: f64,
    operations: u64,
    /// The sum of all that was read.
    checksum: u64,
}

impl Tally {
    #[inline(always)]
    fn count(&mut self, value: u64) {
        self.operations += 1;
        self.add(value);
    }

    #[inline(always)]
    fn add(&mut self, value: u64) {
        self.checksum = self.checksum.wrapping_add(value);
    }

    fn plus(mut self, other: Self) -> Self {
        self.operations += other.operations;
        self.add(other.checksum);
        self
    }

    /// Runs a program that prints a tally.
    pub(super) fn of(command: &mut Command) -> Result<(Self, Figures)> {
        let usage = usage::measure(command)?;
        let tally: Self = serde_json::from_slice(&usage.output)?;
        ensure!(tally.operations > 0, "{command:?} found nothing to do; give it more records");
        let seconds = tally.seconds / tally.operations as f64;
        Ok((tally, Figures { seconds, memory: usage.resident, size: None }))
    }

    /// Checks that Go did as much and read the same.
    pub(super) fn check(self, go: Self) -> Result<()> {
        let is_same = (self.operations, self.checksum) == (go.operations, go.checksum);
        ensure!(is_same, "we read {self:?}, but Go read {go:?}");
        Ok(())
    }
}

/// Our program for a row, on the segment or the index at `path`.
pub(super) fn command(row: Row, path: &Path) -> Result<Command> {
    let mut command = Command::new(std::env::current_exe()?);
    command.arg("bench-read").arg(row.name()).arg(path);
    Ok(command)
}

/// Has us and Go read one file.
pub(super) fn compare(setup: &Setup, row: Row) -> Result<Outcome> {
    let (ours, zap) = Tally::of(&mut command(row, &setup.segment()?)?)?;
    let (theirs, go) =
        Tally::of(setup.go("bench").arg("-row").arg(row.name()).arg(setup.segment()?))?;
    ours.check(theirs)?;
    Ok(Outcome { zap, go, tantivy: None })
}

/// Go cannot verify, so it reads everything. Both are whole programs on all cores.
pub(super) fn compare_verify(setup: &Setup) -> Result<Outcome> {
    let path = setup.segment()?;
    let zap = usage::measure_often(setup.zap("verify").arg(&path), setup.runs)?;
    let go = usage::measure_often(setup.go("bench").arg(&path), setup.runs)?;
    read_all(&Segment::open(path)?)?.check(serde_json::from_slice(&go.output)?)?;
    let [zap, go] = [zap, go].map(|usage| Figures::of_program(&usage, None));
    Ok(Outcome { zap, go, tantivy: None })
}

/// Times `row` on the segment at `path`, and prints its tally.
pub(super) fn time(row: Row, path: &Path) -> Result<()> {
    let segment = Segment::open(path)?;
    let body = segment.field("body").context("the segment has no field body")?;
    match row {
        Row::Open => best(|| open(path)),
        Row::Lookup => {
            let terms = terms_in(body, 1)?;
            let picked = (0..RANDOM_READS).map(|n| terms[pick(n, terms.len() as u64)].clone());
            let picked: Vec<_> = picked.collect();
            best(|| look_up(body, &picked))
        }
        Row::Terms => best(|| scan_terms(body)),
        Row::Docs => best(|| scan_docs(body)),
        Row::Frequencies => best(|| scan_frequencies(body)),
        Row::Locations => best(|| scan_locations(body)),
        Row::Advance => {
            let terms = terms_in(body, FREQUENT)?;
            best(|| advance(body, &terms))
        }
        Row::Stored => best(|| {
            let count = segment.doc_count().into();
            read_stored(&segment, (0..RANDOM_READS).map(|n| pick(n, count) as u32))
        }),
        Row::DocValues => best(|| scan_doc_values(body)),
        other => bail!("{} is not a read", other.name()),
    }
}

/// Prints the tally of the fastest round.
fn best(mut work: impl FnMut() -> Result<Tally>) -> Result<()> {
    let mut best = Tally { seconds: f64::INFINITY, ..Tally::default() };
    for _ in 0..ROUNDS {
        let start = Instant::now();
        let tally = work()?;
        best = Tally { seconds: best.seconds.min(start.elapsed().as_secs_f64()), ..tally };
    }
    println!("{}", serde_json::to_string(&best)?);
    Ok(())
}

/// A pseudo-random number below `limit`: a hash of `n`, so that every run picks the same.
pub(super) fn pick(n: u64, limit: u64) -> usize {
    let mixed = n.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (((mixed ^ mixed >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) % limit) as usize
}

/// A checksum of the length and the last byte only, so that it adds little to the time measured.
#[inline(always)]
fn sample(bytes: &[u8]) -> u64 {
    bytes.len() as u64 + bytes.last().map_or(0, |&last| u64::from(last) << 8)
}

fn terms_in(field: Field<'_>, least_docs: u32) -> Result<Vec<Vec<u8>>> {
    let (mut terms, mut found) = (field.terms()?, Vec::new());
    while let Some((term, list)) = terms.next()? {
        if list.len() >= least_docs {
            found.push(term.to_vec());
        }
    }
    Ok(found)
}

fn open(path: &Path) -> Result<Tally> {
    let mut tally = Tally::default();
    for _ in 0..OPENINGS {
        tally.count(Segment::open(path)?.doc_count().into());
    }
    Ok(tally)
}

fn look_up(field: Field<'_>, terms: &[Vec<u8>]) -> Result<Tally> {
    let mut tally = Tally::default();
    for term in terms {
        let list = field.postings_list(term)?;
        tally.count(black_box(&list).as_ref().map_or(0, |list| list.len().into()));
    }
    Ok(tally)
}

fn scan_terms(field: Field<'_>) -> Result<Tally> {
    let (mut terms, mut tally) = (field.terms()?, Tally::default());
    while let Some((term, list)) = terms.next()? {
        tally.count(sample(term) + u64::from(list.len()));
    }
    Ok(tally)
}

fn scan_docs(field: Field<'_>) -> Result<Tally> {
    let (mut terms, mut block, mut tally) = (field.terms()?, Block::default(), Tally::default());
    while let Some((_, list)) = terms.next()? {
        let mut docs = list.docs();
        while docs.next_block(&mut block)? {
            block.docs().iter().for_each(|&doc| tally.count(doc.into()));
        }
    }
    Ok(tally)
}

fn scan_frequencies(field: Field<'_>) -> Result<Tally> {
    let (mut terms, mut block, mut tally) = (field.terms()?, Block::default(), Tally::default());
    while let Some((_, list)) = terms.next()? {
        let mut postings = list.postings()?;
        while postings.next_block(&mut block)? {
            block.hits().for_each(|hit| tally.count(u64::from(hit.doc.0) + u64::from(hit.freq)));
        }
    }
    Ok(tally)
}

fn scan_locations(field: Field<'_>) -> Result<Tally> {
    let (mut terms, mut tally) = (field.terms()?, Tally::default());
    while let Some((_, list)) = terms.next()? {
        let mut postings = list.postings()?;
        while let Some((hit, locations)) = postings.next_with_locations()? {
            tally.count(u64::from(hit.doc.0) + u64::from(hit.freq));
            for location in locations {
                let location = location?;
                tally.add(location.position + location.start + location.end);
            }
        }
    }
    Ok(tally)
}

fn advance(field: Field<'_>, terms: &[Vec<u8>]) -> Result<Tally> {
    let mut tally = Tally::default();
    for pass in 0..ADVANCE_PASSES {
        for term in terms {
            let mut postings = field.postings(term)?.context("a listed term is missing")?;
            let mut target = pass * ADVANCE_STEP / ADVANCE_PASSES;
            while let Some(hit) = postings.advance(DocNum(target))? {
                tally.count(u64::from(hit.doc.0) + u64::from(hit.freq));
                target = hit.doc.0 + ADVANCE_STEP;
            }
        }
    }
    Ok(tally)
}

fn read_stored(segment: &Segment, docs: impl Iterator<Item = u32>) -> Result<Tally> {
    let (mut buffer, mut tally) = (Vec::new(), Tally::default());
    for doc in docs {
        let record = segment.document(DocNum(doc))?;
        tally.count(sample(record.id()));
        for value in record.values(&mut buffer)? {
            tally.add(sample(value?.bytes));
        }
    }
    Ok(tally)
}

fn scan_doc_values(field: Field<'_>) -> Result<Tally> {
    let mut tally = Tally::default();
    let Some(mut column) = field.doc_values()? else { return Ok(tally) };
    while let Some((_, terms)) = column.next()? {
        tally.count(terms.map(sample).sum());
    }
    Ok(tally)
}

/// Reads all that a segment holds, as the Go reference's `bench -row all` does.
pub(super) fn read_all(segment: &Segment) -> Result<Tally> {
    segment.fields().try_fold(read_stored(segment, 0..segment.doc_count())?, |all, field| {
        Ok(all.plus(scan_locations(field)?).plus(scan_doc_values(field)?))
    })
}
