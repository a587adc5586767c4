//! Documents as a parser sees them, and their text.

mod arena;
mod axes;
mod path;
mod read;
mod scope;
mod visibility;
mod write;

pub use arena::{Document, Node, NodeKind};
pub use visibility::Visibility;
pub use write::{with_doctype, write};
