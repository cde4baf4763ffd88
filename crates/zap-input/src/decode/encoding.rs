//! Naming a text encoding.

/// A text encoding: any that a browser knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl Encoding {
    /// The encoding with a name such as `utf-16le`, `windows-1251` or `shift_jis`, in any case.
    pub fn named(name: &str) -> Option<Self> {
        // Python and Windows use these names, which browsers do not know.
        let label = match name.to_ascii_lowercase().as_str() {
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "latin-1" => "latin1",
            _ => name,
        };
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Self)
    }
}
