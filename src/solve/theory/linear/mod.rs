//! Linear arithmetic over whole and real numbers as a theory beside SAT. It looks for a model near the wanted values.
//!
//! The solver by itself is narrowed: branching has an allowance, and strict bounds keep a fixed tiny gap. A refusal
//! counts only with a certificate, whose check knows of neither.

mod certificate;
mod cheapest;
mod formula;
mod simplex;
mod smtlib;
mod solver;
mod sum;

pub use certificate::{Certificate, Constraints};
pub use formula::{Formula, Role};
pub use solver::Solver;
pub use sum::{Sum, Variable};
