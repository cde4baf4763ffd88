//! Comparing two dumps, a line at a time. The fixture tests of `zap-cli` include this file too.

use std::io::BufRead;

use anyhow::{Context, Result, bail};
use serde_json::Value;

/// Checks that two dumps hold the same content, and returns their number of lines.
///
/// The order of keys is free. So is that of a posting's locations and of a term's synonyms,
/// which Go writes in the order of a hash map.
pub(crate) fn compare(expected: impl BufRead, actual: impl BufRead) -> Result<usize> {
    let (mut expected, mut actual) = (expected.lines(), actual.lines());
    let mut count = 0;
    loop {
        let number = count + 1;
        match (expected.next().transpose()?, actual.next().transpose()?) {
            (None, None) => return Ok(count),
            (Some(line), None) => bail!("line {number} is missing: {line:.300}"),
            (None, Some(line)) => bail!("line {number} is one too many: {line:.300}"),
            (Some(expected), Some(actual)) => compare_lines(&expected, &actual)
                .with_context(|| format!("line {number} differs: {expected:.120}"))?,
        }
        count = number;
    }
}

fn compare_lines(expected: &str, actual: &str) -> Result<()> {
    if expected == actual {
        return Ok(());
    }
    let (expected, actual) = (parse(expected)?, parse(actual)?);
    if expected == actual {
        return Ok(());
    }
    bail!(describe_difference("", &expected, &actual))
}

/// Parses a line and sorts the lists whose order is free.
fn parse(line: &str) -> Result<Value> {
    let mut record: Value = serde_json::from_str(line)?;
    for posting in list(&mut record, "postings") {
        sort(list(posting, "locations"));
    }
    sort(list(&mut record, "synonyms"));
    Ok(record)
}

fn list<'a>(object: &'a mut Value, key: &str) -> &'a mut [Value] {
    object.get_mut(key).and_then(Value::as_array_mut).map_or(&mut [], Vec::as_mut_slice)
}

fn sort(items: &mut [Value]) {
    // Objects print with sorted keys, so equal items have equal text.
    items.sort_by_cached_key(Value::to_string);
}

/// Narrows two unequal values down to their first difference: a line can have megabytes.
fn describe_difference(path: &str, expected: &Value, actual: &Value) -> String {
    let inner = match (expected, actual) {
        (Value::Object(left), Value::Object(right)) => left.iter().find_map(|(key, left)| {
            let right = right.get(key).filter(|right| *right != left)?;
            Some(describe_difference(&format!("{path}.{key}"), left, right))
        }),
        (Value::Array(left), Value::Array(right)) => (0..left.len().max(right.len()))
            .find(|&i| left.get(i) != right.get(i))
            .map(|i| describe_difference(&format!("{path}[{i}]"), &expected[i], &actual[i])),
        _ => None,
    };
    inner.unwrap_or_else(|| {
        let (expected, actual) = (expected.to_string(), actual.to_string());
        format!("at `{path}`, expected {expected:.300} but found {actual:.300}")
    })
}

#[cfg(test)]
mod tests {
    fn compare(expected: &str, actual: &str) -> Result<usize, String> {
        super::compare(expected.as_bytes(), actual.as_bytes()).map_err(|error| format!("{error:#}"))
    }

    #[test]
    fn keys_locations_and_synonyms_may_come_in_any_order() {
        let expected = r#"{"term":"a","postings":[{"locations":[{"pos":1},{"pos":2}]}]}
            {"synonyms":[{"term":"b","doc":2},{"term":"c","doc":1}]}"#;
        let actual = r#"{"postings":[{"locations":[{"pos":2},{"pos":1}]}],"term":"a"}
            {"synonyms":[{"doc":1,"term":"c"},{"doc":2,"term":"b"}]}"#;
        assert_eq!(compare(expected, actual), Ok(2));
    }

    #[test]
    fn any_other_difference_is_named() {
        let postings = r#"{"postings":[{"doc":1},{"doc":2}]}"#;
        for (expected, actual, complaint) in [
            (postings, r#"{"postings":[{"doc":2},{"doc":1}]}"#, "`.postings[0].doc`, expected 1"),
            (postings, r#"{"postings":[{"doc":1}]}"#, "`.postings[1]`"),
            (r#"{"doc":1}"#, r#"{"doc":1,"parent":0}"#, r#"found {"doc":1,"parent":0}"#),
            ("{}\n{}", "{}", "line 2 is missing"),
            ("", "{}", "line 1 is one too many"),
        ] {
            let error = compare(expected, actual).unwrap_err();
            assert!(error.contains(complaint), "{error}");
        }
    }
}
