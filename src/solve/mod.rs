//! The engines that find a document for a problem, or show that there is none.

mod board;
mod effort;
mod export;
mod finish;
mod intern;
mod outcome;
mod sat;
mod schedule;
mod settings;
mod shape;
mod tree;
mod world;

pub use export::dimacs;
pub use outcome::{Outcome, Refutation};
pub use schedule::find;
pub use settings::{Progress, Settings, Solver};
pub use world::{Check, Predicate, Test, constant_number, constant_string, is_sequence};
