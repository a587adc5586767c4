//! Implication by inference rules, with a derivation to print and to check. Sound, and silent where no rule applies.
//!
//! The rules for keys, references and paths are Fan and Siméon's ("Integrity Constraints for XML"), and those for
//! numerical keys are Link and Trinh's ("Know your Limits").

mod claim;
mod containment;
mod derivation;
mod engine;
mod inclusions;
mod links;
mod numerical;
mod occurrences;
mod rules;

pub use claim::Claim;
pub use containment::{kinds_at, selects_within};
pub use derivation::{Derivation, Line};
pub use engine::InferenceEngine;
pub use occurrences::occurrences;
pub use rules::Move;
