//! The filter `stemmer_snowball`. Bleve takes it from Kyle Jensen's library, whose stems are not
//! always those of the Snowball project, so it has tables of its own. Each file says how it differs.

#![cfg(feature = "languages")]

mod english;
mod french;
mod nordic;
mod russian;
mod spanish;

use std::sync::Arc;

use super::rewrite::Rewrite::UnlessKeyword;
use super::rules::Word;
use crate::unicode::to_lower;
use crate::{Registry, TokenFilter};

const LANGUAGES: &str = "english, french, norwegian, russian, spanish or swedish";

pub(super) fn register(registry: &mut Registry) {
    registry.add_type::<dyn TokenFilter>("stemmer_snowball", |definition| {
        Ok(Arc::new(UnlessKeyword(match definition.text("language")? {
            "english" => |word| prepared(word, english::stem),
            "french" => |word| prepared(word, french::stem),
            "norwegian" => |word| prepared(word, nordic::stem_norwegian),
            "russian" => |word| prepared(word, russian::stem),
            "spanish" => |word| prepared(word, spanish::stem),
            "swedish" => |word| prepared(word, nordic::stem_swedish),
            // Bleve would make every term empty.
            _ => return Err(definition.needs("language", LANGUAGES)),
        })))
    });
}

/// Trims the word and puts it in lower case, then stems it if it has over two bytes.
fn prepared(word: &mut Word, stem: fn(&mut Word)) {
    let text = String::from_iter(&word.letters);
    word.letters.clear();
    word.letters.extend(text.trim().chars().map(to_lower));
    if word.letters.iter().map(|letter| letter.len_utf8()).sum::<usize>() > 2 {
        stem(word);
    }
}
