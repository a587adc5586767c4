//! Puts a problem to the engines, with the checker as their judge.

use std::cell::RefCell;

use super::judge::{Checked, Examiner};
use crate::core::{Bounds, Draft, Problem};
use crate::solve::{self, Outcome, Refutation, Settings, Unknown};
use crate::source::{Error, ErrorKind, Result};

#[derive(Debug)]
pub enum Answer {
    /// The text passed the checker. `smallest` says that no document has fewer elements.
    Found {
        document: Checked,
        draft: Draft,
        smallest: bool,
    },
    /// No document of any size.
    Impossible(Refutation),
    /// No document within these bounds.
    NoneWithin(Bounds, Refutation),
    Unknown(Unknown),
}

pub fn find(problem: &Problem, settings: &Settings) -> Result<Answer> {
    let examiner = RefCell::new(Examiner::new(problem, &settings.stop));
    // The engines keep the first of the smallest witnesses, and so does this.
    let best: RefCell<Option<Checked>> = RefCell::new(None);
    let judge = |draft: &Draft| {
        let document = match examiner.borrow_mut().judge(draft)? {
            Ok(document) => document,
            Err(rejection) => return Ok(Err(rejection.into_missed())),
        };
        let mut best = best.borrow_mut();
        if best.as_ref().is_none_or(|best| document.elements < best.elements) {
            *best = Some(document);
        }
        Ok(Ok(()))
    };
    Ok(match solve::find(problem, settings, &judge)? {
        Outcome::Found { draft, smallest } => {
            let document = best.take().ok_or_else(|| Error::new(ErrorKind::Internal, "a witness was never checked"))?;
            Answer::Found { document, draft, smallest: smallest.is_some() }
        }
        Outcome::Impossible(refutation) => Answer::Impossible(refutation.into_inner()),
        Outcome::NoneWithin(bounds, refutation) => Answer::NoneWithin(bounds, refutation.into_inner()),
        Outcome::Unknown(reason) => Answer::Unknown(reason),
    })
}
