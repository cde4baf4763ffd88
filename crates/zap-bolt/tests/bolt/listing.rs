//! A bolt file as text. The tests of `zap-bolt-segment` and `xtask` include this file too.

use zap_bolt::{Bolt, DecodeError};

/// Each bucket as `path/` and each value as `path=value`, a line each, all in hexadecimal.
pub(crate) fn list(file: &[u8]) -> Result<String, DecodeError> {
    let mut text = String::new();
    Bolt::open(file)?.walk(|path, entry| {
        let keys: Vec<_> = path.iter().copied().chain([entry.key()]).map(hex).collect();
        let value = entry.value().map_or("/".to_owned(), |value| format!("={}", hex(value)));
        text += &format!("{}{value}\n", keys.join("/"));
    })?;
    Ok(text)
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
