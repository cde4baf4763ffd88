//! A bolt file with the checksum of its first page put right: check, walk, look up and scan.

#![no_main]

use zap_bolt::{Bolt, Bucket};
use zap_fuzz::Outcome;

zap_fuzz::target!(run);

fn run(input: &[u8]) -> Outcome {
    let mut file = input.to_vec();
    if let Some((fields, sum)) = file.get_mut(16..80).and_then(<[u8]>::split_last_chunk_mut) {
        let mix = |hash: u64, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        *sum = fields.iter().fold(0xcbf2_9ce4_8422_2325, mix).to_le_bytes();
    }
    zap_bolt::scan(&file).for_each(|leaf| drop(look_up(leaf, false)));
    for bolt in [Bolt::open(&file), Bolt::open_older(&file)].into_iter().flatten() {
        let is_sound = bolt.check().is_empty();
        let mut buckets = vec![bolt.root()];
        let walked = bolt.walk(|_, entry| buckets.extend(entry.bucket().ok().flatten()));
        let outcome = buckets.into_iter().try_for_each(|bucket| look_up(bucket, is_sound));
        assert!(!is_sound || (walked.is_ok() && outcome.is_ok()), "the check missed {outcome:?}");
    }
    Ok(())
}

fn look_up(bucket: Bucket<'_>, is_sound: bool) -> Outcome {
    bucket.last()?;
    for entry in bucket {
        let entry = entry?;
        zap_bolt::key::decode(entry.key());
        entry.bucket()?;
        let found = [bucket.entry(entry.key())?, bucket.seek(entry.key()).next().transpose()?];
        assert!(!is_sound || found.map(|it| it.map(|it| it.offset())) == [Some(entry.offset()); 2]);
    }
    Ok(())
}
