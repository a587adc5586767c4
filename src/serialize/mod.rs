//! From a tree of types and values to the text of a document.

mod bindings;
mod visibility;
mod write;

pub use visibility::Visibility;
pub use write::{with_doctype, with_root_attributes, write};
