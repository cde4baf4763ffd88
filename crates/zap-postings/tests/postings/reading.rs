//! Walking and seeking, in sound lists and in damaged ones.

use proptest::collection::vec;
use proptest::prelude::*;
use zap_codec::{ChunkRule, DocNum, NormEncoding, PostingsLayout};
use zap_postings::{Block, PostingsEncoder, PostingsList, RoaringBitmap};

use crate::damage::damaged;
use crate::model::*;

/// How far to `advance` from the last document (else `next`), and whether to ask for locations.
type Step = (Option<i32>, bool);

fn steps(far: i32) -> impl Strategy<Value = Vec<Step>> {
    let jump =
        prop_oneof![8 => -3..10, 6 => 0..far / 200 + 2, 2 => 0..far / 8, 1 => -far / 2..far / 2];
    vec((prop::option::of(jump), any::<bool>()), 0..150)
}

fn check(hits: &[Plain], layout: PostingsLayout, steps: &[Step], every: u32) {
    let written = Written::new(hits, layout);
    let list = written.list();
    assert_eq!(list.len() as usize, hits.len());
    assert_eq!(written.hits().unwrap(), hits);

    let excluded: RoaringBitmap =
        hits.iter().map(|hit| hit.doc).filter(|doc| doc.checked_rem(every) == Some(1)).collect();
    check_blocks(&list, hits, &excluded);
    check_sets(&list, hits, layout.doc_count, every);
    for steps in steps.chunks(50) {
        let mut model = hits.iter().filter(|hit| !excluded.contains(hit.doc));
        let mut docs = list.docs().excluding(&excluded);
        let mut postings = list.postings().unwrap().excluding(&excluded);
        let mut last = 0u32;
        for &(jump, wants_locations) in steps {
            let target = jump.map(|jump| DocNum(last.saturating_add_signed(jump)));
            let (doc, hit) = match target {
                Some(target) => (docs.advance(target), postings.advance(target)),
                None => (docs.next(), postings.next()),
            };
            let expected = model.find(|hit| Some(DocNum(hit.doc)) >= target);
            assert_eq!(doc.unwrap(), expected.map(|hit| DocNum(hit.doc)));
            let known = expected.map(|hit| hit.places.clone()).unwrap_or_default();
            for _ in 0..2 * usize::from(wants_locations) {
                assert_eq!(places(&mut postings).unwrap(), known);
            }
            assert_eq!(hit.unwrap().map(|hit| Plain::of(hit, known)).as_ref(), expected);
            last = expected.map_or(last, |hit| hit.doc);
        }
    }
}

/// Blocks, and single hits with their locations, can take turns.
fn check_blocks(list: &PostingsList<'_>, hits: &[Plain], excluded: &RoaringBitmap) {
    let mut model = hits.iter().filter(|hit| !excluded.contains(hit.doc));
    let (mut docs, mut block, mut listed) =
        (list.docs().excluding(excluded), Block::default(), vec![]);
    while docs.next_block(&mut block).unwrap() {
        listed.extend_from_slice(block.docs());
    }
    assert_eq!(listed, Vec::from_iter(model.clone().map(|hit| hit.doc)));

    let mut postings = list.postings().unwrap().excluding(excluded);
    while postings.next_block(&mut block).unwrap() {
        for hit in block.hits() {
            let expected = model.next().unwrap();
            assert_eq!(&Plain::of(hit, expected.places.clone()), expected);
        }
        let single = postings.next().unwrap();
        let single = single.map(|hit| Plain::of(hit, places(&mut postings).unwrap()));
        assert_eq!(single.as_ref(), model.next());
    }
    assert_eq!(model.next(), None);
}

fn check_sets(list: &PostingsList<'_>, hits: &[Plain], doc_count: u32, every: u32) {
    let step = 1 + 6 * every;
    let common = Vec::from_iter(hits.iter().map(|hit| hit.doc).filter(|doc| doc % step == 0));
    let others = Vec::from_iter((0..doc_count).step_by(step as usize));
    let (mut probe, mut kept) = (list.probe().unwrap(), Vec::new());
    for mut docs in others.chunks(100).map(<[u32]>::to_vec) {
        probe.retain(&mut docs).unwrap();
        kept.extend(docs);
    }
    assert_eq!(kept, common);

    let (mut postings, mut picked, mut located) = (list.postings().unwrap(), vec![], vec![]);
    let mut model = hits.iter().filter(|hit| hit.doc % step == 0);
    for docs in common.chunks(100) {
        postings.pick(docs, &mut picked, Some(&mut located)).unwrap();
        assert_eq!([picked.len(), located.len()], [docs.len(); 2]);
        for (hit, locations) in picked.iter().zip(&located) {
            assert_eq!(Some(&Plain::of(*hit, plainly(locations.clone()).unwrap())), model.next());
        }
    }

    let mut bitset = vec![0u64; doc_count.div_ceil(64) as usize];
    others.iter().for_each(|doc| bitset[*doc as usize / 64] |= 1 << (doc % 64));
    assert_eq!(list.count_among(&bitset), Ok(common.len() as u64));
    let mut listed = Vec::new();
    zap_postings::list_bits(&bitset, 0, &mut listed);
    assert_eq!(listed, others);
}

proptest! {
    #![proptest_config(crate::seeded(400))]

    #[test]
    fn short_lists_equal_the_model(
        hits in hits(few_docs()), layout in layouts(FEW), steps in steps(FEW as i32), every in 0..5u32,
    ) {
        check(&hits, layout, &steps, every);
    }
}

proptest! {
    #![proptest_config(crate::seeded(30))]

    #[test]
    fn every_kind_of_container_equals_the_model(
        hits in hits(many_docs()), layout in layouts(MANY), steps in steps(MANY as i32), every in 0..5u32,
    ) {
        check(&hits, layout, &steps, every);
    }
}

#[test]
fn a_list_stays_ended_after_a_target_past_the_segment() {
    let hits = [Plain::new(1, 2, 1), Plain::new(50, 2, 1)];
    let written = Written::new(&hits, layout(100, fixed(10), NormEncoding::Length));
    let mut postings = written.list().postings().unwrap();
    for target in [100, 50, 0, u32::MAX] {
        assert_eq!(postings.advance(DocNum(target)), Ok(None));
    }
}

/// Uses every reader, going on after errors. True if the whole list decodes.
fn survives(written: &Written) -> bool {
    let layout = written.layout;
    let Ok(list) = PostingsList::read(&written.file, written.value, layout) else { return false };
    for stride in [1, layout.doc_count / 7] {
        let (mut docs, mut postings) = (list.docs(), list.postings());
        for target in (0..9).map(|step| DocNum(step * stride)) {
            assert!(docs.advance(target).ok().flatten() < Some(DocNum(layout.doc_count)));
            if let Ok(postings) = &mut postings {
                drop((postings.advance(target), places(postings), postings.next()));
            }
        }
    }
    // Blocks refuse what single hits refuse.
    let in_blocks = list.postings().and_then(|mut postings| {
        let (mut block, mut hits) = (Block::default(), Vec::new());
        while postings.next_block(&mut block)? {
            hits.extend(block.hits().map(|hit| (hit.doc, hit.freq)));
        }
        Ok(hits)
    });
    let singly = list.postings().and_then(|mut postings| {
        let hits = std::iter::from_fn(|| postings.next().transpose());
        hits.map(|hit| hit.map(|hit| (hit.doc, hit.freq))).collect::<Result<Vec<_>, _>>()
    });
    assert_eq!(in_blocks.ok(), singly.ok());
    for docs in [[0, 3, 4, 70_000], [1, 2, 79_999, u32::MAX], [17, 17, 4, 0]] {
        drop(list.postings().and_then(|mut it| it.pick(&docs, &mut vec![], Some(&mut vec![]))));
    }
    drop(list.count_among(&[u64::MAX; 100]));
    drop(list.probe().and_then(|mut probe| probe.retain(&mut vec![0, 17, 4000, 70_000])));
    // What a merge accepts must come out as a list that opens.
    let mut encoder = PostingsEncoder::new(layout);
    for salvages in [false, true] {
        encoder.clear();
        let keep = |doc: DocNum| (doc.0 % 4096 < 20).then_some(doc);
        let outcome = match salvages {
            true => encoder.salvage(&list, keep, None),
            false => encoder.append(&list, keep, None),
        };
        if let Some(copy) = outcome.ok().and_then(|()| Written::finish(&mut encoder)) {
            assert!(copy.list().postings().is_ok());
            assert!(!salvages || copy.hits().is_ok());
        }
    }
    written.hits().is_ok()
}

#[test]
fn damage_gives_a_value_or_an_error() {
    let hits = [(0, 1, 0), (3, 0, 0), (4, 3, 2), (17, 1, 1), (70_000, 200, 1)];
    let hits = hits.map(|(doc, freq, places)| Plain::new(doc, freq, places));
    for norms in [NormEncoding::Factor, NormEncoding::Length] {
        let sound = Written::new(&hits, layout(80_000, fixed(10_000), norms));
        for file in damaged(&sound.file) {
            let is_cut = file.len() < sound.file.len();
            assert!(!(survives(&Written { file, ..sound }) && is_cut));
        }
        for bit in 0..64 {
            survives(&Written { file: sound.file.clone(), value: sound.value ^ 1 << bit, ..sound });
        }
    }
}

#[test]
fn damage_to_the_head_of_a_large_bitmap_gives_a_value_or_an_error() {
    let docs = (5..2100).chain(3000..5100).chain((1 << 16..74_000).step_by(2));
    let hits: Vec<_> = docs.map(|doc| Plain::new(doc, 1, 0)).collect();
    let sound = Written::new(&hits, layout(80_000, ChunkRule::Proportional, NormEncoding::Length));
    let (streams, record) = sound.file.split_at(sound.value as usize);
    let (head, tail) = record.split_at(30);
    let copies =
        damaged(head).map(|head| Written { file: [streams, &head, tail].concat(), ..sound });
    assert!(copies.filter(|copy| !survives(copy)).count() > head.len());
}
