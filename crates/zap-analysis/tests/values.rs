//! Prefix coding, query dates and the decoding of stored values.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;
use zap_analysis::values::{
    PrefixCoded, f64_to_sortable, parse_query_date, sortable_to_f64, to_json,
};
use zap_segment::ValueType;

fn whole(value: i64) -> Vec<u8> {
    PrefixCoded::encode(value, 0).unwrap().as_ref().to_vec()
}

fn date(nanoseconds: i64, layout: &str) -> Vec<u8> {
    [&whole(nanoseconds), &b"\xff"[..], layout.as_bytes()].concat()
}

#[test]
fn only_well_formed_terms_decode() {
    assert_eq!(PrefixCoded::encode(0, 64), None);
    for term in [&b""[..], b" ", b"\x1f\x00", b"\x60\x00", b"\x5c\x10", b"\x5c\x01\x01"] {
        assert_eq!(PrefixCoded::decode(term), None, "{term:?}");
    }
}

#[test]
fn query_dates_have_bleves_forms_and_range() {
    let seconds = |text| parse_query_date(text).map(|nanoseconds| nanoseconds / 1_000_000_000);
    assert_eq!(seconds("1970-01-02"), Some(86_400));
    assert_eq!(seconds("1970-01-01T01:00:00+01:00"), Some(0));
    assert_eq!(seconds("1970-01-01 00:00:00 -0001"), Some(60));
    assert_eq!(seconds("1677-12-01"), Some(-9_217_238_400));
    assert_eq!(seconds("2262-04-11T11:59:59Z"), Some(9_223_329_599));
    for text in ["", "1970", "1970-02-30", "1677-11-30T23:59:59Z", "2262-04-11T12:00:00Z"] {
        assert_eq!(seconds(text), None, "{text}");
    }
}

#[test]
fn stored_values_become_json() {
    let address = [&[0; 10][..], &[0xff, 0xff, 192, 0, 2, 1]].concat();
    for (value_type, bytes, expected) in [
        (ValueType::TEXT, b"whale".to_vec(), json!("whale")),
        (ValueType::TEXT, b"\0\xff".to_vec(), json!({"hex": "00ff"})),
        (ValueType::NUMBER, whole(f64_to_sortable(1e12)), json!(1_000_000_000_000_u64)),
        (ValueType::NUMBER, b"7".to_vec(), json!({"hex": "37"})),
        (ValueType::BOOLEAN, b"F".to_vec(), json!(false)),
        (ValueType::IP, address, json!("192.0.2.1")),
        (ValueType::DATE, whole(-1), json!("1969-12-31T23:59:59.999999999Z")),
        (ValueType::DATE, date(0, "Mon 2 Jan 2006"), json!("Thu 1 Jan 1970")),
        (ValueType::DATE, date(500_000_000, "2006-01-02 15:04:05"), json!("1970-01-01 00:00:00.5")),
        (ValueType::DATE, date(-2_000_000_000, "unix_sec"), json!("-2")),
        // Layouts that would lose something.
        (ValueType::DATE, date(1_000_000_000, "2006-01-02"), json!("1970-01-01T00:00:01Z")),
        (ValueType::DATE, date(1, "unix_sec"), json!("1970-01-01T00:00:00.000000001Z")),
    ] {
        assert_eq!(to_json(value_type, &bytes), expected);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(754), ..Default::default() })]

    #[test]
    fn terms_keep_the_high_bits_and_their_order(a: i64, b: i64, shift in 0..64_u32) {
        let [first, second] = [a, b].map(|value| PrefixCoded::encode(value, shift).unwrap());
        prop_assert_eq!(PrefixCoded::decode(first.as_ref()), Some((a >> shift << shift, shift)));
        prop_assert_eq!(first.as_ref().cmp(second.as_ref()), (a >> shift).cmp(&(b >> shift)));
    }

    #[test]
    fn sortable_integers_keep_the_order_of_floats(a: f64, b: f64) {
        prop_assert_eq!(sortable_to_f64(f64_to_sortable(a)).to_bits(), a.to_bits());
        prop_assert_eq!(f64_to_sortable(a).cmp(&f64_to_sortable(b)), a.total_cmp(&b));
    }

    #[test]
    fn a_date_is_a_string_whatever_its_layout(
        nanoseconds: i64,
        layout in "(2006|Jan|Mon|_2|0[0-6]|[1-5]|PM|MST|002|__2|Z07|:00|-07|[.,]0{1,12}|.999| |.){0,9}",
    ) {
        prop_assert!(to_json(ValueType::DATE, &date(nanoseconds, &layout)).is_string());
    }

    #[test]
    fn dates_and_points_map_back_to_their_bytes(bits: i64) {
        let mapping = zap_analysis::Mapping::from_json(include_bytes!("data/fields.mapping.json"));
        let (mut mapper, mut document) = (mapping?.mapper()?, zap_segment::Document::default());
        let moment = date(bits, "2006-01-02 15:04:05 -0700");
        for (key, value_type, bytes) in
            [("seen", ValueType::DATE, moment), ("at", ValueType::GEO_POINT, whole(bits))]
        {
            let record = json!({key: to_json(value_type, &bytes)}).to_string();
            mapper.map_json(record.as_bytes(), 1, &mut document)?;
            let value = document.values().next().unwrap();
            prop_assert_eq!(value.content(), Some((value_type, &*bytes)));
        }
    }
}
