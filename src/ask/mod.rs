//! The questions that users ask, each put to the engines and judged by the checker.

pub mod contains;
pub mod core;
pub mod find;
pub mod judge;
#[cfg(test)]
mod oracle;
pub mod validate;
