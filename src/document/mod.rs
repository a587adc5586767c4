//! Documents as a parser sees them.

mod arena;
mod axes;
mod path;
mod read;

pub use arena::{Document, Node, NodeKind};
pub use axes::Axis;
