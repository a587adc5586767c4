//! Writes the findings of `lint`, or the changes of `diff`, as a SARIF 2.1.0 log.

use std::path::{MAIN_SEPARATOR, Path};

use clap::ValueEnum;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value as Json, json};
use xwitness::{Change, Diff, ErrorKind, Finding, FindingKind, Lint, Place};

use super::error::{Error, Result};
use super::session::Session;

const NOT_IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.').remove(b'~');

const RULES: [(FindingKind, &str); 7] = [
    (FindingKind::Inconsistent, "No document satisfies the spec"),
    (FindingKind::DeadElement, "No valid document can hold this element"),
    (FindingKind::DeadAttribute, "No valid document can hold this attribute"),
    (FindingKind::IdleRule, "This rule has nothing to apply to"),
    (FindingKind::ImpliedRule, "The schema and the other rules imply this rule"),
    (FindingKind::DeadPattern, "This pattern matches nothing in any valid document"),
    (FindingKind::RaisingRule, "This assertion raises an error on some document that the schema accepts"),
];

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// One line each
    Text,
    /// SARIF 2.1.0, for code scanning in CI
    Sarif,
}

impl Format {
    pub fn check(self, session: &Session) -> Result<()> {
        let clash =
            || Error::new(ErrorKind::Meaning, "--format sarif and --json both write to standard output; pass one");
        if self == Self::Sarif && session.json { Err(clash()) } else { Ok(()) }
    }
}

/// What has no file of its own is placed at `spec`.
pub fn of_findings(lint: &Lint, spec: &Path) -> String {
    let result = |finding: &Finding| {
        let level = if finding.kind == FindingKind::Inconsistent { "error" } else { "warning" };
        let mut result =
            entry(level, &format!("{}: {}", finding.message, finding.reason), finding.place.as_ref(), spec);
        result["ruleId"] = json!(finding.kind);
        result
    };
    let notification = |open: &Finding| {
        entry("note", &format!("not decided whether {}: {}", open.message, open.reason), open.place.as_ref(), spec)
    };
    let rules = RULES.map(|(kind, text)| (json!(kind), text));
    log(&rules, lint.findings().iter().map(result).collect(), lint.undecided().iter().map(notification).collect())
}

/// `spec` is the new one.
pub fn of_changes(diff: &Diff, spec: &Path) -> String {
    let id = json!("breaking-change");
    let result = |change: &Change| {
        let mut result = entry("error", &change.message, change.place.as_ref(), spec);
        (result["ruleId"], result["properties"]) = (id.clone(), json!({"document": change.document}));
        result
    };
    let notification = |open: &Change| {
        let text = format!("not decided: {}: {}", open.message, open.reason.as_deref().unwrap_or_default());
        entry("note", &text, open.place.as_ref(), spec)
    };
    let (results, notifications) = (diff.changes().iter().map(result), diff.undecided().iter().map(notification));
    log(
        &[(id.clone(), "The new spec refuses a document that the old one accepts")],
        results.collect(),
        notifications.collect(),
    )
}

fn entry(level: &str, text: &str, place: Option<&Place>, spec: &Path) -> Json {
    json!({"level": level, "message": message(text), "locations": [location(place, spec)]})
}

fn log(rules: &[(Json, &str)], results: Vec<Json>, notifications: Vec<Json>) -> String {
    let rules: Vec<Json> =
        rules.iter().map(|(id, text)| json!({"id": id, "shortDescription": {"text": text}})).collect();
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "xwitness", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "invocations": [{"executionSuccessful": true, "toolExecutionNotifications": notifications}],
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    });
    format!("{log:#}\n")
}

/// In a message, a bracket before a parenthesis would be read as a link, and a brace as part of a placeholder.
fn message(text: &str) -> Json {
    json!({"text": text.replace("](", "] (").replace('{', "{{").replace('}', "}}")})
}

fn location(place: Option<&Place>, spec: &Path) -> Json {
    let physical = match place.filter(|place| Path::new(&place.file).is_file()) {
        Some(place) => json!({
            "artifactLocation": {"uri": uri(Path::new(&place.file))},
            "region": {"startLine": place.line, "startColumn": place.column},
        }),
        None => json!({"artifactLocation": {"uri": uri(spec)}}),
    };
    json!({"physicalLocation": physical})
}

/// Relative where it can be, since CI matches it with the files of the repository.
fn uri(path: &Path) -> String {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let escaped = |path: &Path| {
        utf8_percent_encode(&path.to_string_lossy().replace(MAIN_SEPARATOR, "/"), NOT_IN_PATH).to_string()
    };
    match std::env::current_dir().ok().and_then(|folder| path.strip_prefix(folder.canonicalize().ok()?).ok()) {
        Some(relative) => escaped(relative),
        None => format!("file:///{}", escaped(&path).replace("%3A", ":").trim_start_matches('/')),
    }
}
