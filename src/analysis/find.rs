//! Puts a problem to the engines, with the checker as their judge.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::judge::{Checked, Examiner};
use super::unbound::{namespace_fault, without_unbound_names};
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

/// A document that is found can be loaded by a parser with namespaces, and is the smallest of those that can.
pub fn find(problem: &Problem, settings: &Settings) -> Result<Answer> {
    let answer = find_valid(problem, settings)?;
    let Answer::Found { document, .. } = &answer else { return Ok(answer) };
    let Some(fault) = namespace_fault(&problem.grammar, &document.text, &settings.stop)? else { return Ok(answer) };
    // A valid document exists, so nothing that the narrower grammar lacks is a refusal.
    let narrowed = Problem { grammar: Arc::new(without_unbound_names(&problem.grammar)), ..problem.clone() };
    if let Answer::Found { draft, smallest, .. } = find_valid(&narrowed, settings)?
        && let Ok(document) = Examiner::new(problem, &settings.stop).judge(&draft)?
    {
        return Ok(Answer::Found { document, draft, smallest });
    }
    Ok(Answer::Unknown(Unknown::Unloadable(fault)))
}

/// For a question whose document is only evidence. Under a DTD, it may have unbound prefixes.
pub fn find_valid(problem: &Problem, settings: &Settings) -> Result<Answer> {
    let examiner = RefCell::new(Examiner::of_validity(problem, &settings.stop));
    // The engines keep the first witness of a size, and so does this.
    let by_size: RefCell<BTreeMap<u64, Checked>> = RefCell::default();
    let judge = |draft: &Draft| {
        let document = match examiner.borrow_mut().judge(draft)? {
            Ok(document) => document,
            Err(rejection) => return Ok(Err(rejection.into_missed())),
        };
        by_size.borrow_mut().entry(document.elements).or_insert(document);
        Ok(Ok(()))
    };
    Ok(match solve::find(problem, settings, &judge)? {
        Outcome::Found { draft, smallest } => {
            let document = by_size
                .take()
                .remove(&draft.size())
                .ok_or_else(|| Error::new(ErrorKind::Internal, "a witness was never checked"))?;
            Answer::Found { document, draft, smallest: smallest.is_some() }
        }
        Outcome::Impossible(refutation) => Answer::Impossible(refutation.into_inner()),
        Outcome::NoneWithin(bounds, refutation) => Answer::NoneWithin(bounds, refutation.into_inner()),
        Outcome::Unknown(reason) => Answer::Unknown(reason),
    })
}
