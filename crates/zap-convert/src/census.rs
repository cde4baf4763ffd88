//! The last step of a conversion: counting the documents on both sides.

use zap_bolt_segment::BoltSegment;
use zap_segment::fs::Bytes;
use zap_segment::{Loss, Segment};
use zap_seqdb::Fraction;

use crate::output::Output;
use crate::{Error, Input, Result, Target};

/// Opens what was written, and fails unless it has every document of `input` that is not `lost`.
pub(crate) fn check(input: Input<'_>, target: Target, lost: Loss, out: &mut Output) -> Result<()> {
    let (file, companion) = out.contents()?;
    let found = count_written(target, file, &companion, out)?;
    // A fraction keeps nested documents, and loses only their depth.
    let drops_nested = lost.contains(Loss::NESTED) && target != Target::SeqDb;
    Ok(zap_segment::Error::check_count(count_input(input, drops_nested)?, found.into())?)
}

fn count_input(input: Input<'_>, drops_nested: bool) -> Result<u64> {
    Ok(match input {
        Input::Zap(segment) if drops_nested => {
            u64::from(segment.doc_count()) - segment.nesting()?.len() as u64
        }
        Input::Zap(segment) => segment.doc_count().into(),
        Input::Bolt(segment) => segment.doc_count().into(),
        Input::M3(files) => files.documents()?.doc_count().into(),
        Input::SeqDb(files) if drops_nested => {
            count_ids(&files.fraction()?).map_err(|error| files.blame(error))?
        }
        Input::SeqDb(files) => files.fraction()?.lid_count().into(),
    })
}

/// The LIDs of a document's nested elements repeat its id.
fn count_ids(fraction: &Fraction<'_>) -> Result<u64, zap_seqdb::Error> {
    let (mut documents, mut previous, mut count) = (fraction.documents(), None, 0);
    for lid in fraction.lids() {
        let id = documents.id(lid)?;
        count += u64::from(previous.replace(id) != Some(id));
    }
    Ok(count)
}

fn count_written(target: Target, file: Bytes, companion: &[u8], out: &Output) -> Result<u32> {
    let blame = |error: zap_segment::Error| Error::in_file(out.path(), error);
    Ok(match target {
        Target::Zap(_) => Segment::from_bytes(file).map_err(blame)?.doc_count(),
        Target::Bolt => BoltSegment::from_bytes(file).map_err(blame)?.doc_count(),
        Target::M3 => {
            zap_m3::Documents::new(&file, companion).map_err(|it| blame(it.into()))?.doc_count()
        }
        Target::SeqDb => Fraction::new(&file, companion)
            .map_err(|error| Error::SeqDb { path: out.path().to_owned(), error })?
            .lid_count(),
    })
}

#[cfg(test)]
mod tests {
    use zap_segment::{Document, SegmentBuilder, Version};

    use super::*;

    #[test]
    fn an_output_that_lacks_a_document_is_refused() -> Result<()> {
        let (mut builder, mut bytes) = (SegmentBuilder::new(Version::V17), Vec::new());
        builder.add(&Document::new("a"))?;
        builder.write_to(&mut bytes)?;
        let (input, directory) = (Segment::from_bytes(bytes)?, tempfile::tempdir()?);
        let mut out = Output::create(&directory.path().join("out.zap"), Vec::new())?;
        SegmentBuilder::new(Version::V17).write_to(out.file())?;

        let target = Target::Zap(Version::V17.into());
        let error = check(Input::Zap(&input), target, Loss::empty(), &mut out).unwrap_err();
        assert!(error.to_string().contains("should have 1 documents but has 0"), "{error}");
        Ok(())
    }
}
