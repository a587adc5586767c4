//! Runs a spec's Schematron rules on a document.

use std::sync::Arc;

use super::parallel::answer_all_with;
use crate::check::{self, Evaluator, Failure, Typing};
use crate::core::{Assertion, Rule, SchematronRule};
use crate::document::{Document, Node};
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

/// For each rule that fires, in order.
pub fn firings(spec: &Spec, document: &Document, threads: usize, stop: &Stop) -> Result<Vec<Firing>> {
    let mut rest = spec.assertions.as_slice();
    let with_assertions = |rule| {
        let is_own = |next: &&Arc<Rule>| next.assertion.as_ref().is_some_and(|own| Arc::ptr_eq(&own.rule, rule));
        (rule, rest.split_off(..rest.iter().take_while(is_own).count()).unwrap_or_default())
    };
    let rules: Vec<_> = spec.rule_sets.iter().flat_map(|set| &set.rules).map(with_assertions).collect();
    if rules.is_empty() {
        return Ok(Vec::new());
    }
    let typing = Typing::none(&spec.grammar, document);
    let fire = |evaluator: &mut Evaluator, &(rule, assertions): &(_, &[_])| fire(evaluator, rule, assertions);
    Ok(answer_all_with(&rules, threads, || Evaluator::new(&typing, stop), fire)?.into_iter().flatten().collect())
}

fn fire(evaluator: &Evaluator, rule: &Arc<SchematronRule>, assertions: &[Arc<Rule>]) -> Result<Option<Firing>> {
    let nodes = evaluator.select(&rule.within, Node::DOCUMENT)?;
    if nodes.is_empty() {
        return Ok(None);
    }
    let mut failed = Vec::new();
    for (own, assertion) in assertions.iter().filter_map(|own| Some((own, own.assertion.as_ref()?))) {
        let failures = check::failures(evaluator, (own, assertion), &nodes, usize::MAX)?;
        if !failures.is_empty() {
            failed.push((Arc::clone(own), Arc::clone(assertion), failures));
        }
    }
    Ok(Some(Firing { rule: Arc::clone(rule), nodes, failed }))
}
