//! Numbers as spreadsheets write them.

/// Beyond this, not every whole number has an `f64` of its own.
const MAX_EXACT: u64 = 1 << f64::MANTISSA_DIGITS;

/// The decimal mark of numbers that are written as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// As in `1,234.5`.
    Point,
    /// As in `1.234,5`.
    Comma,
}

/// Whether `cell` is digits that a number would not give back: with leading zeros, a telephone's
/// plus sign, or too many of them.
pub(crate) fn is_code(cell: &str) -> bool {
    let digits = cell.strip_prefix(['+', '-']).unwrap_or(cell);
    is_digits(digits)
        && (digits.len() > 1 && digits.starts_with('0')
            || digits.len() > 6 && cell.starts_with('+')
            || !digits.parse().is_ok_and(|number: u64| number <= MAX_EXACT))
}

/// Whether `cell` is like `$12`, `7.5%` or `3 kg`.
pub(crate) fn has_unit(cell: &str) -> bool {
    const SIGNS: [char; 6] = ['$', '€', '£', '¥', '₹', '%'];
    let bare = match cell.rsplit_once([' ', '\u{a0}']) {
        Some((bare, unit)) if unit.len() <= 3 && unit.chars().all(char::is_alphabetic) => bare,
        _ => cell.trim_start_matches('-').trim_matches(SIGNS).trim(),
    };
    let is_number = |decimal| write(bare, decimal, &mut Vec::new()).is_some();
    bare != cell.trim_start_matches('-') && (is_number(Decimal::Point) || is_number(Decimal::Comma))
}

/// Appends `cell` as a JSON number. After a failure `json` may hold part of one.
pub(crate) fn write(cell: &str, decimal: Decimal, json: &mut Vec<u8>) -> Option<()> {
    let (mark, separator) = match decimal {
        Decimal::Point => ('.', ','),
        Decimal::Comma => (',', '.'),
    };
    let start = json.len();
    let unsigned = cell.strip_prefix(['-', '\u{2212}']).inspect(|_| json.push(b'-'));
    let unsigned = unsigned.or(cell.strip_prefix('+')).unwrap_or(cell);
    if !unsigned.starts_with(|first: char| first.is_ascii_digit() || first == mark) {
        return None;
    }
    let (mantissa, exponent) = split(unsigned, ['e', 'E']);
    let (whole, fraction) = split(mantissa, [mark]);
    match (whole, fraction) {
        ("", Some(_)) => json.push(b'0'),
        _ => write_whole(whole, separator, fraction.is_some(), json)?,
    }
    if let Some(fraction) = fraction {
        is_digits(fraction)
            .then(|| json.extend([b".", fraction.as_bytes()].into_iter().flatten()))?;
    }
    if let Some(exponent) = exponent {
        json.push(b'e');
        json.extend_from_slice(exponent.as_bytes());
    }
    let number: f64 = str::from_utf8(&json[start..]).ok()?.parse().ok()?;
    number.is_finite().then_some(())
}

/// Writes digits that may be in groups of three.
fn write_whole(whole: &str, separator: char, has_fraction: bool, json: &mut Vec<u8>) -> Option<()> {
    // Without a fraction, 555 123 456 is more likely a telephone number, and 10.100.100.100 an IP
    // address.
    let is_lookalike = whole.contains(' ') || whole.parse::<std::net::Ipv4Addr>().is_ok();
    let mut groups = whole.split([separator, ' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}']);
    let first = groups.next().filter(|first| is_digits(first))?;
    let is_grouped = first.len() < whole.len();
    if whole.len() > 1 && first.starts_with('0')
        || is_grouped && (first.len() > 3 || is_lookalike && !has_fraction)
    {
        return None;
    }
    json.extend_from_slice(first.as_bytes());
    groups.try_for_each(|group| {
        (group.len() == 3 && is_digits(group)).then(|| json.extend_from_slice(group.as_bytes()))
    })
}

fn split<const N: usize>(text: &str, at: [char; N]) -> (&str, Option<&str>) {
    text.split_once(at).map_or((text, None), |(before, after)| (before, Some(after)))
}

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
