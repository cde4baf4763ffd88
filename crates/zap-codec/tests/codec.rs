//! The cursor, the chunk table and the writer, against `varint-rs` and `crc32fast`.

use std::io::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use varint_rs::VarintWriter;
use zap_codec::{ChunkTable, CountingWriter, Cursor, Problem, Section, varint};

fn cursor(bytes: &[u8]) -> Cursor<'_> {
    Cursor::new(bytes, Section::POSTINGS)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn varints_agree_with_the_oracle(bits: u64, shift in 0..64u32) {
        let value = bits >> shift;
        let (mut ours, mut oracle) = (Vec::new(), Vec::new());
        varint::push(&mut ours, value);
        oracle.write_u64_varint(value).unwrap();
        prop_assert_eq!(&ours, &oracle);
        prop_assert_eq!(varint::encoded_len(value), oracle.len());
        prop_assert_eq!(cursor(&oracle).varint().unwrap(), value);
        prop_assert!(cursor(&oracle[..oracle.len() - 1]).varint().is_err());
    }
}

#[test]
fn varints_over_64_bits_are_refused() {
    for tail in [&[0x02][..], &[0x80, 0x00]] {
        let bytes = [&[0xff; 9], tail].concat();
        assert_eq!(cursor(&bytes).varint().unwrap_err().problem(), &Problem::OverlongVarint);
    }
}

#[test]
fn errors_carry_file_offsets() {
    let mut inner = Cursor::between(&[0; 100], 40, 44, Section::STORED).unwrap();
    inner.take(3).unwrap();
    let message = inner.u64_be().unwrap_err().to_string();
    assert_eq!(message, "stored documents at offset 43: expected 8 more bytes, but only 1 remain");
    assert!(Cursor::at(&[0; 4], u64::MAX, Section::STORED).is_err());
    assert!(Cursor::between(&[0; 4], 3, 2, Section::STORED).is_err());
}

#[test]
fn chunks_are_read_in_any_order() {
    let mut table = ChunkTable::leading(cursor(b"\x03\x02\x02\x05abcde")).unwrap();
    for (index, expected) in [(2, "cde"), (0, "ab"), (1, ""), (2, "cde")] {
        assert_eq!(table.chunk(index).unwrap().rest(), expected.as_bytes());
    }
    assert!(table.chunk(3).is_err());
}

#[test]
fn a_table_that_overstates_its_payload_is_refused() {
    let error = ChunkTable::leading(cursor(b"\x03\x02\x04\x07abcde")).unwrap_err();
    assert!(matches!(error.problem(), Problem::Mismatch { expected: 5, found: 7, .. }));
}

#[test]
fn the_writer_counts_and_checksums_across_its_buffer() {
    let mut writer = CountingWriter::new(Vec::new());
    let mut expected = Vec::new();
    for len in [1, 200_000, 100_000, 700_000, 3] {
        let piece = vec![len as u8; len];
        writer.write_all(&piece).unwrap();
        expected.extend(piece);
        assert_eq!(writer.offset(), expected.len() as u64);
        assert_eq!(writer.crc(), crc32fast::hash(&expected));
    }
    assert_eq!(writer.finish().unwrap(), expected);
}
