//! A problem in the formats of other solvers.

use std::sync::Arc;

use super::{Answer, Options, Problem, on_large_stack};
use crate::solve::{dimacs, smtlib};
use crate::source::{ErrorKind, Result};

/// The size that a formula covers when nothing suggests one and no formula covers all sizes.
const FALLBACK_ELEMENTS: u64 = 8;

impl Problem {
    /// The problem as a DIMACS formula, whose comments say what it covers: documents up to the problem's bound on
    /// elements, or else up to the size that its answer speaks of, or else of any size or a small one.
    ///
    /// ```
    /// use xwitness::{Options, Question, Spec};
    ///
    /// let options = Options::new().max_elements(4);
    /// let problem = Spec::parse("require /list/item")?.problem(Question::Check, &options)?;
    /// assert!(problem.dimacs(None, &options)?.starts_with("c xwitness: documents of at most 4 elements"));
    /// assert!(problem.smtlib(None, &options)?.ends_with("(check-sat)\n"));
    /// # Ok::<(), xwitness::Error>(())
    /// ```
    pub fn dimacs(&self, answer: Option<&Answer>, options: &Options) -> Result<String> {
        let (problem, stop) = (&self.posed.problem, options.stop());
        let elements =
            problem.bounds.elements.or(answer.and_then(|answer| answer.elements().or(answer.max_elements())));
        let formula = on_large_stack(|| {
            dimacs(problem, elements, &stop).or_else(|error| match error.kind() {
                ErrorKind::Meaning if elements.is_none() => dimacs(problem, Some(FALLBACK_ELEMENTS), &stop),
                _ => Err(error),
            })
        })?;
        Ok(String::from_utf8_lossy(&formula).into_owned())
    }

    /// The problem's counting constraints as an SMT-LIB script. If its answer was reached by counting, they are those
    /// that reached it.
    pub fn smtlib(&self, answer: Option<&Answer>, options: &Options) -> Result<String> {
        let problem = &self.posed.problem;
        let is_own = |other: &crate::core::Problem| {
            let mut goals = other.goals.iter().zip(&problem.goals);
            Arc::ptr_eq(&other.grammar, &problem.grammar)
                && (other.goals.len(), other.bounds) == (problem.goals.len(), problem.bounds)
                && goals.all(|(one, other)| Arc::ptr_eq(&one.rule, &other.rule))
        };
        let refusal = answer.and_then(|answer| answer.refusal.as_ref()).filter(|refusal| is_own(&refusal.problem));
        on_large_stack(|| smtlib(problem, refusal.map(|refusal| &refusal.refutation), &options.stop()))
    }
}
