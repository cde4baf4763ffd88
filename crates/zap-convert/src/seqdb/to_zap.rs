//! From seq-db to ZAP: texts are stored, and tokens become terms.
//!
//! LIDs are taken backwards. That puts the oldest document first, and each before its elements.

use std::io::Write;

use zap_segment::{DocNum, FieldId, Format, Loss, Segment, SegmentWriter, ValueType};
use zap_seqdb::Fraction;

use super::Files;
use crate::segment::{self, field_id, hit, value};
use crate::{Converted, Result, names};

pub(crate) fn to_zap(files: &Files, format: Format, out: impl Write) -> Result<Converted> {
    let fraction = files.fraction()?;
    if let Some(finding) = fraction.check().into_iter().next() {
        return Err(files.blame(finding));
    }
    let fields = fraction.fields().map_err(|error| files.blame(error))?;
    let mut fields: Vec<_> = fields.iter().map(|field| field.name()).collect();
    fields.sort_by_key(|name| names::into_zap(name));
    let writer = segment::writer(out, format, fields.iter().copied(), Some(names::SOURCE))?;

    let docs = vec![None; fraction.lid_count() as usize + 1];
    let mut transfer = Transfer { files, fraction: &fraction, writer, docs };
    let ids = transfer.documents(format.version().has_nested_documents())?;
    let documents = ids.len() as u32;
    transfer.ids(ids)?;
    fields.into_iter().try_for_each(|name| transfer.tokens(name))?;
    transfer.writer.finish()?;
    let lost = if documents < fraction.lid_count() { Loss::NESTED } else { Loss::empty() };
    Ok(Converted { doc_count: documents, lost })
}

/// Whether `segment` has the two fields that only a conversion from seq-db gives.
pub(crate) fn is_origin_of(segment: &Segment) -> bool {
    let all = segment.field(names::ALL).and_then(|field| field.postings_list(b"").ok().flatten());
    segment.field(names::SOURCE).is_some()
        && all.is_some_and(|all| all.len() == segment.doc_count())
}

struct Transfer<'a, W: Write> {
    files: &'a Files,
    fraction: &'a Fraction<'a>,
    writer: SegmentWriter<W>,
    /// The document that each LID became, if any.
    docs: Vec<Option<DocNum>>,
}

impl<W: Write> Transfer<'_, W> {
    /// Returns each document's id.
    fn documents(&mut self, keeps_nested: bool) -> Result<Vec<(String, DocNum)>> {
        let blame = |error| self.files.blame(error);
        let source = field_id(&self.writer, names::SOURCE);
        let (mut documents, mut ids, mut parent) = (self.fraction.documents(), Vec::new(), None);
        for lid in self.fraction.lids().rev() {
            let id = documents.id(lid).map_err(blame)?;
            let (name, doc) = match parent {
                Some((parent_id, _)) if parent_id == id && !keeps_nested => continue,
                Some((parent_id, DocNum(parent))) if parent_id == id => {
                    let name = format!("{id}_{}", ids.len() as u32 - parent);
                    let doc =
                        self.writer.add_document(name.as_bytes(), [], Some(DocNum(parent)))?;
                    (name, doc)
                }
                _ => {
                    let text = value(source, ValueType::TEXT, documents.text(lid).map_err(blame)?);
                    let name = id.to_string();
                    let doc = self.writer.add_document(name.as_bytes(), [text], None)?;
                    parent = Some((id, doc));
                    (name, doc)
                }
            };
            self.docs[lid.0 as usize] = Some(doc);
            ids.push((name, doc));
        }
        Ok(ids)
    }

    fn ids(&mut self, mut ids: Vec<(String, DocNum)>) -> Result<()> {
        ids.sort_unstable();
        let mut hits = self.writer.postings_encoder();
        for (id, doc) in ids {
            hits.add(hit(doc, 1, 1), []).map_err(zap_segment::Error::from)?;
            self.writer.add_term(FieldId::ID, id.as_bytes(), &mut hits)?;
        }
        Ok(())
    }

    fn tokens(&mut self, name: &[u8]) -> Result<()> {
        let blame = |error| self.files.blame(error);
        let field = field_id(&self.writer, &names::into_zap(name));
        let mut tokens = self.fraction.tokens_with_prefix(name, b"").map_err(blame)?;
        let mut hits = self.writer.postings_encoder();
        while let Some(token) = tokens.next().map_err(blame)? {
            let (term, lids) = (token.text(), token.lids().map_err(blame)?);
            for doc in lids.iter().rev().filter_map(|lid| self.docs[lid.0 as usize]) {
                hits.add(hit(doc, 1, 1), []).map_err(zap_segment::Error::from)?;
            }
            self.writer.add_term(field, term, &mut hits)?;
        }
        Ok(())
    }
}
