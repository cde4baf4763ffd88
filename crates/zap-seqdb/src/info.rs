//! The info block: what a fraction says of itself.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use zap_codec::{Cursor, DecodeError, Problem};

use crate::encoding::below;
use crate::error::FORMAT_VERSION;

pub(crate) const MAGIC: &[u8] = b"SEQM";
/// The version that is written, and the newest that is read.
pub(crate) const VERSION: u16 = 1;

/// The JSON object that starts the index. Times are milliseconds since 1970.
///
/// [`Writer::finish`](crate::Writer::finish) keeps `name`, `ver`, `meta_on_disk` and the two times
/// of creation and sealing, and works out the rest.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Info {
    /// The fraction's path when it was sealed, without an extension. seq-db ignores it.
    pub name: String,
    /// The version of the program that wrote it.
    pub ver: String,
    /// The version of the format: 1, or 0 if RIDs are stored as differences.
    pub binary_data_ver: u16,
    /// The number of LIDs.
    pub docs_total: u32,
    /// The size of the documents file.
    pub docs_on_disk: u64,
    /// The summed length of the texts received.
    pub docs_raw: u64,
    /// The size that the `.meta` file had before sealing.
    pub meta_on_disk: u64,
    /// Written as 0.
    pub index_on_disk: u64,
    /// The length at which a token block is closed. Readers do not go by the three constants.
    pub const_regular_block_size: u64,
    /// The ids in a block.
    pub const_ids_per_block: u64,
    /// The most LIDs in a block.
    pub const_lid_block_cap: u64,
    /// The least MID.
    pub from: u64,
    /// The greatest MID.
    pub to: u64,
    /// When the fraction began to take documents.
    pub creation_time: u64,
    /// When it was sealed.
    pub sealing_time: u64,
    /// The minutes that have documents, if some are much older than the fraction.
    pub distribution: Option<Distribution>,
}

impl Info {
    pub(crate) fn read(content: &mut Cursor<'_>) -> Result<Self, DecodeError> {
        let start = *content;
        if content.take(MAGIC.len() as u64)? != MAGIC {
            return Err(start.error(Problem::Invalid("it does not start with SEQM")));
        }
        let malformed = Problem::Invalid("this is not the JSON object that seq-db writes");
        let info: Self =
            serde_json::from_slice(content.rest()).map_err(|_| content.error(malformed))?;
        below(FORMAT_VERSION, info.binary_data_ver.into(), u64::from(VERSION) + 1)
            .map_err(|problem| content.error(problem))?;
        Ok(info)
    }

    pub(crate) fn encode(&self) -> Vec<u8> {
        let mut content = MAGIC.to_vec();
        serde_json::to_writer(&mut content, self).expect("a vector takes strings and numbers");
        content
    }
}

/// Which spans of time have documents. seq-db skips a fraction whose bits deny a search's range.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Distribution {
    /// The start of the first span.
    pub from: u64,
    /// A time in the last span.
    pub to: u64,
    /// The length of a span, in seconds.
    pub bucket: u64,
    /// In base64, a bit for all that is earlier, one for each span, and one for all that is later.
    pub bitmask: String,
}

impl Distribution {
    /// What seq-db records for these MIDs, the sentinel's included, of which `least` is the least.
    pub(crate) fn new(
        least: u64,
        creation_time: u64,
        mids: impl Iterator<Item = u64>,
    ) -> Option<Self> {
        const MINUTE: i128 = 60_000;
        let age = time(creation_time) - time(least);
        if age < 10 * MINUTE {
            return None;
        }
        let from = creation_time.wrapping_sub(age.min(24 * 60 * MINUTE) as u64);
        let mut this = Self { from, to: creation_time, bucket: 60, bitmask: String::new() };
        let mut bits = vec![0_u8; this.last_bit() / 8 + 1];
        mids.map(|mid| this.bit(mid)).for_each(|bit| bits[bit / 8] |= 1 << (bit % 8));
        this.bitmask = BASE64_STANDARD.encode(bits);
        Some(this)
    }

    /// A test of whether a search for a MID would reach the fraction. `None` if bits are missing.
    pub(crate) fn admits(&self) -> Option<impl Fn(u64) -> bool> {
        let bits = BASE64_STANDARD.decode(&self.bitmask).ok()?;
        // seq-db takes spans of no length for no distribution.
        let is_unused = self.bucket == 0;
        (is_unused || self.last_bit() / 8 < bits.len()).then_some(move |mid| {
            is_unused || bits[self.bit(mid) / 8] & 1 << (self.bit(mid) % 8) != 0
        })
    }

    fn bit(&self, mid: u64) -> usize {
        match time(mid) {
            early if early < time(self.from) => 0,
            late if late > time(self.to) => self.last_bit(),
            _ => self.spans_before(mid).saturating_add(1),
        }
    }

    fn last_bit(&self) -> usize {
        self.spans_before(self.to).saturating_add(2)
    }

    fn spans_before(&self, mid: u64) -> usize {
        let spans = (time(mid) - time(self.from)).max(0) / (i128::from(self.bucket) * 1000);
        spans.try_into().unwrap_or(usize::MAX)
    }
}

/// seq-db takes a MID for a signed time, which puts the sentinel just before 1970.
fn time(mid: u64) -> i128 {
    mid.cast_signed().into()
}
