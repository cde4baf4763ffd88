//! An M3 data file, then its index file: check, list, look up and write again.

#![no_main]

use zap_fuzz::{Outcome, two_files};
use zap_m3::{Documents, PostingsId, Writer};

zap_fuzz::target!(run);

fn run(input: &[u8]) -> Outcome {
    let (data, index) = two_files(input);
    let documents = Documents::new(data, index)?;
    let is_sound = documents.check().is_empty();
    for offset in 0..=documents.slot_count() {
        let found = documents.get(PostingsId(documents.base().0.wrapping_add(offset)));
        assert!(!is_sound || found.is_ok(), "the check missed {found:?}");
    }

    let (mut writer, mut count) = (Writer::new(Vec::new(), Vec::new()), 0);
    for document in documents.iter() {
        assert!(!is_sound || document.is_ok(), "the check missed {document:?}");
        let document = document?;
        writer.add(document.postings_id(), document.id(), document.fields())?;
        count += 1;
    }
    let (data, index) = writer.finish()?;
    let copy = Documents::new(&data, &index).expect("we can open what we wrote");
    assert_eq!((copy.check(), copy.doc_count(), documents.doc_count()), (vec![], count, count));
    Ok(())
}
