//! The independent checker. It evaluates schemas and rules directly and never imports `solve`.

mod rules;
mod schema;
mod violation;
mod xpath;

pub use rules::violations;
pub use schema::{Typing, Validator, xsi_types};
pub use violation::Violation;
pub use xpath::Evaluator;
