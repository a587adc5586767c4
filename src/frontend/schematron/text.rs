//! The text of an expression in an attribute, with the parameters of an abstract pattern filled in.

use rustc_hash::FxHashMap;

use crate::source::{Error, Result, Source, Span, limits};
use crate::xml::Attribute;
use crate::xml::chars::is_name_char;

/// What an instance of an abstract pattern gives for each `$name`.
pub type Parameters<'a> = FxHashMap<&'a str, &'a Attribute>;

pub struct ExpressionText<'a> {
    pub text: String,
    /// The attribute that holds just this text, or else a source of its own.
    pub origin: Span,
    /// If it is put together: where each piece starts, and the attribute that it comes from.
    pieces: Vec<(usize, &'a Attribute)>,
}

impl<'a> ExpressionText<'a> {
    /// Parameters are replaced as text, in string literals too.
    pub fn new(attribute: &'a Attribute, parameters: Option<&Parameters<'a>>) -> Result<Self> {
        let value_of = |name: &str| parameters.and_then(|parameters| parameters.get(name).copied());
        let whole = |own: &Attribute| Self { text: own.value.clone(), origin: own.span.clone(), pieces: Vec::new() };
        let written = attribute.value.as_str();
        if let Some(only) = written.trim().strip_prefix('$').and_then(value_of) {
            return Ok(whole(only));
        }
        let (mut text, mut pieces, mut copied) = (String::new(), vec![(0, attribute)], 0);
        for (dollar, _) in written.match_indices('$') {
            let rest = &written[dollar + 1..];
            let name = &rest[..rest.find(|next| next == ':' || !is_name_char(next)).unwrap_or(rest.len())];
            if let Some(parameter) = value_of(name) {
                text.push_str(&written[copied..dollar]);
                pieces.extend([(text.len(), parameter), (text.len() + parameter.value.len(), attribute)]);
                text.push_str(&parameter.value);
                copied = dollar + 1 + name.len();
                limits::STRING_BYTES.check(text.len() as u64).map_err(|error| error.at(attribute.span.clone()))?;
            }
        }
        if copied == 0 {
            return Ok(whole(attribute));
        }
        text.push_str(&written[copied..]);
        Ok(Self { origin: Span::whole(&Source::new(attribute.name.to_string(), &text)), text, pieces })
    }

    /// Moves an error in text that was put together to the attribute that the wrong part comes from.
    pub fn locate(&self, error: Error) -> Error {
        let own = error.span().filter(|span| std::ptr::eq(&*span.source, &*self.origin.source));
        match own.and_then(|span| self.pieces.iter().rfind(|piece| piece.0 <= span.range.start)) {
            Some((_, attribute)) => error.moved_to(attribute.span.clone()),
            None => error,
        }
    }
}
