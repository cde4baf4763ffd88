//! The inputs that each target starts from, in the forms that `xtask/fuzz/src/lib.rs` describes.

use std::fs;

use anyhow::Result;
use zap::codec::varint;
use zap::dictionary::DictionaryWriter;
use zap::{Document, FieldOptions, RoaringBitmap, Segment, SegmentBuilder, Version};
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
            let (ours, theirs) =
                (files("testdata/golden", ".zap")?, files("testdata/go", "-v17.zap")?);
            Ok([ours, theirs, vec![long_lists()?]].concat())
        }
        Target::Dictionary => dictionaries(),
        Target::Vectors => vectors(),
        Target::Bolt => {
            Ok(vec![in_small_pages(&bolt::load("example.bolt")?)?, in_small_pages(&root_bolt()?)?])
        }
        Target::BoltSegment => bolt_segments(),
        Target::M3 => ["base", "gaps", "tiny"].into_iter().map(m3).collect(),
        Target::Seqdb => {
            let mut seeds = [fractions("tiny")?, fractions("nested")?].concat();
            for name in ["nomarks", "sealer-tiny", "sealer-nested"] {
                seeds.push(later_fraction(name)?);
            }
            Ok(seeds)
        }
        Target::Index => indexes(),
        Target::UpsideDown => upside_down(),
        Target::Query => Ok(files("crates/zap-search/tests/data", "queries.txt")?
            .iter()
            .flat_map(|file| lines(file))
            .collect()),
        Target::Request => Ok(lines(include_bytes!("requests.jsonl")).collect()),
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

/// A segment with lists of more than one block, in which frequencies take one byte or two.
fn long_lists() -> Result<Seed> {
    let (mut builder, mut bytes) = (SegmentBuilder::new(Version::V17), Vec::new());
    for number in 0..300u32 {
        let mut document = Document::new(number.to_string());
        let mut value = document.add_value("a", FieldOptions::INDEXED | FieldOptions::TERM_VECTORS);
        let repeats = if number == 200 { 70 } else { 1 };
        for position in 1..=repeats {
            value.token("all", position, 0..3);
        }
        if number % 7 < 4 {
            value.token("most", repeats + 1, 4..8);
        }
        builder.add(&document)?;
    }
    builder.write_to(&mut bytes)?;
    Ok(bytes)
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

/// A small section of each kind, after a byte that tells its layout.
fn vectors() -> Result<Vec<Seed>> {
    use zap::vectors::Optimization::{BinaryFlat, BinarySq8, MemoryEfficient, RaBitQ, Recall};
    use zap::vectors::{Builder, DocNum, Layout, Metric, Spec};

    let mut rng = fastrand::Rng::with_seed(1);
    let values: Vec<_> = (0..8000).map(|_| rng.f32() - 0.5).collect();
    let kinds = [
        (Recall, 2, 5),
        (BinaryFlat, 8, 5),
        (Recall, 1, 1000),
        (MemoryEfficient, 3, 1000),
        (RaBitQ, 2, 1000),
        (BinarySq8, 8, 1000),
    ];
    let mut seeds = Vec::new();
    for (optimization, dims, count) in kinds {
        for (mark, layout, metric) in
            [(0, Layout::Ids, Metric::L2), (1, Layout::Positions, Metric::InnerProduct)]
        {
            let mut builder = Builder::new(Spec::new(dims, metric).optimized_for(optimization));
            for (vector, number) in values.chunks(dims).zip(0..count) {
                builder.add(DocNum(number / 10), vector)?;
            }
            seeds.extend(builder.finish(layout).map(|section| [vec![mark], section].concat()));
        }
    }
    Ok(seeds)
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

/// A rewrite would give it the first layout, so its blocks are decompressed where they are.
fn later_fraction(name: &str) -> Result<Seed> {
    const ENTRY_LEN: usize = 33;
    let index = read(&format!("seqdb/{name}/fraction.index"))?;
    let documents = read(&format!("seqdb/{name}/fraction.sdocs"))?;
    let fraction = Fraction::new(&index, &documents)?;
    let start = fraction.blocks().last().map_or(0, |last| last.offset + u64::from(last.stored_len));
    let (mut copy, mut registry) = (vec![0; 16], index[start as usize..].to_vec());
    let entries = registry.chunks_mut(ENTRY_LEN).filter(|entry| entry[1..5] != [0; 4]);
    for (entry, block) in entries.zip(fraction.blocks()) {
        entry[0] = Codec::Stored as u8;
        entry[1..5].copy_from_slice(&block.raw_len.to_le_bytes());
        entry[25..].copy_from_slice(&(copy.len() as u64).to_le_bytes());
        copy.extend_from_slice(&fraction.block_content(block)?);
    }
    let header = [copy.len() as u64, registry.len() as u64].map(u64::to_le_bytes);
    copy[..16].copy_from_slice(header.as_flattened());
    copy.extend(registry);
    anyhow::ensure!(
        Fraction::new(&copy, &documents)?.check().is_empty(),
        "{name} is no sound seed"
    );
    Ok(pair(&copy, &documents))
}

fn bolt_segments() -> Result<Vec<Seed>> {
    let names = ["example.bolt", "golden-tiny.bolt", "golden-features.bolt"];
    names
        .into_iter()
        .map(|name| as_list(Bolt::open(&bolt::load(name)?)?.root(), &|_| None))
        .collect()
}

/// The mapping is emptied: it is long, and the target does not read it.
fn upside_down() -> Result<Vec<Seed>> {
    let file = read("upside-down/old.bleve/store")?;
    let list = as_list(Bolt::open(&file)?.root(), &|key| (key == b"i_mapping").then_some(b""))?;
    let hit: &[u8] = b"\x01\x80\x80\x80\xfc\x03\x00\x01\x00\x01\x01\x02";
    let small = |version: u8, back_index: &[u8]| {
        let rows: [(&[u8], &[u8]); 6] = [
            (b"ba", back_index),
            (b"d\0\0x", b"\x01"),
            (b"f\0\0", b"tag\xff"),
            (b"sa\xff\0\0\x02", b"tx"),
            (b"t\0\0x\xffa", hit),
            (b"v", &[version]),
        ];
        let mut list = b"{\x05bleve".to_vec();
        for (key, value) in rows {
            list.push(b'=');
            [key, value].into_iter().for_each(|bytes| varint::push_prefixed(&mut list, bytes));
        }
        list
    };
    let newer = small(7, b"\x0a\x05\x08\0\x12\x01x\x12\x04\x08\0\x10\x02");
    let older = small(5, b"\x0a\x05\x0a\x01x\x10\0\x12\x04\x08\0\x10\x02");
    Ok(vec![list, in_small_pages(&file)?, newer, older])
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
