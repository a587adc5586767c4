//! Exact integer programming with certificates: branch and bound over a simplex on whole numbers.
//!
//! Nothing here uses floating point, and the numbers of the simplex grow as far as they must.

mod certificate;
mod linear;
mod search;
mod simplex;
mod smtlib;
mod system;
mod terms;
#[cfg(test)]
mod tests;

pub use certificate::{Certificate, Step};
pub use linear::{Condition, Linear, Variable};
pub use search::Search;
pub use system::{Edge, Lemma, Product, System};
