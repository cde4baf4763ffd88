//! The notations in which a mapping can write date formats, and their translation to Go's layouts.
//!
//! The translation is textual, as in Bleve, because its result is stored with every date. So a
//! literal that looks like a part of Go's reference time, such as `1`, stops being a literal.

/// Gives the Go layout for a format, or says what is wrong with the format.
pub(super) type Translate = fn(&str) -> Result<String, String>;

/// The types of date parser that take a list of `layouts`.
pub(super) const STYLES: [(&str, Translate); 4] = [
    ("flexiblego", |layout| Ok(layout.to_owned())),
    ("sanitizedgo", sanitized),
    ("percentstyle", percent),
    ("isostyle", iso),
];

/// What may follow `%`, as in `strftime`. Longer directives come before those that they start with.
#[rustfmt::skip]
const DIRECTIVES: [(&str, &str); 28] = [
    ("Y", "2006"), ("y", "06"),
    ("B", "January"), ("b", "Jan"), ("m", "01"), ("o", "1"),
    ("A", "Monday"), ("a", "Mon"), ("d", "02"), ("e", "2"),
    ("H", "15"), ("I", "03"), ("l", "3"), ("p", "PM"), ("P", "pm"),
    ("M", "04"), ("i", "4"), ("S", "05"), ("s", "5"), ("f", "999999"), ("N", "999999999"),
    ("Z", "MST"), ("z:M", "Z07:00"), ("z:S", "Z07:00:00"), ("zH", "Z07"), ("zS", "Z070000"),
    ("z", "Z0700"), ("%", "%"),
];

/// The pattern letters of Java's `DateTimeFormatter`, with their meanings once, twice and so on.
const LETTERS: [(&str, &[&str]); 11] = [
    ("M", &["1", "01", "Jan", "January"]),
    ("d", &["2", "02"]),
    ("E", &["Mon", "Mon", "Mon", "Monday"]),
    ("H", &["15", "15"]),
    ("hK", &["3", "03"]),
    ("a", &["PM", "pm"]),
    ("m", &["4", "04"]),
    ("s", &["5", "05"]),
    ("z", &["MST"; 4]),
    ("X", &["Z07", "Z0700", "Z07:00", "Z070000", "Z07:00:00"]),
    ("x", &["-07", "-0700", "-07:00", "-070000", "-07:00:00"]),
];

/// What `sanitizedgo` allows between punctuation.
const SANE_WORDS: &str = "2006 06 01 1 _1 January Jan 02 2 _2 __2 002 Monday Mon 15 3 03 4 04 5 05 \
    0700 070000 07 00";

fn percent(format: &str) -> Result<String, String> {
    let (mut layout, mut rest) = (String::new(), format);
    while let Some((literal, after)) = rest.split_once('%') {
        let Some((directive, meaning)) = DIRECTIVES.iter().find(|it| after.starts_with(it.0))
        else {
            let unknown: String = after.chars().take(1).collect();
            return Err(format!("`%{unknown}` is no directive"));
        };
        layout.extend([literal, meaning]);
        rest = &after[directive.len()..];
    }
    Ok(layout + rest)
}

fn iso(pattern: &str) -> Result<String, String> {
    let (mut layout, mut rest) = (String::new(), pattern);
    while let Some(first) = rest.chars().next() {
        if let Some(quoted) = rest.strip_prefix('\'') {
            let literal;
            (literal, rest) = quoted.split_once('\'').ok_or("a quotation is not closed")?;
            layout += if literal.is_empty() { "'" } else { literal };
            continue;
        }
        let run;
        (run, rest) = rest.split_at(rest.len() - rest.trim_start_matches(first).len());
        if first.is_ascii_alphabetic() {
            layout += &iso_letters(first, run.len()).ok_or(format!("`{run}` has no meaning"))?;
        } else {
            layout += run;
        }
    }
    Ok(layout)
}

fn iso_letters(letter: char, count: usize) -> Option<String> {
    match (letter, count) {
        ('y' | 'u' | 'Y', 2) => Some("06".into()),
        ('y' | 'u' | 'Y', _) => Some("0".repeat(count.saturating_sub(4)) + "2006"),
        ('S', ..=9) => Some("0".repeat(count)),
        _ => {
            let (_, meanings) = LETTERS.iter().find(|(letters, _)| letters.contains(letter))?;
            meanings.get(count - 1).map(|&meaning| meaning.into())
        }
    }
}

/// Takes a layout that has nothing but punctuation and the parts of Go's reference time.
fn sanitized(layout: &str) -> Result<String, String> {
    let separates = |it: char| " TZ".contains(it) || it.is_ascii_punctuation() && it != '_';
    let is_sane = |word: &&str| word.is_empty() || SANE_WORDS.split(' ').any(|it| it == *word);
    match without_suffixes(layout).split(separates).find(|word| !is_sane(word)) {
        Some(word) => Err(format!("`{word}` is no part of Go's reference time")),
        None => Ok(layout.to_owned()),
    }
}

/// Removes the parts that need no punctuation before them: fractions, `PM` and zone names.
fn without_suffixes(layout: &str) -> String {
    let (mut kept, mut rest) = (String::new(), layout);
    while let Some(first) = rest.chars().next() {
        let after_name = ["PM", "pm", "MST"].iter().find_map(|name| rest.strip_prefix(name));
        rest = match (after_name, rest.as_bytes()) {
            (Some(after), _) => after,
            (_, &[b'.', digit @ (b'0' | b'9'), ..]) => {
                rest[1..].trim_start_matches(char::from(digit))
            }
            _ => {
                kept.push(first);
                &rest[first.len_utf8()..]
            }
        };
    }
    kept
}
