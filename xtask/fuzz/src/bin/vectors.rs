//! A byte that chooses the layout, then a vector section: read, search, salvage and merge it.

#![no_main]

use zap::vectors::{Builder, Bytes, DocNum, Layout, Query, VectorIndex};
use zap_fuzz::Outcome;

zap_fuzz::target!(run);

const DOC_COUNT: u32 = 100;

fn run(input: &[u8]) -> Outcome {
    let Some((&choice, section)) = input.split_first() else { return Ok(()) };
    let layout = |bit: u8| if choice >> bit & 1 == 0 { Layout::Ids } else { Layout::Positions };
    let section = Bytes::copy_from_slice(section);
    if let Ok(index) = VectorIndex::read(&section, 0, layout(0), DOC_COUNT) {
        search(&index);
    }
    let index = VectorIndex::salvage(&section, 0, layout(0), DOC_COUNT, &mut drop)?;
    search(&index);

    let mut builder = Builder::new(index.spec()).threads(1);
    let copies = 1 + usize::from(choice >> 2 & 1);
    for _ in 0..copies {
        builder.add_index(&index, Some)?;
    }
    let Some(merged) = builder.finish(layout(1)) else { return Ok(()) };
    let mut refuse = |fault| panic!("a merge wrote a fault: {fault}");
    let merged = VectorIndex::salvage(&merged.into(), 0, layout(1), DOC_COUNT, &mut refuse);
    assert_eq!(merged.expect("we can open what we wrote").len(), copies * index.docs().count());
    Ok(())
}

fn search(index: &VectorIndex) {
    let (vector, is_even) = (vec![0.25; index.spec().dims], |doc: DocNum| doc.0.is_multiple_of(2));
    let query = Query::new(&vector, 20);
    for query in [query, query.filter(&is_even), query.probes_percent(100.0).rows_percent(50.0)] {
        assert!(index.search(&query).iter().all(|neighbor| neighbor.doc.0 < DOC_COUNT));
    }
}
