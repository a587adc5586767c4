//! The public library. Each question is a method of `Spec` or of `Generator`, in a file of its own.

mod options;
mod spec;
mod stack;
mod verdict;

mod answer;
mod problem;
mod survey;

mod batch;
mod check;
mod contains;
mod count;
mod cover;
mod diff;
mod export;
mod generate;
mod implies;
mod like;
mod lint;
mod proof;
mod repair;
mod svrl;
mod validate;
mod verify;
mod violate;
mod violate_from;

pub use answer::Answer;
pub use batch::Sample;
pub use count::Count;
pub use cover::Targets;
pub use diff::{Change, Diff};
pub use generate::Generator;
pub use lint::{Finding, Lint};
pub use options::{Options, Progress};
pub use problem::Problem;
pub use proof::Proof;
pub use repair::Repair;
pub use spec::{Spec, SpecBuilder};
use stack::on_large_stack;
pub use survey::{Item, Nesting, Survey};
pub use svrl::Svrl;
pub use validate::{Validation, Violation};
pub use verdict::Verdict;
pub use verify::{Claim, Verification, verify};
pub use violate::{Attempt, NearMiss, Wrong};
