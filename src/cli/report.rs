//! What a command has to say, in a form that prints as text or as JSON.

use serde::Serialize;
use serde_json::{Map, Value};

use super::diagnostic::Diagnostic;
use crate::api::Verdict;

/// As text, `output` goes to standard output, and the rest to standard error.
#[derive(Default)]
pub struct Report {
    /// `None` for a command that asks no question.
    pub verdict: Option<Verdict>,
    /// What follows the verdict on its line.
    pub summary: String,
    pub output: String,
    /// Whether `output` is the JSON key `document`.
    pub is_document: bool,
    pub diagnostics: Vec<Diagnostic>,
    /// Printed last.
    pub lines: Vec<String>,
    /// The JSON keys besides `verdict`, `document` and `warnings`.
    pub keys: Map<String, Value>,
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
            None | Some(Verdict::Witness | Verdict::Valid | Verdict::Holds | Verdict::Counted | Verdict::Clean) => 0,
            Some(Verdict::Inconsistent | Verdict::Invalid | Verdict::Counterexample | Verdict::Findings) => 1,
            Some(Verdict::NoneWithinBounds | Verdict::HoldsWithinBounds) => 3,
            Some(Verdict::Unknown) => 4,
        }
    }
}

/// A number with its noun: "1 element", "2 elements".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
