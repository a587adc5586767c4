//! Checks a given document against a spec, and lists all that it breaks.

use std::path::Path;
use std::sync::Arc;

use super::parallel::{answer_all_with, cores};
use crate::check::{self, Evaluator, Typing, Validator};
use crate::core::{Bounds, Goal, Problem};
use crate::document::{Document, Visibility};
use crate::frontend::{SCHEMA_NAME, Spec};
use crate::source::{Error, ErrorKind, Result, Source, Span, Stop};

/// Below this, threads cost more than they save.
const NODES_FOR_THREADS: usize = 100_000;

/// Each thread holds the table of its rule, so more would trade memory for little.
const MOST_THREADS: usize = 4;

pub struct Breach {
    /// The name of the rule, or `SCHEMA_NAME`.
    pub rule: Arc<str>,
    pub message: String,
    pub span: Span,
    pub other: Option<Span>,
}

/// The breaches of the schema, then those of each rule. A document that is not well-formed is an error.
pub fn validate(spec: &Spec, source: &Arc<Source>, path: &Path, stop: &Stop) -> Result<Vec<Breach>> {
    if !spec.is_own_document(source) {
        spec.check_describes_others()?;
    }
    source.check_label()?;
    let mut document = Document::read(source, spec.reading(source, path, stop))?;
    if spec.dtd.is_none()
        && !spec.is_own_document(source)
        && let Some(fault) = document.namespace_fault.take()
    {
        return Err(fault);
    }
    breaches_of(spec, document, stop)
}

/// As [`validate`], once the document is read.
pub fn breaches_of(spec: &Spec, mut document: Document, stop: &Stop) -> Result<Vec<Breach>> {
    let problem = match check::xsi_types(&document) {
        Some(used) => spec.problem_allowing(used, stop)?,
        None => spec.problem(Bounds::default()),
    };
    let mut validator = Validator::new(&problem.grammar);
    let typing = validator.validate(&document, &[], stop)?;
    // The reader supplies a DTD's defaults, except where `rename` makes them depend on the type.
    let missing = if problem.goals.is_empty() {
        Vec::new()
    } else {
        typing.missing_defaults(&problem.grammar, &Visibility::of(&problem))
    };
    if missing.is_empty() {
        return breaches(spec, &problem, &typing, stop);
    }
    drop(typing);
    document.add_attributes(&missing)?;
    breaches(spec, &problem, &validator.validate(&document, &[], stop)?, stop)
}

fn breaches(spec: &Spec, problem: &Problem, typing: &Typing, stop: &Stop) -> Result<Vec<Breach>> {
    let (document, schema) = (typing.document, Arc::<str>::from(SCHEMA_NAME));
    let of_error = |fault: &Error| Breach {
        rule: Arc::clone(&schema),
        message: fault.help().map_or_else(|| fault.message().to_owned(), |help| format!("{}; {help}", fault.message())),
        span: fault.span().cloned().unwrap_or_else(|| Span::new(document.source(), 0..0)),
        other: None,
    };
    let of_violation = |rule: &Arc<str>, violation: &check::Violation| Breach {
        rule: Arc::clone(rule),
        message: violation.message.clone(),
        span: document.span(violation.node),
        other: violation.other.map(|node| document.span(node)),
    };
    let of_declarations = spec.doctype_faults.iter().filter(|_| spec.is_own_document(document.source()));
    let mut found: Vec<Breach> = of_declarations.chain(&document.faults).map(of_error).collect();
    let certain = found.len();
    found.extend(typing.faults.iter().map(|fault| of_violation(&schema, fault)));
    for (Goal { rule, .. }, violations) in problem.goals.iter().zip(check_rules(&problem.goals, typing, stop)?) {
        let name = rule.name.as_str().into();
        found.extend(violations.iter().map(|violation| of_violation(&name, violation)));
    }
    match found.first().filter(|_| certain == 0 && typing.has_rivals) {
        Some(first) => {
            let message = format!(
                "renamed types with different IDs or defaults fit, and under one choice of them {}",
                first.message
            );
            Err(Error::new(ErrorKind::Undecided, message).at(first.span.clone()))
        }
        None => Ok(found),
    }
}

/// The violations of each rule. A large document's rules are shared among threads.
fn check_rules(goals: &[Goal], typing: &Typing, stop: &Stop) -> Result<Vec<Vec<check::Violation>>> {
    let threads = if typing.document.len() >= NODES_FOR_THREADS { cores().min(MOST_THREADS) } else { 1 };
    let violations = |evaluator: &mut Evaluator, goal: &Goal| check::violations(evaluator, &goal.rule, usize::MAX);
    answer_all_with(goals, threads, || Evaluator::new(typing, stop), violations)
}
