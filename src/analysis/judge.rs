//! Judges a draft as a parser will see it: written, read again, and checked against the whole problem.

use std::fmt;
use std::sync::Arc;

use crate::check::{Evaluator, Typing, Validator, violations};
use crate::core::{Draft, Outline, Problem, SchemaLanguage, TypeId};
use crate::document::{self, Document, Visibility};
use crate::source::{ErrorKind, Result, Source, Stop};

/// A document that passed the checker.
#[derive(Clone, Debug)]
pub struct Checked {
    pub text: String,
    pub elements: u64,
}

/// Why a document did not pass.
#[derive(Clone, Debug, Default)]
pub struct Rejection {
    pub text: String,
    /// The faults against the schema, in words.
    pub schema: Vec<String>,
    pub is_out_of_bounds: bool,
    /// The goals that it misses, by index, each with the cause in words.
    pub goals: Vec<(usize, String)>,
}

/// Judges many drafts for one problem, and learns the grammar only once.
pub struct Examiner<'a> {
    problem: &'a Problem,
    visibility: Visibility,
    validator: Validator<'a>,
    stop: &'a Stop,
}

impl<'a> Examiner<'a> {
    pub fn new(problem: &'a Problem, stop: &'a Stop) -> Self {
        Self { problem, visibility: Visibility::of(problem), validator: Validator::new(&problem.grammar), stop }
    }

    pub fn judge(&mut self, draft: &Draft) -> Result<Result<Checked, Rejection>> {
        self.judge_text(self.write(draft)?, &hints(draft))
    }

    pub fn write(&self, tree: &impl Outline) -> Result<String> {
        document::write(&self.problem.grammar, tree, &self.visibility, self.stop)
    }

    /// Judges text with normalized line ends. `hints` has each element's type in document order, or is empty.
    pub fn judge_text(&mut self, text: String, hints: &[TypeId]) -> Result<Result<Checked, Rejection>> {
        let source = Source::new("the document", text);
        let outcome = match Document::parse(&source, self.stop) {
            Ok(document) => self.examine(&document, hints)?.map_or(Ok(document.element_count()), Err),
            Err(error) if error.kind() == ErrorKind::Syntax => {
                Err(Rejection { schema: vec![error.to_string()], ..<_>::default() })
            }
            Err(error) => return Err(error),
        };
        let text = Arc::try_unwrap(source).map_or_else(|shared| shared.text.clone(), |source| source.text);
        Ok(match outcome {
            Ok(elements) => Ok(Checked { text, elements }),
            Err(rejection) => Err(Rejection { text, ..rejection }),
        })
    }

    /// Reads written text again and lets `look` evaluate expressions on it.
    pub fn inspect<T>(
        &mut self,
        text: String,
        hints: &[TypeId],
        look: impl FnOnce(&Typing, &Evaluator) -> Result<T>,
    ) -> Result<T> {
        let document = Document::parse(&Source::new("the document", text), self.stop)?;
        let typing = self.validator.validate(&document, hints, self.stop)?;
        look(&typing, &Evaluator::new(&typing, self.stop))
    }

    fn examine(&mut self, document: &Document, hints: &[TypeId]) -> Result<Option<Rejection>> {
        let Problem { grammar, goals, bounds } = self.problem;
        let typing = self.validator.validate(document, hints, self.stop)?;
        let of_namespaces = document.namespace_fault.iter().filter(|_| grammar.language != SchemaLanguage::Dtd);
        let of_reader = of_namespaces.chain(&document.faults).map(|fault| fault.message().to_owned());
        let schema: Vec<_> = of_reader.chain(typing.faults.iter().map(|fault| fault.message.clone())).collect();
        let is_out_of_bounds = bounds.elements.is_some_and(|most| document.element_count() > most)
            || bounds.depth.is_some_and(|most| document.depth() > most);
        let evaluator = Evaluator::new(&typing, self.stop);
        let mut missed = Vec::new();
        for (index, goal) in goals.iter().enumerate() {
            let name = &goal.rule.name;
            match (violations(&evaluator, &goal.rule, 1)?.first(), goal.holds) {
                (Some(violation), true) => missed.push((index, format!("it breaks {name}: {}", violation.message))),
                (None, false) => missed.push((index, format!("it does not break {name}"))),
                _ => {}
            }
        }
        let is_rejected = !schema.is_empty() || is_out_of_bounds || !missed.is_empty();
        Ok(is_rejected.then_some(Rejection { text: String::new(), schema, is_out_of_bounds, goals: missed }))
    }
}

/// The types of a draft's elements in document order, which settle the choice where several would fit.
pub fn hints(draft: &Draft) -> Vec<TypeId> {
    draft.walk().map(|id| draft[id].type_id).collect()
}

impl Rejection {
    /// The indices of the goals that it misses.
    pub fn into_missed(self) -> Vec<usize> {
        self.goals.into_iter().map(|(goal, _)| goal).collect()
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let causes = self.schema.iter().take(3).chain(self.goals.iter().take(3).map(|(_, cause)| cause));
        let causes = causes.map(String::as_str).chain(self.is_out_of_bounds.then_some("it is outside the bounds"));
        f.write_str(&causes.collect::<Vec<_>>().join("; "))
    }
}
