//! A valid document of a schema, and what the checker says of rules on it.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::choices::{Choices, Language};
use super::facts::Fact;
use super::schema::{ELEMENTS, NAMESPACES, Schema};
use super::writer;
use crate::analysis::validate::Checker;
use crate::core::{Bounds, Goal, Problem, Rule};
use crate::document::Document;
use crate::frontend::{Additions, Purpose, Spec};
use crate::source::{Source, Stop};

const MOST_ELEMENTS: u64 = 5;
const DOCUMENTS_PER_SCHEMA: usize = 12;

pub struct Plant {
    /// With the rules that every problem has.
    pub schema: String,
    pub text: String,
    pub document: Document,
    spec: Spec,
}

fn load(language: Language, is_later: bool, schema: &str) -> Option<Spec> {
    let file = match language {
        Language::None => "s.xw",
        Language::Dtd => "s.dtd",
        Language::Xsd => "s.xsd",
    };
    let additions = Additions {
        root: (language != Language::None).then(|| ELEMENTS[0].to_owned()),
        namespaces: (1..).zip(NAMESPACES).map(|(number, own)| (format!("n{number}"), own.to_owned())).collect(),
        xpath: is_later.then(|| "3.1".to_owned()),
        ..Additions::default()
    };
    Spec::from_source(&Source::new(file, schema), Path::new(file), &additions, Purpose::Search, &Stop::default()).ok()
}

fn read(spec: &Spec, text: &str) -> Option<Document> {
    let (source, stop) = (Source::new("document", text), Stop::default());
    Document::read(&source, spec.reading(&source, Path::new("d.xml"), &stop)).ok()
}

/// The names of the rules that the text breaks. `None` if it is not well-formed.
fn breaches(spec: &Spec, text: &str) -> Option<FxHashSet<Arc<str>>> {
    let breaches =
        Checker::new(spec, &Stop::default()).check(&Source::new("document", text), Path::new("d.xml")).ok()?.all();
    Some(breaches.into_iter().map(|breach| breach.rule).collect())
}

impl Plant {
    /// `None` if the schema is faulty, or none of the texts is a small valid document.
    pub fn new(language: Language, schema: String, texts: impl IntoIterator<Item = String>) -> Option<Self> {
        Self::with_xpath(language, false, schema, texts)
    }

    pub fn with_xpath(
        language: Language,
        is_later: bool,
        mut schema: String,
        texts: impl IntoIterator<Item = String>,
    ) -> Option<Self> {
        let mut spec = load(language, is_later, &schema)?;
        let (text, document) = texts.into_iter().find_map(|text| {
            let document = read(&spec, &text).filter(|document| document.element_count() <= MOST_ELEMENTS)?;
            breaches(&spec, &text)?.is_empty().then_some((text, document))
        })?;
        // Verdicts range over documents with comments and instructions only where some rule names them.
        for (start, test) in [("<!--", "comment"), ("<?", "processing-instruction")] {
            if text.contains(start) {
                let rule = format!("require //{test}()");
                spec.rules.push(Arc::new(spec.rule("premise", &rule).ok()?.0));
                schema += &format!("{rule}\n");
            }
        }
        Some(Self { schema, text, document, spec })
    }

    /// The longest texts are tried first, since plain documents are more often valid and would crowd the odd ones out.
    pub fn draw(choices: &mut Choices) -> Option<Self> {
        let schema = Schema::draw(choices);
        let mut texts: Vec<String> = (0..DOCUMENTS_PER_SCHEMA).map(|_| writer::document(&schema, choices)).collect();
        texts.sort_by_key(|text| std::cmp::Reverse(text.len()));
        texts.truncate(DOCUMENTS_PER_SCHEMA * 2 / 3);
        Self::new(choices.language, schema.write(choices.language), texts)
    }

    pub fn read(&self, text: &str) -> Option<Document> {
        read(&self.spec, text)
    }

    fn rule(&self, fact: &Fact) -> Option<Arc<Rule>> {
        self.spec.rule("fact", &fact.text).ok().map(|(rule, _)| Arc::new(rule))
    }

    /// The facts that the front end takes, each signed so as to be true of the text.
    pub fn signed(&mut self, facts: &[Fact], text: &str) -> Vec<Fact> {
        let lowered: Vec<_> = facts.iter().filter_map(|fact| Some((self.rule(fact)?, fact))).collect();
        let own = self.spec.rules.len();
        self.spec.rules.extend(lowered.iter().map(|(rule, _)| Arc::clone(rule)));
        let broken = breaches(&self.spec, text).unwrap();
        self.spec.rules.truncate(own);
        lowered.into_iter().map(|(rule, fact)| Fact { holds: !broken.contains(&*rule.name), ..fact.clone() }).collect()
    }

    /// The same, for the planted document.
    pub fn truths(&mut self, facts: &[Fact]) -> Vec<Fact> {
        self.signed(facts, &self.text.clone())
    }

    /// `None` if a fact names what the schema does not have.
    pub fn problem(&self, facts: &[Fact], bounds: Bounds) -> Option<Problem> {
        let mut problem = self.spec.problem(bounds);
        for fact in facts {
            problem.goals.push(Goal { rule: self.rule(fact)?, holds: fact.holds });
        }
        Some(problem)
    }
}
