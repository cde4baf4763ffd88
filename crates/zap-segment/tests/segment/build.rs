//! Building: content, determinism and refusals.

use proptest::prelude::*;
use zap::{DocNum, Document, Error, FieldOptions, Loss, SegmentBuilder, Version};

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
        let fill = |chunk: &[Document], batch: &mut zap::Batch| {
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
    let fill = |number: u32, batch: &mut zap::Batch| {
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
