//! The engines that find a document for a problem, or show that there is none.

mod outcome;
mod settings;

pub use outcome::{Judge, Outcome, Refutation};
pub use settings::{Progress, Settings, Solver};
