//! Reading a fraction.

mod check;
mod documents;
mod fraction;
mod ids;
mod lids;
mod registry;
mod table;
mod texts;
mod tokens;

pub use documents::Documents;
pub use fraction::Fraction;
pub use table::Field;
pub use tokens::{Token, Tokens};
