//! Writes XML documents that satisfy a schema, keys and XPath conditions, or proves that none does.

// In the order that data flows. Each module imports only from those above it.
mod source;

mod xml;

mod datatypes;

mod document;

mod core;

mod serialize;

mod frontend;

mod solve;

mod eval;

mod check;

mod analysis;

mod generate;

mod repair;

mod api;

#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;

pub use analysis::lint::FindingKind;
pub use analysis::proof::Question;
pub use analysis::survey::{ItemKind, Status};
pub use analysis::workbench::OptionalParts;
pub use api::{
    Answer, Attempt, Change, Claim, Count, Diff, Finding, Generator, Item, Lint, NearMiss, Nesting, Options, Problem,
    Progress, Proof, Repair, Sample, Spec, SpecBuilder, Survey, Svrl, Targets, Validation, Verdict, Verification,
    Violation, Wrong, verify,
};
pub use core::Severity;
pub use frontend::{Additions, Purpose};
pub use generate::ValueStyle;
pub use repair::{Edit, EditKind};
pub use solve::Solver;
pub use source::{Error, ErrorKind, Excerpt, Place};

#[cfg(doctest)]
#[doc = include_str!("../docs/generating.md")]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;
