//! A ZAP segment with its CRC put right: read, dump, verify, merge and repair.

#![no_main]

use zap::postings::Block;
use zap::{DocNum, Loss, Merge, PostingsList, Repair, RoaringBitmap, Segment, Verify, Version};
use zap_analysis::Exporter;
use zap_fuzz::{Outcome, sound_segment};

zap_fuzz::target!(run);

fn run(input: &[u8]) -> Outcome {
    let mut file = input.to_vec();
    if let Some((covered, crc)) = file.split_last_chunk_mut() {
        *crc = crc32fast::hash(covered).to_be_bytes();
    }
    let mut repaired = Vec::new();
    if Repair::from_bytes(file.clone()).write_to(&mut repaired).is_ok() && repaired != file {
        sound_segment(repaired);
    }

    let segment = Segment::from_bytes(file)?;
    let is_sound = Verify::new().threads(1).segment(&segment).is_sound();
    // The length picks the version, so that the fuzzer can steer it.
    let version = Version::ALL[input.len() % Version::ALL.len()];
    let outcomes = [
        dump(&segment),
        look_up(&segment),
        seek(&segment),
        read_in_bulk(&segment, is_sound),
        merge(&segment, version, is_sound),
    ];
    assert!(!is_sound || outcomes.iter().all(Result::is_ok), "verify missed {outcomes:?}");
    Ok(())
}

fn dump(segment: &Segment) -> Outcome {
    Ok(zap::dump(segment, &mut std::io::sink())?)
}

fn look_up(segment: &Segment) -> Outcome {
    let mut exporter = Exporter::new(segment)?;
    for doc in (0..segment.doc_count()).map(DocNum) {
        segment.find(segment.document(doc)?.id())?;
        exporter.record(doc)?;
    }
    segment.stored_space()?;
    Ok(segment.fields().try_for_each(|field| field.space().map(drop))?)
}

fn seek(segment: &Segment) -> Outcome {
    for field in segment.fields() {
        let mut terms = field.terms()?;
        while let Some((_, list)) = terms.next()? {
            let (mut postings, mut target) = (list.postings()?, DocNum(1));
            while let Some(hit) = postings.advance(target)? {
                postings.locations()?.try_for_each(|location| location.map(drop))?;
                target = DocNum(hit.doc.0.saturating_add(2));
            }
        }
    }
    Ok(())
}

fn read_in_bulk(segment: &Segment, is_sound: bool) -> Outcome {
    let (mut block, mut outcome) = (Block::default(), Ok(()));
    for field in segment.fields() {
        let mut terms = field.terms()?;
        while let Some((_, list)) = terms.next()? {
            outcome = outcome.and(compare_readings(&list, &mut block, is_sound));
        }
    }
    outcome
}

/// Reads `list` in the ways that searches do. A sound one gives what it gives hit by hit.
fn compare_readings(list: &PostingsList<'_>, block: &mut Block, is_sound: bool) -> Outcome {
    const EVEN_DOCS: [u64; 8] = [0x5555_5555_5555_5555; 8];
    let even_count = list.count_among(&EVEN_DOCS)?;
    let (mut even, mut picked) = (Vec::from_iter((0..512).step_by(2)), Vec::new());
    list.probe()?.retain(&mut even)?;
    let picking = list.postings()?.pick(&even, &mut picked, Some(&mut Vec::new()));

    let (mut postings, mut hits) = (list.postings()?, Vec::new());
    while postings.next_block(block)? {
        hits.extend(block.hits());
    }
    picking?;
    if is_sound {
        let mut postings = list.postings()?;
        assert!(std::iter::from_fn(|| postings.next().expect("it is sound")).eq(hits.clone()));
        hits.retain(|hit| hit.doc.0 < 512 && hit.doc.0 % 2 == 0);
        assert_eq!((even_count, picked), (hits.len() as u64, hits));
    }
    Ok(())
}

fn merge(segment: &Segment, version: Version, is_sound: bool) -> Outcome {
    let (none, mut merged) = (RoaringBitmap::new(), Vec::new());
    let first = (0..segment.doc_count().min(1)).collect();
    let merge = Merge::new().add(segment, &none).add(segment, &first).format(version);
    merge.threads(1).allow_loss(Loss::all()).write_to(&mut merged)?;
    if is_sound {
        sound_segment(merged);
    }
    Ok(())
}
