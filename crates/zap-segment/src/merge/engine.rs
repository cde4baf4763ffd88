//! Cutting a merge into tasks, running them on all cores, and writing their results in order.

use std::io::Write;
use std::iter;
use std::ops::Range;

use roaring::RoaringBitmap;
use zap_codec::{DocValuesLayout, FieldId};
use zap_docvalues::{ChunkEncoder, EncodedChunks};
use zap_footer::{Format, SectionType};
use zap_postings::PostingsEncoder;
use zap_stored::RecordEncoder;

use super::input::Input;
use super::plan::Plan;
use super::stored::Records;
use super::terms::{EncodedTerms, TermBatch};
use super::union::Union;
use super::{Progress, Renumbering, Settings, census};
use crate::aside::Aside;
use crate::optional::{self, Content, Part};
use crate::{Error, Loss, Result, SegmentWriter, pipeline};

/// A task covers as many documents as take about this much of the inputs, all sections counted.
const STORED_TASK_BYTES: u64 = 2 << 20;
const DOC_VALUES_TASK_BYTES: u64 = 16 << 20;
/// A task that makes doc values from postings walks a whole dictionary, so there are fewer.
const UNINVERTING_TASK_BYTES: u64 = 128 << 20;
/// A column that is made from no more than this is one task, however many documents it spans.
const SMALL_COLUMN_BYTES: u64 = 128 << 10;

enum Task {
    Stored { input: usize, docs: Range<u32> },
    Terms(TermBatch),
    DocValues { field: FieldId, layout: DocValuesLayout, new_docs: Range<u32> },
    Optional(FieldId, SectionType),
}

enum Output {
    Stored(Records),
    Terms(EncodedTerms),
    DocValues(FieldId, EncodedChunks, Aside),
    Optional(FieldId, SectionType, Option<Box<dyn Content>>),
}

/// Merges `inputs`, each with its deleted documents, into one segment.
pub(crate) fn write(
    inputs: Vec<(&dyn Input, RoaringBitmap)>,
    format: Format,
    settings: &Settings,
    out: impl Write,
) -> Result<Renumbering> {
    let total = inputs.iter().map(|(source, _)| source.size()).sum();
    let live = census::live_count(&inputs)?;
    let (plan, mut writer) = Plan::new(inputs, format, settings, out)?;
    let report = |done: u64| match &settings.observer {
        Some(observer) if observer(Progress { done: done.min(total), total }).is_break() => {
            Err(Error::Cancelled)
        }
        _ => Ok(()),
    };

    let new_worker = || {
        let lossy = settings.allowed.contains(Loss::HIT_DETAILS);
        let (plan, mut records) = (&plan, RecordEncoder::default());
        let mut postings = PostingsEncoder::new(plan.layout).lossy(lossy);
        move |task: Result<Task>| run(plan, task?, &mut records, &mut postings)
    };
    // Threads would cost a small merge more than they save.
    let threads = if total < 1 << 16 { 1 } else { pipeline::thread_count(settings.threads) };
    let mut done = 0u64;
    pipeline::run_ordered(threads, tasks(&plan, total), new_worker, |output| {
        done = done.saturating_add(write_output(output?, &mut writer)?);
        report(done)
    })?;
    report(total)?;
    let (written, nested) = writer.doc_counts();
    Error::check_count(
        live.saturating_sub(plan.renumbering.superseded),
        (written - nested).into(),
    )?;
    Error::check_count(plan.renumbering.doc_count().into(), written.into())?;
    writer.finish()?;
    Ok(plan.renumbering)
}

fn tasks<'a>(plan: &'a Plan<'_>, total: u64) -> impl Iterator<Item = Result<Task>> + Send + 'a {
    let stored = plan.inputs.iter().enumerate().flat_map(|(input, planned)| {
        let (doc_count, size) = (planned.source.doc_count(), planned.source.size());
        ranges(doc_count, docs_in(STORED_TASK_BYTES, doc_count, size))
            .map(move |docs| Ok(Task::Stored { input, docs }))
    });
    let doc_count = plan.layout.doc_count;
    let fields = (0..plan.layout.field_count).map(FieldId).zip(&plan.fields).flat_map(
        move |(field, planned)| {
            let doc_values = planned.doc_values.into_iter().flat_map(move |layout| {
                let span = u64::from(layout.docs_per_chunk());
                let bytes = match planned.has_gaps {
                    _ if planned.column_size <= SMALL_COLUMN_BYTES => total,
                    true => UNINVERTING_TASK_BYTES,
                    false => DOC_VALUES_TASK_BYTES.min(plan.allowance.bytes() as u64),
                };
                let step = docs_in(bytes, doc_count, total).next_multiple_of(span);
                ranges(doc_count, step).map(move |new_docs| Task::DocValues {
                    field,
                    layout,
                    new_docs,
                })
            });
            let optional = planned.sections.iter().map(move |&it| Task::Optional(field, it));
            term_tasks(plan, field).chain(doc_values.chain(optional).map(Ok))
        },
    );
    stored.chain(fields)
}

fn term_tasks<'a>(
    plan: &'a Plan<'_>,
    field: FieldId,
) -> impl Iterator<Item = Result<Task>> + Send + 'a {
    let mut state = Some(Union::new(plan.sources(field)));
    iter::from_fn(move || {
        let taken = state.take()?.and_then(|mut union| {
            let batch = TermBatch::take(field, &mut union)?;
            state = Some(Ok(union));
            Ok(batch.map(Task::Terms))
        });
        taken.transpose()
    })
}

/// How many of `doc_count` documents that take `size` bytes in all fit in `bytes`: at least one.
fn docs_in(bytes: u64, doc_count: u32, size: u64) -> u64 {
    (u128::from(bytes) * u128::from(doc_count) / u128::from(size.max(1))).clamp(1, u32::MAX.into())
        as u64
}

fn ranges(doc_count: u32, step: u64) -> impl Iterator<Item = Range<u32>> {
    let step = step.min(u32::MAX.into()) as u32;
    (0..doc_count)
        .step_by(step as usize)
        .map(move |start| start..start.saturating_add(step).min(doc_count))
}

fn run(
    plan: &Plan<'_>,
    task: Task,
    records: &mut RecordEncoder,
    postings: &mut PostingsEncoder,
) -> Result<Output> {
    let maps = &plan.renumbering.maps;
    match task {
        Task::Stored { input, docs } => Records::read(plan, input, docs, records)
            .map(Output::Stored)
            .map_err(|error| plan.inputs[input].source.blame(error)),
        Task::Terms(batch) => batch.encode(plan, postings).map(Output::Terms),
        Task::DocValues { field, layout, new_docs } => {
            let (mut encoder, mut aside) = (ChunkEncoder::new(layout), plan.allowance.aside());
            for (input, source, old_field) in plan.sources(field) {
                let (map, docs) = (&maps[input], maps[input].old_range(&new_docs));
                if !docs.is_empty() {
                    let added =
                        source.doc_values(old_field, docs, &|doc| map.get(doc), &mut encoder);
                    added.map_err(|error| source.blame(error))?;
                }
                if encoder.memory() > plan.allowance.bytes() {
                    encoder.set_aside(&mut aside)?;
                }
            }
            Ok(Output::DocValues(field, encoder.finish()?, aside))
        }
        Task::Optional(field, section_type) => {
            let parts = plan.sources(field).map(|(input, source, old_field)| Part {
                input: source,
                field: old_field,
                source: source.optional(old_field),
                new_doc: Box::new(move |doc| maps[input].get(doc)),
                version: plan.version,
                threads: plan.threads,
            });
            let content = optional::kind(section_type).merge(&parts.collect::<Vec<_>>())?;
            Ok(Output::Optional(field, section_type, content))
        }
    }
}

/// Returns about how many bytes of the inputs are now dealt with.
fn write_output<W: Write>(output: Output, writer: &mut SegmentWriter<W>) -> Result<u64> {
    match output {
        Output::Stored(records) => records.write(writer).map(|()| records.size()),
        Output::Terms(terms) => terms.write(writer),
        Output::DocValues(field, chunks, aside) => {
            writer.add_chunks(field, &chunks, aside.into_reader()?).map(|()| 0)
        }
        Output::Optional(field, section_type, Some(content)) => {
            writer.add_section(field, section_type, &*content).map(|()| 0)
        }
        Output::Optional(_, _, None) => Ok(0),
    }
}
