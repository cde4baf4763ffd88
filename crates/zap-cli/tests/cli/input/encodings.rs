//! Encodings, line ends and gzip, for records, lists of ids and mappings.

use encoding_rs::{Encoding, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use super::{CSV, JSONL, assert_same, build, build_in, gzip, refusal};
use crate::support::{Scratch, assert_has};

pub(super) fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn encode(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    encoding.encode(text).0.into_owned()
}

/// Every way of saving `text` that needs no flag.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let (start, end) = text.as_bytes().split_at(5);
    vec![
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        encode(&windows, WINDOWS_1252),
        windows.clone().into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
        format!("\n \n{text}\t\n\n").into(),
        gzip(text),
        [gzip(start), gzip(end)].concat(),
        gzip(utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes)),
    ]
}

#[test]
fn records_are_read_however_they_were_saved() {
    let clean = build("a.jsonl", JSONL).export;
    let array = format!("[\n  {}\n]\n", JSONL.trim().replace('\n', ",\n  "));
    for (name, text) in [("a.jsonl", JSONL), ("a.json", &array), ("a.csv", CSV)] {
        for (index, form) in saved_forms(text).into_iter().enumerate() {
            assert_eq!(build(name, form).export, clean, "{name}, form {index}");
        }
    }
}

#[test]
fn ids_and_mappings_are_read_however_they_were_saved() {
    let scratch = Scratch::new();
    scratch.build("b.zap", "{\"_id\":\"café\"}\n{\"_id\":\"moby\"}\n{\"_id\":\"kept\"}");
    scratch.write("in.jsonl", r#"{"_id":"a","thé":"kept","other":"left out"}"#);
    let mapping = "{\"default_mapping\": {\"dynamic\": false,\n\
        \"properties\": {\"thé\": {\"fields\": [{\"type\": \"text\", \"store\": true}]}}}}\n";
    for (ids, mapping) in saved_forms("moby\ncafé\n").into_iter().zip(saved_forms(mapping)) {
        scratch.write("ids.txt", ids);
        scratch.ok("merge b.zap -o m.zap --force --delete-ids ids.txt");
        assert_eq!(scratch.ok("export m.zap"), "{\"_id\":\"kept\"}\n");
        scratch.write("m.json", mapping);
        let built = build_in(&scratch, "in.jsonl --mapping m.json");
        assert_eq!(built.export, "{\"_id\":\"a\",\"thé\":\"kept\"}\n");
    }
    scratch.write("ids.txt", b"caf\xc3\xa9\ncaf\xe9\n");
    assert_has(&scratch.fails("merge b.zap -o n.zap --delete-ids ids.txt"), "ids.txt: line 2: ");
}

#[test]
fn spaces_around_a_listed_id_count_only_if_a_document_has_them() {
    let scratch = Scratch::new();
    scratch.build("b.zap", "{\"_id\":\"a\"}\n{\"_id\":\"b\"}\n{\"_id\":\" b\"}");
    scratch.write("ids.txt", "a \n b\n");
    scratch.ok("merge b.zap -o m.zap --delete-ids ids.txt");
    assert_eq!(scratch.ok("export m.zap"), "{\"_id\":\"b\"}\n");
}

#[test]
fn windows_1252_is_announced_even_far_into_a_file() {
    let text = format!("{}{JSONL}", " \n".repeat(300_000));
    assert_has(&assert_same("a.jsonl", encode(&text, WINDOWS_1252), JSONL), "read as Windows-1252");
}

#[test]
fn other_code_pages_need_their_name() {
    for (word, encoding, name) in
        [("Война и мир", WINDOWS_1251, "cp1251"), ("源氏物語", SHIFT_JIS, "cp932")]
    {
        let table = encode(&format!("n,title\n1,{word}\n"), encoding);
        let message = refusal("a.csv", &table);
        assert_has(&message, "a.csv, line 2: ");
        assert_has(&message, "--encoding");
        let clean = format!(r#"{{"n":1,"title":"{word}"}}"#);
        assert_same(&format!("a.csv --encoding {name}"), table, &clean);
    }
}

#[test]
fn mixed_encodings_are_not_guessed_at() {
    let (utf8, western) = ("{\"a\":\"é\"}\n".as_bytes(), &b"{\"a\":\"\xe9\"}\n"[..]);
    assert_has(&refusal("a.jsonl", [utf8, western].concat()), "line 2: the text is not valid");
    assert_has(&refusal("a.jsonl", [western, utf8].concat()), "line 1: the text is not valid");
    let far_apart = [western, &b"\n".repeat(200_000), utf8].concat();
    assert_same("a.jsonl", far_apart, &"{\"a\":\"é\"}\n".repeat(2));

    let mut unpaired = utf16("\u{feff}{}\n{\"a\":\"?\"}", u16::to_le_bytes);
    let at = unpaired.iter().position(|&byte| byte == b'?').unwrap();
    unpaired[at + 1] = 0xd8;
    assert_has(&refusal("a.jsonl", unpaired), "line 2: the text is not valid");
}

#[test]
fn damaged_gzip_is_an_error_even_when_skipping() {
    let whole = gzip(JSONL);
    for len in [5, whole.len() / 2, whole.len() - 1] {
        assert_has(
            &refusal("a.jsonl.gz --skip-bad-records", &whole[..len]),
            "gzip data is damaged",
        );
    }
}

#[test]
fn a_wrong_guess_of_the_encoding_names_the_flag_that_mends_it() {
    let table = b"city,n\nPlze\xf2,1";
    assert_has(&assert_same("a.csv", table, r#"{"city":"Plzeò","n":1}"#), "--encoding");
    assert_same("a.csv --encoding windows-1250", table, r#"{"city":"Plzeň","n":1}"#);
}
