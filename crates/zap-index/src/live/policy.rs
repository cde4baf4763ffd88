//! Which segments to merge.
//!
//! Segments fall into tiers by their live documents, each tier ten times as large as the one below.
//! Ten segments of one tier become one of the next. So an index has at most nine in each tier,
//! besides those being merged, and a document is rewritten once for each tier that it passes.

use std::collections::BTreeMap;

const SEGMENTS_PER_TIER: usize = 10;
/// Smaller segments count as this large, since merging them costs less than searching each.
const FLOOR: u64 = 10;
/// No merge makes a larger segment. It is Bleve's limit too.
const MAX_MERGED: u64 = 5_000_000;

/// What the policy needs to know of a segment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Size {
    pub(super) live: u64,
    pub(super) deleted: u64,
}

impl Size {
    /// Whether so much of it is deleted that it is worth rewriting alone.
    fn is_wasteful(self) -> bool {
        2 * self.deleted > self.live
    }
}

/// The next merge, as the keys of its segments. It is empty if none is due.
pub(super) fn next_merge(segments: impl Iterator<Item = (usize, Size)> + Clone) -> Vec<usize> {
    let mut tiers = BTreeMap::<_, Vec<_>>::new();
    for (key, size) in segments.clone().filter(|(_, size)| size.live <= MAX_MERGED / 2) {
        tiers.entry(size.live.max(FLOOR).ilog10()).or_default().push((size.live, key));
    }
    let Some(mut full) = tiers.into_values().find(|tier| tier.len() >= SEGMENTS_PER_TIER) else {
        return segments
            .filter(|(_, size)| size.is_wasteful())
            .map(|(key, _)| key)
            .take(1)
            .collect();
    };
    full.sort_unstable();
    let mut total = 0;
    let fitting = full.into_iter().take_while(|(live, _)| {
        total += live;
        total <= MAX_MERGED
    });
    let mut keys: Vec<_> = fitting.map(|(_, key)| key).collect();
    keys.sort_unstable();
    keys
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The most segments at any time, and how often a document is rewritten on average.
    fn simulate(first: u64, commits: u64, each: u64) -> (usize, u64) {
        let (mut segments, mut most, mut rewritten) = (vec![first], 0, 0);
        for _ in 0..commits {
            segments.push(each);
            loop {
                let sizes = segments.iter().map(|&live| Size { live, deleted: 0 });
                let keys = next_merge(sizes.enumerate());
                let merged: u64 = keys.iter().rev().map(|&key| segments.remove(key)).sum();
                if keys.is_empty() {
                    break;
                }
                assert!(merged <= MAX_MERGED);
                rewritten += merged;
                segments.push(merged);
            }
            most = most.max(segments.len());
        }
        (most, rewritten / (commits * each))
    }

    #[test]
    fn segments_stay_few_and_are_seldom_rewritten() {
        let (most, rewrites) = simulate(126_240, 10_000, 1);
        assert!(most <= 28 && rewrites <= 8, "{most} segments, {rewrites} rewrites");
        let (most, rewrites) = simulate(1000, 30_000, 1000);
        assert!(most <= 45 && rewrites <= 4, "{most} segments, {rewrites} rewrites");
    }

    #[test]
    fn a_segment_is_rewritten_once_a_third_of_it_is_deleted() {
        let merge = |live, deleted| next_merge([(7, Size { live, deleted })].into_iter());
        assert_eq!(merge(200, 100), [0; 0]);
        assert_eq!(merge(199, 101), [7]);
        assert_eq!(merge(2 * MAX_MERGED, 2 * MAX_MERGED), [7]);
    }
}
