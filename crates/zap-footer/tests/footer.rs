//! Footers and field tables of every version: Go's, ours, and broken ones.

#[path = "../../zap-codec/tests/support/damage.rs"]
mod damage;

use std::io::{self, Write};

use zap_codec::{AbsentStream, ChunkRule, CountingWriter, NormEncoding};
use zap_footer::{
    FieldOptions, FieldRecord, Footer, FooterError, Format, FormatError, SectionType, Version,
};

fn fields(version: Version) -> Vec<FieldRecord> {
    let mut fields = [&b"_id"[..], b"", b"\xff body"].map(FieldRecord::new);
    fields[0].dictionary = Some(17);
    (fields[2].dictionary, fields[2].doc_values) = (Some(18), Some(19..24));
    if version.has_sections() {
        fields[1].sections = vec![(SectionType::SYNONYMS, 20), (SectionType(9), 21)];
    }
    if version.has_field_options() {
        fields[2].options = FieldOptions::from_bits_retain(1 << 40 | 9);
    }
    fields.into()
}

fn write(format: Format, doc_count: u32, fields: &[FieldRecord]) -> io::Result<Vec<u8>> {
    let mut out = CountingWriter::new(Vec::new());
    out.write_all(&vec![0xaa; 12 * doc_count as usize])?;
    zap_footer::write(&mut out, format, doc_count, doc_count.into(), fields)?;
    out.finish()
}

fn sound(version: Version) -> Vec<u8> {
    write(version.into(), 2, &fields(version)).unwrap()
}

/// Replaces the word that starts `back` bytes before the end, under a right checksum.
fn patched(mut file: Vec<u8>, back: usize, word: u32) -> Vec<u8> {
    let len = file.len();
    file[len - back..][..4].copy_from_slice(&word.to_be_bytes());
    let crc = crc32fast::hash(&file[..len - 4]);
    file[len - 4..].copy_from_slice(&crc.to_be_bytes());
    file
}

#[test]
fn every_version_and_chunk_mode_reads_back() {
    for &version in Version::ALL {
        for format in [1, 1024, 1025, 1026].map(|mode| Format::new(version, mode)).iter().flatten()
        {
            let file = write(*format, 2, &fields(version)).unwrap();
            let footer = Footer::read(&file).unwrap();
            assert_eq!((footer.format, footer.doc_count, footer.stored_index), (*format, 2, 2));
            assert_eq!(footer.check_crc(&file), Ok(()));
            assert_eq!(footer.read_fields(&file), Ok(fields(version)));
        }
    }
}

#[test]
fn empty_segments_agree_with_go() {
    for &version in Version::ALL {
        let path = format!("{}/testdata/empty-v{version}.zap", env!("CARGO_MANIFEST_DIR"));
        let theirs = std::fs::read(path).unwrap();
        let footer = Footer::read(&theirs).unwrap();
        assert_eq!((footer.format, footer.doc_count), (version.into(), 0));
        assert_eq!(footer.check_crc(&theirs), Ok(()));
        let fields = footer.read_fields(&theirs).unwrap();
        let names = ["_id", "_all", "body", "flag", "kind"].map(str::as_bytes);
        assert!(fields.iter().map(|field| &field.name).eq(names));

        let ours = write(footer.format, 0, &fields).unwrap();
        assert_eq!(Footer::read(&ours).unwrap().read_fields(&ours), Ok(fields));
        if version.has_sections() {
            assert_eq!(ours[..5], *b"\0\x03_id", "Go cannot read a record at address 0");
        } else {
            assert_eq!(ours, theirs);
        }
    }
}

#[test]
fn formats_resolve_to_their_layouts() {
    let postings = |version: Version| {
        let layout = Format::from(version).postings_layout(1, 1);
        (layout.chunks.span(2048, 9000).get(), layout.norms, layout.absent)
    };
    assert_eq!(postings(Version::V11), (1024, NormEncoding::Factor, AbsentStream::Written));
    assert_eq!(postings(Version::V12), (1024, NormEncoding::Factor, AbsentStream::AllOnes));
    assert_eq!(postings(Version::V14), (3000, NormEncoding::Factor, AbsentStream::Zero));
    assert_eq!(postings(Version::V15), (3000, NormEncoding::Length, AbsentStream::Zero));
    assert_eq!(Format::from(Version::V13).postings_layout(1, 1).chunks, ChunkRule::WholeOrFixed);

    let doc_values = |version| {
        let layout = Format::new(version, 7).unwrap().doc_values_layout(1, FieldOptions::all());
        (layout.span.map(u32::from), layout.compressed)
    };
    assert_eq!(doc_values(Version::V11), (Some(7), true));
    assert_eq!(doc_values(Version::V16), (Some(1024), true));
    assert_eq!(doc_values(Version::V17), (None, false));
}

#[test]
fn foreign_files_have_no_footer() {
    for file in [&b""[..], b"zap", b"{\"storage\":\"scorch\"}", &[0; 4096], b"\0\0\0\x11...."] {
        assert_eq!(Footer::read(file), Err(FooterError::Missing { offset: file.len() as u64 }));
    }
}

#[test]
fn whole_files_of_unknown_formats_are_unsupported() {
    for number in [10, 18] {
        let error = FooterError::Unsupported(FormatError::UnknownVersion(number));
        assert_eq!(Footer::read(&patched(sound(Version::V17), 8, number)), Err(error));
    }
    for (version, mode) in [(Version::V13, 1026), (Version::V17, 1027)] {
        let error = FooterError::Unsupported(FormatError::UnknownChunkMode { version, mode });
        assert_eq!(Footer::read(&patched(sound(version), 12, mode)), Err(error));
    }
}

#[test]
fn chunk_mode_0_is_damage() {
    for &version in Version::ALL {
        let file = patched(sound(version), 12, 0);
        let expected = format!("footer at offset {}: the chunk mode is 0", file.len() - 12);
        assert_eq!(Footer::read(&file).unwrap_err().to_string(), expected);
    }
}

#[test]
fn a_writer_id_means_encryption() {
    let mut file = sound(Version::V17);
    file.splice(file.len() - 40..file.len() - 40, *b"key-1");
    let mut file = patched(file, 40, 5);
    assert_eq!(Footer::read(&file), Err(FooterError::Encrypted("key-1".into())));
    file[0] ^= 1;
    assert!(matches!(Footer::read(&file), Err(FooterError::Damaged(_))));
}

#[test]
fn tables_that_no_reader_takes_are_not_written() {
    let id = FieldRecord::new("_id");
    let with = |section| {
        let mut field = id.clone();
        field.sections.push((section, 1));
        vec![field]
    };
    for (version, fields) in [
        (Version::V15, with(SectionType::VECTORS)),
        (Version::V16, with(SectionType::TEXT)),
        (Version::V17, vec![]),
        (Version::V17, vec![FieldRecord::new("body")]),
        (Version::V11, vec![id.clone(); 65_536]),
    ] {
        let error = write(version.into(), 1, &fields).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::InvalidInput);
    }
}

#[test]
fn all_damage_is_noticed_and_none_panics() {
    for &version in Version::ALL {
        for file in damage::damaged(&sound(version)) {
            let Ok(footer) = Footer::read(&file) else { continue };
            assert!(footer.check_crc(&file).is_err());
            assert!(footer.stored_index + 8 * u64::from(footer.doc_count) <= footer.offset);
            assert!(footer.read_fields(&file).map_or(true, |fields| fields[0].name == b"_id"));
        }
    }
}
