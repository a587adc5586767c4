//! Gives syntax its meaning: schemas become a grammar, statements become rules.

mod dtd;
mod dtd_namespaces;
mod dtd_root;
mod load;
mod rule;
mod schema;
mod spec;
mod vocabulary;
mod xpath;
mod xsd;
mod xslt;

pub use load::{Additions, Purpose, SCHEMA_NAME};
pub use spec::Spec;
#[cfg(fuzzing)]
pub use xpath::Scope;
pub use xslt::MatchPattern;
