//! Random query strings of every kind, made from the values that records have.

use fastrand::Rng;
use serde_json::Value;

/// Some queries have one of these put in at any place, which tests the syntax itself.
const NOISE: [&str; 14] =
    [" ", "\"", ":", "+", "-", "~", "^", "\\", ">", "=", "\t", "*", ".", "\\ "];

pub(super) fn random(records: &[Value], count: usize, rng: &mut Rng) -> Vec<String> {
    let mut values = Vec::new();
    let mut query = |_| {
        // Clauses from one record are likely to match together.
        values.clear();
        while values.len() < 2 {
            gather("", pick(records, rng), &mut values);
        }
        let clauses =
            (0..*pick(&[1, 1, 2, 2, 3, 4, 12], rng)).map(|_| clause(pick(&values, rng), rng));
        let mut query = clauses.collect::<Vec<_>>().join(" ");
        // Bleve refuses some regular expressions that we take, so they are left as they are.
        if rng.u8(..6) == 0 && !query.contains('/') {
            let at = query.floor_char_boundary(rng.u32(..=query.len() as u32) as usize);
            let noise: &&str = pick(&NOISE, rng);
            query.insert_str(at, noise);
        }
        query
    };
    (0..count).map(&mut query).collect()
}

pub(crate) fn pick<'a, T>(choices: &'a [T], rng: &mut Rng) -> &'a T {
    &choices[rng.u32(..choices.len() as u32) as usize]
}

/// Lists the texts and numbers within `value`, with the names of their fields.
pub(crate) fn gather<'a>(path: &str, value: &'a Value, found: &mut Vec<(String, &'a Value)>) {
    match value {
        Value::Object(members) => {
            for (key, member) in members {
                gather(format!("{path}.{key}").trim_start_matches('.'), member, found);
            }
        }
        Value::Array(elements) => elements.iter().for_each(|element| gather(path, element, found)),
        Value::String(_) | Value::Number(_) => found.push((path.to_owned(), value)),
        _ => {}
    }
}

fn clause((field, value): &(String, &Value), rng: &mut Rng) -> String {
    let presence = pick(&["", "", "", "+", "+", "-"], rng);
    let comparison = pick(&[">", ">=", "<", "<="], rng);
    // Definitions of synonyms are no fields, but their words are worth asking for.
    let any_field = rng.u8(..3) == 0 || field.starts_with("_synonyms");
    let within = if any_field { String::new() } else { format!("{field}:") };
    let target = match (value.as_str(), value.as_f64().unwrap_or_default()) {
        (Some(date), _) if field == "seen" => {
            format!("{field}:{comparison}\"{}\"", &date[..*pick(&[10, 19, 20], rng)])
        }
        (Some(text), _) => within + &text_target(text, rng),
        (None, number) if rng.bool() => format!("{within}{number}"),
        (None, number) => {
            format!("{}:{comparison}{number}", if any_field { "_all" } else { field })
        }
    };
    let boost = pick(&["", "", "", "", " ^2", " ^0.5", " ^13.25"], rng);
    format!("{presence}{target}{}", if target.contains('~') { boost } else { boost.trim() })
}

fn text_target(text: &str, rng: &mut Rng) -> String {
    let words: Vec<_> = text.split(|c: char| !c.is_alphanumeric() && !"'.-".contains(c)).collect();
    let words: Vec<_> =
        words.into_iter().filter(|word| word.starts_with(char::is_alphanumeric)).collect();
    let first = rng.u32(..words.len().max(1) as u32) as usize;
    let word = words.get(first).unwrap_or(&"nothing").to_lowercase();
    let run = &words[first..words.len().min(first + rng.u8(1..=4) as usize)];
    let (head, tail) = word.split_at(word.ceil_char_boundary(rng.u8(1..=4).into()));
    match rng.u8(..16) {
        0..=3 => format!("\"{}\"", run.join(" ")),
        4 => format!("\"{}\"", run.iter().rev().copied().collect::<Vec<_>>().join(" ")),
        5 => format!("{word}\\ {}", run.join("-")),
        6 => format!("{head}*"),
        7 => format!(
            "?{}",
            pick(&[format!("*{tail}{head}"), format!("{tail}?"), format!("?{tail}")], rng)
        ),
        8 => format!(
            "/{head}{}/",
            pick(&[r"\w+", "[a-m].*", "(ale|ip)s?", r"\d{0,3}", r"\pL*"], rng)
        ),
        9 => format!("/(?i){}|sea/", word.to_uppercase()),
        10 => format!("{word}~{}", pick(&["", "0", "1", "2"], rng)),
        11 => format!("{head}x{tail}~{}", rng.u8(1..=2)),
        12 => format!("{word}zz"),
        _ => word,
    }
}
