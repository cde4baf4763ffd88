//! The two-document example of the format's description.

use std::collections::BTreeMap;
use std::fs;
use std::num::NonZeroU32;

use zap_bolt::{Bolt, key};
use zap_bolt_segment::{BoltSegment, BoltSegmentWriter};
use zap_segment::codec::ArrayPositions;
use zap_segment::dictionary::{Dictionary, DictionaryWriter, Regex};
use zap_segment::{DocNum, FieldId, Hit, Location, Norm, Result, StoredValue, ValueType};

use crate::fixture::{TESTDATA, fixture};
use crate::listing::{hex, list};
use crate::{bolt_dump, written};

const ALL: u16 = 1;

fn described_entries() -> String {
    fs::read_to_string(format!("{TESTDATA}/bolt/example.entries.txt")).unwrap()
}

/// A token of a document, and the number of tokens in its field.
type Occurrence = (DocNum, Option<Location<'static>>, u32);

fn write_example() -> Result<Vec<u8>> {
    let fields = ["_all", "name", "desc", "tag"];
    let mut writer = BoltSegmentWriter::with_chunk_size(fields, NonZeroU32::MIN)?;
    let mut terms = BTreeMap::<_, Vec<Occurrence>>::new();
    for (id, name) in [("a", "wow"), ("b", "who")] {
        let values =
            [(2, name, None), (3, "some thing", None), (4, "cold", Some(0)), (4, "dark", Some(1))];
        let values = values.map(|(field, text, index)| StoredValue {
            field: FieldId(field),
            value_type: ValueType::TEXT,
            array_positions: ArrayPositions::encode(index, Box::leak(Box::default())),
            bytes: text.as_bytes(),
        });
        let doc = writer.add_document(id.as_bytes(), values)?;
        terms.entry((0, id.as_bytes())).or_default().push((doc, None, 1));
        for (StoredValue { field, array_positions, bytes, .. }, length) in
            values.into_iter().zip([1, 2, 2, 2])
        {
            for (position, word) in (1..).zip(bytes.split(|&byte| byte == b' ')) {
                let start = (position - 1) * "some ".len() as u64;
                let location = Location {
                    field,
                    position,
                    start,
                    end: start + word.len() as u64,
                    array_positions,
                };
                terms.entry((field.0, word)).or_default().push((doc, Some(location), length));
                terms.entry((ALL, word)).or_default().push((doc, Some(location), 5));
            }
        }
    }
    for ((field, term), occurrences) in terms {
        for (doc, location, length) in occurrences {
            writer.add_hit(Hit { doc, freq: 1, norm: Norm::Length(length) }, location)?;
        }
        writer.add_term(FieldId(field), term)?;
    }
    Ok(written(|out| writer.finish(out))?.0)
}

/// Each field's terms with their posting ids.
fn dictionaries(file: &[u8]) -> Vec<Vec<(Vec<u8>, u64)>> {
    let bucket = Bolt::open(file).unwrap().root().bucket(b"b").unwrap().unwrap();
    let terms = |fst| {
        let mut entries = Dictionary::new(fst).unwrap().entries();
        std::iter::from_fn(|| entries.next().unwrap().map(|(term, id)| (term.to_vec(), id)))
            .collect()
    };
    bucket.iter().map(|entry| terms(entry.unwrap().value().unwrap())).collect()
}

#[test]
fn every_entry_is_read_as_described() {
    assert_eq!(list(&fixture("example.bolt")).unwrap(), described_entries());
}

/// Go numbers postings lists at random, so ours are first given the example's numbers.
#[test]
fn every_entry_is_written_as_described() {
    let file = write_example().unwrap();
    let (mut lines, mut prefixes) = (Vec::new(), BTreeMap::new());
    let fields = dictionaries(&file).into_iter().zip(dictionaries(&fixture("example.bolt")));
    for (field, (ours, theirs)) in (0..).zip(fields) {
        let mut renumbered = DictionaryWriter::new();
        assert_eq!(ours.len(), theirs.len());
        for ((term, our_id), (_, their_id)) in ours.into_iter().zip(theirs) {
            renumbered.insert(&term, their_id).unwrap();
            prefixes.insert(hex(&key::encode(our_id)), hex(&key::encode(their_id)));
        }
        lines.push(format!("62/{}={}", hex(&key::encode(field)), hex(&renumbered.finish())));
    }
    for line in list(&file).unwrap().lines() {
        match (&line[..3], line.get(3..5)) {
            ("62/", Some(_)) => {}
            (bucket @ ("63/" | "64/"), Some(id)) => {
                lines.push(format!("{bucket}{}{}", prefixes[id], &line[5..]))
            }
            _ => lines.push(line.to_owned()),
        }
    }
    lines.sort();
    assert_eq!(lines, described_entries().lines().collect::<Vec<_>>());
}

#[test]
fn the_content_is_what_go_reads() {
    for file in [fixture("example.bolt"), write_example().unwrap()] {
        assert_eq!(bolt_dump(&file).unwrap().as_bytes(), fixture("example.dump.jsonl"));
        assert_eq!(BoltSegment::from_bytes(file).unwrap().check(), []);
    }
}

#[test]
fn ids_and_terms_are_found() -> Result<()> {
    let segment = BoltSegment::from_bytes(fixture("example.bolt"))?;
    assert_eq!((segment.find("b")?, segment.find("c")?), (Some(DocNum(1)), None));
    assert!(segment.document(DocNum(2), &mut Vec::new()).is_err());

    let (all, regex) = (segment.field("_all").unwrap(), Regex::new("w.*|.*k").unwrap());
    let (mut terms, mut found) = (all.search(&regex)?.range("d".."wow"), Vec::new());
    while let Some((term, list)) = terms.next()? {
        found.push((term.to_vec(), list.len()));
    }
    assert_eq!(found, [(b"dark".to_vec(), 2), (b"who".to_vec(), 1)]);
    assert!(all.postings("whale")?.is_none());
    Ok(())
}
