//! Damaged and crafted segments.

use std::io::sink;
use std::num::NonZeroU32;

use zap_bolt::{Bolt, Bucket, BucketBuilder};
use zap_bolt_segment::{BoltSegment, BoltSegmentWriter, dump, rewrite, to_zap};
use zap_segment::codec::ArrayPositions;
use zap_segment::dictionary::DictionaryWriter;
use zap_segment::{
    DocNum, FieldId, Hit, Location, Loss, Norm, Result, StoredValue, ValueType, Version,
};

use crate::damage::damaged;
use crate::listing::hex;
use crate::written;

/// Two documents in two chunks. The postings lists 0 and 1 are their ids, and 2 is a word in both.
fn sample() -> Result<Vec<u8>> {
    let mut writer = BoltSegmentWriter::with_chunk_size(["body"], NonZeroU32::MIN)?;
    let (field, mut buffer) = (FieldId(1), Vec::new());
    let array_positions = ArrayPositions::encode([3], &mut buffer);
    let hit = |doc| Hit { doc, freq: 1, norm: Norm::Length(1) };
    for id in [b"a", b"b"] {
        let value =
            StoredValue { field, value_type: ValueType::TEXT, array_positions, bytes: b"sea" };
        let doc = writer.add_document(id, [value])?;
        writer.add_hit(hit(doc), [])?;
        writer.add_term(FieldId::ID, id)?;
    }
    for doc in [0, 1].map(DocNum) {
        writer.add_hit(
            hit(doc),
            [Location { field, position: 1, start: 0, end: 3, array_positions }],
        )?;
    }
    writer.add_term(field, b"sea")?;
    Ok(written(|out| writer.finish(out))?.0)
}

/// The sample in small pages, with the value at `path` (in hexadecimal) replaced or left out.
fn edited(path: &str, value: Option<&[u8]>) -> Vec<u8> {
    fn copy(bucket: Bucket<'_>, prefix: &str, edit: (&str, Option<&[u8]>)) -> BucketBuilder {
        let mut copied = BucketBuilder::new();
        for entry in bucket.iter().map(Result::unwrap) {
            let (key, path) = (entry.key(), format!("{prefix}{}", hex(entry.key())));
            match entry.bucket().unwrap() {
                _ if path == edit.0 => edit.1.map_or(Ok(()), |value| copied.put(key, value)),
                Some(inner) => copied.put_bucket(key, copy(inner, &format!("{path}/"), edit)),
                None => copied.put(key, entry.value().unwrap()),
            }
            .unwrap();
        }
        copied
    }
    let mut file = Vec::new();
    let top = copy(Bolt::open(&sample().unwrap()).unwrap().root(), "", (path, value));
    top.write_with_page_size(&mut file, 1024).unwrap();
    file
}

/// The outcome of each read call.
fn read_all(segment: &BoltSegment) -> Vec<Result<()>> {
    let seek = |field: zap_bolt_segment::Field<'_>| {
        field.space()?;
        let Some(mut postings) = field.postings("sea")? else { return Ok(()) };
        postings.advance(DocNum(1))?;
        Ok(postings.locations()?.try_for_each(|location| location.map(drop))?)
    };
    let mut outcomes = vec![
        dump(segment, &mut sink()),
        segment.find("b").and(segment.stored_space()).map(drop).map_err(Into::into),
        rewrite(segment, Loss::all(), sink()).map(drop),
        to_zap(segment, Version::V17, Loss::all(), sink()).map(drop),
    ];
    outcomes.extend(segment.fields().map(seek));
    outcomes
}

#[test]
fn no_cut_or_flip_panics_and_the_check_finds_whatever_reading_does() {
    let sound = edited("", None);
    for file in damaged(&sound) {
        let Ok(segment) = BoltSegment::from_bytes(file) else { continue };
        assert_eq!(segment.as_bytes().len(), sound.len());
        let (outcomes, findings) = (read_all(&segment), segment.check());
        assert!(outcomes.iter().all(Result::is_ok) || !findings.is_empty(), "{outcomes:?}");
    }
}

fn fst(terms: &[(&str, u64)]) -> Vec<u8> {
    let mut writer = DictionaryWriter::new();
    terms.iter().for_each(|(term, id)| writer.insert(term.as_bytes(), *id).unwrap());
    writer.finish()
}

#[test]
fn each_kind_of_damage_is_named() {
    let cases: &[(&str, Option<&[u8]>, &str)] = &[
        ("78", None, "not a segment"),
        ("78/76", Some(&[1]), "the version is 1"),
        ("78/63", Some(&[0; 4]), "the chunk size is 0"),
        ("61/88", Some(b"id"), "not `_id`"),
        ("61/89", Some(b"_id"), "the same name"),
        ("62/88", Some(&fst(&[("a", 1), ("b", 0)])), "id does not lead to it"),
        ("62/89", Some(&fst(&[("sea", 2), ("sky", 2)])), "two terms"),
        ("62/89", Some(&fst(&[("sea", 1)])), "two terms"),
        ("62/89", Some(&fst(&[("sea", 7)])), "bitmap is missing"),
        ("62/89", Some(&fst(&[])), "the number of bitmaps is 3, but should be 2"),
        ("64/8a/89", None, "a chunk is missing"),
        ("64/8a/88/61", Some(&[1, 1, 1, 1]), "more frequencies than documents"),
        ("64/8a/88/61", Some(&[0x80, 0xbc, 0xc1, 0x96, 0x0b, 1]), "a frequency is 3000000000"),
        ("64/8a/88/61", Some(&[0, 1]), "more locations than"),
        ("64/8a/88/62", Some(&[2, 1, 0, 3, 0]), "a location's field is 2"),
        ("65/88", None, "a document is missing"),
        ("65/88/61", Some(&[]), "no id"),
        ("65/88/62", Some(&[0xff, 0xff, 0xff, 0xff, 0x07]), "uncompressed size"),
    ];
    for (path, value, complaint) in cases {
        let said = match BoltSegment::from_bytes(edited(path, *value)) {
            Ok(segment) => segment.check().iter().map(ToString::to_string).collect(),
            Err(error) => error.to_string(),
        };
        assert!(said.contains(complaint), "{path}: expected {complaint:?} in {said:?}");
    }
}
