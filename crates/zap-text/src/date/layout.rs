//! Go's time layouts, which spell a format as the moment `2006-01-02 15:04:05 -0700`.

use super::calendar::Unit;

pub(super) const MONTHS: [&str; 12] = [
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
pub(super) const WEEKDAYS: [&str; 7] =
    ["Thursday", "Friday", "Saturday", "Sunday", "Monday", "Tuesday", "Wednesday"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Element {
    Literal(char),
    /// This many spaces. They match any number, but at least one unless the text ends.
    Spaces(usize),
    Year,
    ShortYear,
    TwoDigits(Unit),
    OneOrTwoDigits(Unit),
    SpacePaddedDay,
    /// Three digits, of which leading zeros may be `spaces`.
    DayOfYear {
        spaces: bool,
    },
    MonthName {
        short: bool,
    },
    Weekday {
        short: bool,
    },
    /// The names of the two halves of a day.
    Meridiem([&'static str; 2]),
    /// `width` decimals of a second. Unless that is fixed, it matches any number of them.
    Fraction {
        point: char,
        width: usize,
        is_fixed: bool,
    },
    /// An abbreviation such as `CET`.
    ZoneName,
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
const SPELLINGS: [(&str, Element); 23] = [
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
    ("002", Element::DayOfYear { spaces: false }),
    ("__2", Element::DayOfYear { spaces: true }),
    ("MST", Element::ZoneName),
    ("PM", Element::Meridiem(["AM", "PM"])),
    ("pm", Element::Meridiem(["am", "pm"])),
];

impl Element {
    /// The element that `layout` starts with, and its length there.
    fn first_of(layout: &str) -> Option<(Self, usize)> {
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
                ' ' => {
                    let count = layout.len() - layout.trim_start_matches(' ').len();
                    (Self::Spaces(count), count)
                }
                _ => (Self::Literal(first), first.len_utf8()),
            }))
    }

    fn fraction(point: char, layout: &str) -> Option<(Self, usize)> {
        let digits = leading_digits(layout.strip_prefix(['.', ','])?);
        let all = |digit| !digits.is_empty() && digits.bytes().all(|byte| byte == digit);
        let (width, is_fixed) = (digits.len(), all(b'0'));
        (is_fixed || all(b'9')).then_some((Self::Fraction { point, width, is_fixed }, width + 1))
    }

    /// For each number in an offset's `spelling`: what comes before it, the seconds in its unit,
    /// and the most that Go reads.
    pub(super) fn offset_parts(spelling: &str) -> impl Iterator<Item = (&str, i64, i64)> {
        let colon = if spelling.contains(':') { ":" } else { "" };
        let count = spelling.bytes().filter(u8::is_ascii_digit).count() / 2;
        [("", 3600, 24), (colon, 60, 60), (colon, 1, 60)].into_iter().take(count)
    }
}

/// A parsed layout.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    text: Box<str>,
    pub(super) elements: Vec<Element>,
}

impl Layout {
    pub(super) fn new(text: &str) -> Self {
        let (mut rest, mut elements) = (text, Vec::new());
        // Go reads a fraction after the seconds even if the layout has none.
        let mut last_seconds = None;
        while let Some((element, length)) = Element::first_of(rest) {
            rest = &rest[length..];
            match element {
                Element::TwoDigits(Unit::Second) | Element::OneOrTwoDigits(Unit::Second) => {
                    elements.push(element);
                    last_seconds = Some(elements.len());
                    elements.push(Element::Fraction { point: '.', width: 0, is_fixed: false });
                    continue;
                }
                Element::Fraction { .. } => _ = last_seconds.take().map(|at| elements.remove(at)),
                Element::Literal(_) | Element::Spaces(_) => {}
                _ => last_seconds = None,
            }
            elements.push(element);
        }
        Self { text: text.into(), elements }
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }
}

pub(super) fn abbreviate(name: &str, short: bool) -> &str {
    if short { &name[..3] } else { name }
}

pub(super) fn leading_digits(text: &str) -> &str {
    &text[..text.bytes().take_while(u8::is_ascii_digit).count()]
}
