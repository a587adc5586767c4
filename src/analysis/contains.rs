//! Containment of queries, as the search for a node that one selects and the other does not.

use std::sync::Arc;

use super::judge::{Checked, Examiner, hints};
use crate::core::{Draft, Expr, Goal, Problem, Rule, RuleKind, SetOperator};
use crate::document::Node;
use crate::source::{Result, Stop};

/// Two node-set expressions, and whether containment is asked both ways.
pub struct Containment {
    pub first: Expr,
    pub second: Expr,
    pub both_ways: bool,
}

/// A node that tells the queries apart.
#[derive(Clone, Debug)]
pub struct Difference {
    pub path: String,
    /// Whether it is the first query that selects it.
    pub is_in_first: bool,
}

impl Containment {
    fn only_in(&self, first: bool) -> Expr {
        let (one, other) = if first { (&self.first, &self.second) } else { (&self.second, &self.first) };
        Expr::Set(SetOperator::Except, vec![one.clone(), other.clone()])
    }

    fn sides(&self) -> impl Iterator<Item = bool> {
        [true].into_iter().chain(self.both_ways.then_some(false))
    }

    /// The problem whose documents are the counterexamples. Its last goal is the broken claim.
    pub fn counterexamples(&self, mut problem: Problem) -> Problem {
        let claim = RuleKind::Forbid(Expr::Or(self.sides().map(|first| self.only_in(first).exists()).collect()));
        problem.goals.push(Goal { rule: Arc::new(Rule::new("the containment", claim)), holds: false });
        problem
    }

    /// `problem` is that of [`Self::counterexamples`], and the document one of its witnesses.
    pub fn difference(&self, problem: &Problem, document: &Checked, draft: &Draft) -> Result<Option<Difference>> {
        Examiner::new(problem, &Stop::default()).inspect(document.text.clone(), &hints(draft), |typing, evaluator| {
            for is_in_first in self.sides() {
                if let Some(&node) = evaluator.select(&self.only_in(is_in_first), Node::DOCUMENT)?.first() {
                    return Ok(Some(Difference { path: typing.document.path(node), is_in_first }));
                }
            }
            Ok(None)
        })
    }
}
