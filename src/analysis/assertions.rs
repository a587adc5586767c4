//! Runs a spec's Schematron rules on a document.

use std::rc::Rc;
use std::sync::Arc;

use super::parallel::answer_all_with;
use crate::check::{self, Evaluator, Failure, Typing};
use crate::core::{Assertion, Rule, SchematronRule};
use crate::document::{Document, Node};
use crate::eval::{Memo, Plan};
use crate::frontend::Spec;
use crate::source::{Result, Stop};

/// What one Schematron rule found.
pub struct Firing {
    pub rule: Arc<SchematronRule>,
    /// In document order, and not empty.
    pub nodes: Vec<Node>,
    /// The assertions that fail, each with its failures in the order of `nodes`.
    pub failed: Vec<(Arc<Rule>, Arc<Assertion>, Vec<Failure>)>,
}

/// Runs them on one document after another, and compiles each test once.
pub struct Runner<'a> {
    spec: &'a Spec,
    rules: Vec<(&'a Arc<SchematronRule>, &'a [Arc<Rule>])>,
    /// For each rule, the plans of its assertions.
    plans: Vec<Vec<Option<Plan>>>,
    memo: Rc<Memo>,
}

impl<'a> Runner<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let mut rest = spec.assertions.as_slice();
        let with_assertions = |rule| {
            let is_own = |next: &&Arc<Rule>| next.assertion.as_ref().is_some_and(|own| Arc::ptr_eq(&own.rule, rule));
            (rule, rest.split_off(..rest.iter().take_while(is_own).count()).unwrap_or_default())
        };
        let rules: Vec<_> = spec.rule_sets.iter().flat_map(|set| &set.rules).map(with_assertions).collect();
        Self { spec, plans: rules.iter().map(|_| Vec::new()).collect(), rules, memo: Rc::default() }
    }

    /// For each rule that fires, in order.
    pub fn firings(&mut self, document: &Document, threads: usize, stop: &Stop) -> Result<Vec<Firing>> {
        let typing = Typing::none(&self.spec.grammar, document);
        let all: Vec<_> = if threads > 1 || self.rules.is_empty() {
            let fire = |evaluator: &mut Evaluator, rule: &_| fire(evaluator, *rule, &mut Vec::new());
            answer_all_with(&self.rules, threads, || Evaluator::new(&typing, stop), fire)?
        } else {
            self.memo = Rc::new(self.memo.successor());
            let evaluator = Evaluator::with_memo(&typing, Rc::clone(&self.memo), stop);
            self.rules
                .iter()
                .zip(&mut self.plans)
                .map(|(&rule, plans)| fire(&evaluator, rule, plans))
                .collect::<Result<_>>()?
        };
        Ok(all.into_iter().flatten().collect())
    }
}

fn fire(
    evaluator: &Evaluator,
    (rule, assertions): (&Arc<SchematronRule>, &[Arc<Rule>]),
    plans: &mut Vec<Option<Plan>>,
) -> Result<Option<Firing>> {
    let nodes = evaluator.select(&rule.within, Node::DOCUMENT)?;
    if nodes.is_empty() {
        return Ok(None);
    }
    let mut failed = Vec::new();
    plans.resize_with(assertions.len(), || None);
    for (own, plan) in assertions.iter().zip(plans) {
        let Some(assertion) = &own.assertion else { continue };
        let failures = check::failures(evaluator, (own, assertion), plan, &nodes, usize::MAX)?;
        if !failures.is_empty() {
            failed.push((Arc::clone(own), Arc::clone(assertion), failures));
        }
    }
    Ok(Some(Firing { rule: Arc::clone(rule), nodes, failed }))
}
