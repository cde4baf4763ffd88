//! Go's time layouts, which spell a format as the moment `2006-01-02 15:04:05 -0700`.

use std::fmt::Write;
use std::ops::RangeInclusive;

use super::calendar::{DAY, Moment, NANOSECONDS, Unit};

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
/// From the weekday of 1970-01-01.
const WEEKDAYS: [&str; 7] =
    ["Thursday", "Friday", "Saturday", "Sunday", "Monday", "Tuesday", "Wednesday"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Element {
    Literal(char),
    /// Any number of spaces, but at least one unless the text ends.
    Spaces,
    Year,
    ShortYear,
    TwoDigits(Unit),
    OneOrTwoDigits(Unit),
    SpacePaddedDay,
    MonthName {
        short: bool,
    },
    Weekday {
        short: bool,
    },
    /// The names of the two halves of a day.
    Meridiem([&'static str; 2]),
    /// This many decimals of a second, or any number.
    Fraction(char, Option<usize>),
    /// An offset from UTC, in the layout's spelling.
    Offset(&'static str),
}

const OFFSETS: [&str; 10] = [
    "-070000",
    "-07:00:00",
    "-0700",
    "-07:00",
    "-07",
    "Z070000",
    "Z07:00:00",
    "Z0700",
    "Z07:00",
    "Z07",
];

/// Longer spellings come before those that they start with.
const SPELLINGS: [(&str, Element); 20] = [
    ("January", Element::MonthName { short: false }),
    ("Jan", Element::MonthName { short: true }),
    ("Monday", Element::Weekday { short: false }),
    ("Mon", Element::Weekday { short: true }),
    ("2006", Element::Year),
    ("06", Element::ShortYear),
    ("01", Element::TwoDigits(Unit::Month)),
    ("02", Element::TwoDigits(Unit::Day)),
    ("03", Element::TwoDigits(Unit::HourOfTwelve)),
    ("04", Element::TwoDigits(Unit::Minute)),
    ("05", Element::TwoDigits(Unit::Second)),
    ("15", Element::OneOrTwoDigits(Unit::Hour)),
    ("1", Element::OneOrTwoDigits(Unit::Month)),
    ("2", Element::OneOrTwoDigits(Unit::Day)),
    ("3", Element::OneOrTwoDigits(Unit::HourOfTwelve)),
    ("4", Element::OneOrTwoDigits(Unit::Minute)),
    ("5", Element::OneOrTwoDigits(Unit::Second)),
    ("_2", Element::SpacePaddedDay),
    ("PM", Element::Meridiem(["AM", "PM"])),
    ("pm", Element::Meridiem(["am", "pm"])),
];

impl Element {
    /// The element that `layout` starts with, and its length there.
    fn first_of(layout: &str) -> Option<(Self, usize)> {
        // Zone names depend on the machine's own zone. The other two are days of the year.
        let unsupported = ["MST", "002", "__2"].iter().any(|start| layout.starts_with(start));
        if unsupported {
            return None;
        }
        let first = layout.chars().next()?;
        let spelled = SPELLINGS.iter().find(|(spelling, _)| {
            layout.strip_prefix(spelling).is_some_and(|rest| match *spelling {
                "Jan" | "Mon" => !rest.starts_with(|c: char| c.is_ascii_lowercase()),
                "_2" => !rest.starts_with("006"),
                _ => true,
            })
        });
        let offset = || OFFSETS.iter().find(|spelling| layout.starts_with(**spelling));
        spelled
            .map(|&(spelling, element)| (element, spelling.len()))
            .or_else(|| offset().map(|spelling| (Self::Offset(spelling), spelling.len())))
            .or_else(|| Self::fraction(first, layout))
            .or(Some(match first {
                ' ' => (Self::Spaces, layout.len() - layout.trim_start_matches(' ').len()),
                _ => (Self::Literal(first), first.len_utf8()),
            }))
    }

    fn fraction(point: char, layout: &str) -> Option<(Self, usize)> {
        let digits = leading_digits(layout.strip_prefix(['.', ','])?);
        let all = |digit| !digits.is_empty() && digits.bytes().all(|byte| byte == digit);
        let width = all(b'0').then_some(digits.len());
        (all(b'0') || all(b'9')).then_some((Self::Fraction(point, width), digits.len() + 1))
    }
}

/// A parsed layout.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    text: Box<str>,
    elements: Vec<Element>,
}

impl Layout {
    /// `None` if the layout has a zone name or a day of the year.
    pub(super) fn new(text: &str) -> Option<Self> {
        let (mut rest, mut elements) = (text, Vec::new());
        // Go reads a fraction after the seconds even if the layout has none.
        let mut last_seconds = None;
        while !rest.is_empty() {
            let (element, length) = Element::first_of(rest)?;
            rest = &rest[length..];
            match element {
                Element::TwoDigits(Unit::Second) | Element::OneOrTwoDigits(Unit::Second) => {
                    elements.push(element);
                    last_seconds = Some(elements.len());
                    elements.push(Element::Fraction('.', None));
                    continue;
                }
                Element::Fraction(..) => _ = last_seconds.take().map(|at| elements.remove(at)),
                Element::Literal(_) | Element::Spaces => {}
                _ => last_seconds = None,
            }
            elements.push(element);
        }
        Some(Self { text: text.into(), elements })
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    /// Nanoseconds since 1970. A time without an offset is in UTC.
    #[inline]
    pub(super) fn parse(&self, text: &str) -> Option<i128> {
        // Every dynamic string is tried as a date, and nearly all of them fail on the first byte.
        let lacks_year = self.elements.first() == Some(&Element::Year)
            && !text.as_bytes().first().is_some_and(u8::is_ascii_digit);
        if lacks_year { None } else { self.parse_elements(text) }
    }

    fn parse_elements(&self, text: &str) -> Option<i128> {
        let mut reader = Reader { rest: text };
        let mut moment = Moment { month: 1, day: 1, ..Moment::default() };
        for &element in &self.elements {
            reader.read(element, &mut moment)?;
        }
        reader.rest.is_empty().then(|| moment.nanoseconds())?
    }

    /// The time in UTC.
    pub(super) fn format(&self, nanoseconds: i64) -> String {
        let moment = Moment::from_nanoseconds(nanoseconds);
        let weekday = WEEKDAYS[nanoseconds.div_euclid(DAY * NANOSECONDS).rem_euclid(7) as usize];
        let month = MONTHS[moment.month as usize - 1];
        let mut out = String::new();
        for &element in &self.elements {
            let _ = match element {
                Element::Literal(c) => out.write_char(c),
                Element::Spaces => out.write_char(' '),
                Element::Year => write!(out, "{:04}", moment.year),
                Element::ShortYear => write!(out, "{:02}", moment.year % 100),
                Element::TwoDigits(unit) | Element::OneOrTwoDigits(unit @ Unit::Hour) => {
                    write!(out, "{:02}", moment.shown(unit))
                }
                Element::OneOrTwoDigits(unit) => write!(out, "{}", moment.shown(unit)),
                Element::SpacePaddedDay => write!(out, "{:2}", moment.day),
                Element::MonthName { short } => out.write_str(abbreviate(month, short)),
                Element::Weekday { short } => out.write_str(abbreviate(weekday, short)),
                Element::Meridiem(names) => out.write_str(names[usize::from(moment.hour >= 12)]),
                Element::Fraction(_, None) if moment.nanosecond == 0 => Ok(()),
                Element::Fraction(point, width) => {
                    let digits = format!("{:09}", moment.nanosecond);
                    let width = width.unwrap_or(digits.trim_end_matches('0').len());
                    write!(out, "{point}{}", &digits[..width.min(digits.len())])
                }
                Element::Offset(spelling) if spelling.starts_with('Z') => out.write_char('Z'),
                Element::Offset(spelling) => write!(out, "+00{}", &spelling[3..]),
            };
        }
        out
    }
}

fn abbreviate(name: &str, short: bool) -> &str {
    if short { &name[..3] } else { name }
}

fn leading_digits(text: &str) -> &str {
    &text[..text.bytes().take_while(u8::is_ascii_digit).count()]
}

struct Reader<'a> {
    rest: &'a str,
}

impl Reader<'_> {
    fn read(&mut self, element: Element, moment: &mut Moment) -> Option<()> {
        match element {
            Element::Literal(c) => self.rest = self.rest.strip_prefix(c)?,
            Element::Spaces if self.rest.is_empty() => {}
            Element::Spaces => self.rest = self.rest.strip_prefix(' ')?.trim_start_matches(' '),
            Element::Year => moment.year = self.number(4..=4)?,
            Element::ShortYear => moment.year = (self.signed(2)? + 31) % 100 + 1969,
            Element::TwoDigits(unit) => moment.set(unit, self.number(2..=2)?)?,
            Element::OneOrTwoDigits(unit) => moment.set(unit, self.number(1..=2)?)?,
            Element::SpacePaddedDay => {
                self.eat(" ");
                moment.day = self.number(1..=2)?;
            }
            Element::MonthName { short } => moment.month = self.name(&MONTHS, short)? + 1,
            Element::Weekday { short } => _ = self.name(&WEEKDAYS, short)?,
            Element::Meridiem(names) => {
                moment.afternoon = Some(names.iter().position(|name| self.eat(name))? == 1);
            }
            Element::Fraction(_, width) => moment.nanosecond = self.fraction(width)?,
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
        number.parse().ok()
    }

    /// Nanoseconds. Digits beyond the ninth are skipped.
    fn fraction(&mut self, width: Option<usize>) -> Option<i64> {
        let after_point = self.rest.strip_prefix(['.', ',']);
        let width = width.unwrap_or_else(|| after_point.map_or("", leading_digits).len());
        if width == 0 {
            return Some(0);
        }
        self.rest = after_point?;
        let used = width.min(9);
        let number = self.signed(used).filter(|&number| number >= 0)?;
        self.rest = self.rest.get(width - used..)?;
        Some(number * 10_i64.pow(9 - used as u32))
    }

    /// Seconds east of UTC.
    fn offset(&mut self, spelling: &str) -> Option<i64> {
        if spelling.starts_with('Z') && self.eat("Z") {
            return Some(0);
        }
        let sign = if self.eat("+") { 1 } else { self.eat("-").then_some(-1)? };
        let parts = spelling.bytes().filter(u8::is_ascii_digit).count() / 2;
        let mut seconds = 0;
        for (unit, most) in [(3600, 24), (60, 60), (1, 60)].into_iter().take(parts) {
            if unit < 3600 && spelling.contains(':') && !self.eat(":") {
                return None;
            }
            seconds += unit * self.number(2..=2).filter(|&number| number <= most)?;
        }
        Some(sign * seconds)
    }
}
