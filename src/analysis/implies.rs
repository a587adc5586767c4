//! Implication, as the search for a document that satisfies the spec and breaks one more rule.

use std::sync::Arc;

use crate::core::{Bounds, Goal, Problem};
use crate::frontend::Spec;
use crate::source::{Error, Result};

/// The problem whose documents are the counterexamples, and the rule's warnings. Its last goal is the broken claim.
pub fn counterexamples(spec: &Spec, label: &str, rule: &str, bounds: Bounds) -> Result<(Problem, Vec<Error>)> {
    let ((rule, warnings), mut problem) = (spec.rule(label, rule)?, spec.problem(bounds));
    problem.goals.push(Goal { rule: Arc::new(rule), holds: false });
    Ok((problem, warnings))
}
