//! XPath: from text to a tree with spans, and from that to the core.

pub mod coercion;
pub mod lower;
pub mod scanner;
pub mod syntax;
