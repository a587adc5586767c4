//! The independent checker. It evaluates schemas and rules directly and never imports `solve`.

mod navigator;
mod rules;
mod schema;
mod violation;

pub use navigator::Evaluator;
pub use rules::violations;
pub use schema::{Typing, Validator, xsi_types};
pub use violation::Violation;
