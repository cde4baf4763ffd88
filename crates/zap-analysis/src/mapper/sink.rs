//! The stored bytes and the terms of each type of value.

use std::net::IpAddr;

use zap_segment::{Document, FieldOptions, ValueBuilder, ValueType};
use zap_text::{Pipeline, Tokens};

use super::{SpatialPlugin, ValueLoss};
use crate::values::{LAYOUT_SEPARATOR, ParsedDate, PrefixCoded, f64_to_sortable, geo, s2};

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
    /// False if the text has too many tokens.
    #[must_use]
    pub(super) fn text(self, text: &str, analyzer: Option<&Pipeline>, tokens: &mut Tokens) -> bool {
        let room = Tokens::MAX_BOUNDED.saturating_sub(self.out.token_count());
        let mut value = self.start(ValueType::TEXT, text.as_bytes());
        let Some(analyzer) = analyzer else { return true };
        let fits = analyzer.run_bounded(text, tokens) && tokens.iter().len() <= room;
        if fits {
            value.tokens(tokens.buffer(), tokens.in_buffer());
        }
        fits
    }

    pub(super) fn number(self, number: f64) {
        let sortable = f64_to_sortable(number);
        let stored = PrefixCoded::new(sortable, 0);
        self.prefixes::<NUMBER_STEP>(ValueType::NUMBER, stored.as_ref(), sortable);
    }

    /// Bleve drops a date that 64 bits of nanoseconds cannot hold.
    pub(super) fn date(self, date: ParsedDate<'_>, stored: &mut Vec<u8>) -> Result<(), ValueLoss> {
        let nanoseconds = i64::try_from(date.nanoseconds).or(Err(ValueLoss::DateOutOfRange))?;
        stored.clear();
        stored.extend_from_slice(PrefixCoded::new(nanoseconds, 0).as_ref());
        stored.push(LAYOUT_SEPARATOR);
        stored.extend_from_slice(date.layout.as_bytes());
        self.prefixes::<NUMBER_STEP>(ValueType::DATE, stored, nanoseconds);
        Ok(())
    }

    pub(super) fn geo_point(self, point: geo::Point, plugin: Option<SpatialPlugin>) {
        let code = geo::encode(point);
        let stored = PrefixCoded::new(code, 0);
        match plugin {
            None => self.prefixes::<GEO_STEP>(ValueType::GEO_POINT, stored.as_ref(), code),
            Some(SpatialPlugin::S2) => {
                let mut value = self.start(ValueType::GEO_POINT, stored.as_ref());
                let mut add = |term: &[u8]| _ = value.token(term, 1, 0..term.len() as u32);
                add(stored.as_ref());
                // Bleve takes the cells of the point as it is stored, not as it was given.
                s2::for_each_token(geo::corner(code), add);
            }
        }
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

    pub(super) fn start(self, value_type: ValueType, stored: &[u8]) -> ValueBuilder<'a> {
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
