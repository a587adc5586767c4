//! What a command has to say, in a form that prints as text or as JSON.

use std::fmt;
use std::path::Path;

use serde::Serialize;
use serde_json::{Map, Value as Json};
use xwitness::Verdict;

use super::diagnostic::Diagnostic;
use super::error::Error;

pub const BAD_INPUT: u8 = 2;

/// As text, `output` goes to standard output, and the rest to standard error.
#[derive(Default)]
pub struct Report {
    /// `None` for a command that asks no question.
    pub verdict: Option<Verdict>,
    /// Takes the place of the verdict. It has been shown already.
    pub error: Option<Error>,
    /// What follows the verdict on its line.
    pub summary: String,
    pub output: String,
    /// Whether `output` is the JSON key `document`.
    pub is_document: bool,
    pub diagnostics: Vec<Diagnostic>,
    /// Printed last.
    pub lines: Vec<String>,
    /// The JSON keys besides `verdict`, `document` and `warnings`.
    pub keys: Map<String, Json>,
}

impl Report {
    pub fn new(verdict: Verdict, summary: impl Into<String>) -> Self {
        Self { verdict: Some(verdict), summary: summary.into(), ..Self::default() }
    }

    pub fn unknown(reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self::new(Verdict::Unknown, &reason).with("reason", reason)
    }

    /// Adds a JSON key.
    pub fn with(mut self, key: &str, value: impl Serialize) -> Self {
        self.keys.insert(key.to_owned(), serde_json::to_value(value).unwrap_or_default());
        self
    }

    pub fn with_document(self, output: String) -> Self {
        Self { output, is_document: true, ..self }
    }

    /// Says where an output went, under this JSON key.
    pub fn with_written(self, key: &str, path: &Path) -> Self {
        self.with(key, path.display().to_string()).with_line(format!("wrote {}", path.display()))
    }

    pub fn with_line(mut self, line: impl Into<String>) -> Self {
        self.lines.push(line.into());
        self
    }

    pub fn with_diagnostic(mut self, diagnostic: Diagnostic) -> Self {
        self.diagnostics.push(diagnostic);
        self
    }

    pub fn exit_code(&self) -> u8 {
        match self.verdict {
            _ if self.error.is_some() => BAD_INPUT,
            None | Some(Verdict::Witness | Verdict::Valid | Verdict::Holds | Verdict::Counted | Verdict::Clean) => 0,
            Some(Verdict::Inconsistent | Verdict::Invalid | Verdict::Counterexample | Verdict::Findings) => 1,
            Some(Verdict::NoneWithinBounds | Verdict::HoldsWithinBounds) => 3,
            Some(_) => 4,
        }
    }
}

/// The documents that a verdict speaks of.
#[derive(Clone, Copy, Serialize)]
pub struct Bounds {
    pub elements: Option<u64>,
    pub depth: Option<u64>,
}

impl Bounds {
    pub fn is_bounded(self) -> bool {
        self.elements.or(self.depth).is_some()
    }

    /// Adds the JSON key, unless the verdict is for every size.
    pub fn mention_in(self, report: Report) -> Report {
        if self.is_bounded() { report.with("bounds", self) } else { report }
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let elements = self.elements.map(|most| format!("at most {}", counted(most, "element")));
        let limits: Vec<_> =
            elements.into_iter().chain(self.depth.map(|most| format!("depth at most {most}"))).collect();
        write!(f, "of {}", if limits.is_empty() { "any size".to_owned() } else { limits.join(" and ") })
    }
}

/// A number with its noun: "1 element", "2 elements".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
