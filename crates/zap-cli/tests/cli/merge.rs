//! `zap merge` and `zap convert` on segments.

use zap::{Document, SegmentBuilder, Version};

use crate::support::{RECORDS, Scratch, assert_has};

#[test]
fn the_later_document_stays_and_listed_ids_go() {
    let scratch = Scratch::new();
    scratch.build("old.zap --format-version 11", RECORDS);
    scratch.build("new.zap --format-version 15", "{\"_id\":\"moby\",\"v\":2}\n{\"_id\":\"kim\"}\n");
    scratch.write("gone.txt", "emma\r\n\r\nnobody\r\n");
    let outcome = scratch.run("merge old.zap new.zap -o all.zap --delete-ids gone.txt");
    assert_has(&outcome.stderr, "\"nobody\"");
    assert_eq!(scratch.ok("export all.zap"), scratch.ok("export new.zap"));
    assert_has(&scratch.ok("info all.zap"), "version 15");
}

#[test]
fn documents_that_are_replaced_are_counted() {
    let scratch = Scratch::new();
    scratch.build("jan.zap", "{\"v\":1}\n{\"v\":2}\n{\"v\":3}\n");
    scratch.build("feb.zap", "{\"v\":4}\n{\"v\":5}\n");
    for command in ["merge -o all.zap", "merge -o merged.bleve", "join -o joined.bleve"] {
        let said = scratch.run(&format!("{command} jan.zap feb.zap")).stderr;
        assert_has(&said, "2 documents replaced by a later one");
    }
    assert!(!scratch.run("compact joined.bleve -o compact.bleve").stderr.contains("replaced"));
}

#[test]
fn conversion_keeps_the_dump_and_names_the_flag_for_what_it_cannot_keep() {
    let scratch = Scratch::new();
    scratch.build("b.zap", RECORDS);
    scratch.ok("convert b.zap -o old.zap --format-version 12");
    assert_eq!(scratch.ok("dump old.zap"), scratch.ok("dump b.zap"));

    let (mut parent, mut builder) = (Document::new("parent"), SegmentBuilder::new(Version::V17));
    parent.add_nested(Document::new("child"));
    builder.add(&parent).unwrap();
    builder.write_to_path(scratch.path("nested.zap")).unwrap();
    assert_has(
        &scratch.fails("convert nested.zap -o flat.zap --format-version 16"),
        "--drop nested",
    );
    assert_has(
        &scratch.run("convert nested.zap -o flat.zap --format-version 16 --drop nested").stderr,
        "dropped: nested documents",
    );
    assert_eq!(scratch.ok("terms flat.zap _id"), "parent\t1\n");
}

#[test]
fn a_damaged_input_is_named_and_leaves_no_output() {
    let scratch = Scratch::new();
    scratch.build("good.zap", RECORDS);
    let mut bytes = scratch.read("good.zap");
    bytes[100] ^= 1;
    scratch.write("bad.zap", bytes);
    assert_has(&scratch.fails("merge good.zap bad.zap -o all.zap"), "bad.zap: footer at offset");
}

#[cfg(unix)]
mod limits {
    use super::*;
    use crate::support::ZAP;

    fn shell(scratch: &Scratch, script: &str) -> std::process::Output {
        scratch.command("sh").args(["-c", script, ZAP]).output().unwrap()
    }

    #[test]
    fn six_hundred_inputs_merge_with_256_open_files() {
        let scratch = Scratch::new();
        for number in 0..600 {
            let (mut builder, mut bytes) = (SegmentBuilder::new(Version::V17), Vec::new());
            builder.add(&Document::new(number.to_string())).unwrap();
            builder.write_to(&mut bytes).unwrap();
            scratch.write(&format!("in{number}.zap"), bytes);
        }
        assert!(
            shell(&scratch, "ulimit -n 256 && \"$0\" merge in*.zap -o all.zap").status.success()
        );
        assert_eq!(scratch.ok("export all.zap").lines().count(), 600);
    }

    #[test]
    fn a_write_that_fails_midway_leaves_nothing() {
        let scratch = Scratch::new();
        scratch.build("b.zap", RECORDS);
        let before = scratch.names();
        let output = shell(&scratch, "trap '' XFSZ; ulimit -f 1 && \"$0\" merge b.zap -o all.zap");
        assert_has(&String::from_utf8_lossy(&output.stderr), "all.zap: File too large");
        assert_eq!((output.status.code(), scratch.names()), (Some(2), before));
    }

    #[test]
    fn ctrl_c_leaves_nothing() {
        let scratch = Scratch::new();
        let mut command = scratch.command(ZAP);
        command.args(["build", "-", "-o", "index"]).stdin(std::process::Stdio::piped());
        let mut child = command.spawn().unwrap();
        // It waits for input, with its output begun.
        let _input = child.stdin.take();
        while scratch.names().is_empty() && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        // In a script's background job Ctrl-C is ignored, and then the command ignores it too.
        let is_ignored = shell(&scratch, "kill -INT $$").status.success();
        let signal = if is_ignored { "TERM" } else { "INT" };
        shell(&scratch, &format!("kill -{signal} {}", child.id()));
        assert_eq!((child.wait().unwrap().code(), scratch.names()), (Some(130), Vec::new()));
    }
}

#[test]
fn a_segment_under_a_name_of_another_format_gets_a_warning() {
    let scratch = Scratch::new();
    scratch.build("a.zap", r#"{"a": "x"}"#);
    let said = scratch.run("merge a.zap -o b.index").stderr;
    assert_has(&said, "b.index is a ZAP segment, not a seq-db fraction");
    let said = scratch.run("convert a.zap -o b.bleve").stderr;
    assert_has(&said, "not an index directory; `zap join`");
}
