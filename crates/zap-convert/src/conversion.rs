//! Choosing the way from one format to another.

use std::io::Write;
use std::path::{Path, PathBuf};

use zap_bolt_segment::BoltSegment;
use zap_segment::{Format, Loss, Merge, RoaringBitmap, Segment, Version};

use crate::output::Output;
use crate::seqdb::{Indexing, Remarks};
use crate::{Error, Result, census, m3, seqdb};

/// What is converted.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Input<'a> {
    /// A ZAP segment.
    Zap(&'a Segment),
    /// A bolt segment.
    Bolt(&'a BoltSegment),
    /// M3's data file and index file.
    M3(&'a m3::Files),
    /// A seq-db fraction.
    SeqDb(&'a seqdb::Files),
}

impl<'a> Input<'a> {
    /// The files that it was opened from.
    pub fn paths(self) -> Vec<&'a Path> {
        match self {
            Self::Zap(segment) => segment.path().into_iter().collect(),
            Self::Bolt(segment) => segment.path().into_iter().collect(),
            Self::M3(files) => files.paths().into(),
            Self::SeqDb(files) => files.paths().into(),
        }
    }
}

/// The format to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// A ZAP segment of this version and chunk mode.
    Zap(Format),
    /// A bolt segment.
    Bolt,
    /// M3's data file, with its index file beside it.
    M3,
    /// A seq-db `.index` file, with its `.sdocs` file beside it.
    SeqDb,
}

impl Target {
    /// The other files that writing `output` replaces. The first is written, and a second, which
    /// could be mistaken for it, is removed. Fails if the format does not allow that name.
    pub fn companions(self, output: &Path) -> Result<Vec<PathBuf>> {
        match self {
            Self::Zap(_) | Self::Bolt => Ok(Vec::new()),
            Self::M3 => Ok(vec![m3::index_path(output)?]),
            Self::SeqDb if output.extension().is_some_and(|extension| extension == "index") => {
                Ok(zap_seqdb::documents_paths(output).into())
            }
            Self::SeqDb => {
                Err(Error::unsuitable(output, "a seq-db index must be called NAME.index"))
            }
        }
    }
}

/// What a conversion did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Converted {
    /// The number of documents written, nested ones included.
    pub doc_count: u32,
    /// What the input has and the output lacks.
    pub lost: Loss,
}

/// Checks `input` and writes it to `output`, replacing that and its
/// [`companions`](Target::companions). The files appear whole or not at all.
pub fn convert(
    input: Input<'_>,
    target: Target,
    allowed: Loss,
    output: &Path,
) -> Result<Converted> {
    run(input, target, allowed, output, (&Indexing::default(), &mut Remarks::default()))
}

/// The settings for a fraction, and where to note what they led to.
pub(crate) type ForSeqDb<'a> = (&'a Indexing, &'a mut Remarks);

pub(crate) fn run(
    input: Input<'_>,
    target: Target,
    allowed: Loss,
    output: &Path,
    for_seqdb: ForSeqDb<'_>,
) -> Result<Converted> {
    let mut files = Output::create(output, target.companions(output)?)?;
    let converted = write(input, target, allowed, &mut files, for_seqdb).and_then(|converted| {
        let loss = converted.lost - allowed;
        let detail = "the output has no place for them".to_owned();
        if loss.is_empty() {
            census::check(input, target, converted.lost, &mut files).map(|()| converted)
        } else {
            Err(zap_segment::Error::WouldLose { loss, detail }.into())
        }
    });
    let converted =
        converted.map_err(|error| error.blame(input.paths().first().copied(), output))?;
    files.publish().map(|()| converted)
}

/// Some writers stop at a loss that is not allowed. The others report all that they lost.
fn write(
    input: Input<'_>,
    target: Target,
    allowed: Loss,
    out: &mut Output,
    for_seqdb: ForSeqDb<'_>,
) -> Result<Converted> {
    match (input, target) {
        (_, Target::Zap(format)) => to_zap(input, format, allowed, out.file()),
        (Input::Zap(segment), Target::M3) => m3::from_zap(segment, out.pair()),
        (Input::Zap(segment), Target::SeqDb) => seqdb::from_zap(segment, out.pair(), for_seqdb),
        (Input::M3(files), Target::M3) => files.rewrite(out.pair()),
        (Input::SeqDb(files), Target::SeqDb) => files.rewrite(out.pair()),
        (Input::Zap(segment), Target::Bolt) => {
            let lost = zap_bolt_segment::from_zap(segment, allowed, out.file())?;
            Ok(Converted { doc_count: segment.doc_count() - segment.nesting()?.len() as u32, lost })
        }
        (Input::Bolt(segment), Target::Bolt) => {
            let lost = zap_bolt_segment::rewrite(segment, allowed, out.file())?;
            Ok(Converted { doc_count: segment.doc_count(), lost })
        }
        _ => {
            let mut bytes = Vec::new();
            let first = to_zap(input, Version::LATEST.into(), allowed, &mut bytes)?;
            let segment = Segment::from_bytes(bytes)?;
            let second = write(Input::Zap(&segment), target, allowed, out, for_seqdb)?;
            Ok(Converted { lost: first.lost | second.lost, ..second })
        }
    }
}

fn to_zap(input: Input<'_>, format: Format, allowed: Loss, out: impl Write) -> Result<Converted> {
    match input {
        Input::Zap(segment) => {
            let merge = Merge::new().add(segment, &RoaringBitmap::new()).keep_duplicate_ids();
            let merge = merge.format(format).allow_loss(allowed);
            Ok(Converted { lost: merge.losses()?, doc_count: merge.write_to(out)?.doc_count() })
        }
        Input::Bolt(segment) => {
            let lost = zap_bolt_segment::to_zap(segment, format, allowed, out)?;
            Ok(Converted { doc_count: segment.doc_count(), lost })
        }
        Input::M3(files) => m3::to_zap(files, format, out),
        Input::SeqDb(files) => seqdb::to_zap(files, format, out),
    }
}
