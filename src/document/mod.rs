//! Documents as a parser sees them.

mod arena;
mod axes;
mod markup;
mod path;
mod read;

pub use arena::{Document, Node, NodeKind};
pub use axes::Axis;
pub use markup::Markup;
pub use path::Paths;
