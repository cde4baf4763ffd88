//! An FST, then a pattern: list, look up, and search by prefix, expression and edit distance.

#![no_main]

use zap::dictionary::{Automaton, Dictionary, DictionaryWriter, Entries, Fuzzy, Regex};
use zap_fuzz::{Outcome, two_files};

zap_fuzz::target!(run);

/// A few bytes can rightly spell millions of terms.
const MAX_STEPS: usize = 2000;

fn run(input: &[u8]) -> Outcome {
    let (fst, pattern) = two_files(input);
    let dictionary = Dictionary::new(fst)?;
    let (mut entries, mut writer, mut terms) =
        (dictionary.entries(), DictionaryWriter::new(), Vec::new());
    while let Ok(Some((term, value))) = entries.next()
        && terms.len() < MAX_STEPS
    {
        writer.insert(term, value).expect("terms ascend");
        terms.push((term.to_vec(), value));
    }
    let copy = writer.finish();
    let copy = Dictionary::new(&copy).expect("we can open what we wrote");
    for (term, value) in terms {
        dictionary.get(&term).ok();
        assert_eq!(copy.get(&term), Ok(Some(value)));
    }

    drain(dictionary.entries().prefix(pattern));
    drain(dictionary.entries().range(pattern..));
    let pattern = str::from_utf8(pattern)?;
    Fuzzy::new(pattern, 1).map(|fuzzy| drain(dictionary.search(&fuzzy))).ok();
    drain(dictionary.search(&Regex::new(pattern)?));
    Ok(())
}

/// Goes on after errors, as a repair does.
fn drain<A: Automaton>(mut entries: Entries<'_, A>) {
    (0..MAX_STEPS).find(|_| entries.next() == Ok(None));
}
