//! A position in the text of an XPath expression or a statement, and their tokens.

use std::ops::Range;
use std::sync::Arc;

use crate::core::Version;
use crate::source::{Error, ErrorKind, Result, Source, Span};
use crate::xml::chars;

/// Always rests at the start of a token, or at the end.
#[derive(Clone)]
pub struct Scanner<'a> {
    source: &'a Arc<Source>,
    pub at: usize,
    end: usize,
    /// Where the last token ended.
    pub passed: usize,
    /// Whether `#` starts a comment and lines continue, as in a spec file.
    in_spec: bool,
    pub version: Version,
    /// XPath 1.0 has them only in a host language.
    pub has_variables: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(source: &'a Arc<Source>, range: Range<usize>, in_spec: bool, version: Version) -> Self {
        let has_variables = version == Version::Later;
        let mut scanner =
            Self { source, at: range.start, end: range.end, passed: range.start, in_spec, version, has_variables };
        scanner.take(0);
        scanner
    }

    pub fn rest(&self) -> &'a str {
        &self.source.text[self.at..self.end]
    }

    /// Passes a token of this length, and the space after it.
    pub fn take(&mut self, length: usize) -> &'a str {
        let token = &self.rest()[..length];
        self.passed = self.at + length;
        self.at = self.passed;
        loop {
            let rest = self.rest().trim_start();
            self.at = self.end - rest.len();
            self.at += match self.version {
                _ if self.in_spec && rest.starts_with('#') => rest.find('\n').unwrap_or(rest.len()),
                Version::Later if let Some(length) = comment_length(rest) => length,
                _ => return token,
            };
        }
    }

    pub fn sees(&self, token: &str) -> bool {
        self.rest().starts_with(token)
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let seen = self.sees(token);
        if seen {
            self.take(token.len());
        }
        seen
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    /// The name characters here, up to a colon.
    pub fn word(&self) -> &'a str {
        let rest = self.rest();
        &rest[..rest.find(|next| next == ':' || !chars::is_name_char(next)).unwrap_or(rest.len())]
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.sees(word) && self.word() == word && self.eat(word)
    }

    pub fn expect_word(&mut self, word: &str) -> Result<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// Reads `name`, `prefix:name` or `prefix:*`; in later versions also with `Q{uri}` for the prefix.
    pub fn name(&mut self) -> Option<Span> {
        let (start, first) = (self.at, self.word());
        if let Some(length) = self.braced_name_length() {
            self.take(length);
            return Some(self.since(start));
        }
        first.starts_with(chars::is_name_start).then_some(())?;
        let after = Self { at: self.at + first.len() + 1, ..self.clone() };
        let second = match self.rest()[first.len()..].strip_prefix(':') {
            Some(rest) if rest.starts_with('*') => 2,
            Some(_) if after.word().starts_with(chars::is_name_start) => 1 + after.word().len(),
            _ => 0,
        };
        self.take(first.len() + second);
        Some(self.since(start))
    }

    fn braced_name_length(&self) -> Option<usize> {
        let inside = self.rest().strip_prefix("Q{").filter(|_| self.version == Version::Later)?;
        let braces = inside.find(['{', '}']).filter(|&end| inside[end..].starts_with('}'))? + "Q{}".len();
        let after = Self { at: self.at + braces, ..self.clone() };
        let local = if after.sees("*") {
            "*"
        } else {
            Some(after.word()).filter(|word| word.starts_with(chars::is_name_start))?
        };
        Some(braces + local.len())
    }

    /// Passes a number, and says whether one stood here.
    pub fn number(&mut self) -> Result<bool> {
        let rest = self.rest();
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        if digits(rest.strip_prefix('.').unwrap_or(rest)) == 0 {
            return Ok(false);
        }
        let mut length = digits(rest);
        length += rest[length..].strip_prefix('.').map_or(0, |fraction| 1 + digits(fraction));
        if self.version == Version::Later {
            let exponent =
                rest[length..].strip_prefix(['e', 'E']).map(|signed| signed.strip_prefix(['+', '-']).unwrap_or(signed));
            if let Some(exponent) = exponent.filter(|exponent| digits(exponent) > 0) {
                length = rest.len() - exponent.len() + digits(exponent);
            }
            if rest[length..].starts_with(|next| next != ':' && chars::is_name_start(next)) {
                return Err(self.error("a space must stand between a number and a name"));
            }
        }
        self.take(length);
        Ok(true)
    }

    /// Reads a string if a quote stands here. Its only escape is the doubled quote of later versions.
    pub fn string(&mut self) -> Result<Option<String>> {
        let Some(quote) = self.rest().chars().next().filter(|first| matches!(first, '"' | '\'')) else {
            return Ok(None);
        };
        let (rest, mut length) = (self.rest(), 0);
        while length == 0 || (self.version == Version::Later && rest[length..].starts_with(quote)) {
            length += 2 + rest[length + 1..].find(quote).ok_or_else(|| self.error("this quote is never closed"))?;
        }
        let text = self.take(length)[1..length - 1].replace(&format!("{quote}{quote}"), &quote.to_string());
        if !self.in_spec {
            return Ok(Some(text));
        }
        let lines = text.split('\n').enumerate();
        Ok(Some(
            lines.map(|(index, line)| if index == 0 { line } else { line.trim_start() }).collect::<Vec<_>>().join(" "),
        ))
    }

    pub fn finish(&self, what: &str) -> Result<()> {
        if self.at == self.end { Ok(()) } else { Err(self.expected(what)) }
    }

    /// The place of the tokens passed since `start`.
    pub fn since(&self, start: usize) -> Span {
        Span::new(self.source, start..self.passed.max(start))
    }

    /// The place of the next token, or the end of the last one.
    pub fn here(&self) -> Span {
        let start = if self.at == self.end { self.passed } else { self.at };
        Span::new(self.source, start..start + self.word().len())
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Syntax, message).at(self.here())
    }

    pub fn expected(&self, what: &str) -> Error {
        let Some(first) = self.rest().chars().next() else {
            return self.error(format!("expected {what}, found nothing"));
        };
        let opens_comment = self.sees("(:") || (first == ':' && self.source.text[..self.at].ends_with('('));
        if opens_comment && self.version == Version::Later {
            return self.error("this comment is never closed");
        }
        let found: String = match self.word() {
            "" if first.is_control() => first.escape_unicode().collect(),
            "" => first.into(),
            word => word.chars().take(40).collect(),
        };
        let error = self.error(format!("expected {what}, found `{found}`"));
        if "“”‘’„".contains(first) {
            error.with_help("use straight quotes")
        } else if self.in_spec && self.source.text[self.passed..self.at].contains('\n') {
            error.with_help("an indented line continues the statement above it")
        } else {
            error
        }
    }
}

/// The length of the comment that starts the text, with those inside it. `None` if there is none, or it has no end.
fn comment_length(text: &str) -> Option<usize> {
    let (mut rest, mut depth) = (text.strip_prefix("(:")?.as_bytes(), 1);
    while depth > 0 {
        (rest, depth) = match rest {
            [b'(', b':', rest @ ..] => (rest, depth + 1),
            [b':', b')', rest @ ..] => (rest, depth - 1),
            [_, rest @ ..] => (rest, depth),
            [] => return None,
        };
    }
    Some(text.len() - rest.len())
}
