//! Lists the buckets and keys of a bolt file, then checks it.

use std::error::Error;

use zap_bolt::Bolt;

fn main() -> Result<(), Box<dyn Error>> {
    let bytes = std::fs::read(std::env::args_os().nth(1).ok_or("usage: list FILE")?)?;
    let bolt = Bolt::open(&bytes)?;
    bolt.walk(|path, entry| {
        let (indent, key) = ("  ".repeat(path.len()), entry.key().escape_ascii());
        match entry.value() {
            Some(value) => println!("{indent}{key}: {} bytes", value.len()),
            None => println!("{indent}{key}/"),
        }
    })?;
    bolt.check().into_iter().next().map_or(Ok(()), |finding| Err(finding.into()))
}
