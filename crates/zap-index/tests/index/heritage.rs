//! What every rewrite carries over besides documents.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use zap_bolt::{Bolt, BucketBuilder, key};
use zap_index::{Combine, Index, IndexRepair};
use zap_segment::{Effect, Fault, Loss, Merge, Note, Version};

use crate::support::{SEGMENT, bucket, faults, name, segment, small, store_names, write_root};

type Rewrite = fn(&Path, &Path) -> zap_index::Result<Vec<Note>>;

fn combine(inputs: &[&Path]) -> Combine {
    let mut combine = Combine::new();
    inputs.iter().for_each(|path| combine.add_index(&Index::open(path).unwrap()).unwrap());
    combine
}

const REWRITES: [(&str, Rewrite); 4] = [
    ("merge", |input, out| Ok(combine(&[input]).write_merged(out)?.notes)),
    ("join", |input, out| Ok(combine(&[input]).write_joined(out)?.notes)),
    ("convert", |input, out| {
        let mut combine = combine(&[input]);
        combine.set_version(Version::V15);
        Ok(combine.write_joined(out)?.notes)
    }),
    ("repair", |input, out| Ok(IndexRepair::new(input).write_to_path(out)?.notes)),
];

/// Runs `check` on the result of each kind of rewrite.
fn after_each(input: &Path, check: impl Fn(&str, &Path, Vec<Note>)) {
    for (kind, rewrite) in REWRITES {
        let out = input.with_file_name(kind);
        check(kind, &out, rewrite(input, &out).unwrap());
    }
}

/// Every value in `root.bolt`, as `bucket/key=value`, with the epoch and segment ids left out.
fn root_values(index: &Path) -> Vec<String> {
    let bytes = fs::read(index.join("store/root.bolt")).unwrap();
    let mut lines = Vec::new();
    let show =
        |part: &&[u8]| key::decode(part).map_or(part.escape_ascii().to_string(), |_| "N".into());
    let visit = |path: &[&[u8]], entry: zap_bolt::Entry<'_>| {
        let path: Vec<_> = path.iter().chain([&entry.key()]).map(show).collect();
        lines.push(match entry.bucket().unwrap() {
            Some(bucket) => format!("{}#{}", path.join("/"), bucket.sequence()),
            None => format!("{}={}", path.join("/"), entry.value().unwrap().escape_ascii()),
        });
    };
    Bolt::open(&bytes).unwrap().walk(visit).unwrap();
    lines
}

/// An index with something unknown at each level of `root.bolt`, and `training` as its `s/t`.
fn with_unknown_keys(training: &[(&str, &[u8])]) -> (TempDir, PathBuf) {
    let (scratch, path) = small("");
    let [mut top, mut snapshots, mut snapshot] = <[BucketBuilder; 3]>::default();
    let mut internals = bucket(&[("_mapping", b"{}")]);
    internals.put_bucket(b"inner", bucket(&[("k", b"1")])).unwrap();
    snapshot.put_bucket(b"i", internals).unwrap();
    let time = ("timeStamp", &b"2024-01-31T10:20:30Z"[..]);
    let facts = bucket(&[("owner", b"2"), time, ("type", b"zap"), ("version", &[0, 0, 0, 17, 0])]);
    snapshot.put_bucket(b"m", facts).unwrap();
    snapshot.put(b"more", b"3").unwrap();
    snapshot
        .put_bucket(&key::encode(1), bucket(&[("p", SEGMENT.as_bytes()), ("q", b"4")]))
        .unwrap();
    snapshots.put_bucket(b"t", bucket(training)).unwrap();
    snapshots.put_bucket(&key::encode(41), snapshot).unwrap();
    for (name, len, sequence) in [(b"big", 5000, 7), (b"own", 1, 8)] {
        let mut own = bucket(&[("k", &vec![b'x'; len])]);
        own.set_sequence(sequence);
        top.put_bucket(name, own).unwrap();
    }
    top.put_bucket(b"s", snapshots).unwrap();
    top.write(fs::File::create(path.join("store/root.bolt")).unwrap()).unwrap();
    (scratch, path)
}

#[test]
fn unknown_buckets_and_keys_are_kept_and_the_epoch_goes_on() {
    let (_scratch, path) = with_unknown_keys(&[("done", b"true")]);
    let mut before = root_values(&path);
    before.retain(|line| !line.starts_with("s/N/m/version") && !line.starts_with("s/N/N/p"));
    assert!(before.contains(&"big#7".into()) && before.contains(&"own#8".into()));
    after_each(&path, |kind, out, notes| {
        let after = root_values(out);
        before.iter().for_each(|line| assert!(after.contains(line), "{kind} lost {line}"));
        assert_eq!((Index::open(out).unwrap().snapshot().epoch(), notes), (42, vec![]), "{kind}");
    });
}

#[test]
fn keys_that_belong_to_one_segment_each_are_not_merged_in_silence() {
    let (scratch, path) = small("");
    fs::write(path.join("store").join(name(2)), segment(&[r#"{"_id":"c"}"#]).as_bytes()).unwrap();
    let (first, second) = (("p", SEGMENT.as_bytes()), name(2));
    write_root(&path, "{}", &[&[first, ("q", b"1")], &[("p", second.as_bytes()), ("q", b"2")]]);
    let (out, mut combine) = (scratch.path().join("out"), combine(&[&path]));
    let refusal = combine.write_merged(&out).unwrap_err();
    assert!(refusal.to_string().contains(r#"each segment a "q""#) && !out.exists(), "{refusal}");
    combine.set_merge(Merge::new().allow_loss(Loss::UNKNOWN_SECTIONS));
    assert_eq!(combine.write_merged(&out).unwrap().lost, Loss::UNKNOWN_SECTIONS);
}

#[test]
fn a_trained_index_is_part_of_the_index() {
    let (scratch, path) = with_unknown_keys(&[("p", b"trained_index")]);
    let (out, trained) = (scratch.path().join("out"), "store/trained_index");
    let is_trained = || root_values(&out).contains(&"s/t/p=trained_index".into());
    assert_eq!(faults(&path), [Fault::Unreadable]);
    let notes = IndexRepair::new(&path).write_to_path(&out).unwrap().notes;
    assert_eq!((notes[0].effect, is_trained(), faults(&out)), (Effect::Lost, false, vec![]));

    fs::copy(path.join("store").join(SEGMENT), path.join(trained)).unwrap();
    assert_eq!(faults(&path), []);
    for (kind, rewrite) in REWRITES {
        match rewrite(&path, &out) {
            // Bleve would load the file as one of the new version.
            Err(error) => assert!(kind == "convert" && error.to_string().contains("trained on")),
            Ok(notes) => assert!(kind != "convert" && notes.is_empty() && is_trained(), "{kind}"),
        }
        assert_eq!(fs::read(out.join(trained)).unwrap(), fs::read(path.join(trained)).unwrap());
    }
}

#[test]
fn side_files_are_kept_under_any_name_and_are_not_stray() {
    let (_scratch, path) = small("");
    let files = ["rupture_meta.json", "own.zap", "store/notes", "a/b/root.bolt", "store/x/1.zap"];
    for file in files {
        fs::create_dir_all(path.join(file).parent().unwrap()).unwrap();
        fs::write(path.join(file), file).unwrap();
    }
    fs::create_dir(path.join("empty")).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink("../nowhere", path.join("link")).unwrap();
    assert_eq!(
        (faults(&path), Index::open(&path).unwrap().stray_files().unwrap()),
        (vec![], vec![])
    );
    after_each(&path, |kind, out, notes| {
        files
            .iter()
            .for_each(|file| assert_eq!(&fs::read_to_string(out.join(file)).unwrap(), file));
        assert!(out.join("empty").is_dir() && notes.is_empty(), "{kind}");
        #[cfg(unix)]
        assert_eq!(fs::read_link(out.join("link")).unwrap(), Path::new("../nowhere"));
    });
}

#[test]
fn of_two_side_files_with_one_name_the_later_stays_and_the_other_is_named() {
    let ((scratch, first), (_other, second)) = (small(""), small(""));
    for (index, differing) in [(&first, "1"), (&second, "2")] {
        fs::write(index.join("same"), "same").unwrap();
        fs::write(index.join("differing"), differing).unwrap();
    }
    let out = scratch.path().join("out");
    let notes = combine(&[&first, &second]).write_merged(&out).unwrap().notes;
    assert_eq!(fs::read(out.join("differing")).unwrap(), b"2");
    let named: Vec<_> = notes.into_iter().map(|note| (note.effect, note.file)).collect();
    assert_eq!(named, [(Effect::Lost, Some(first.join("differing")))]);
}

#[cfg(unix)]
#[test]
fn owner_and_modes_are_those_of_the_input() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

    let (_scratch, path) = small("");
    fs::create_dir(path.join("own")).unwrap();
    fs::write(path.join("own/file"), "").unwrap();
    let modes = [
        ("", 0o750),
        ("store", 0o700),
        ("index_meta.json", 0o640),
        ("store/root.bolt", 0o600),
        ("own", 0o710),
        ("own/file", 0o400),
    ];
    for (file, mode) in modes.into_iter().chain([("store/000000000001.zap", 0o660)]) {
        fs::set_permissions(path.join(file), fs::Permissions::from_mode(mode)).unwrap();
        // Only root may. For anyone else the owner stays, and is compared all the same.
        chown(path.join(file), Some(999), Some(998)).ok();
    }
    let rights =
        |path: PathBuf| fs::metadata(path).map(|it| (it.uid(), it.gid(), it.mode())).unwrap();
    after_each(&path, |kind, out, _| {
        for (file, _) in modes {
            assert_eq!(rights(out.join(file)), rights(path.join(file)), "{kind}: {file}");
        }
        let segment = out.join("store").join(&store_names(out)[0]);
        assert_eq!(rights(segment), rights(path.join("store").join(SEGMENT)), "{kind}");
    });
}

#[test]
fn a_kept_segment_keeps_its_name_and_no_id_is_used_again() {
    let (_scratch, path) = small("");
    fs::rename(path.join("store").join(SEGMENT), path.join("store").join(name(5))).unwrap();
    write_root(&path, "{}", &[&[("p", name(5).as_bytes())]]);
    after_each(&path, |kind, out, _| {
        let id = if matches!(kind, "join" | "repair") { 5 } else { 6 };
        assert_eq!(store_names(out), [name(id), "root.bolt".into()], "{kind}");
    });

    // Bleve counts on from the highest file, so one has to stand for the lost segment.
    write_root(&path, "{}", &[&[("p", name(5).as_bytes())], &[("p", name(9).as_bytes())]]);
    let out = path.with_file_name("out");
    IndexRepair::new(&path).write_to_path(&out).unwrap();
    assert_eq!(store_names(&out), [name(5), name(10), "root.bolt".into()]);
    assert_eq!((Index::open(&out).unwrap().segments().len(), faults(&out)), (1, vec![]));
}

/// Bleve's backup would write another segment over the shared file.
#[cfg(unix)]
#[test]
fn two_indexes_never_share_a_file_under_different_names() {
    use std::os::unix::fs::MetadataExt;

    let ((scratch, first), (_other, second)) = (small(""), small(""));
    fs::write(second.join("store").join(SEGMENT), segment(&[r#"{"_id":"c"}"#]).as_bytes()).unwrap();
    write_root(&second, "{}", &[&[("p", SEGMENT.as_bytes())]]);
    let out = scratch.path().join("out");
    combine(&[&first, &second]).write_joined(&out).unwrap();
    let links = |id| fs::metadata(out.join("store").join(name(id))).unwrap().nlink();
    assert_eq!((links(1), links(2)), (2, 1));
}

#[test]
fn a_pinned_version_that_bleve_refuses_is_damage() {
    let (scratch, path) = small("");
    let meta = r#"{"storage":"scorch","index_type":"scorch","config":{"forceSegmentVersion":17}}"#;
    fs::write(path.join("index_meta.json"), meta).unwrap();
    let out = scratch.path().join("out");
    assert_eq!(IndexRepair::new(&path).write_to_path(&out).unwrap().notes.len(), 1);
    assert_eq!((faults(&path), faults(&out)), (vec![Fault::Metadata], vec![]));
}

#[test]
fn a_store_that_is_a_link_is_read_through() {
    let (scratch, path) = small("");
    #[cfg(unix)]
    {
        fs::rename(path.join("store"), scratch.path().join("disk")).unwrap();
        std::os::unix::fs::symlink("../disk", path.join("store")).unwrap();
    }
    after_each(&path, |kind, out, _| {
        assert!(fs::symlink_metadata(out.join("store")).unwrap().is_dir(), "{kind}");
        assert_eq!(Index::open(out).unwrap().doc_count().unwrap(), 1, "{kind}");
    });
}
