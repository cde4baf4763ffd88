//! Vectors as Base64 of little-endian floats.

use base64::Engine;
use base64::engine::GeneralPurposeConfig;
use base64::engine::general_purpose::GeneralPurpose;

/// Like Go's, it ignores spare bits in the last digit.
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_allow_trailing_bits(true),
);

/// Decodes the value of a `vector_base64` field. Line breaks are passed over.
pub fn vector_from_base64(text: &str) -> Option<Vec<f32>> {
    let bytes = BASE64.decode(text.replace(['\r', '\n'], "")).ok()?;
    let (components, []) = bytes.as_chunks() else { return None };
    Some(components.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect())
}

pub(crate) fn vector_to_base64(vector: &[f32]) -> String {
    BASE64.encode(vector.iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>())
}
