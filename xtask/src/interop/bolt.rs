//! Go's bbolt checks, reads and changes our bolt files, and Bleve finds a bolt segment's content
//! in its conversion to ZAP.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use zap::{Format, Loss, Segment, Version};
use zap_bolt::{Bolt, BucketBuilder};
use zap_bolt_segment::BoltSegment;

use super::Session;
use crate::random::Generator;
use crate::{bolt, description, dumps};

pub(super) fn check(session: &Session) -> Result<()> {
    trees(session)?;
    let example = BoltSegment::from_bytes(bolt::load("example.bolt")?)?;
    go_reads_conversions(session, &example, &bolt::load("example.dump.jsonl")?, "example")?;
    segments(session)
}

fn trees(session: &Session) -> Result<()> {
    let mut rng = Rng::with_seed(session.options.seed);
    for page_size in [1 << 10, 1 << 12, 1 << 14, 1 << 16] {
        let mut top = BucketBuilder::new();
        for (name, len) in [(b"a", 0), (b"b", 3), (b"c", 5000)] {
            top.put_bucket(name, random_bucket(&mut rng, len)?)?;
        }
        let [ours, theirs] = ["ours", "go"]
            .map(|writer| session.directory.join(format!("{page_size}-{writer}.bolt")));
        top.write_with_page_size(fs::File::create(&ours)?, page_size)?;
        both_read_alike(session, &ours)?;
        for file in [ours, theirs] {
            session.go.change_bolt(&file, page_size, rng.u64(..))?;
            both_read_alike(session, &file)?;
        }
    }
    Ok(())
}

/// Short entries for the most part, with a few keys and values that overflow a page.
fn random_bucket(rng: &mut Rng, len: u32) -> Result<BucketBuilder> {
    let mut bucket = BucketBuilder::new();
    for number in 0..len {
        let mut key = number.to_be_bytes().to_vec();
        key.resize(if rng.u8(..) == 0 { 3000 } else { rng.usize(4..20) }, b'k');
        match rng.u8(..100) {
            0 => bucket.put(&key, &vec![rng.u8(..); rng.usize(..20_000)])?,
            1..4 => {
                let len = rng.u32(..=len / 40);
                bucket.put_bucket(&key, random_bucket(rng, len)?)?;
            }
            _ => bucket.put(&key, &key[..rng.usize(..4)])?,
        }
    }
    Ok(bucket)
}

fn segments(session: &Session) -> Result<()> {
    let mut generator = Generator::new(session.options.seed);
    for chunk_size in [1, 7, 1024] {
        let format = Format::new(Version::V17, chunk_size)?;
        let source = Segment::from_bytes(description::build(&generator.documents(200), format)?)?;
        let name = format!("chunks-of-{chunk_size}");
        let file = session.directory.join(format!("{name}.bolt"));
        zap_bolt_segment::from_zap(&source, Loss::all(), fs::File::create(&file)?)?;
        both_read_alike(session, &file)?;

        let (segment, mut content) = (BoltSegment::open(&file)?, Vec::new());
        zap_bolt_segment::dump(&segment, &mut content)?;
        go_reads_conversions(session, &segment, &content, &name)?;
    }
    Ok(())
}

/// Checks that both checks pass on `file`, and that both readers find the same entries.
fn both_read_alike(session: &Session, file: &Path) -> Result<()> {
    let (bytes, name) = (fs::read(file)?, file.display());
    let entries = session.go.list_bolt(file)?;
    ensure!(!entries.is_empty() && entries == bolt::list(&bytes)?, "we read {name} unlike Go");
    let findings = Bolt::open(&bytes)?.check();
    ensure!(findings.is_empty(), "we find fault with {name}: {findings:?}");
    Ok(())
}

fn go_reads_conversions(
    session: &Session,
    segment: &BoltSegment,
    content: &[u8],
    name: &str,
) -> Result<()> {
    for &version in Version::ALL {
        let converted = session.segment(&format!("{name}-v{version}"));
        zap_bolt_segment::to_zap(segment, version, Loss::empty(), fs::File::create(&converted)?)?;
        let lines = dumps::compare(content, session.go.dump(&converted)?)
            .with_context(|| format!("Go reads {} unlike its source", converted.display()))?;
        ensure!(lines > 0, "{name} has no content");
    }
    Ok(())
}
