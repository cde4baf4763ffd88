//! Outputs appear whole or not at all.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::{fs, iter};

use zap_segment::fs::PendingDir;
use zap_segment::{
    DocNum, Error, FieldId, Hit, Norm, Segment, SegmentBuilder, SegmentWriter, Version,
};

use crate::merge::merge_of;
use crate::model::{build_with, text_document};

fn large_segment() -> Segment {
    let text = |number: u32| {
        (0..60).map(|word| format!("w{}", number + word * 31)).collect::<Vec<_>>().join(" ")
    };
    build_with(
        SegmentBuilder::new(Version::V17),
        (0..1000).map(|number| text_document(number.to_string(), "body", &text(number))),
    )
}

fn listing(directory: &Path) -> Vec<String> {
    fs::read_dir(directory)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

/// A disk with room for so many bytes.
struct Disk(usize);

impl Write for Disk {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.checked_sub(bytes.len()).ok_or(io::ErrorKind::StorageFull)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_full_disk_is_reported_wherever_it_strikes() {
    let segment = large_segment();
    let (merge, len) = (merge_of(&[&segment]).threads(3), segment.as_bytes().len());
    for room in (0..len).step_by(100_000).chain([len - 1]) {
        let outcome = merge.write_to(Disk(room));
        assert!(
            matches!(outcome, Err(Error::Io(error)) if error.kind() == io::ErrorKind::StorageFull),
            "{room}"
        );
    }
    assert_eq!(merge.write_to(Disk(len)).unwrap().doc_count(), 1000);
}

#[test]
fn cancelling_at_any_step_keeps_the_old_file_and_leaves_nothing_else() {
    let (segment, directory) = (large_segment(), tempfile::tempdir().unwrap());
    let path = directory.path().join("out.zap");
    fs::write(&path, "old").unwrap();
    for last_step in 1.. {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let steps = Arc::clone(&seen);
        let merge = merge_of(&[&segment]).on_progress(move |progress| {
            let mut steps = steps.lock().unwrap();
            steps.push((progress.done, progress.total));
            if steps.len() == last_step {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        let outcome = merge.write_to_path(&path);
        assert_eq!(listing(directory.path()), ["out.zap"]);
        if outcome.is_ok() {
            let (seen, total) = (seen.lock().unwrap(), segment.as_bytes().len() as u64);
            assert!(seen.len() > 3 && seen.is_sorted() && seen.ends_with(&[(total, total)]));
            break;
        }
        assert!(matches!(outcome, Err(Error::Cancelled)));
        assert_eq!(fs::read(&path).unwrap(), b"old");
    }
    assert!(fs::read(&path).unwrap() == segment.as_bytes());
}

#[test]
fn a_directory_replaces_its_target_only_when_published() {
    let parent = tempfile::tempdir().unwrap();
    let target = parent.path().join("index");
    for (name, publish, expected) in
        [("first", true, "first"), ("second", false, "first"), ("third", true, "third")]
    {
        let pending = PendingDir::create(&target).unwrap();
        fs::write(pending.path().join(name), "").unwrap();
        if publish {
            pending.publish().unwrap()
        } else {
            drop(pending)
        }
        assert_eq!(
            (listing(parent.path()), listing(&target)),
            (vec!["index".into()], vec![expected.into()])
        );
    }
}

#[test]
fn the_writer_refuses_content_out_of_order() {
    let attempt = |terms: &[(u16, &str)]| {
        let mut writer = SegmentWriter::new(Vec::new(), Version::V17, [("f", None)])?;
        writer.add_document(b"a", [], None)?;
        let mut hits = writer.postings_encoder();
        terms.iter().try_for_each(|&(field, term)| {
            hits.add(Hit { doc: DocNum(0), freq: 1, norm: Norm::Length(1) }, iter::empty())?;
            writer.add_term(FieldId(field), term.as_bytes(), &mut hits)
        })?;
        writer.finish()
    };
    assert!(attempt(&[(0, "a"), (1, "a"), (1, "b")]).is_ok());
    for terms in
        [[(1, "b"), (1, "a")], [(1, "a"), (1, "a")], [(1, "a"), (0, "b")], [(0, "a"), (2, "a")]]
    {
        assert!(matches!(attempt(&terms), Err(Error::Invalid(_))), "{terms:?}");
    }
}
