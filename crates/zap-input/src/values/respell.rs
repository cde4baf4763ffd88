//! Dates as databases, logs and programming languages print them.

use super::date::month_named;
use super::number::is_digits;

const WEEKDAYS: [&str; 7] =
    ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"];
/// Hours east of Greenwich. Names with several meanings, such as CST, BST and IST, are not here.
const ZONES: [(&str, i8); 19] = [
    ("Z", 0),
    ("UT", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("WET", 0),
    ("WEST", 1),
    ("CET", 1),
    ("CEST", 2),
    ("EET", 2),
    ("EEST", 3),
    ("MSK", 3),
    ("JST", 9),
    ("KST", 9),
    ("EDT", -4),
    ("EST", -5),
    ("MDT", -6),
    ("MST", -7),
    ("PDT", -7),
    ("PST", -8),
];

/// Splits `cell` into a date and time as a spreadsheet would write them, and an offset such as
/// `+01:00`, which is empty if it has no zone.
pub(super) fn respell(cell: &str) -> Option<(String, String)> {
    if !may_be_date(cell) {
        return None;
    }
    // A zone's long name, in brackets, follows its offset.
    let bracket = cell.find(['(', '[']).filter(|_| cell.ends_with([')', ']']));
    let text = cell[..bracket.unwrap_or(cell.len())].trim_end().to_ascii_uppercase();
    let text = punctuate(&text).unwrap_or(text).replace(['\u{a0}', '\u{202f}'], " ");
    let text = without_weekday(&text);
    let Some((before, after)) = text.split_once(':') else {
        return bracket.is_none().then(|| (without_ordinal(text), String::new()));
    };
    let (date, time) = match before.trim_end_matches(|c: char| c.is_ascii_digit()) {
        // A web server's 31/Jan/2024:10:00:00.
        date if before.len() - date.len() == 4 => (before, after),
        date => (date.strip_suffix('T').unwrap_or(date), &text[date.len()..]),
    };
    let mut date = without_ordinal(date.trim_end().trim_end_matches(" AT").trim_end_matches(','));
    let end = time.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(time.len());
    let (mut clock, mut offset) = (time[..end].replace(',', "."), None);
    for word in time[end..].split_whitespace() {
        match word {
            "AM" | "PM" | "A.M." | "P.M." => clock += &word.replace('.', ""),
            _ if word.len() == 4 && is_digits(word) => date = format!("{date} {word}"),
            _ if offset.is_none() => offset = Some(parse_zone(word)?),
            // Go follows an offset with the zone's name.
            _ if word.len() <= 5 && word.bytes().all(|byte| byte.is_ascii_alphabetic()) => {}
            _ if parse_zone(word) == offset => {}
            _ => return None,
        }
    }
    (bracket.is_none() || offset.is_some())
        .then(|| (format!("{date} {clock}"), offset.unwrap_or_default()))
}

/// A quick test that most words and all plain numbers fail.
fn may_be_date(cell: &str) -> bool {
    let is_name = |start| month_named(start).is_some() || is_weekday(start);
    match cell.as_bytes().first() {
        Some(b'0'..=b'9') => cell.bytes().any(|byte| byte == b':' || byte.is_ascii_alphabetic()),
        _ => cell.get(..3).is_some_and(is_name),
    }
}

/// Takes an English name, or its first three letters or more.
fn is_weekday(word: &str) -> bool {
    let matches =
        |name: &&str| name.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
    word.len() >= 3 && WEEKDAYS.iter().any(matches)
}

/// Spells out ISO 8601's `20240131T100000Z`.
fn punctuate(text: &str) -> Option<String> {
    let (date, rest) = text.split_once('T')?;
    let (time, zone) = rest.split_at_checked(6)?;
    (date.len() == 8 && is_digits(date) && is_digits(time)).then(|| {
        let date = [&date[..4], &date[4..6], &date[6..]].join("-");
        format!("{date} {}{zone}", [&time[..2], &time[2..4], &time[4..]].join(":"))
    })
}

fn without_weekday(text: &str) -> &str {
    match text.split_once([' ', ',']) {
        Some((word, rest)) if is_weekday(word) => rest.trim_start(),
        _ => text,
    }
}

/// Turns `31ST` into `31`.
fn without_ordinal(date: &str) -> String {
    let word = |word: &str| {
        let bare = word.trim_end_matches(',');
        let day = ["ST", "ND", "RD", "TH"].iter().find_map(|ending| bare.strip_suffix(ending));
        day.filter(|day| is_digits(day)).unwrap_or(word).to_owned()
    };
    date.split_whitespace().map(word).collect::<Vec<_>>().join(" ")
}

/// Turns `CET`, `+01`, `+0100` or `GMT+1` into `+01:00`.
fn parse_zone(word: &str) -> Option<String> {
    if let Some((_, hours)) = ZONES.iter().find(|(name, _)| *name == word) {
        return Some(format!("{hours:+03}:00"));
    }
    let offset = word.strip_prefix("UTC").or(word.strip_prefix("GMT")).unwrap_or(word);
    let (sign, digits) = offset.split_at_checked(1).filter(|(sign, _)| "+-".contains(sign))?;
    let (hours, minutes) = match digits.split_once(':') {
        Some(parts) => parts,
        None if digits.len() == 4 => digits.split_at_checked(2)?,
        None => (digits, "00"),
    };
    let is_valid = is_digits(hours) && hours.len() <= 2 && is_digits(minutes) && minutes.len() == 2;
    is_valid.then(|| format!("{sign}{hours:0>2}:{minutes}"))
}
