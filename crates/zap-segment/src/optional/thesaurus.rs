//! A thesaurus: its reader and its writer.
//!
//! ```text
//! | list | list | ... | dictionary | synonym count | [byte length] | id, synonym | ... | header |
//! list    | length | 64-bit Roaring bitmap of synonym id << 32 + document |
//! header  | all ones | all ones | address of the dictionary |
//! ```

use std::collections::BTreeMap;

use roaring::RoaringTreemap;
use zap_codec::{Cursor, DecodeError, DocNum, Problem, Section, varint};
use zap_dictionary::{Dictionary, DictionaryWriter, Entries};
use zap_footer::Version;

use super::Sink;
use crate::read::segment::Opened;
use crate::{Error, Result};

/// A word that a term also stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Synonym<'a> {
    /// The word.
    pub term: &'a [u8],
    /// The document that declares it, and takes it along when it is deleted.
    pub doc: DocNum,
}

type Entry<'a> = (Vec<u8>, Vec<Synonym<'a>>);

/// Terms and their synonyms.
#[derive(Clone, Debug)]
pub struct Thesaurus<'a> {
    data: &'a [u8],
    doc_count: u32,
    dictionary: Dictionary<'a>,
    words: BTreeMap<u64, &'a [u8]>,
    /// From the dictionary to the end of the header.
    extent: (u64, u64),
}

impl<'a> Thesaurus<'a> {
    pub(crate) fn read(segment: &'a Opened, address: u64) -> Result<Self, DecodeError> {
        let data = segment.data();
        let mut header = Cursor::at(data, address, Section::SYNONYMS)?;
        header.varints(2)?;
        let start = header.varint()?;
        let mut cursor = Cursor::between(data, start, address, Section::SYNONYMS)?;
        let dictionary = Dictionary::read(cursor.prefixed()?)?;

        // Version 16 writes nothing at all for no synonyms.
        let count = if cursor.is_empty() { 0 } else { cursor.varint()? };
        if count > 0 && segment.footer.format.version() >= Version::V17 {
            cursor = cursor.prefixed()?;
        }
        let words = (0..count).map(|_| Ok((cursor.varint()?, cursor.prefixed()?.rest())));
        let words = words.collect::<Result<_, DecodeError>>()?;
        let (doc_count, extent) = (segment.footer.doc_count, (start, header.offset()));
        Ok(Self { data, doc_count, dictionary, words, extent })
    }

    /// The synonyms of `term`, by word and then by document.
    pub fn get(&self, term: impl AsRef<[u8]>) -> Result<Vec<Synonym<'a>>, DecodeError> {
        self.dictionary.get(term.as_ref())?.map_or(Ok(Vec::new()), |address| self.list(address))
    }

    /// Every term in ascending order, with its synonyms.
    pub fn entries(
        &self,
    ) -> impl Iterator<Item = Result<(Vec<u8>, Vec<Synonym<'a>>), DecodeError>> {
        let (mut entries, mut floor) = (self.dictionary.entries(), 0);
        std::iter::from_fn(move || self.next_entry(&mut entries, &mut floor).transpose())
    }

    fn next_entry(
        &self,
        entries: &mut Entries<'a>,
        floor: &mut u64,
    ) -> Result<Option<Entry<'a>>, DecodeError> {
        let Some((term, address)) = entries.next()? else { return Ok(None) };
        if address < std::mem::replace(floor, address.saturating_add(1)) {
            let problem = Problem::Unordered("the addresses of the synonym lists");
            return Err(DecodeError::new(Section::SYNONYMS, address, problem));
        }
        Ok(Some((term.to_vec(), self.list(address)?)))
    }

    pub(crate) fn space(&self) -> Result<u64, DecodeError> {
        let first_list = self.dictionary.entries().next()?.map(|entry| entry.1);
        Ok(self.extent.1.saturating_sub(first_list.unwrap_or(self.extent.0)))
    }

    fn list(&self, address: u64) -> Result<Vec<Synonym<'a>>, DecodeError> {
        let bytes = Cursor::at(self.data, address, Section::SYNONYMS)?.prefixed()?;
        let invalid = |what| bytes.error(Problem::Invalid(what));
        let pairs = RoaringTreemap::deserialize_from(bytes.rest())
            .map_err(|_| invalid("this is not a Roaring bitmap"))?;
        // A document spells out each synonym that it declares, so real lists are far shorter.
        if pairs.len() > self.data.len() as u64 {
            return Err(invalid("a term has more synonyms than the file has bytes"));
        }
        let synonyms = pairs.iter().map(|pair| match self.words.get(&(pair >> 32)) {
            Some([]) => Err(invalid("a synonym is empty")),
            Some(term) if (pair as u32) < self.doc_count => {
                Ok(Synonym { term, doc: DocNum(pair as u32) })
            }
            _ => Err(invalid("a synonym names a word or a document that does not exist")),
        });
        let mut synonyms = synonyms.collect::<Result<Vec<_>, _>>()?;
        synonyms.sort_unstable();
        Ok(synonyms)
    }
}

/// Writes a thesaurus of `entries`, which are sorted and not empty, and returns its address.
pub(super) fn write(
    out: &mut dyn Sink,
    version: Version,
    entries: &[(&[u8], Synonym<'_>)],
) -> Result<u64> {
    let mut words: Vec<_> = entries.iter().map(|entry| entry.1.term).collect();
    words.sort_unstable();
    words.dedup();

    let mut dictionary = DictionaryWriter::new();
    let mut bytes = Vec::new();
    for group in entries.chunk_by(|a, b| a.0 == b.0) {
        let pair = |Synonym { term, doc }| {
            (words.partition_point(|&word| word < term) as u64) << 32 | u64::from(doc.0)
        };
        bytes.clear();
        group
            .iter()
            .map(|entry| pair(entry.1))
            .collect::<RoaringTreemap>()
            .serialize_into(&mut bytes)?;
        dictionary
            .insert(group[0].0, out.offset())
            .map_err(|_| Error::Invalid("terms are out of order"))?;
        out.prefixed(&bytes)?;
    }

    let start = out.offset();
    out.prefixed(&dictionary.finish())?;
    out.varint(words.len() as u64)?;
    bytes.clear();
    for (id, word) in words.iter().enumerate() {
        varint::push(&mut bytes, id as u64);
        varint::push_prefixed(&mut bytes, word);
    }
    if version >= Version::V17 {
        out.varint(bytes.len() as u64)?;
    }
    out.write_all(&bytes)?;

    let address = out.offset();
    [u64::MAX, u64::MAX, start].into_iter().try_for_each(|number| out.varint(number))?;
    Ok(address)
}
