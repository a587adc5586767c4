//! The public library. Each question is a method of `Spec`, in a file of its own.

mod answer;
mod check;
mod contains;
mod count;
mod generate;
mod implies;
mod lint;
mod options;
mod spec;
mod stack;
mod validate;
mod verdict;

pub use answer::Answer;
pub(crate) use answer::Sought;
pub use count::Count;
pub use generate::Generator;
pub(crate) use lint::examine;
pub use lint::{Finding, Lint};
pub use options::Options;
pub use spec::{Spec, SpecBuilder};
pub(crate) use stack::on_large_stack;
pub use validate::{Validation, Violation};
pub use verdict::Verdict;
