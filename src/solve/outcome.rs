//! What a search ends with.

use crate::model::{Bounds, Draft};
use crate::source::Result;

/// Says whether the checker accepts a candidate. Engines propose; only this decides.
pub type Judge<'a> = &'a dyn Fn(&Draft) -> Result<bool>;

#[derive(Debug)]
pub enum Outcome {
    /// The judge accepted this draft.
    Found {
        draft: Draft,
        smallest: bool,
    },
    /// No document of any size.
    Impossible(Refutation),
    /// No document within these bounds.
    NoneWithin(Bounds, Refutation),
    Unknown(String),
}

/// Which complete method ruled the documents out, with what is needed to explain and to prove it.
#[derive(Clone, Debug)]
pub enum Refutation {
    Shape,
    Sat,
    Count,
    Inference,
}
