//! From M3 to ZAP: each value is stored, and indexed whole.

use std::collections::BTreeSet;
use std::io::Write;

use zap_analysis::values::{PrefixCoded, f64_to_sortable};
use zap_m3::Document;
use zap_segment::{DocNum, FieldId, Format, Hit, Loss, SegmentWriter, ValueType};

use super::Files;
use crate::segment::{self, field_id, hit, value};
use crate::{Converted, Result, names};

/// A value as a term, borrowed from the data file.
pub(super) type Keyword<'a> = (FieldId, &'a [u8], Hit);

pub(crate) fn to_zap(files: &Files, format: Format, out: impl Write) -> Result<Converted> {
    files.expect_unchanged()?;
    let (mut fields, mut is_renumbered) = (BTreeSet::new(), false);
    for (document, number) in files.walk()?.zip(0..) {
        let document = document?;
        fields.extend(document.fields().map(|(name, _)| name));
        is_renumbered |= document.postings_id().0 != number;
    }
    let mut writer =
        segment::writer(out, format, fields, is_renumbered.then_some(names::POSTINGS_ID))?;
    let mut keywords = Vec::new();
    for document in files.walk()? {
        add_document(&mut writer, &document?, &mut keywords)?;
    }

    keywords.sort_unstable_by_key(|&(field, term, hit)| (field, term, hit.doc));
    let mut encoder = writer.postings_encoder();
    for hits in keywords.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        hits.iter()
            .try_for_each(|&(.., hit)| encoder.add(hit, []))
            .map_err(zap_segment::Error::from)?;
        writer.add_term(hits[0].0, hits[0].1, &mut encoder)?;
    }
    writer.finish()?;
    Ok(Converted { doc_count: files.documents()?.doc_count(), lost: Loss::empty() })
}

fn add_document<'a>(
    writer: &mut SegmentWriter<impl Write>,
    document: &Document<'a>,
    keywords: &mut Vec<Keyword<'a>>,
) -> Result<()> {
    let numbered = |(name, text)| (field_id(writer, &names::into_zap(name)), text);
    let fields: Vec<_> = document.fields().map(numbered).collect();
    let number = PrefixCoded::encode(f64_to_sortable(document.postings_id().0.into()), 0);
    let postings_id = writer.field_id(names::POSTINGS_ID).zip(number.as_ref());
    let postings_id =
        postings_id.map(|(field, number)| value(field, ValueType::NUMBER, number.as_ref()));

    // The values keep M3's order, which the way back needs.
    let texts = fields.iter().map(|&(field, text)| value(field, ValueType::TEXT, text));
    let doc = writer.add_document(document.id(), postings_id.into_iter().chain(texts), None)?;
    keywords.extend(keywords_of(doc, document.id(), fields));
    Ok(())
}

/// The terms that stand for a document's id and values.
pub(super) fn keywords_of<'a>(
    doc: DocNum,
    id: &'a [u8],
    mut values: Vec<(FieldId, &'a [u8])>,
) -> Vec<Keyword<'a>> {
    values.push((FieldId::ID, id));
    values.sort_unstable();
    let fields = values.chunk_by(|a, b| a.0 == b.0);
    let keywords = fields.flat_map(|field| {
        field
            .chunk_by(|a, b| a == b)
            .map(|same| (same[0].0, same[0].1, hit(doc, same.len(), field.len())))
    });
    keywords.collect()
}
