//! The decision procedures. Each takes turns on one problem, and reports to the portfolio.

pub mod automaton;
pub mod bounded;
pub mod grounded;
pub mod inference;
pub mod instantiation;
mod operation;
pub mod parikh;
