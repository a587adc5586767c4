//! What a search ends with: a document, or the rules that leave none.

use std::sync::Arc;

use super::{Options, Progress, Spec, Verdict};
use crate::analysis::contains::Difference;
use crate::analysis::core::core;
use crate::analysis::explain::explain;
use crate::analysis::find;
use crate::analysis::judge::Checked;
use crate::analysis::proof::Question;
use crate::core::{Bounds, Problem, Rule};
use crate::solve::{Refutation, Settings};
use crate::source::{Error, Excerpt, Result};

/// A verdict, with whatever backs it.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(crate) verdict: Verdict,
    pub(crate) document: Option<Checked>,
    pub(crate) is_smallest: bool,
    pub(crate) core: Option<Vec<Arc<Rule>>>,
    pub(crate) is_core_minimal: bool,
    pub(crate) refusal: Option<Arc<Refusal>>,
    pub(crate) explanation: Vec<String>,
    pub(crate) bounds: Option<Bounds>,
    pub(crate) reason: Option<String>,
    pub(crate) difference: Option<Difference>,
    pub(crate) warnings: Vec<Error>,
}

/// All that a proof of a negative verdict is made from.
#[derive(Debug)]
pub(crate) struct Refusal {
    pub spec: Spec,
    pub question: Question,
    pub problem: Problem,
    pub refutation: Refutation,
}

impl Answer {
    /// Puts the outcome of a search in the user's terms.
    pub(crate) fn new(
        found: &find::Answer,
        spec: &Spec,
        question: &Question,
        problem: &Problem,
        options: &Options,
        settings: &Settings,
    ) -> Result<Self> {
        // Such a problem's last goal is the claim, broken.
        let has_claim = *question != Question::Check;
        let (some, none, none_within) = if has_claim {
            (Verdict::Counterexample, Verdict::Holds, Verdict::HoldsWithinBounds)
        } else {
            (Verdict::Witness, Verdict::Inconsistent, Verdict::NoneWithinBounds)
        };
        let (mut answer, refutation) = match found {
            find::Answer::Found { document, smallest, .. } => {
                return Ok(Self { document: Some(document.clone()), is_smallest: *smallest, ..Self::bare(some) });
            }
            find::Answer::Unknown(reason) => return Ok(Self::unknown(reason)),
            find::Answer::Impossible(refutation) => (Self::bare(none), refutation),
            find::Answer::NoneWithin(bounds, refutation) => {
                (Self { bounds: Some(*bounds), ..Self::bare(none_within) }, refutation)
            }
        };
        let bounds = answer.bounds.unwrap_or_default();
        options.tell(Progress::Refuted(answer.verdict));
        let core = options.minimal_core.then(|| core(problem, bounds, refutation, settings)).transpose()?;
        if let Some(core) = &core {
            let rules = problem.goals.len() - usize::from(has_claim);
            let blamed =
                core.goals.iter().filter(|&&goal| goal < rules).map(|&goal| Arc::clone(&problem.goals[goal].rule));
            (answer.core, answer.is_core_minimal) = (Some(blamed.collect()), core.is_minimal);
        }
        answer.explanation = explain(problem, refutation, core.as_ref().map(|core| &core.goals[..]), bounds, settings)?;
        let (spec, question, problem, refutation) =
            (spec.clone(), question.clone(), problem.clone(), refutation.clone());
        Ok(Self { refusal: Some(Arc::new(Refusal { spec, question, problem, refutation })), ..answer })
    }

    pub(crate) fn bare(verdict: Verdict) -> Self {
        let (document, is_smallest, core, is_core_minimal, bounds, reason, difference, warnings) = Default::default();
        let (refusal, explanation) = Default::default();
        Self {
            verdict,
            document,
            is_smallest,
            core,
            is_core_minimal,
            refusal,
            explanation,
            bounds,
            reason,
            difference,
            warnings,
        }
    }

    pub(crate) fn unknown(reason: impl ToString) -> Self {
        Self { reason: Some(reason.to_string()), ..Self::bare(Verdict::Unknown) }
    }

    /// The answer in one word.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The witness or the counterexample, as XML text that passed the checker.
    pub fn document(&self) -> Option<&str> {
        self.document.as_ref().map(|document| document.text.as_str())
    }

    /// The number of elements in the document.
    pub fn elements(&self) -> Option<u64> {
        self.document.as_ref().map(|document| document.elements)
    }

    /// Whether it is proved that no document with fewer elements would do.
    pub fn is_smallest(&self) -> bool {
        self.is_smallest
    }

    /// When there is no document: the names of rules that, with the schema, leave none.
    pub fn core(&self) -> Option<Vec<&str>> {
        self.core.as_ref().map(|rules| rules.iter().map(|rule| rule.name.as_str()).collect())
    }

    /// Where the rules of the core are written.
    pub fn core_excerpts(&self) -> Vec<Excerpt> {
        self.core.iter().flatten().filter_map(|rule| rule.span.as_ref()).map(Excerpt::of).collect()
    }

    /// Whether it is proved that no rule can be left out of the core.
    pub fn is_core_minimal(&self) -> bool {
        self.is_core_minimal
    }

    /// When there is no document: why not, one step a line. It is for people, and its wording may change.
    pub fn explanation(&self) -> &[String] {
        &self.explanation
    }

    /// For a bounded verdict: up to how many elements all documents were searched. `None` is no bound.
    pub fn max_elements(&self) -> Option<u64> {
        self.bounds?.elements
    }

    /// For a bounded verdict: up to which depth all documents were searched. `None` is no bound.
    pub fn max_depth(&self) -> Option<u64> {
        self.bounds?.depth
    }

    /// Why the verdict is [`Verdict::Unknown`].
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// For a counterexample to a containment: the path of a node that only one of the queries selects.
    pub fn node(&self) -> Option<&str> {
        self.difference.as_ref().map(|difference| difference.path.as_str())
    }

    /// Whether it is the first query that selects [`node`](Self::node). Only an equivalence can fail the other way.
    pub fn is_node_in_first(&self) -> bool {
        self.difference.as_ref().is_some_and(|difference| difference.is_in_first)
    }

    /// What is probably a mistake in the question, such as a name that the schema does not declare.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }
}
