//! Judges a draft as a parser will see it: written, read again, and checked against the whole problem.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use super::parallel::{answer_all_with, threads_for};
use crate::check::{Evaluator, Typing, Validator, failures, violations};
use crate::core::{Draft, Expr, Goal, Outline, Problem, SchemaLanguage, TypeId};
use crate::document::{Document, Node};
use crate::eval::{Memo, Plan};
use crate::serialize::{self, Visibility};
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
    pub goals: Vec<Miss>,
}

/// A goal that a document misses.
#[derive(Clone, Debug)]
pub struct Miss {
    /// The goal's index.
    pub goal: usize,
    pub rule: String,
    /// How it breaks the rule, in words. `None` if it should have and does not.
    pub violation: Option<String>,
    /// Whether an assertion is broken by a dynamic error.
    pub has_raised: bool,
}

/// Judges many drafts for one problem, and learns the grammar only once.
pub struct Examiner<'a> {
    problem: &'a Problem,
    visibility: Visibility,
    validator: Validator<'a>,
    stop: &'a Stop,
    /// Whether a document must obey Namespaces in XML, which validity under a DTD does not ask.
    must_load: bool,
    /// By goal, the compiled tests of assertions.
    plans: Vec<Option<Plan>>,
    memo: Rc<Memo>,
}

impl<'a> Examiner<'a> {
    pub fn new(problem: &'a Problem, stop: &'a Stop) -> Self {
        let validator = Validator::new(&problem.grammar);
        Self {
            problem,
            visibility: Visibility::of(problem),
            validator,
            stop,
            must_load: true,
            plans: problem.goals.iter().map(|_| None).collect(),
            memo: Rc::default(),
        }
    }

    /// For documents that are only evidence and are never written: under a DTD, their prefixes may be unbound.
    pub fn of_validity(problem: &'a Problem, stop: &'a Stop) -> Self {
        Self { must_load: problem.grammar.language != SchemaLanguage::Dtd, ..Self::new(problem, stop) }
    }

    pub fn judge(&mut self, draft: &Draft) -> Result<Result<Checked, Rejection>> {
        self.judge_text(self.write(draft)?, &hints(draft))
    }

    /// As `judge`, with indentation although a rule may see it. `None` if `judge` indents too.
    pub fn judge_indented(&mut self, draft: &Draft) -> Result<Option<Result<Checked, Rejection>>> {
        if !std::mem::replace(&mut self.visibility.white_space, false) {
            return Ok(None);
        }
        let judged = self.judge(draft);
        self.visibility.white_space = true;
        judged.map(Some)
    }

    pub fn write(&self, tree: &impl Outline) -> Result<String> {
        serialize::write(&self.problem.grammar, tree, &self.visibility, self.stop)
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
        let Problem { goals, bounds, .. } = self.problem;
        let typing = self.validator.validate(document, hints, self.stop)?;
        let of_namespaces = document.namespace_fault.iter().filter(|_| self.must_load);
        let of_reader = of_namespaces.chain(&document.faults).map(|fault| fault.message().to_owned());
        let schema: Vec<_> = of_reader.chain(typing.faults.iter().map(|fault| fault.message.clone())).collect();
        let is_out_of_bounds = bounds.elements.is_some_and(|most| document.element_count() > most)
            || bounds.depth.is_some_and(|most| document.depth() > most);
        self.memo = Rc::new(self.memo.successor());
        let evaluator = Evaluator::with_memo(&typing, Rc::clone(&self.memo), self.stop);
        let (root, threads, stop) = (Expr::ROOT, threads_for(document), self.stop);
        let first_violation = |evaluator: &Evaluator, goal: &Goal| match goal.rule.assertion {
            Some(_) => Ok(None),
            None => Ok(violations(evaluator, &goal.rule, 1)?.into_iter().next().map(|violation| violation.message)),
        };
        let mut of_rules: Vec<Option<String>> = if threads > 1 {
            answer_all_with(goals, threads, || Evaluator::new(&typing, stop), |own, goal| first_violation(own, goal))?
        } else {
            goals.iter().map(|goal| first_violation(&evaluator, goal)).collect::<Result<_>>()?
        };
        let (mut missed, mut contexts) = (Vec::new(), (None, Vec::new()));
        for (index, (goal, plan)) in goals.iter().zip(&mut self.plans).enumerate() {
            let (violation, has_raised) = if let Some(assertion) = &goal.rule.assertion {
                let within = goal.rule.within.as_ref().unwrap_or(&root);
                if contexts.0 != Some(within) {
                    contexts = (Some(within), evaluator.select(within, Node::DOCUMENT)?);
                }
                let found = failures(&evaluator, (&goal.rule, assertion), plan, &contexts.1, usize::MAX)?;
                let has_raised = found.iter().any(|failure| failure.has_raised);
                (found.into_iter().next().map(|failure| failure.message), has_raised)
            } else {
                (of_rules[index].take(), false)
            };
            if violation.is_some() == goal.holds {
                missed.push(Miss { goal: index, rule: goal.rule.name.clone(), violation, has_raised });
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
        self.goals.into_iter().map(|miss| miss.goal).collect()
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let missed = self.goals.iter().take(3).map(|Miss { rule, violation, .. }| match violation {
            Some(violation) => format!("it breaks {rule}: {violation}"),
            None => format!("it does not break {rule}"),
        });
        let causes = self.schema.iter().take(3).cloned().chain(missed);
        let causes = causes.chain(self.is_out_of_bounds.then(|| "it is outside the bounds".to_owned()));
        f.write_str(&causes.collect::<Vec<_>>().join("; "))
    }
}
