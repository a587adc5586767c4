//! Lowers XSLT match patterns to the paths that select what they match.

mod syntax;

use std::path::PathBuf;
use std::sync::Arc;

use super::Spec;
use super::xpath::lower::Scope;
use super::xpath::syntax::{Form, Origin, XPath};
use super::xslt::syntax::{self as xslt, Alternative};
use crate::core::{Axis, Expr, Function, NodeTest, Start, Step, ValueKind};
use crate::source::{Error, ErrorKind, Result, Source, Span, Stop};
use crate::xml::XSI_NAMESPACE;

/// One alternative of a `match` attribute.
pub struct MatchPattern {
    pub text: String,
    pub span: Span,
    /// Selects what it matches. `None` if it says more than XPath alone can.
    pub exact: Option<Expr>,
    /// If this selects nothing in any document, the pattern can never match.
    pub necessary: Option<Expr>,
    /// Why the two differ, if they do.
    pub doubt: Option<String>,
}

impl Spec {
    /// The patterns of these stylesheets, and of all that they include and import.
    pub fn match_patterns(&self, stylesheets: &[PathBuf], stop: &Stop) -> Result<Vec<MatchPattern>> {
        xslt::read(stylesheets, &self.resolver, stop)?
            .iter()
            .map(|alternative| self.match_pattern(alternative))
            .collect()
    }

    fn match_pattern(&self, alternative: &Alternative) -> Result<MatchPattern> {
        let loosened = || selection(&alternative.without_predicates(), alternative).ok().map(without_last_text);
        let (exact, necessary, doubt) = match selection(&alternative.text, alternative) {
            Err(error) if is_malformed(&error, alternative) => {
                let message = format!("this pattern is wrong: {}", error.message());
                return Err(Error::new(error.kind(), message).at(alternative.span.clone()));
            }
            Err(error) => {
                (None, loosened(), Some(format!("it cannot be read as plain XPath 1.0: {}", error.message())))
            }
            Ok(exact) if exact.calls(Function::Current) => (None, loosened(), Some("it calls `current()`".to_owned())),
            Ok(exact) if !alternative.is_version_one && orders_strings(&exact) => {
                (None, loosened(), Some("after XSLT 1.0, `<` and `>` may compare strings".to_owned()))
            }
            Ok(exact) => match self.blind_spot(&exact) {
                Some(doubt) => {
                    (Some(exact), loosened().filter(|path| self.blind_spot(path).is_none()), Some(doubt.to_owned()))
                }
                None => (Some(exact.clone()), Some(exact), None),
            },
        };
        let text = alternative.text.split_whitespace().collect::<Vec<_>>().join(" ");
        Ok(MatchPattern { text, span: alternative.span.clone(), exact, necessary, doubt })
    }

    /// What the path may select in valid documents that searches leave out.
    fn blind_spot(&self, path: &Expr) -> Option<&'static str> {
        let is_lean = self.xsd.is_some() && self.prefixes.iter().all(|(_, namespace)| &**namespace != XSI_NAMESPACE);
        let mut found = None;
        path.walk(&mut |expr| {
            let Expr::Path(_, steps) = expr else { return };
            for step in steps {
                match &step.test {
                    NodeTest::Name { namespace, .. } | NodeTest::Namespace(namespace)
                        if is_lean && &**namespace == XSI_NAMESPACE =>
                    {
                        found =
                            Some("it names an `xsi` attribute; bind that prefix with --ns to search every use of them");
                    }
                    _ if may_be_text(step) => {
                        found = Some("it could match only through white space between elements, or a comment")
                    }
                    _ => {}
                }
            }
        });
        found
    }
}

fn may_be_text(step: &Step) -> bool {
    let is_sideways =
        matches!(step.axis, Axis::FollowingSibling | Axis::PrecedingSibling | Axis::Following | Axis::Preceding);
    step.test == NodeTest::Text
        || (step.test == NodeTest::Node && (is_sideways || matches!(step.axis, Axis::Child | Axis::Descendant)))
}

fn without_last_text(mut path: Expr) -> Expr {
    if let Expr::Path(_, steps) = &mut path {
        steps.pop_if(|last| may_be_text(last));
    }
    path
}

/// Later versions, variables, keys and extension functions are legal, and only beyond us.
fn is_malformed(error: &Error, alternative: &Alternative) -> bool {
    let is_beyond = alternative.text.contains('$') || error.message().starts_with("there is no function");
    error.kind() == ErrorKind::Limit || (alternative.is_version_one && !is_beyond)
}

fn orders_strings(path: &Expr) -> bool {
    let mut found = false;
    path.walk(&mut |expr| {
        if let Expr::Compare(comparison, left, right) = expr {
            found |= !comparison.is_equality() && [left, right].iter().all(|side| side.kind() != ValueKind::Number);
        }
    });
    found
}

/// A relative pattern matches what it selects from any node.
fn selection(pattern: &str, alternative: &Alternative) -> Result<Expr> {
    let parse = |text: &str| XPath::parse(&Span::whole(&Source::new("the pattern", text)));
    let mut syntax = parse(pattern)?;
    if matches!(syntax.form, Form::Path(Origin::Context, _)) {
        syntax = parse(&format!("//{pattern}"))?;
    }
    let mut path = Scope::new(&alternative.prefixes).nodes(&syntax)?;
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
    let inner: Vec<&mut Expr> = match expr {
        Expr::Or(items) | Expr::And(items) | Expr::Set(_, items) | Expr::Call(_, items) => items.iter_mut().collect(),
        Expr::Compare(_, left, right) | Expr::Arithmetic(_, left, right) => vec![left, right],
        Expr::Negate(inner) | Expr::Matches(inner, _) => vec![inner],
        Expr::Filter(items, predicates) => predicates.iter_mut().chain([&mut **items]).collect(),
        Expr::Path(start, steps) => {
            for step in steps.iter_mut().filter(|step| !matches!(step.axis, Axis::Attribute | Axis::Namespace)) {
                if let NodeTest::Name { namespace, .. } = &mut step.test
                    && namespace.is_empty()
                {
                    *namespace = Arc::clone(default);
                }
            }
            let first = if let Start::Nodes(first) = start { Some(&mut **first) } else { None };
            steps.iter_mut().flat_map(|step| &mut step.predicates).chain(first).collect()
        }
        Expr::Literal(_) | Expr::Number(_) => Vec::new(),
    };
    inner.into_iter().for_each(|expr| qualify(expr, default));
}
