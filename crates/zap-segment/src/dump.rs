//! A segment's whole logical content as JSON Lines.

use std::io::Write;

use zap_codec::{ArrayPositions, DecodeError, DocNum, FieldId};
use zap_postings::{Hit, Locations};
use zap_stored::StoredValues;

use crate::{Field, Result, Segment};

/// Writes every document, term, doc value and synonym of `segment`, one JSON object a line.
///
/// No field id or offset appears, so equal content gives equal dumps in every version.
pub fn dump(segment: &Segment, out: &mut impl Write) -> Result<()> {
    Dump::run(out, segment.fields().map(|field| field.name_bytes()), |dump| dump.segment(segment))
}

/// Writes the lines of [`dump`] for another format with the same kind of content.
///
/// Its methods panic on a field id that has no name.
#[derive(Debug)]
pub struct Dump<'w, W> {
    out: &'w mut W,
    json: Json,
    /// Each field's name as JSON, by id.
    names: Vec<Vec<u8>>,
}

impl<'w, W: Write> Dump<'w, W> {
    /// Writes to `out` the lines that `content` adds. `names` are those of the fields, by id.
    pub fn run<'n>(
        out: &'w mut W,
        names: impl IntoIterator<Item = &'n [u8]>,
        content: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let names = names.into_iter().map(|name| Json::default().bytes(name).0.clone());
        let mut dump = Self { out, json: Json::default(), names: names.collect() };
        let outcome = content(&mut dump);
        // What was read before an error is still worth having, but not half a line.
        let whole =
            dump.json.0.iter().rposition(|&byte| byte == b'\n').map_or(0, |index| index + 1);
        let flushed = dump.out.write_all(&dump.json.0[..whole]);
        outcome.and(flushed.map_err(Into::into))
    }

    /// Adds the line of a document.
    pub fn document(
        &mut self,
        doc: DocNum,
        id: &[u8],
        parent: Option<DocNum>,
        values: StoredValues<'_>,
    ) -> Result<()> {
        self.json.raw("{\"doc\":").number(doc.0).raw(",\"id\":").bytes(id);
        if let Some(parent) = parent {
            self.json.raw(",\"parent\":").number(parent.0);
        }
        self.json.raw(",\"stored\":[");
        for value in values {
            let value = value?;
            self.open("{\"field\":", value.field).raw(",\"type\":");
            self.json.string(char::from(value.value_type.0).encode_utf8(&mut [0; 4]));
            self.json.array_positions(value.array_positions);
            self.json.raw(",\"value\":").bytes(value.bytes).raw("}");
        }
        self.end_line()
    }

    /// Adds the line of a term, with each hit that `next_hit` gives.
    pub fn term<'l>(
        &mut self,
        field: FieldId,
        term: &[u8],
        mut next_hit: impl FnMut() -> Result<Option<(Hit, Locations<'l>)>, DecodeError>,
    ) -> Result<()> {
        self.open("{\"field\":", field).raw(",\"term\":").bytes(term).raw(",\"postings\":[");
        while let Some((hit, locations)) = next_hit()? {
            let norm_bits = if hit.freq == 0 { 0 } else { hit.norm.factor().to_bits() };
            self.json.item().raw("{\"doc\":").number(hit.doc.0).raw(",\"freq\":").number(hit.freq);
            self.json.raw(",\"norm_bits\":").number(norm_bits).raw(",\"locations\":[");
            for location in locations {
                let location = location?;
                self.open("{\"field\":", location.field).raw(",\"pos\":").number(location.position);
                self.json.raw(",\"start\":").number(location.start);
                self.json.raw(",\"end\":").number(location.end);
                self.json.array_positions(location.array_positions).raw("}");
            }
            self.json.raw("]}");
        }
        self.end_line()
    }

    fn segment(&mut self, segment: &Segment) -> Result<()> {
        let (nesting, mut buffer) = (segment.nesting()?, Vec::new());
        for doc in (0..segment.doc_count()).map(DocNum) {
            let record = segment.document(doc)?;
            self.document(doc, record.id(), nesting.parent(doc), record.values(&mut buffer)?)?;
        }
        for field in segment.fields_by_name() {
            let mut terms = field.terms()?;
            while let Some((term, list)) = terms.next()? {
                let mut postings = list.postings()?;
                self.term(field.id(), term, || postings.next_with_locations())?;
            }
        }
        segment.fields_by_name().try_for_each(|field| self.doc_values(field))?;
        segment.fields_by_name().try_for_each(|field| self.thesaurus(field))
    }

    fn doc_values(&mut self, field: Field<'_>) -> Result<()> {
        let Some(mut column) = field.doc_values()? else { return Ok(()) };
        while let Some((doc, terms)) = column.next()? {
            self.open("{\"field\":", field.id())
                .raw(",\"doc\":")
                .number(doc.0)
                .raw(",\"doc_values\":[");
            for term in terms {
                self.json.item().bytes(term);
            }
            self.end_line()?;
        }
        Ok(())
    }

    fn thesaurus(&mut self, field: Field<'_>) -> Result<()> {
        let Some(thesaurus) = field.thesaurus()? else { return Ok(()) };
        for entry in thesaurus.entries() {
            let (term, synonyms) = entry?;
            self.open("{\"thesaurus\":", field.id())
                .raw(",\"term\":")
                .bytes(&term)
                .raw(",\"synonyms\":[");
            for synonym in synonyms {
                self.json
                    .item()
                    .raw("{\"term\":")
                    .bytes(synonym.term)
                    .raw(",\"doc\":")
                    .number(synonym.doc.0)
                    .raw("}");
            }
            self.end_line()?;
        }
        Ok(())
    }

    /// Starts an object whose first value is the name of `field`.
    fn open(&mut self, start: &str, field: FieldId) -> &mut Json {
        self.json.item().raw(start).0.extend_from_slice(&self.names[field.index()]);
        &mut self.json
    }

    /// Every line ends with a list.
    fn end_line(&mut self) -> Result<()> {
        if self.json.raw("]}\n").0.len() >= 1 << 16 {
            let written = self.out.write_all(&self.json.0);
            self.json.0.clear();
            written?;
        }
        Ok(())
    }
}

#[derive(Debug, Default)]
struct Json(Vec<u8>);

impl Json {
    #[inline]
    fn raw(&mut self, text: &str) -> &mut Self {
        self.0.extend_from_slice(text.as_bytes());
        self
    }

    /// Adds a comma, unless a list or a line has just begun.
    #[inline]
    fn item(&mut self) -> &mut Self {
        if matches!(self.0.last(), None | Some(b'[' | b'\n')) { self } else { self.raw(",") }
    }

    #[inline]
    fn number(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.raw(itoa::Buffer::new().format(number))
    }

    fn array_positions(&mut self, positions: ArrayPositions<'_>) -> &mut Self {
        self.raw(",\"array_positions\":[");
        for position in positions.iter() {
            self.item().number(position);
        }
        self.raw("]")
    }

    fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        if let Ok(text) = str::from_utf8(bytes) {
            return self.string(text);
        }
        self.raw("{\"hex\":\"").0.extend(bytes.iter().flat_map(|&byte| hex(byte)));
        self.raw("\"}")
    }

    /// Every control character is escaped, so that none reaches a terminal.
    fn string(&mut self, text: &str) -> &mut Self {
        self.raw("\"");
        let mut copied = 0;
        for (index, special) in
            text.match_indices(|c: char| c.is_control() || c == '"' || c == '\\')
        {
            self.raw(&text[copied..index]);
            copied = index + special.len();
            match special {
                "\"" | "\\" => _ = self.raw("\\").raw(special),
                "\n" => _ = self.raw("\\n"),
                // The last byte of a control character's UTF-8 is its code.
                _ => self.raw("\\u00").0.extend(hex(text.as_bytes()[copied - 1])),
            }
        }
        self.raw(&text[copied..]).raw("\"")
    }
}

fn hex(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)])
}
