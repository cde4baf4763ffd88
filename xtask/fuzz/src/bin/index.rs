//! An `index_meta.json`, then a `root.bolt`, beside sound segments: open, verify and repair.

#![no_main]

use std::fs;
use std::path::Path;

use zap::Verify;
use zap_fuzz::{Outcome, bolt_file, two_files};
use zap_index::{Index, IndexRepair};

zap_fuzz::target!(run);

/// Under the names that the seeds have for their segments.
const SEGMENTS: [(&str, &[u8]); 3] = [
    ("000000000002.zap", include_bytes!("../../../../testdata/golden/features-v17.zap")),
    ("000000000003.zap", include_bytes!("../../../../testdata/golden/tiny-v17.zap")),
    ("000000000005.zap", include_bytes!("../../../../testdata/go/empty-v17.zap")),
];

fn run(input: &[u8]) -> Outcome {
    let scratch = tempfile::tempdir().expect("there is a temporary directory");
    let (path, repaired) = (scratch.path().join("index"), scratch.path().join("repaired"));
    write_index(&path, input).expect("the temporary directory takes files");

    let (outcome, is_sound) = (read(&path), verify(&path).is_ok_and(|report| report.is_sound()));
    assert!(!is_sound || outcome.is_ok(), "verify missed {outcome:?}");

    IndexRepair::new(&path).write_to_path(&repaired)?;
    let report = verify(&repaired).expect("we can open what we wrote");
    assert!(report.is_sound(), "a repair left damage: {:?}", report.findings());
    Ok(())
}

fn write_index(path: &Path, input: &[u8]) -> std::io::Result<()> {
    let ((meta, root), store) = (two_files(input), path.join("store"));
    fs::create_dir_all(&store)?;
    fs::write(path.join("index_meta.json"), meta)?;
    fs::write(store.join("root.bolt"), bolt_file(root))?;
    SEGMENTS.iter().try_for_each(|(name, bytes)| fs::write(store.join(name), bytes))
}

fn verify(path: &Path) -> zap_index::Result<zap::Report> {
    zap_index::verify(path, &Verify::new().threads(1))
}

fn read(path: &Path) -> Outcome {
    let index = Index::open(path)?;
    // A sound index may have a mapping that we do not support.
    index.mapping().ok();
    for snapshot in index.snapshots() {
        Index::open_snapshot(path, snapshot.epoch()).ok();
    }
    index.doc_count()?;
    index.find("a")?;
    Ok(index.stray_files().map(drop)?)
}
