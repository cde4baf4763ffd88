//! The store of an upside_down index: check, read and convert.

#![no_main]

use zap::{Loss, Version};
use zap_fuzz::{Outcome, bolt_file, sound_segment};
use zap_upside_down::{DEFAULT_BUCKET, Store, ToZap};

zap_fuzz::target!(run);

fn run(input: &[u8]) -> Outcome {
    let file = bolt_file(input);
    let store = Store::open(&file, DEFAULT_BUCKET)?;
    let is_sound = store.check(false, |_, _| {}).is_sound();
    let allowed = if is_sound { Loss::HIT_DETAILS } else { Loss::all() };
    let version = if input.len().is_multiple_of(2) { Version::V14 } else { Version::V17 };
    let outcomes = [read(&store), convert(&store, ToZap::new(version).allow_loss(allowed))];
    assert!(!is_sound || outcomes.iter().all(Result::is_ok), "the check missed {outcomes:?}");
    Ok(())
}

fn read(store: &Store<'_>) -> Outcome {
    for document in store.documents() {
        let document = document?;
        document.values().for_each(|value| assert!(store.field(value.field).is_some()));
        document.unstored_fields()?;
        store.document(document.id())?.ok_or("a document is not found by its id")?;
    }
    for field in store.fields() {
        store.terms(field.id()).try_for_each(|term| term.map(drop))?;
    }
    store.internals().try_for_each(|internal| internal.map(drop))?;
    Ok(store.other_buckets().map(drop)?)
}

fn convert(store: &Store<'_>, settings: ToZap) -> Outcome {
    let (fields, mut bytes) = (store.fields().iter().map(|field| field.id()), Vec::new());
    settings.doc_values(fields).write(store, &mut bytes, |_, _| {})?;
    let segment = sound_segment(bytes);
    assert_eq!(segment.doc_count() as usize, store.documents().count());
    Ok(())
}
