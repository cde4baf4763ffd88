//! Building: content, determinism and refusals.

use proptest::prelude::*;
use zap_segment::{DocNum, Document, Error, FieldOptions, Loss, SegmentBuilder, Version};

use crate::model::{self, Content, build, build_with, text_document};

proptest! {
    #![proptest_config(model::config(100))]

    #[test]
    fn a_segment_holds_its_documents(
        (format, docs) in model::format().prop_flat_map(|format| (Just(format), model::docs(format.version(), 30))),
    ) {
        prop_assert_eq!(Content::read(&build(format, &docs)), Content::expected(&docs));
    }
}

/// Enough for several spills, with fields that only some runs have and ids that recur across runs.
fn many_documents() -> Vec<Document> {
    let text = |number: u32| {
        (1..30).map(|factor| format!("w{}", number * factor % 997)).collect::<Vec<_>>().join(" ")
    };
    (0..6000)
        .map(|number| {
            text_document(
                (number % 5500).to_string(),
                ["m", "b", "x"][number as usize / 2000],
                &text(number),
            )
        })
        .collect()
}

#[test]
fn threads_batches_and_memory_do_not_change_the_bytes() {
    let documents = many_documents();
    let plain = build_with(SegmentBuilder::new(Version::V17).threads(1), documents.clone());
    assert_eq!(plain.doc_count(), 5500);
    assert_eq!(plain.find("0").unwrap(), Some(DocNum(5000)));

    for (threads, batch_len, memory) in [(2, 700, 1 << 30), (5, 31, 1), (1, 6000, 1 << 20)] {
        let mut builder = SegmentBuilder::new(Version::V17).threads(threads).memory(memory);
        let fill = |chunk: &[Document], batch: &mut zap_segment::Batch| {
            chunk.iter().try_for_each(|document| batch.add(document))
        };
        builder.add_batches(documents.chunks(batch_len), fill, Ok).unwrap();
        assert!(build_with(builder, []).as_bytes() == plain.as_bytes(), "{threads} threads");
    }
}

#[test]
fn a_small_budget_spills_to_the_chosen_directory() {
    let mut builder = SegmentBuilder::new(Version::V17).memory(1).temp_dir("/no/such/directory");
    let error = many_documents().iter().try_for_each(|document| builder.add(document)).unwrap_err();
    assert!(error.to_string().starts_with("/no/such/directory: "), "{error}");
}

#[test]
fn doc_values_cover_a_field_once_any_document_asks() {
    let mut plain = Document::new("a");
    plain.add_value("tag", FieldOptions::INDEXED).token("sea", 1, 0..3);
    let segment =
        build_with(SegmentBuilder::new(Version::V17), [plain, text_document("b", "tag", "sky")]);
    let mut column = segment.field("tag").unwrap().doc_values().unwrap().unwrap();
    assert_eq!(column.get(DocNum(0)).unwrap().collect::<Vec<_>>(), [b"sea"]);
}

#[test]
fn locations_keep_large_numbers_and_the_ids_of_many_fields() {
    let located = FieldOptions::INDEXED | FieldOptions::TERM_VECTORS;
    let places = [(1, 0, 65_535), (65_536, 1, 2), (3, 65_536, 4), (5, 6, 65_536), (65_535, 7, 8)];
    let mut document = Document::new("a");
    for field in 0..300 {
        let tokens = places.map(|(position, start, end)| (1..4, position, start..end));
        document.add_value(&format!("f{field:03}"), located).tokens(b"(sea)", tokens);
    }
    // Defined twice, it takes each token twice.
    (0..2).for_each(|_| document.add_composite_except("_all", located, []));

    let segment = build_with(SegmentBuilder::new(Version::V17), [document]);
    let list = segment.field("_all").unwrap().postings_list(b"sea").unwrap().unwrap();
    let mut postings = list.postings().unwrap();
    assert_eq!(postings.next().unwrap().unwrap().freq, 3000);
    let found = postings.locations().unwrap().map(Result::unwrap);
    let found = found.map(|at| (at.field.0, (at.position as u32, at.start as u32, at.end as u32)));
    let twice = |field| places.into_iter().flat_map(move |place| [(field, place); 2]);
    assert!(found.eq((2..302).flat_map(twice)));
}

#[test]
#[should_panic = "a term is out of range"]
fn a_term_outside_its_buffer_is_never_taken_from_another_value() {
    Document::new("a").add_value("body", FieldOptions::INDEXED).tokens(b"sea", [(1..4, 1, 0..3)]);
}

#[test]
fn a_refused_document_leaves_the_builder_as_it_was() {
    let (mut nested, mut synonyms, mut wide) =
        (Document::new("n"), Document::new("s"), Document::new("w"));
    nested.add_nested(Document::new("child"));
    synonyms.add_synonym("words", "sea", "ocean");
    for field in 0..65_535 {
        wide.add_value(&field.to_string(), FieldOptions::STORED);
    }

    let mut builder = SegmentBuilder::new(Version::V15);
    assert!(matches!(builder.add(&nested), Err(Error::WouldLose { loss: Loss::NESTED, .. })));
    assert!(matches!(builder.add(&synonyms), Err(Error::WouldLose { loss: Loss::SYNONYMS, .. })));
    assert!(matches!(builder.add(&wide), Err(Error::TooManyFields(65_536))));
    assert!(matches!(builder.add(&text_document("i", "_id", "x")), Err(Error::Invalid(_))));
    let segment = build_with(builder, [Document::new("fine")]);
    assert_eq!((segment.doc_count(), segment.fields().len()), (1, 1));
}

#[test]
fn the_first_failing_item_ends_a_parallel_add() {
    let mut builder = SegmentBuilder::new(Version::V17).threads(3);
    let fill = |number: u32, batch: &mut zap_segment::Batch| {
        batch.add(&Document::new(number.to_string()))?;
        if number < 5 { Ok(()) } else { Err(Error::TooManyFields(number as usize)) }
    };
    assert!(matches!(builder.add_batches(0.., fill, Ok), Err(Error::TooManyFields(5))));
    assert_eq!(build_with(builder, []).doc_count(), 5);
}

#[test]
fn a_term_past_the_limit_is_refused() {
    let document = text_document("a", "body", &"x".repeat((16 << 20) + 1));
    let error = SegmentBuilder::new(Version::V17).add(&document).unwrap_err();
    assert_eq!(error.to_string(), "a term or an id may have at most 16 MiB");
}

/// The bytes of `documents` are the same under the smallest budget as under one that holds all.
fn assert_budget_changes_nothing(version: Version, documents: &[Document]) {
    let [small, large] = [1, 1 << 30].map(|memory| {
        let mut builder = SegmentBuilder::new(version).memory(memory);
        documents.iter().for_each(|document| builder.add(document).unwrap());
        build_with(builder, [])
    });
    assert!(small.as_bytes() == large.as_bytes(), "version {version:?}");
}

fn noise(number: u64) -> [u8; 8] {
    number
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        .rotate_left(29)
        .wrapping_mul(0xbf58_476d)
        .to_be_bytes()
}

#[test]
fn long_lists_dictionaries_and_indexes_are_the_same_from_files() {
    let document = |number: u64| {
        // Some ids recur, so that hits are dropped from the long lists.
        let mut document = Document::new(noise(number % 39_000));
        document.add_value("a", FieldOptions::INDEXED).token("always", 1, 0..1);
        let mut value = document.add_value("b", FieldOptions::INDEXED | FieldOptions::TERM_VECTORS);
        value.token(["even", "odd"][number as usize % 2], 1, 0..1).token(noise(number), 2, 2..3);
        (0..if number.is_multiple_of(1000) { 2000 } else { 0 })
            .for_each(|at| _ = value.token("few", at, 0..1));
        document
    };
    let documents = Vec::from_iter((0..40_000).map(document));
    [Version::V11, Version::V17]
        .into_iter()
        .for_each(|it| assert_budget_changes_nothing(it, &documents));
}

#[test]
fn a_large_chunk_of_doc_values_is_the_same_from_a_file() {
    let document = |number: u64| {
        let mut document = Document::new(number.to_string());
        let mut value = document.add_value("a", FieldOptions::INDEXED | FieldOptions::DOC_VALUES);
        (0..12).for_each(|nth| _ = value.token(format!("{:060}", number * 7 + nth), 1, 0..1));
        document
    };
    assert_budget_changes_nothing(Version::V17, &Vec::from_iter((0..1500).map(document)));
}

#[test]
fn a_large_document_is_the_same_in_slices() {
    let options = FieldOptions::INDEXED
        | FieldOptions::STORED
        | FieldOptions::TERM_VECTORS
        | FieldOptions::DOC_VALUES;
    let filled = |id: &str| {
        let mut document = Document::new(id);
        for number in 0..35_000 {
            let mut value = document.add_value(["a", "b"][number as usize % 2], options);
            value.array_positions(&[number]).token(noise(number % 9000), 1, 0..1);
            value.token("", 2, 1..1).token(number.to_string(), 3, 2..3);
        }
        document.add_composite_except(
            "_all",
            FieldOptions::INDEXED | FieldOptions::TERM_VECTORS,
            [],
        );
        document
    };
    let mut large = filled("large");
    large.add_nested(filled("inner"));
    large.add_synonym("words", "sea", "ocean");
    let documents = [text_document("first", "a", "7 8"), large, text_document("last", "c", "9")];
    assert_budget_changes_nothing(Version::V17, &documents);
}
