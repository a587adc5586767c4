//! The decision procedures. Each takes turns on one problem, and reports to the portfolio.

pub mod automaton;
pub mod bounded;
pub mod inference;
pub mod parikh;
