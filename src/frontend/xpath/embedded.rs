//! Lowers the values of XML attributes, and points errors at where they are written.

use super::context::StaticContext;
use super::scanner::Scanner;
use super::syntax::{Type, XPath};
use crate::core::{Expr, SequenceType};
use crate::source::{Result, Source, Span};

/// The references that stand for one character each.
const CHARACTER_REFERENCES: [&str; 6] = ["&#", "&lt;", "&gt;", "&amp;", "&quot;", "&apos;"];

impl StaticContext<'_> {
    /// Parses an attribute's value, which is written at `origin`, and lowers it in the given way.
    pub fn embedded(
        &mut self,
        text: &str,
        origin: &Span,
        lower: impl FnOnce(&mut Self, &XPath) -> Result<Expr>,
    ) -> Result<Expr> {
        located(text, origin, |text| {
            let mut scanner = Scanner::new(&text.source, text.range.clone(), false, self.version);
            scanner.has_variables |= self.host.is_some();
            lower(self, &XPath::read_all(scanner)?)
        })
    }

    /// Reads an `as` attribute. The name in `element(name)` is not kept.
    pub fn sequence_type(&mut self, text: &str, origin: &Span) -> Result<SequenceType> {
        located(text, origin, |text| self.unnamed_type(&Type::parse(text)?))
    }
}

fn located<T>(text: &str, origin: &Span, read: impl FnOnce(&Span) -> Result<T>) -> Result<T> {
    let value = Span::whole(&Source::new(&origin.source.name, text));
    read(&value).map_err(|error| match error.span() {
        Some(span) if std::sync::Arc::ptr_eq(&span.source, &value.source) => {
            let written = |offset| origin.range.start + written_length(&text[..offset], origin.text());
            let range = written(span.range.start)..written(span.range.end);
            error.moved_to(Span::new(&origin.source, range))
        }
        _ => error.at(origin.clone()),
    })
}

/// How much of the written text stands for this start of its value. It ends early where something was substituted.
fn written_length(value: &str, written: &str) -> usize {
    let mut rest = written;
    for character in value.chars() {
        let length = match rest.chars().next() {
            _ if CHARACTER_REFERENCES.iter().any(|start| rest.starts_with(start)) => rest.find(';').map(|end| end + 1),
            _ if rest.starts_with("\r\n") => Some(2),
            Some(own) if own == character || (character == ' ' && own.is_ascii_whitespace()) => Some(own.len_utf8()),
            _ => None,
        };
        let Some(length) = length else { break };
        rest = &rest[length..];
    }
    written.len() - rest.len()
}
