//! A conversion from any version to any other changes nothing, even once Go has merged the
//! result: its merge drops whatever the field options that we worked out deny.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use zap::Version;

use super::Session;
use crate::description;
use crate::random::Generator;

pub(super) fn check(session: &Session) -> Result<()> {
    let mut generator = Generator::new(session.options.seed);
    for &version in Version::ALL {
        let name = format!("random-v{version}");
        let source = merged_by_go(session, &mut generator, version, &name)?;
        convert_to_all(session, &source, &name)?;
        if let Some(directory) = &session.options.merged {
            let name = format!("merged-v{version}");
            convert_to_all(session, &directory.join(format!("{name}.zap")), &name)?;
        }
    }
    Ok(())
}

/// A segment with one-hit terms, which only a merge writes, and nothing that version 11 lacks.
fn merged_by_go(
    session: &Session,
    generator: &mut Generator,
    version: Version,
    name: &str,
) -> Result<PathBuf> {
    let inputs = ["a", "b"].map(|part| session.segment(&format!("{name}-{part}")));
    for input in &inputs {
        let documents = description::fit(&generator.documents(40), Version::V11);
        session.go.build_analysed(&documents, generator.format(version), input)?;
    }
    let merged = session.segment(name);
    session.go.merge(&inputs, &[vec![3], vec![0, 17]], &merged)?;
    Ok(merged)
}

fn convert_to_all(session: &Session, source: &Path, name: &str) -> Result<()> {
    // Without a deletion Go copies stored records unread; with one it applies the options.
    let merge_without = |segment: &Path, deleted: &[u32], name: String| -> Result<PathBuf> {
        let out = session.segment(&name);
        session.go.merge(&[segment], &[deleted.to_vec()], &out)?;
        Ok(out)
    };
    let shortened = merge_without(source, &[1], format!("{name}-shortened"))?;
    for &version in Version::ALL {
        let name = format!("{name}-to-v{version}");
        let converted = session.segment(&name);
        session.zap.convert(source, version, &converted)?;
        ensure!(session.go_reads_alike(source, &converted)? > 0, "{name} has no content");
        session.we_read_like_go(&converted)?;
        session
            .go_reads_alike(source, &merge_without(&converted, &[], format!("{name}-again"))?)?;
        let converted_shortened = merge_without(&converted, &[1], format!("{name}-shortened"))?;
        session.go_reads_alike(&shortened, &converted_shortened)?;
    }
    Ok(())
}
