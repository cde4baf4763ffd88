//! The filters that change a text before it is cut up.

mod replace;

use std::sync::LazyLock;

use crate::pattern::Pattern;
use crate::{Registry, unicode};

const ZERO_WIDTH_NON_JOINER: char = '\u{200c}';

pub(crate) fn register(registry: &mut Registry) {
    registry.add_char_filter("asciifolding", fold_to_ascii);
    registry.add_char_filter("html", blank_out_tags);
    registry.add_char_filter("zero_width_spaces", |text: &str, out: &mut String| {
        out.extend(text.chars().map(|c| if c == ZERO_WIDTH_NON_JOINER { ' ' } else { c }));
    });
    registry.add_type("regexp", replace::filter);
}

fn fold_to_ascii(text: &str, out: &mut String) {
    let mut copied = 0;
    for (offset, c) in text.char_indices().filter(|(_, c)| !c.is_ascii()) {
        if let Some(ascii) = unicode::folded(c) {
            out.extend([&text[copied..offset], ascii]);
            copied = offset + c.len_utf8();
        }
    }
    out.push_str(&text[copied..]);
}

/// Writes a space for each byte of a tag, so that offsets hold. Comments and entities stay, and so
/// do tags with a hyphen in a name.
fn blank_out_tags(text: &str, out: &mut String) {
    static TAG: LazyLock<Pattern> = LazyLock::new(|| {
        let value = r#"".*?"|'.*?'|[^\s"'>]+"#;
        let attribute = format!(r"\s+\w+(?:\s*=\s*(?:{value}))?");
        Pattern::fixed(&format!(r"</?[\w!]+(?:{attribute})*\s*/?>"))
    });
    TAG.replace_all(text, out, |tag, out| out.extend(tag.map(|_| ' ')));
}
