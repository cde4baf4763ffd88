//! Our merge gives the content and the renumbering that Go's does.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use zap::{DocNum, Format, Merge, RoaringBitmap, Segment, Version};

use super::Session;
use crate::description::{self, Description};
use crate::programs::NewNumbers;
use crate::random::{self, Generator};

/// One segment to merge.
struct Input {
    documents: Vec<Description>,
    format: Format,
    deleted: Vec<u32>,
}

pub(super) fn check(session: &Session) -> Result<()> {
    let generator = &mut Generator::new(session.options.seed);
    for &version in Version::ALL {
        // Every random segment has a field that only some of its documents store.
        let mut input = |count, odds| random_input(generator, version, count, odds);
        let cases = [
            ("some-deleted", vec![input(150, Some(3)), input(1, None), input(90, Some(10))]),
            ("none-deleted", vec![input(40, None), input(70, None)]),
            ("one-input-dropped", vec![input(20, Some(1)), input(30, Some(4))]),
            ("all-dropped", vec![input(20, Some(1)), input(5, Some(1))]),
            ("empty-middle-chunk", empty_middle_chunk(version)),
        ];
        for (case, inputs) in cases {
            let name = format!("{case}-v{version}");
            compare(session, &name, version, &inputs).context(name)?;
        }
    }
    Ok(())
}

/// `count` documents, of which about one in `odds` is deleted.
fn random_input(
    generator: &mut Generator,
    version: Version,
    count: u32,
    odds: Option<u32>,
) -> Input {
    let documents = description::fit(&generator.documents(count), version);
    let deleted = odds.map(|odds| generator.deletions(&documents, odds)).unwrap_or_default();
    Input { documents, format: generator.format(version), deleted }
}

/// Three inputs that merge into 3,300 documents, where deletions leave a term in none of 1,000
/// to 2,249. Its second chunk is then empty, at 1,024 documents a chunk and at mode 1026's 1,100.
fn empty_middle_chunk(version: Version) -> Vec<Input> {
    let input = |name: &str, count: u32, has_term: fn(u32) -> bool, deleted: Vec<u32>| {
        let document = |number| {
            let id = format!("{name}-{number}").into();
            let mut document = Description { id, ..Description::default() };
            if has_term(number) {
                random::add_frequent_term(&mut document);
            }
            document
        };
        Input { documents: (0..count).map(document).collect(), format: version.into(), deleted }
    };
    vec![
        input("first", 1000, |_| true, Vec::new()),
        input("middle", 1500, |number| number % 6 == 0, (0..1500).step_by(6).collect()),
        input("last", 1050, |_| true, Vec::new()),
    ]
}

fn compare(session: &Session, name: &str, version: Version, inputs: &[Input]) -> Result<()> {
    // The writers take turns, so each merge has to take the other's segments too.
    let mut paths = Vec::new();
    for (i, input) in inputs.iter().enumerate() {
        let path = session.segment(&format!("{name}-input{i}"));
        if i % 2 == 0 {
            session.go.build_analysed(&input.documents, input.format, &path)?;
        } else {
            fs::write(&path, description::build(&input.documents, input.format)?)?;
        }
        paths.push(path);
    }
    let theirs = session.segment(&format!("{name}-go"));
    let ours = session.segment(&format!("{name}-ours"));
    let deleted: Vec<_> = inputs.iter().map(|input| input.deleted.clone()).collect();
    let their_numbers = session.go.merge(&paths, &deleted, &theirs)?;
    let our_numbers = merge(&paths, inputs, version, &ours)?;
    ensure!(our_numbers == their_numbers, "renumbered as {our_numbers:?}, not {their_numbers:?}");

    let lines = session.interchangeable(&theirs, &ours)?;
    let survivors = our_numbers.iter().flatten().flatten().count();
    ensure!((lines == 0) == (survivors == 0), "{survivors} documents gave {lines} lines");
    Ok(())
}

fn merge(paths: &[PathBuf], inputs: &[Input], version: Version, out: &Path) -> Result<NewNumbers> {
    let segments = paths.iter().map(Segment::open).collect::<Result<Vec<_>, _>>()?;
    let deleted: Vec<_> = inputs.iter().map(|i| RoaringBitmap::from_iter(&i.deleted)).collect();
    let mut merge = Merge::new();
    for (segment, deleted) in segments.iter().zip(&deleted) {
        merge = merge.add(segment, deleted);
    }
    let renumbering = merge.format(version).write_to_path(out)?;
    let table = |(i, input): (usize, &Input)| {
        let count = input.documents.iter().map(Description::doc_count).sum();
        (0..count).map(|doc| renumbering.get(i, DocNum(doc)).map(|new| new.0)).collect()
    };
    Ok(inputs.iter().enumerate().map(table).collect())
}
