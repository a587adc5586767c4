//! Theories beside SAT, each with its own terms, solver and proof checker.

pub mod integer;
pub mod linear;
