//! XPath 2.0 and up, where it differs from 1.0. Each construct becomes a form that the solvers know if that has the
//! same value and the same errors on every document, and a general form otherwise.

mod calls;
pub mod conversion;
pub mod operators;
mod standard;
mod types;
