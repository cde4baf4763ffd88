//! Analysed documents give the same segment, whoever builds it, in every version and chunk mode.

use std::fs;

use anyhow::{Result, ensure};
use zap::Version;

use super::Session;
use crate::description;
use crate::random::{self, Generator};

pub(super) fn check(session: &Session) -> Result<()> {
    let mut generator = Generator::new(session.options.seed);
    for &version in Version::ALL {
        for format in random::chunk_formats(version) {
            // The large modes divide a term only once it is in over 1024 documents.
            let count = if format.chunk_mode() < 1024 { 60 } else { 1100 };
            let mut documents = description::fit(&generator.documents(count), version);
            documents.iter_mut().for_each(random::add_frequent_term);

            let name = format!("v{version}-mode{}", format.chunk_mode());
            let theirs = session.segment(&format!("{name}-go"));
            let ours = session.segment(&format!("{name}-ours"));
            session.go.build_analysed(&documents, format, &theirs)?;
            fs::write(&ours, description::build(&documents, format)?)?;
            ensure!(session.interchangeable(&theirs, &ours)? > 0, "{name} has no content");
        }
    }
    Ok(())
}
