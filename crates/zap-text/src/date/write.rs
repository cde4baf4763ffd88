//! Writing a date in a layout: as Go does, or so that reading it back loses nothing.

use std::fmt::{self, Write};

use super::calendar::{Moment, Unit};
use super::layout::{Element, Layout, MONTHS, WEEKDAYS, abbreviate};

/// Go reads offsets of up to 24 hours, 60 minutes and 60 seconds.
const MAX_OFFSET_HOURS: i64 = 26;
/// Each optional fraction doubles the spellings to try, so only this many are varied.
const MAX_VARIED_FRACTIONS: usize = 3;

/// How to write what a layout leaves open.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// As Go does, which may cut a fraction short or leave it out.
    AsGo,
    /// Likewise, but with the whole fraction wherever Go would read it.
    Exact,
    /// For layouts whose parts run into each other: every optional zero, and of the optional
    /// fractions those whose bits are set, the first being the lowest.
    Padded { fractions: u8 },
}

impl Layout {
    /// What Go prints for the time in UTC.
    pub(super) fn show(&self, nanoseconds: i64) -> String {
        self.show_in_zone(nanoseconds.into(), 0)
    }

    /// The same for a clock `offset` seconds east of UTC.
    pub(super) fn show_in_zone(&self, nanoseconds: i128, offset: i64) -> String {
        self.write(nanoseconds, offset, Style::AsGo)
    }

    /// A text that this layout reads as exactly `nanoseconds`.
    pub(super) fn exact(&self, nanoseconds: i64) -> Option<String> {
        self.spellings(nanoseconds).find(|text| self.parse(text) == Some(nanoseconds.into()))
    }

    /// Ways to write the time, the plainest first. Any of them may lose something.
    ///
    /// A date's offset is not stored, yet `2024-03-01 +0100` has no spelling in UTC under its own
    /// layout. So the offsets that make its minutes or seconds zero are tried, for every hour.
    pub(super) fn spellings(&self, nanoseconds: i64) -> impl Iterator<Item = String> {
        let has_offset = self.elements.iter().any(|it| matches!(it, Element::Offset(_)));
        let Moment { minute, second, .. } = Moment::at(nanoseconds.into(), 0);
        let is_optional = |it: &&Element| matches!(it, Element::Fraction { is_fixed: false, .. });
        let varied = self.elements.iter().filter(is_optional).take(MAX_VARIED_FRACTIONS).count();
        let excesses = [0, minute * 60, minute * 60 + second, second];
        let hours = (0..=MAX_OFFSET_HOURS).flat_map(|hours| [hours * 3600, -hours * 3600]);
        let offsets = hours.flat_map(move |whole| excesses.map(|excess| whole - excess));
        offsets.take(if has_offset { usize::MAX } else { 1 }).flat_map(move |offset| {
            let padded = (0..1 << varied).map(|fractions| Style::Padded { fractions });
            let styles = [Style::Exact].into_iter().chain(padded);
            styles.map(move |style| self.write(nanoseconds.into(), offset, style))
        })
    }

    fn write(&self, nanoseconds: i128, offset: i64, style: Style) -> String {
        let moment = Moment::at(nanoseconds, offset);
        let mut writer = Writer { out: String::new(), moment, style, fraction_end: None };
        for &element in &self.elements {
            writer.element(element).expect("a string takes any text");
        }
        writer.out
    }
}

struct Writer {
    out: String,
    moment: Moment,
    style: Style,
    /// Where the last optional fraction ends in `out`. It would swallow any digit that comes next.
    fraction_end: Option<usize>,
}

impl Writer {
    fn element(&mut self, element: Element) -> fmt::Result {
        let Self { out, moment, style, fraction_end } = self;
        let needs_break = *fraction_end == Some(out.len());
        let is_padded = matches!(style, Style::Padded { .. });
        match element {
            Element::Literal(c) => out.write_char(c),
            Element::Spaces(count) => out.write_str(&" ".repeat(count)),
            Element::Year => write!(out, "{:04}", moment.year),
            Element::ShortYear if is_padded && needs_break => {
                write!(out, "{:+}", moment.year - 2000)
            }
            Element::SpacePaddedDay | Element::DayOfYear { spaces: true }
                if is_padded && needs_break =>
            {
                out.push(' ');
                self.element(element)
            }
            Element::ShortYear => write!(out, "{:02}", moment.year % 100),
            Element::OneOrTwoDigits(unit) if unit != Unit::Hour && !is_padded => {
                write!(out, "{}", moment.shown(unit))
            }
            // Without `AM`, 12 is noon.
            Element::TwoDigits(Unit::HourOfTwelve)
            | Element::OneOrTwoDigits(Unit::HourOfTwelve)
                if is_padded && moment.hour == 0 =>
            {
                out.write_str("00")
            }
            Element::TwoDigits(unit) | Element::OneOrTwoDigits(unit) => {
                write!(out, "{:02}", moment.shown(unit))
            }
            Element::SpacePaddedDay if is_padded => write!(out, "{:02}", moment.shown(Unit::Day)),
            Element::SpacePaddedDay => write!(out, "{:2}", moment.shown(Unit::Day)),
            Element::DayOfYear { spaces: true } if !is_padded => {
                write!(out, "{:3}", moment.ordinal())
            }
            Element::DayOfYear { .. } => write!(out, "{:03}", moment.ordinal()),
            Element::MonthName { short } => {
                out.write_str(abbreviate(MONTHS[moment.shown(Unit::Month) as usize - 1], short))
            }
            Element::Weekday { short } => {
                out.write_str(abbreviate(WEEKDAYS[moment.weekday()], short))
            }
            Element::Meridiem(names) => out.write_str(names[usize::from(moment.hour >= 12)]),
            Element::Fraction { point, width, is_fixed } => self.fraction(point, width, is_fixed),
            Element::ZoneName if moment.offset == 0 => out.write_str("UTC"),
            // Go ignores any other name. The second is one that it ends whatever letter follows.
            Element::ZoneName => out.write_str(if is_padded { "ChST" } else { "LMT" }),
            Element::Offset(spelling) => self.offset(spelling),
        }
    }

    fn fraction(&mut self, point: char, width: usize, is_fixed: bool) -> fmt::Result {
        let mut decimals = format!("{:09}", self.moment.nanosecond);
        if self.style == Style::AsGo {
            decimals.truncate(width);
        } else if is_fixed {
            decimals += &"0".repeat(width.saturating_sub(decimals.len()));
            decimals.truncate(width);
        }
        let decimals = if is_fixed { &decimals } else { decimals.trim_end_matches('0') };
        let is_written = match &mut self.style {
            Style::Padded { fractions } if !is_fixed => {
                std::mem::replace(fractions, *fractions >> 1) & 1 == 1
            }
            _ => !decimals.is_empty(),
        };
        if is_written {
            write!(self.out, "{point}{decimals:0<1}")?;
            self.fraction_end = (!is_fixed).then_some(self.out.len());
        }
        Ok(())
    }

    fn offset(&mut self, spelling: &str) -> fmt::Result {
        if self.moment.offset == 0 && spelling.starts_with('Z') {
            return self.out.write_char('Z');
        }
        self.out.push(if self.moment.offset < 0 { '-' } else { '+' });
        let mut seconds = self.moment.offset.abs();
        for (colon, unit, most) in Element::offset_parts(spelling) {
            let count = (seconds / unit).min(most);
            seconds -= count * unit;
            write!(self.out, "{colon}{count:02}")?;
        }
        Ok(())
    }
}
