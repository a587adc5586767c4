//! The counting engine: the automaton's Parikh image, and the sizes of value sets, as integer constraints
//! (David, Libkin and Tan, ICDT 2011; Arenas, Fan and Libkin, SIAM J. Comput. 2008).
//!
//! Every document gives a solution, so refusals and lower bounds always hold. What cannot be counted is relaxed, and
//! a solution is only a candidate until the checker has judged the tree that is built from it.

mod argument;
mod assign;
mod conditions;
mod derive;
mod encoding;
mod engine;
mod flow;
mod focus;
mod groups;
mod ids;
mod joins;
mod numbers;
mod pump;
mod quantities;
mod regions;
mod rules;
mod scope;
mod shortcuts;
mod stronger;
mod supply;
mod tables;
mod tuples;

pub use argument::{Argument, Relation};
pub use encoding::{Encoding, ParikhPlan};
pub use engine::ParikhEngine;
pub use pump::endless_ray;
pub use quantities::Reason;
