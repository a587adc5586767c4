//! Writes XML documents that satisfy a schema, keys and XPath conditions, or proves that none does.

// In the order that data flows. Each module imports only from those above it.
mod source;

mod syntax;

mod value;

mod model;

mod lower;

mod solve;

mod document;

mod check;

mod ask;

mod grow;

mod api;

mod cli;

#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;

pub use api::{Answer, Count, Finding, Generator, Lint, Options, Spec, SpecBuilder, Validation, Verdict, Violation};
pub use ask::lint::FindingKind;
#[doc(hidden)]
pub use cli::main as command_line;
pub use grow::ValueStyle;
pub use solve::Solver;
pub use source::{Error, ErrorKind, Place};

#[cfg(doctest)]
#[doc = include_str!("../docs/generating.md")]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;
