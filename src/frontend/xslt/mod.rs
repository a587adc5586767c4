//! Lowers XSLT match patterns to the paths that select what they match.

mod sources;
mod syntax;
mod versions;

use std::path::PathBuf;
use std::sync::Arc;

use self::sources::BlindSpots;
use self::sources::Sources;
use self::syntax::{Alternative, Processing};
use super::Spec;
use super::xpath::lower::{OPERATOR_NAMES, StaticContext};
use super::xpath::syntax::{Form, Origin, XPath};
use crate::core::{Axis, Expr, Function, NodeTest, Start, Version};
use crate::source::{Error, ErrorKind, Result, Source, Span, Stop};

/// One alternative of a `match` attribute.
pub struct MatchPattern {
    pub text: String,
    pub span: Span,
    /// Selects what it matches. `None` if it says more than XPath alone can.
    pub exact: Option<Expr>,
    /// If this selects nothing in any document of `sources`, the pattern can never match.
    pub necessary: Option<Expr>,
    pub sources: Arc<Sources>,
    /// Why the pattern may match although `exact` selects nothing in any document of the spec, if it may.
    pub doubt: Option<String>,
}

impl Spec {
    /// The patterns of these stylesheets, and of all that they include and import.
    pub fn match_patterns(&self, stylesheets: &[PathBuf], stop: &Stop) -> Result<Vec<MatchPattern>> {
        let (alternatives, processing) = syntax::read(stylesheets, &self.resolver, stop)?;
        if alternatives.is_empty() {
            return Ok(Vec::new());
        }
        let blind_spots = BlindSpots::new(self, processing);
        alternatives.iter().map(|alternative| match_pattern(alternative, processing, &blind_spots)).collect()
    }
}

fn match_pattern(alternative: &Alternative, processing: Processing, blind_spots: &BlindSpots) -> Result<MatchPattern> {
    let (exact, necessary, doubt) = match selection(&alternative.text, alternative) {
        Err(error) if error.kind() == ErrorKind::Limit || !(processing.is_later || is_beyond_us(&alternative.text)) => {
            let message = format!("this pattern is wrong: {}", error.message());
            return Err(Error::new(error.kind(), message).at(alternative.span.clone()));
        }
        Err(error) => {
            let outline = selection(&alternative.without_predicates(), alternative).ok();
            let doubt = format!("it cannot be read as plain XPath 1.0: {}", error.message());
            (None, outline.map(|outline| blind_spots.loosened(&outline).0), Some(doubt))
        }
        Ok(path) => {
            let (necessary, doubt) = blind_spots.loosened(&path);
            let is_misread = path.calls(Function::Current) || (processing.is_later && versions::orders_strings(&path));
            ((!is_misread).then_some(path), Some(necessary), doubt.map(str::to_owned))
        }
    };
    let text = alternative.text.split_whitespace().collect::<Vec<_>>().join(" ");
    let sources = Arc::clone(&blind_spots.sources);
    Ok(MatchPattern { text, span: alternative.span.clone(), exact, necessary, sources, doubt })
}

fn parse(text: &str) -> Result<XPath> {
    XPath::parse(&Span::whole(&Source::new("the pattern", text)))
}

/// Variables, keys and extension functions are legal in XSLT 1.0, and only beyond us.
fn is_beyond_us(pattern: &str) -> bool {
    pattern.contains('$') || parse(pattern).is_ok_and(|syntax| calls_unknown_function(&syntax))
}

fn calls_unknown_function(syntax: &XPath) -> bool {
    let inner: Vec<&XPath> = match &syntax.form {
        Form::Call(name, _)
            if Function::named(name.text(), Version::First).is_none() && !OPERATOR_NAMES.contains(&name.text()) =>
        {
            return true;
        }
        Form::Call(_, arguments) => arguments.iter().collect(),
        Form::Chain(first, rest) => rest.iter().map(|(_, operand)| operand).chain([&**first]).collect(),
        Form::Negate(inner) => vec![inner],
        Form::Filter(items, predicates) => predicates.iter().chain([&**items]).collect(),
        Form::Path(origin, steps) => {
            let first = if let Origin::Nodes(first) = origin { Some(&**first) } else { None };
            steps.iter().flat_map(|step| &step.predicates).chain(first).collect()
        }
        Form::Literal(_) | Form::Number(_) => Vec::new(),
    };
    inner.into_iter().any(calls_unknown_function)
}

/// A relative pattern matches what it selects from any node.
fn selection(pattern: &str, alternative: &Alternative) -> Result<Expr> {
    let mut syntax = parse(pattern)?;
    if matches!(syntax.form, Form::Path(Origin::Context, _)) {
        syntax = parse(&format!("//{pattern}"))?;
    }
    let mut path = StaticContext::new(&alternative.prefixes).nodes(&syntax)?;
    if !is_absolute(&path) {
        return Err(Error::new(ErrorKind::Meaning, "it must be a path, or start with `id()` or `key()`"));
    }
    if let Some(namespace) = &alternative.default_namespace {
        qualify(&mut path, namespace);
    }
    Ok(path)
}

fn is_absolute(path: &Expr) -> bool {
    match path {
        Expr::Path(Start::Nodes(first), _) => is_absolute(first),
        Expr::Call(Function::Id, arguments) => matches!(arguments[..], [Expr::Literal(_)]),
        other => matches!(other, Expr::Path(Start::Root, _)),
    }
}

/// Puts element names without a prefix in the namespace.
fn qualify(expr: &mut Expr, default: &Arc<str>) {
    if let Expr::Path(_, steps) = expr {
        for step in steps.iter_mut().filter(|step| !matches!(step.axis, Axis::Attribute | Axis::Namespace)) {
            if let NodeTest::Name { namespace, .. } = &mut step.test
                && namespace.is_empty()
            {
                *namespace = Arc::clone(default);
            }
        }
    }
    expr.children_mut().into_iter().for_each(|expr| qualify(expr, default));
}
