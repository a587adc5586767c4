//! Evaluates the core on any tree: a parsed document for the checker, or one in the making for the generator.
//!
//! An expression is first compiled to a plan, whose caches and indexes keep the usual joins near linear. An error is
//! not returned but noted, like the end of the time: from then on loops end early, and values mean nothing.

mod binders;
mod casts;
mod compare;
mod compile;
mod evaluator;
mod execute;
mod functions;
mod joins;
mod navigator;
mod nodes;
mod plan;
mod reuse;
mod steps;

pub use evaluator::{Evaluator, Focus, Memo};
pub use navigator::{Navigator, Test};
pub use nodes::is_other;
pub use plan::{Plan, Reading};
