//! Reading a date in a layout, with the results of Go's `time.Parse` on a machine set to UTC.

use std::ops::RangeInclusive;

use super::ParsedDate;
use super::calendar::{Moment, Unit};
use super::layout::{Element, Layout, MONTHS, WEEKDAYS, abbreviate, leading_digits};

impl Layout {
    /// Nanoseconds since 1970. A time without an offset is in UTC.
    #[inline]
    pub(super) fn parse(&self, text: &str) -> Option<i128> {
        self.read(text).map(|date| date.nanoseconds)
    }

    #[inline]
    pub(super) fn read(&self, text: &str) -> Option<ParsedDate<'_>> {
        // Every dynamic string is tried as a date, and nearly all of them fail on the first byte.
        let lacks_year = self.elements.first() == Some(&Element::Year)
            && !text.as_bytes().first().is_some_and(u8::is_ascii_digit);
        if lacks_year { None } else { self.parse_elements(text) }
    }

    fn parse_elements(&self, text: &str) -> Option<ParsedDate<'_>> {
        let mut reader = Reader { rest: text };
        let mut moment = Moment::default();
        for &element in &self.elements {
            reader.read(element, &mut moment)?;
        }
        let nanoseconds = reader.rest.is_empty().then(|| moment.nanoseconds())??;
        let offset = if moment.is_utc { 0 } else { moment.offset };
        Some(ParsedDate { nanoseconds, layout: self.text(), offset })
    }
}

struct Reader<'a> {
    rest: &'a str,
}

impl Reader<'_> {
    fn read(&mut self, element: Element, moment: &mut Moment) -> Option<()> {
        match element {
            Element::Literal(c) => self.rest = self.rest.strip_prefix(c)?,
            Element::Spaces(_) if self.rest.is_empty() => {}
            Element::Spaces(_) => self.rest = self.rest.strip_prefix(' ')?.trim_start_matches(' '),
            Element::Year => moment.year = self.number(4..=4)?,
            Element::ShortYear => moment.year = (self.signed(2)? + 31) % 100 + 1969,
            Element::TwoDigits(unit) => moment.set(unit, self.number(2..=2)?)?,
            Element::OneOrTwoDigits(unit) => moment.set(unit, self.number(1..=2)?)?,
            Element::SpacePaddedDay => {
                self.eat(" ");
                moment.set(Unit::Day, self.number(1..=2)?)?;
            }
            Element::DayOfYear { spaces: false } => moment.day_of_year = Some(self.number(3..=3)?),
            Element::DayOfYear { spaces: true } => {
                _ = self.eat("  ") || self.eat(" ");
                moment.day_of_year = Some(self.number(1..=3)?);
            }
            Element::MonthName { short } => moment.month = Some(self.name(&MONTHS, short)? + 1),
            Element::Weekday { short } => _ = self.name(&WEEKDAYS, short)?,
            Element::Meridiem([morning, _]) if self.eat(morning) => moment.is_morning = true,
            Element::Meridiem([_, afternoon]) => {
                moment.is_afternoon = self.eat(afternoon).then_some(true)?
            }
            Element::Fraction { width, is_fixed: true, .. } => {
                moment.nanosecond = self.fraction(width)?
            }
            Element::Fraction { .. } => {
                let digits = self.rest.strip_prefix(['.', ',']).map_or("", leading_digits);
                if !digits.is_empty() {
                    moment.nanosecond = self.fraction(digits.len())?;
                }
            }
            Element::ZoneName if self.eat("UTC") => moment.is_utc = true,
            // Go knows only the abbreviations of the machine's own zone, and ignores any other.
            Element::ZoneName => self.rest = &self.rest[zone_name_length(self.rest)?..],
            Element::Offset(spelling) if spelling.starts_with('Z') && self.eat("Z") => {
                moment.is_utc = true
            }
            Element::Offset(spelling) => moment.offset = self.offset(spelling)?,
        }
        Some(())
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn number(&mut self, lengths: RangeInclusive<usize>) -> Option<i64> {
        let length = self.rest.bytes().take(*lengths.end()).take_while(u8::is_ascii_digit).count();
        let digits;
        (digits, self.rest) = self.rest.split_at(length);
        lengths.contains(&length).then(|| digits.parse().ok())?
    }

    fn name(&mut self, names: &[&str], short: bool) -> Option<i64> {
        names.iter().zip(0..).find_map(|(name, index)| {
            let name = abbreviate(name, short);
            let (start, rest) = self.rest.split_at_checked(name.len())?;
            start.eq_ignore_ascii_case(name).then(|| self.rest = rest).map(|()| index)
        })
    }

    /// A number of exactly `width` characters. Go lets the first be a sign.
    fn signed(&mut self, width: usize) -> Option<i64> {
        let number;
        (number, self.rest) = self.rest.split_at_checked(width)?;
        if matches!(number, "+" | "-") { Some(0) } else { number.parse().ok() }
    }

    /// Nanoseconds. Digits beyond the ninth are skipped.
    fn fraction(&mut self, width: usize) -> Option<i64> {
        self.rest = self.rest.strip_prefix(['.', ','])?;
        let used = width.min(9);
        let number = self.signed(used).filter(|&number| number >= 0)?;
        self.rest = self.rest.get(width - used..)?;
        Some(number * 10_i64.pow(9 - used as u32))
    }

    /// Seconds east of UTC.
    fn offset(&mut self, spelling: &str) -> Option<i64> {
        let sign = if self.eat("+") { 1 } else { self.eat("-").then_some(-1)? };
        let mut seconds = 0;
        for (colon, unit, most) in Element::offset_parts(spelling) {
            self.rest = self.rest.strip_prefix(colon)?;
            seconds += unit * self.number(2..=2).filter(|&number| number <= most)?;
        }
        // Go takes one second west for no offset at all.
        Some(if sign * seconds == -1 { 0 } else { sign * seconds })
    }
}

/// The length of what Go takes for a zone's abbreviation at the start of `text`.
fn zone_name_length(text: &str) -> Option<usize> {
    if let Some(rest) = text.strip_prefix("GMT") {
        return Some("GMT".len() + signed_hours_length(rest).unwrap_or(0));
    }
    let capitals = &text[..text.bytes().take_while(u8::is_ascii_uppercase).count()];
    match capitals.len() {
        0 if text.len() >= 3 => signed_hours_length(text),
        1 if text.starts_with("ChST") || text.starts_with("MeST") => Some(4),
        3 => Some(3),
        length @ (4 | 5) if capitals.ends_with('T') || capitals == "WITA" => Some(length),
        _ => None,
    }
}

/// The length of a name such as `+03`.
fn signed_hours_length(text: &str) -> Option<usize> {
    let digits = leading_digits(text.strip_prefix(['+', '-'])?);
    digits.parse::<u8>().is_ok_and(|hours| hours < 24).then_some(1 + digits.len())
}
