//! The `web` tokenizer: words, but mail addresses, URLs, @handles and #hashtags stay whole.

use std::sync::{Arc, LazyLock};

use super::exception::Exceptions;
use crate::pattern::Pattern;
use crate::{Definition, PartError, Tokenizer};

pub(super) fn tokenizer(definition: &Definition<'_>) -> Result<Arc<dyn Tokenizer>, PartError> {
    static WHOLE: LazyLock<Pattern> = LazyLock::new(|| {
        Pattern::fixed(&format!(r"{}|(?i:{}|@\w{{1,15}}|#\w+)", mail_address(), url()))
    });
    Ok(Arc::new(Exceptions { pattern: WHOLE.clone(), others: definition.part("unicode")? }))
}

/// An address by the grammar of RFC 5322. Bleve takes capitals only in quotes and brackets.
fn mail_address() -> String {
    let atom = r"[-a-z0-9!#$%&'*+/=?^_`{|}~]+";
    let escape = r"\\[^\x00\n\r[:^ascii:]]";
    let quoted = format!(r#""(?:[^\x00\t\n\r "\\[:^ascii:]]|{escape})*""#);
    let label = "[a-z0-9](?:[-a-z0-9]*[a-z0-9])?";
    let octet = r"(?:25[0-5]|2[0-4]\d|[01]?\d\d?)";
    let tagged = format!(r"[-a-z0-9]*[a-z0-9]:(?:[^\x00\t\n\r [:^ascii:]]|{escape})+");
    let literal = format!(r"\[(?:{octet}\.){{3}}(?:{octet}|{tagged})\]");
    format!(r"(?:{atom}(?:\.{atom})*|{quoted})@(?:(?:{label}\.)+{label}|{literal})")
}

/// A URL by John Gruber's liberal rule: brackets must pair, and closing punctuation is left out.
fn url() -> String {
    let scheme = r"[a-z][-\w]+:(?:/{1,3}|[a-z0-9%])";
    let host = r"www\d{0,3}\.|[-.a-z0-9]+\.[a-z]{2,4}/";
    let plain = r"[^\s()<>]+";
    let bracketed = format!(r"\((?:{plain}|\({plain}\))*\)");
    let last = r#"[^\s()<>\[\]{}.,:;!?`'"«»“”‘’]"#;
    format!(r"\b(?:{scheme}|{host})(?:{plain}|{bracketed})+(?:{bracketed}|{last})")
}
