//! XPath's atomic values: their types, casts, comparisons and arithmetic. The implicit time zone is UTC.
//!
//! Where the standard leaves precision open, the choice is Saxon's.

mod arithmetic;
mod calendar;
mod cast;
mod compare;
mod error;
mod picture;
mod spelling;
#[cfg(test)]
mod tests;
mod text;
mod types;
mod value;

pub use arithmetic::Operator;
pub use calendar::{Clock, DurationFields};
pub use compare::AtomicKey;
pub use error::{DynamicError, Evaluated};
pub use picture::format_number;
pub use text::Text;
pub use types::AtomicType;
pub use value::Atomic;
