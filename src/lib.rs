//! Writes XML documents that satisfy a schema, keys and XPath conditions, or proves that none does.

// In the order that data flows. Each module imports only from those above it.
mod source;

mod xml;

mod datatypes;

mod core;

mod frontend;

mod solve;

mod document;

mod check;

mod analysis;

mod generate;

mod api;

mod cli;

#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;

pub use analysis::lint::FindingKind;
pub use api::{Answer, Count, Finding, Generator, Lint, Options, Spec, SpecBuilder, Validation, Verdict, Violation};
#[doc(hidden)]
pub use cli::main as command_line;
pub use generate::ValueStyle;
pub use solve::Solver;
pub use source::{Error, ErrorKind, Place};

#[cfg(doctest)]
#[doc = include_str!("../docs/generating.md")]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;
