//! A bolt segment: check, dump, seek and convert.

#![no_main]

use zap::{DocNum, Loss, Version};
use zap_bolt_segment::{BoltSegment, rewrite, to_zap};
use zap_fuzz::{Outcome, bolt_file};

zap_fuzz::target!(run);

fn run(input: &[u8]) -> Outcome {
    let segment = BoltSegment::from_bytes(bolt_file(input).into_owned())?;
    let is_sound = segment.check().is_empty();
    let outcomes = [seek(&segment), convert(&segment)];
    assert!(!is_sound || outcomes.iter().all(Result::is_ok), "the check missed {outcomes:?}");
    Ok(())
}

fn seek(segment: &BoltSegment) -> Outcome {
    for field in segment.fields() {
        let mut terms = field.terms()?;
        while let Some((term, list)) = terms.next()? {
            segment.find(term)?;
            let mut postings = list.postings()?;
            postings.advance(DocNum(list.len() / 2 + 1))?;
            postings.locations()?.try_for_each(|location| location.map(drop))?;
        }
        field.space()?;
    }
    Ok(segment.stored_space().map(drop)?)
}

/// Whatever is not said to be lost must dump as before.
fn convert(segment: &BoltSegment) -> Outcome {
    let mut content = Vec::new();
    let dumped = zap_bolt_segment::dump(segment, &mut content);

    let (mut copy, mut copied) = (Vec::new(), Vec::new());
    if rewrite(segment, Loss::all(), &mut copy)?.is_empty() {
        let copy = BoltSegment::from_bytes(copy).expect("we can open what we wrote");
        zap_bolt_segment::dump(&copy, &mut copied).expect("we can read what we wrote");
        assert!(copied == content, "a rewrite changed the content");
    }
    for version in [Version::V14, Version::V17] {
        let (mut copy, mut copied) = (Vec::new(), Vec::new());
        if to_zap(segment, version, Loss::all(), &mut copy)?.is_empty() {
            let copy = zap::Segment::from_bytes(copy).expect("we can open what we wrote");
            zap::dump(&copy, &mut copied).expect("we can read what we wrote");
            assert!(copied == content, "a conversion to version {version} changed the content");
        }
    }
    Ok(dumped?)
}
