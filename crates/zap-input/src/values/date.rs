//! Dates as spreadsheets write them.

use zap_analysis::values::parse_query_date;

use super::number::is_digits;
use super::respell::respell;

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
/// No date is longer, even with the names of its weekday and zone.
pub(crate) const MAX_LEN: usize = 80;

/// The order of day, month and year in dates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// As in `31/01/2024`.
    Dmy,
    /// As in `01/31/2024`.
    Mdy,
    /// As in `24/01/31`.
    Ymd,
}

/// `cell` in a layout that Bleve reads, if it is a date that an index can hold. `order` counts
/// only where the cell leaves it open.
pub(crate) fn parse(cell: &str, order: DateOrder) -> Option<String> {
    if !(6..=MAX_LEN).contains(&cell.len()) || is_digits(cell) {
        return None;
    }
    parse_plain(cell, order).or_else(|| {
        let (plain, offset) = respell(cell)?;
        let local = parse_plain(&plain, order)?;
        let text = if offset.is_empty() { local } else { local.replace(' ', "T") + &offset };
        parse_query_date(&text).map(|_| text)
    })
}

/// Whether `cell` is a date, but not as a spreadsheet writes one.
pub(crate) fn is_unusual(cell: &str) -> bool {
    let orders = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];
    orders.iter().all(|&order| parse_plain(cell, order).is_none())
        && orders.iter().any(|&order| parse(cell, order).is_some())
}

/// Whether `cell` is a date but for the name of a zone, such as `IST`.
pub(crate) fn has_unknown_zone(cell: &str) -> bool {
    cell.rsplit_once(' ').is_some_and(|(date, zone)| {
        (3..=5).contains(&zone.len())
            && zone.bytes().all(|byte| byte.is_ascii_uppercase())
            && date.contains(':')
            && [DateOrder::Dmy, DateOrder::Mdy].iter().any(|&order| parse(date, order).is_some())
    })
}

fn parse_plain(cell: &str, order: DateOrder) -> Option<String> {
    if parse_query_date(cell).is_some() {
        return Some(cell.into());
    }
    let (parts, time) = split(cell)?;
    let [year, month, day] = arrange(parts, order);
    // A cell such as 1.2.24 is more likely a version number.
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
pub(crate) fn has_short_year(cell: &str) -> bool {
    let is_short = |cell: &str| {
        let ([first, _, third], time) = split(cell)?;
        (!time.starts_with(':') && !third.is_empty())
            .then_some(third.len() == 2 && (first.len() != 4 || !is_digits(first)))
    };
    let is_plain = cell.starts_with(|first: char| first.is_ascii_digit());
    let plain = is_plain.then(|| is_short(cell)).flatten();
    plain.or_else(|| is_short(&respell(cell)?.0)).unwrap_or(false)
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

/// Sorts a date's parts into year, month and day.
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
pub(super) fn month_named(text: &str) -> Option<u32> {
    let matches = |name: &str| name.get(..text.len()).is_some_and(|s| s.eq_ignore_ascii_case(text));
    (1..).zip(MONTHS).find(|(_, name)| text.len() >= 3 && matches(name)).map(|(month, _)| month)
}

fn number(text: &str, max_digits: usize) -> Option<u32> {
    text.parse().ok().filter(|_| is_digits(text) && text.len() <= max_digits)
}
