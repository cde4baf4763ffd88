//! The ids of all documents, whose order gives each its number.

use zap_codec::DocNum;

use crate::rows::SEPARATOR;

/// The ids are copied, as in the file they are strewn among long values.
#[derive(Debug, Default)]
pub(crate) struct Ids {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// Whether an id has a separator in it, so that a key can have two meanings.
    pub(crate) have_separator: bool,
}

impl Ids {
    /// Adds an id, which comes after all so far.
    pub(crate) fn push(&mut self, id: &[u8]) {
        self.have_separator |= id.contains(&SEPARATOR);
        self.bytes.extend_from_slice(id);
        self.ends.push(self.bytes.len());
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (DocNum, &[u8])> {
        (0..self.ends.len()).map(|index| (DocNum(index as u32), self.at(index)))
    }

    pub(crate) fn at(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start..self.ends[index]]
    }

    /// The document called `id`, if it is `first` or a later one. Near ones are found soonest.
    pub(crate) fn find(&self, id: &[u8], first: usize) -> Option<DocNum> {
        let (len, mut low, mut step) = (self.ends.len(), first, 1);
        while low + step <= len && self.at(low + step - 1) < id {
            (low, step) = (low + step, step * 2);
        }
        let mut high = len.min(low + step - 1);
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if self.at(middle) < id { (middle + 1, high) } else { (low, middle) };
        }
        (low < len && self.at(low) == id).then_some(DocNum(low as u32))
    }
}
