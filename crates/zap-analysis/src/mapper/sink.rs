//! The stored bytes and the terms of each type of value.

use std::net::IpAddr;

use zap::{Document, FieldOptions, ValueBuilder, ValueType};

use super::ValueLoss;
use crate::analyzer::{Pipeline, Tokens};
use crate::values::{LAYOUT_SEPARATOR, PrefixCoded, f64_to_sortable, geo};

/// How many more bits each of a value's terms drops than the one before.
const NUMBER_STEP: usize = 4;
const GEO_STEP: usize = 9;

/// The place of one value in a document.
pub(super) struct Sink<'a> {
    pub(super) out: &'a mut Document,
    pub(super) name: &'a str,
    pub(super) options: FieldOptions,
    pub(super) array_positions: &'a [u64],
}

impl<'a> Sink<'a> {
    pub(super) fn text(self, text: &str, analyzer: Option<&Pipeline>, tokens: &mut Tokens) {
        let mut value = self.start(ValueType::TEXT, text.as_bytes());
        if let Some(analyzer) = analyzer {
            analyzer.run(text, tokens);
            tokens.for_each(|term, position, span| _ = value.token(term, position, span));
        }
    }

    pub(super) fn number(self, number: f64) {
        let sortable = f64_to_sortable(number);
        let stored = PrefixCoded::new(sortable, 0);
        self.prefixes::<NUMBER_STEP>(ValueType::NUMBER, stored.as_ref(), sortable);
    }

    /// Bleve drops a date that 64 bits of nanoseconds cannot hold.
    pub(super) fn date(
        self,
        (nanoseconds, layout): (i128, &str),
        stored: &mut Vec<u8>,
    ) -> Result<(), ValueLoss> {
        let nanoseconds = i64::try_from(nanoseconds).or(Err(ValueLoss::DateOutOfRange))?;
        stored.clear();
        stored.extend_from_slice(PrefixCoded::new(nanoseconds, 0).as_ref());
        stored.push(LAYOUT_SEPARATOR);
        stored.extend_from_slice(layout.as_bytes());
        self.prefixes::<NUMBER_STEP>(ValueType::DATE, stored, nanoseconds);
        Ok(())
    }

    pub(super) fn geo_point(self, point: geo::Point) {
        let code = geo::encode(point);
        self.prefixes::<GEO_STEP>(ValueType::GEO_POINT, PrefixCoded::new(code, 0).as_ref(), code);
    }

    pub(super) fn boolean(self, truth: bool) {
        self.verbatim(ValueType::BOOLEAN, if truth { b"T" } else { b"F" });
    }

    pub(super) fn ip(self, address: IpAddr) {
        let address = match address {
            IpAddr::V4(address) => address.to_ipv6_mapped(),
            IpAddr::V6(address) => address,
        };
        self.verbatim(ValueType::IP, &address.octets());
    }

    fn start(self, value_type: ValueType, stored: &[u8]) -> ValueBuilder<'a> {
        let mut value = self.out.add_value(self.name, self.options);
        value.array_positions(self.array_positions).content(value_type, stored);
        value
    }

    fn verbatim(self, value_type: ValueType, bytes: &[u8]) {
        self.start(value_type, bytes).token(bytes, 1, 0..bytes.len() as u32);
    }

    fn prefixes<const STEP: usize>(self, value_type: ValueType, stored: &[u8], integer: i64) {
        let mut value = self.start(value_type, stored);
        for shift in (0..i64::BITS).step_by(STEP) {
            let term = PrefixCoded::new(integer, shift);
            value.token(term, 1, 0..term.as_ref().len() as u32);
        }
    }
}
