//! Sort keys: all of a hit's sort values in one byte string, whose order is that of the hits.
//!
//! A score takes eight bytes. Any other value ends with `00 00`, and a zero within it is written
//! `00 ff`, so none is the start of another. A descending value has all its bits inverted.

use zap_analysis::values::f64_to_sortable;

const SCORE_LEN: usize = 8;

fn mask(descending: bool) -> u8 {
    if descending { u8::MAX } else { 0 }
}

#[inline]
pub(super) fn push_score(key: &mut Vec<u8>, score: f64, descending: bool) {
    // Adding 0 removes a zero's sign.
    let bytes = (f64_to_sortable(score + 0.0) ^ i64::MIN).to_be_bytes();
    key.extend(bytes.map(|byte| byte ^ mask(descending)));
}

#[inline]
pub(super) fn push_value(key: &mut Vec<u8>, value: &[u8], descending: bool) {
    let mask = mask(descending);
    for &byte in value {
        key.push(byte ^ mask);
        if byte == 0 {
            key.push(!mask);
        }
    }
    key.extend([mask; 2]);
}

pub(super) fn skip_score(key: &mut &[u8]) {
    *key = &key[SCORE_LEN..];
}

/// Moves the value at the start of `key` into `value`.
pub(super) fn take_value(key: &mut &[u8], descending: bool, value: &mut Vec<u8>) {
    let mut next = || key.split_off_first().map_or(0, |byte| byte ^ mask(descending));
    value.clear();
    loop {
        match next() {
            0 if next() == 0 => return,
            byte => value.push(byte),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_order_as_their_values_and_give_them_back() {
        let ascending: [&[u8]; 8] =
            [b"", b"\0", b"\0\0", b"\0\xff", b"a", b"a\0", b"a\x01", b"\xff"];
        for descending in [false, true] {
            let mut keys = ascending.map(|value| {
                let (mut key, mut read) = (Vec::new(), Vec::new());
                push_value(&mut key, value, descending);
                push_score(&mut key, 1.5, true);
                let mut rest = &key[..];
                take_value(&mut rest, descending, &mut read);
                assert_eq!((&read[..], rest.len()), (value, SCORE_LEN));
                key
            });
            if descending {
                keys.reverse();
            }
            assert!(keys.is_sorted_by(|first, second| first < second));
        }
    }
}
