//! Turning blocks of records into documents, on a builder's threads.

use std::sync::Mutex;

use zap_analysis::{Mapper, RecordError, ValueLoss};
use zap_segment::{Batch, Document, SegmentBuilder};

use crate::admission::Admission;
use crate::batches::{FileBlock, unwrap_advice};
use crate::coercing::Coercing;
use crate::decode::{ID, NOT_UTF8, RawRecord, Settings, Source};
use crate::fields::{Census, Rewriter, find_wrapper, key_in_other_case};
use crate::options::MAX_BLOCK;
use crate::tally::Tally;
use crate::{Error, Options, Place, Result, Summary};

pub(crate) fn add_all(
    blocks: Coercing,
    builder: &mut SegmentBuilder,
    mapper: &Mapper,
    options: &Options,
    mut progress: impl FnMut(u64),
) -> Result<Summary> {
    // A mapper that has an id field never falls back on a record's number.
    let mapper = match options.settings.id_field.as_deref().or(options.requires_ids.then_some(ID)) {
        Some(name) => mapper.clone().id_field(name),
        None => mapper.clone(),
    };
    let (mut summary, admission) = (Summary::default(), Admission::new(options.memory));
    // A mapper is used for many blocks, because its stemmers remember their results.
    let idle = Mutex::new(Vec::new());
    let fill = |block: Result<FileBlock>, batch: &mut Batch| {
        let block = block?;
        let mapper =
            idle.lock().ok().and_then(|mut idle| idle.pop()).unwrap_or_else(|| mapper.clone());
        let mut mapper = mapper.text_keys(block.content.text_keys.clone());
        let tally = add_block(&block, batch, &mut mapper, options, &admission)?;
        // After a very long record its buffers are too large to keep.
        if block.content.bytes.len() <= MAX_BLOCK
            && let Ok(mut idle) = idle.lock()
        {
            idle.push(mapper);
        }
        Ok((tally, block.bytes_done))
    };
    let mut census = Census::default();
    builder.add_batches(blocks, fill, |(tally, bytes_done)| {
        tally.add_to(&mut summary, &mut census, &options.listener);
        progress(bytes_done);
        Ok::<_, Error>(())
    })?;
    summary.coercible_fields = census.report(&options.settings, |it| options.listener.warn(it));
    Ok(summary)
}

fn add_block(
    block: &FileBlock,
    batch: &mut Batch,
    mapper: &mut Mapper,
    options: &Options,
    admission: &Admission,
) -> Result<Tally> {
    let (mut reused, mut tally) = (Document::default(), Tally::default());
    let mut rewriter = Rewriter::new(&block.content, &options.settings, block.coercions.as_deref());
    for (record, number) in block.content.records().zip(block.first_number..) {
        let ticket = record.json.ok().and_then(|json| admission.admit(json));
        // A large record's buffers must go with its ticket.
        let mut own = ticket.as_ref().map(|_| Document::default());
        let document = own.as_mut().unwrap_or(&mut reused);
        let json = record.json.map(|json| rewriter.apply(json));
        let mapped = json.map(|json| mapper.map_json(json, number, document).map(|()| json));
        let (line, mut reason) = match mapped {
            Ok(Ok(json)) => match batch.add(document) {
                Ok(()) => {
                    let place = || block.place(record.line);
                    tally.count_added(document, mapper, place);
                    if block.content.is_json() {
                        count_spellings(
                            &mut tally.census,
                            json,
                            document,
                            mapper,
                            &options.settings,
                            place,
                        );
                    }
                    continue;
                }
                Err(zap_segment::Error::Invalid(rule)) if options.skips_bad_records => {
                    (record.line, rule.into())
                }
                Err(error) => {
                    return Err(Error::Refused {
                        place: block.place(record.line),
                        error: Box::new(error),
                    });
                }
            },
            Ok(Err(error)) => explain(error, &record, block.content.source, options),
            Err(reason) => (record.line, reason.into()),
        };
        if reason == NOT_UTF8 {
            reason += "; name that with --encoding";
        }
        if !options.skips_bad_records {
            return Err(Error::BadRecord { place: block.place(line), reason });
        }
        tally.count_skipped(block.place(line), reason);
    }
    Ok(tally)
}

/// Reads `record` again only where its `document` does not show what became of its values.
fn count_spellings(
    census: &mut Census,
    record: &[u8],
    document: &Document,
    mapper: &Mapper,
    settings: &Settings,
    place: impl Fn() -> Place,
) {
    let (is_dynamic, is_stored) = (settings.declared.is_dynamic, settings.declared.stores_dynamic);
    if is_dynamic && !is_stored {
        return census.add_record(record, false, settings, place);
    }
    if is_dynamic {
        census.add_document(document, settings, &place);
    }
    if mapper.losses().any(|(loss, _)| loss == ValueLoss::WrongType) {
        census.add_record(record, true, settings, place);
    }
}

/// The line and message of `error`. The mapper counts columns from the record's start, so they
/// are translated into those of the file.
fn explain(
    mut error: RecordError,
    record: &RawRecord<'_>,
    source: Source,
    options: &Options,
) -> (u64, String) {
    let json = record.json.unwrap_or_default();
    let is_cut = matches!(error, RecordError::Syntax { column, .. } if column > json.len());
    let line = match &mut error {
        RecordError::InvalidUtf8 { column, .. } => {
            return (record.locate(*column).0, NOT_UTF8.into());
        }
        RecordError::MissingId { key, .. } => {
            let advice = if let Some(other) = key_in_other_case(json, key) {
                format!("; it has {other:?}, so pass --id-field {}", other.escape_debug())
            } else if let Some(path) =
                find_wrapper(json, None).filter(|_| options.settings.wrapper.is_none())
            {
                format!("; {}", unwrap_advice(&path))
            } else if options.requires_ids {
                "; name the key that holds it with --id-field".into()
            } else {
                String::new()
            };
            return (record.line, format!("{error}{advice}"));
        }
        RecordError::Syntax { column, .. }
        | RecordError::NotAnObject { column, .. }
        | RecordError::TooDeep { column, .. }
        | RecordError::InvalidId { column, .. } => {
            let line;
            (line, *column) = record.locate(*column);
            line
        }
        _ => record.line,
    };
    if is_cut && source == Source::Lines {
        return (
            line,
            format!("{error}; if it goes on in the next line, pass --input-format json"),
        );
    }
    (line, error.to_string())
}
