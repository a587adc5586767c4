//! Readers that turn text into trees with spans. Nothing here knows what the text means.

mod access;
mod address;
mod catalog;
pub mod chars;
mod cursor;
pub mod dtd;
mod entities;
mod resolver;
mod scanner;
pub mod spec;
pub mod xml;
pub mod xpath;
pub mod xsd;
pub mod xslt;

pub use access::Access;
pub use address::escape_path;
pub use resolver::Resolver;
