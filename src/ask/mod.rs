//! The questions that users ask, each put to the engines and judged by the checker.

pub mod judge;
pub mod validate;
