//! The engines that find a document for a problem, or show that there is none.

mod board;
mod count;
mod effort;
mod evidence;
mod export;
mod finish;
mod grounds;
mod infer;
mod integer;
mod intern;
mod outcome;
mod sat;
mod schedule;
mod settings;
mod shape;
mod tree;
mod world;

pub use count::{Argument, Reason, Relation, endless_ray};
pub use evidence::{ENCODING_VERSION, Evidence, Fault, Method};
pub use export::{dimacs, smtlib};
pub use grounds::Grounds;
pub use infer::{Claim, Line, Move};
pub use integer::{Condition, Linear, Variable};
pub use outcome::{Outcome, Refutation};
pub use schedule::find;
pub use settings::{Progress, Settings, Solver};
pub use world::{Check, Predicate, Test, constant_number, is_sequence};
