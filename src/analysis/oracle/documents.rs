//! Brute force: every small valid document of a schema, over a few values.

use std::path::Path;
use std::sync::Arc;

use super::specs::{Flavour, NAMES, Schema};
use crate::check::{Evaluator, Validator, violations};
use crate::core::{Bounds, Goal, Problem};
use crate::document::Document;
use crate::frontend::{Additions, Purpose, Spec};
use crate::source::{Source, Stop};

pub struct Enumeration {
    pub most_elements: u64,
    schema: Schema,
    spec: Spec,
    /// The smallest first.
    documents: Vec<Document>,
}

impl Enumeration {
    pub fn new(schema: Schema, flavour: Flavour) -> Self {
        let stop = Stop::default();
        let source = Source::new("s.xml", format!("<!DOCTYPE r [{}]><r/>", schema.text));
        let spec =
            Spec::from_source(&source, Path::new("s.xml"), &Additions::default(), Purpose::Search, &stop).unwrap();
        let most_elements = if flavour == Flavour::Text { 3 } else { 4 };
        let mut validator = Validator::new(&spec.grammar);
        let documents = (1..=most_elements)
            .flat_map(|size| trees(&schema, "r", size))
            .map(|text| Document::parse(&Source::new("document", text), &stop).unwrap())
            .filter(|document| validator.validate(document, &[], &stop).unwrap().faults.is_empty())
            .collect();
        drop(validator);
        Self { most_elements, schema, spec, documents }
    }

    /// The problem of these signed rules, and how to show it.
    pub fn problem(&self, goals: &[(String, bool)], depth: Option<u64>) -> (Problem, String) {
        let lower = |(text, holds): &(String, bool)| {
            let (rule, _) = self.spec.rule("rule", text).unwrap_or_else(|error| panic!("{text}: {error}"));
            Goal { rule: Arc::new(rule), holds: *holds }
        };
        let problem =
            Problem { goals: goals.iter().map(lower).collect(), ..self.spec.problem(Bounds { elements: None, depth }) };
        let rules: Vec<String> =
            goals.iter().map(|(text, holds)| format!("{}{text}", if *holds { "" } else { "NOT " })).collect();
        (problem, format!("{}\n{}\ndepth {depth:?}", self.schema.text, rules.join("\n")))
    }

    pub fn smallest(&self, problem: &Problem) -> Option<u64> {
        let (stop, mut validator) = (Stop::default(), Validator::new(&problem.grammar));
        let fits = |document: &&Document| {
            let typing = validator.validate(document, &[], &stop).unwrap();
            let evaluator = Evaluator::new(&typing, &stop);
            problem.bounds.depth.is_none_or(|most| document.depth() <= most)
                && problem
                    .goals
                    .iter()
                    .all(|goal| violations(&evaluator, &goal.rule, 1).unwrap().is_empty() == goal.holds)
        };
        self.documents.iter().find(fits).map(Document::element_count)
    }
}

fn trees(schema: &Schema, name: &str, size: u64) -> Vec<String> {
    let (attributes, texts) = &schema.spellings[name];
    let contents = forests(schema, texts, size - 1);
    attributes
        .iter()
        .flat_map(|attribute| contents.iter().map(move |content| format!("<{name}{attribute}>{content}</{name}>")))
        .collect()
}

fn forests(schema: &Schema, texts: &[&str], size: u64) -> Vec<String> {
    let mut rests = vec![String::new(); (size == 0).into()];
    for first_size in 1..=size {
        let others = forests(schema, texts, size - first_size);
        for first in NAMES.iter().flat_map(|name| trees(schema, name, first_size)) {
            rests.extend(others.iter().map(|others| format!("{first}{others}")));
        }
    }
    texts.iter().flat_map(|text| rests.iter().map(move |rest| format!("{text}{rest}"))).collect()
}
