//! Lowers XSLT match patterns to the paths that select what they match.

mod sources;
mod syntax;
mod versions;

use std::path::PathBuf;
use std::sync::Arc;

use self::sources::{BlindSpots, Sources};
use self::syntax::{Alternative, Processing};
use super::Spec;
use super::xpath::{Host, StaticContext};
use crate::core::{Expr, Function, QName, Version};
use crate::source::{Error, ErrorKind, Result, Span, Stop};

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
    // A later processor allows its syntax in modules of 1.0 too, and an imported schema adds types.
    let is_compatible = processing.is_later && alternative.version == Version::First;
    let may_be_legal = |error: &Error| match error.kind() {
        ErrorKind::Limit => false,
        kind => kind == ErrorKind::Unsupported || is_compatible || processing.has_own_equality || processing.is_ahead,
    };
    let (exact, necessary, doubt) = match selection(&alternative.text, alternative) {
        Err(error) if may_be_legal(&error) => {
            let outline = selection(&alternative.without_predicates(), alternative).ok();
            let doubt = format!("it cannot be read as plain XPath: {}", error.message());
            (None, outline.map(|outline| blind_spots.loosened(&outline, is_compatible).0), Some(doubt))
        }
        Err(error) => {
            let message = format!("this pattern is wrong: {}", error.message());
            return Err(Error::new(error.kind(), message).at(alternative.span.clone()));
        }
        Ok(path) => {
            let (necessary, doubt) = blind_spots.loosened(&path, is_compatible);
            (Some(path), Some(necessary), doubt.map(str::to_owned))
        }
    };
    let text = alternative.text.split_whitespace().collect::<Vec<_>>().join(" ");
    let sources = Arc::clone(&blind_spots.sources);
    Ok(MatchPattern { text, span: alternative.span.clone(), exact, necessary, sources, doubt })
}

fn selection(pattern: &str, alternative: &Alternative) -> Result<Expr> {
    let mut scope = StaticContext::new(&alternative.prefixes);
    scope.version = alternative.version;
    scope.default_namespace.clone_from(&alternative.default_namespace);
    scope.host = Some(&Stylesheet);
    let nodes = scope.embedded(pattern, &alternative.span, |scope, syntax| {
        // XSLT 1.0 forbids it in patterns, and processors that allow it disagree.
        if scope.version == Version::First && scope.lower(syntax)?.calls(Function::Current) {
            return Err(beyond("it calls `current()`".to_owned()));
        }
        scope.pattern(syntax)
    })?;
    if scope.reads_now { Err(beyond("it depends on when it is run".to_owned())) } else { Ok(nodes) }
}

/// Its variables, keys and functions are legal in patterns, and not read.
struct Stylesheet;

impl Host for Stylesheet {
    fn variable(&self, name: &QName, _: &Span) -> Result<Option<Expr>> {
        Err(beyond(format!("it uses the variable `${name}`")))
    }

    fn call(&self, _: &mut StaticContext, name: &QName, _: Vec<Expr>, _: &Span) -> Result<Option<Expr>> {
        Err(beyond(format!("it calls `{name}()`")))
    }
}

fn beyond(cause: String) -> Error {
    Error::new(ErrorKind::Unsupported, cause)
}
