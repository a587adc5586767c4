//! The answer to a question, in one word.

use std::fmt;

/// The answer to a question. "No such document" is a verdict, and never an [`Error`](crate::Error).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// A document satisfies the spec.
    Witness,
    /// No document of any size satisfies the spec.
    Inconsistent,
    /// No document within the reported bounds satisfies the spec.
    NoneWithinBounds,
    /// The claim is true of every document that satisfies the spec.
    Holds,
    /// A document satisfies the spec and refutes the claim.
    Counterexample,
    /// The claim is true of every document within the reported bounds.
    HoldsWithinBounds,
    /// What was given passed the check.
    Valid,
    /// What was given failed the check.
    Invalid,
    /// The least and the greatest number are known.
    Counted,
    /// There is nothing to report.
    Clean,
    /// There is something to report.
    Findings,
    /// There is no answer, for the reported reason.
    Unknown,
}

/// The word that the command line prints, such as `none-within-bounds`.
impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Witness => "witness",
            Self::Inconsistent => "inconsistent",
            Self::NoneWithinBounds => "none-within-bounds",
            Self::Holds => "holds",
            Self::Counterexample => "counterexample",
            Self::HoldsWithinBounds => "holds-within-bounds",
            Self::Valid => "valid",
            Self::Invalid => "invalid",
            Self::Counted => "counted",
            Self::Clean => "clean",
            Self::Findings => "findings",
            Self::Unknown => "unknown",
        })
    }
}
