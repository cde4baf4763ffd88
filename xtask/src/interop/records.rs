//! JSON Lines under Bleve's default mapping give the same segment, whoever builds it.

use anyhow::{Result, ensure};
use zap::Version;

use super::Session;
use crate::random::Generator;
use crate::{description, workspace};

pub(super) fn check(session: &Session) -> Result<()> {
    let random = session.directory.join("random.jsonl");
    description::save(&Generator::new(session.options.seed).records(300), &random)?;
    for (name, records) in [("random", random), ("books", workspace::testdata("books.jsonl"))] {
        for &version in Version::ALL {
            let theirs = session.segment(&format!("{name}-v{version}-go"));
            let ours = session.segment(&format!("{name}-v{version}-ours"));
            session.go.build(&records, version, None, &theirs)?;
            session.zap.build(&records, version, &ours)?;
            ensure!(session.interchangeable(&theirs, &ours)? > 0, "{name} gave no content");
        }
    }
    Ok(())
}
