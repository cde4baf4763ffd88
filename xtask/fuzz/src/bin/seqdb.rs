//! A seq-db index file, then its documents file: check, list, look up and write again.

#![no_main]

use zap_fuzz::{Outcome, two_files};
use zap_seqdb::{Codec, Fraction};

zap_fuzz::target!(run);

fn run(input: &[u8]) -> Outcome {
    let (index, documents) = two_files(input);
    Fraction::is_index(index);
    let fraction = Fraction::new(index, documents)?;
    let is_sound = fraction.check().is_empty();
    let outcomes = [read_documents(&fraction), read_tokens(&fraction)];
    assert!(!is_sound || outcomes.iter().all(Result::is_ok), "the check missed {outcomes:?}");

    let mut copy = Vec::new();
    fraction.rewrite_index(Codec::Lz4, &mut copy)?;
    if is_sound {
        let findings = Fraction::new(&copy, documents).expect("we can open what we wrote").check();
        assert!(findings.is_empty(), "a rewrite did damage: {findings:?}");
    }
    Ok(())
}

fn read_documents(fraction: &Fraction<'_>) -> Outcome {
    let mut documents = fraction.documents();
    for lid in fraction.lids() {
        let id = documents.id(lid)?;
        documents.find(id)?;
        documents.time_range(id.mid / 2..=id.mid)?;
        documents.text(lid)?;
    }
    Ok(())
}

fn read_tokens(fraction: &Fraction<'_>) -> Outcome {
    let mut tokens = fraction.tokens()?;
    while let Some(token) = tokens.next()? {
        let (field, text) = (token.field(), token.text());
        fraction.lids_of(field, text)?;
        fraction.tokens_with_prefix(field, &text[..text.len() / 2])?.next()?;
        token.lids()?;
    }
    Ok(())
}
