//! Dates as spreadsheets write them.

use zap_analysis::values::parse_query_date;

use super::number::is_digits;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const MAX_LEN: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum DateOrder {
    /// 31/01/2024
    Dmy,
    /// 01/31/2024
    Mdy,
    /// 24/01/31
    Ymd,
}

/// `cell` in a layout that Bleve reads, if it is a date that an index can hold. `order` counts
/// only where the cell leaves it open.
pub(super) fn parse(cell: &str, order: DateOrder) -> Option<String> {
    if !(6..=MAX_LEN).contains(&cell.len()) {
        return None;
    }
    if parse_query_date(cell).is_some() {
        return Some(cell.into());
    }
    let (parts, time) = split(cell)?;
    let [year, month, day] = arrange(parts, order);
    // Version numbers look like this.
    if year.len() == 2 && cell.contains('.') && parts.iter().any(|part| part.len() == 1) {
        return None;
    }
    let year = match (year.len(), number(year, 4)?) {
        (4, year) => year,
        (2, year @ 69..) => 1900 + year,
        (2, year) => 2000 + year,
        _ => return None,
    };
    let (month, day) = (month_named(month).or_else(|| number(month, 2))?, number(day, 2)?);
    let text = format!("{year:04}-{month:02}-{day:02}{}", parse_time(time)?);
    parse_query_date(&text).map(|_| text)
}

/// Whether the year of the date in `cell` has two digits, so that its place is a guess.
pub(super) fn has_short_year(cell: &str) -> bool {
    split(cell).is_some_and(|(parts, _)| {
        parts[0].len() != 4 && parts[2].len() == 2 || !is_digits(parts[0]) && parts[2].len() == 2
    })
}

/// The three parts of the date, and what follows them.
fn split(cell: &str) -> Option<([&str; 3], &str)> {
    const SEPARATORS: [char; 5] = ['/', '.', '-', ' ', ','];
    let (first, rest) = cell.split_once(SEPARATORS)?;
    let (second, rest) = rest.trim_start().split_once(SEPARATORS)?;
    let rest = rest.trim_start();
    let (third, time) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    // Only a month's name may be set off by spaces or commas.
    let separator = cell[first.len()..].chars().next()?;
    let date = &cell[..cell.len() - time.len()];
    let is_numeric = "/.-".contains(separator) && date.matches(separator).count() == 2;
    (is_numeric || month_named(first).or(month_named(second)).is_some())
        .then_some(([first, second, third], time))
}

/// Year, month and day.
fn arrange([first, second, third]: [&str; 3], order: DateOrder) -> [&str; 3] {
    match order {
        _ if !is_digits(first) => [third, first, second],
        _ if first.len() == 4 => [first, second, third],
        DateOrder::Ymd => [first, second, third],
        DateOrder::Mdy if is_digits(second) => [third, first, second],
        DateOrder::Mdy | DateOrder::Dmy => [third, second, first],
    }
}

/// Turns ` 2:30 PM` into ` 14:30:00`. A fraction or a zone is left for Bleve's layouts to judge.
fn parse_time(text: &str) -> Option<String> {
    if text.is_empty() {
        return Some(String::new());
    }
    let separator = if text.starts_with('T') { 'T' } else { ' ' };
    let text = text.trim_start_matches([',', ' ', 'T']).to_ascii_uppercase();
    let (hour, rest) = text.split_once(':')?;
    let (hour, rest) = match (number(hour, 2)?, rest.strip_suffix("AM"), rest.strip_suffix("PM")) {
        (hour @ 1..=12, Some(rest), _) => (hour % 12, rest.trim_end()),
        (hour @ 1..=12, _, Some(rest)) => (hour % 12 + 12, rest.trim_end()),
        (hour, ..) => (hour, rest),
    };
    let (minute, rest) = rest.split_at_checked(2)?;
    let seconds = if rest.starts_with(':') { "" } else { ":00" };
    // Bleve reads a zone such as Z or +01:00 only after a T.
    let has_zone = rest.contains(['Z', '+', '-']) && !rest.contains(' ');
    let separator = if has_zone { 'T' } else { separator };
    Some(format!("{separator}{hour:02}:{minute}{seconds}{rest}"))
}

/// Takes an English name, or its first three letters or more.
fn month_named(text: &str) -> Option<u32> {
    let matches = |name: &str| name.get(..text.len()).is_some_and(|s| s.eq_ignore_ascii_case(text));
    (1..).zip(MONTHS).find(|(_, name)| text.len() >= 3 && matches(name)).map(|(month, _)| month)
}

fn number(text: &str, max_digits: usize) -> Option<u32> {
    text.parse().ok().filter(|_| is_digits(text) && text.len() <= max_digits)
}
