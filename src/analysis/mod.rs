//! The questions that users ask, each put to the engines and judged by the checker.

mod assertions;
pub mod contains;
pub mod core;
pub mod count;
pub mod diff;
pub mod doctype;
pub mod explain;
pub mod find;
pub mod implies;
pub mod judge;
pub mod lint;
#[cfg(test)]
mod oracle;
pub mod parallel;
pub mod proof;
pub mod survey;
pub mod svrl;
mod unbound;
pub mod validate;
pub mod workbench;
