//! The inputs that each target starts from, in the forms that `xtask/fuzz/src/lib.rs` describes.

use std::fs;

use anyhow::Result;
use zap::codec::varint;
use zap::dictionary::DictionaryWriter;
use zap::{RoaringBitmap, Segment};
use zap_bolt::{Bolt, Bucket, BucketBuilder};
use zap_seqdb::{Codec, Fraction};

use super::Target;
use crate::bolt;
use crate::workspace::{self, testdata};

type Seed = Vec<u8>;

/// Tables of the kinds that `zap build` tells apart.
const TABLES: [&[u8]; 4] = [
    b"id,title,price,added\n1,\"The \"\"Whale\"\"\n2\",\"1,200.50\",2024-01-31\n2,Emma,,2024-02-01 10:00\n",
    b"sep=;\r\nBericht\r\n\r\nName;Preis (EUR);Tag;ok\r\nM\xfcller;1.200,5;31.01.2024;true\r\n",
    b"\xff\xfea\0\t\0b\0\n\x001\0\t\x000\x007\0\n\0",
    b"\xef\xbb\xbf[\n {\"a\": [1, \"]\"]},\n {\"b\": {}}\n]",
];

pub(super) fn of(target: Target) -> Result<Vec<Seed>> {
    match target {
        Target::Segment => {
            Ok([files("testdata/golden", ".zap")?, files("testdata/go", "-v17.zap")?].concat())
        }
        Target::Dictionary => dictionaries(),
        Target::Bolt => {
            Ok(vec![in_small_pages(&bolt::load("example.bolt")?)?, in_small_pages(&root_bolt()?)?])
        }
        Target::BoltSegment => bolt_segments(),
        Target::M3 => ["base", "gaps", "tiny"].into_iter().map(m3).collect(),
        Target::Seqdb => Ok([fractions("tiny")?, fractions("nested")?].concat()),
        Target::Index => indexes(),
        Target::Query => Ok(files("crates/zap-search/tests/data", "queries.txt")?
            .iter()
            .flat_map(|file| lines(file))
            .collect()),
        Target::Mapping => {
            let records = read("input/mixed.jsonl")?;
            Ok(analysis_data(".mapping.json")?.iter().map(|json| pair(json, &records)).collect())
        }
        Target::Record => {
            let files = [
                analysis_data("records.jsonl")?,
                analysis_data("texts.jsonl")?,
                files("testdata/input", "mixed.jsonl")?,
            ];
            Ok(files.iter().flatten().flat_map(|file| lines(file)).collect())
        }
        Target::Input => {
            Ok([files("testdata/input", ".jsonl")?, TABLES.map(Vec::from).into()].concat())
        }
    }
}

fn read(name: &str) -> Result<Seed> {
    Ok(fs::read(testdata(name))?)
}

/// The files in a directory of the repository whose names end in `suffix`, in order.
fn files(directory: &str, suffix: &str) -> Result<Vec<Seed>> {
    let entries = fs::read_dir(workspace::root().join(directory))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.to_string_lossy().ends_with(suffix));
    paths.sort();
    paths.iter().map(|path| Ok(fs::read(path)?)).collect()
}

fn analysis_data(suffix: &str) -> Result<Vec<Seed>> {
    files("crates/zap-analysis/tests/data", suffix)
}

fn lines(file: &[u8]) -> impl Iterator<Item = Seed> {
    file.split(|&byte| byte == b'\n').map(Vec::from)
}

fn pair(first: &[u8], second: &[u8]) -> Seed {
    [first, b"\n--next--\n", second].concat()
}

fn dictionaries() -> Result<Vec<Seed>> {
    let segment = Segment::open(testdata("go/merged-v17.zap"))?;
    let patterns = ["whale", "(s|w)[a-z]*e.?"].into_iter().cycle();
    let seed = |(field, pattern): (zap::Field<'_>, &str)| {
        let (mut terms, mut writer) = (field.terms()?, DictionaryWriter::new());
        while let Some((term, list)) = terms.next()? {
            writer.insert(term, list.extent().map_or(u64::MAX, |extent| extent.start))?;
        }
        Ok(pair(&writer.finish(), pattern.as_bytes()))
    };
    segment.fields().zip(patterns).map(seed).collect()
}

fn m3(name: &str) -> Result<Seed> {
    Ok(pair(&read(&format!("m3/{name}/docs.data"))?, &read(&format!("m3/{name}/docs.idx"))?))
}

/// Under each codec. Only where blocks are stored as they are do changes reach their content.
fn fractions(name: &str) -> Result<Vec<Seed>> {
    let index = read(&format!("seqdb/{name}/fraction.index"))?;
    let documents = read(&format!("seqdb/{name}/fraction.sdocs"))?;
    let seed = |codec| {
        let mut copy = Vec::new();
        Fraction::new(&index, &documents)?.rewrite_index(codec, &mut copy)?;
        Ok(pair(&copy, &documents))
    };
    [Codec::Stored, Codec::Lz4, Codec::Zstd].into_iter().map(seed).collect()
}

fn bolt_segments() -> Result<Vec<Seed>> {
    let names = ["example.bolt", "golden-tiny.bolt", "golden-features.bolt"];
    names
        .into_iter()
        .map(|name| as_list(Bolt::open(&bolt::load(name)?)?.root(), &|_| None))
        .collect()
}

fn root_bolt() -> Result<Seed> {
    read("bleve/v17.bleve/store/root.bolt")
}

fn indexes() -> Result<Vec<Seed>> {
    let (meta, root) = (read("bleve/v17.bleve/index_meta.json")?, root_bolt()?);
    // The target's segments are small, so the deletions of the real ones would be out of range.
    let mut deleted = Vec::new();
    RoaringBitmap::from([0]).serialize_into(&mut deleted)?;
    let list = as_list(Bolt::open(&root)?.root(), &|key| (key == b"d").then_some(&deleted))?;
    Ok(vec![pair(&meta, &list), pair(&meta, &in_small_pages(&root)?)])
}

/// The entries of `bucket`, with the values that `replacement` gives for some keys.
fn as_list<'r>(
    bucket: Bucket<'_>,
    replacement: &impl Fn(&[u8]) -> Option<&'r [u8]>,
) -> Result<Seed> {
    let mut list = Vec::new();
    for entry in bucket {
        let entry = entry?;
        list.push(if entry.value().is_some() { b'=' } else { b'{' });
        varint::push_prefixed(&mut list, entry.key());
        if let Some(value) = entry.value() {
            varint::push_prefixed(&mut list, replacement(entry.key()).unwrap_or(value));
        } else if let Some(inner) = entry.bucket()? {
            list.extend(as_list(inner, replacement)?);
            list.push(b'}');
        }
    }
    Ok(list)
}

/// The same entries with less padding.
fn in_small_pages(file: &[u8]) -> Result<Seed> {
    fn copy(bucket: Bucket<'_>) -> Result<BucketBuilder> {
        let mut copied = BucketBuilder::new();
        for entry in bucket {
            let entry = entry?;
            match entry.bucket()? {
                Some(inner) => copied.put_bucket(entry.key(), copy(inner)?)?,
                None => copied.put(entry.key(), entry.value().unwrap_or_default())?,
            }
        }
        Ok(copied)
    }
    let mut small = Vec::new();
    copy(Bolt::open(file)?.root())?.write_with_page_size(&mut small, 1024)?;
    Ok(small)
}
