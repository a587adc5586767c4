//! Writes the findings of `lint` as a SARIF 2.1.0 log.

use std::path::{MAIN_SEPARATOR, Path};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value as Json, json};
use xwitness::{Finding, FindingKind, Lint};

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

/// What has no file of its own is placed at `spec`.
pub fn log(lint: &Lint, spec: &Path) -> String {
    let rules = RULES.map(|(kind, text)| json!({"id": kind, "shortDescription": {"text": text}}));
    let result = |finding: &Finding| {
        json!({
            "ruleId": finding.kind,
            "level": if finding.kind == FindingKind::Inconsistent { "error" } else { "warning" },
            "message": message(&format!("{}: {}", finding.message, finding.reason)),
            "locations": [location(finding, spec)],
        })
    };
    let notification = |open: &Finding| {
        let text = format!("not decided whether {}: {}", open.message, open.reason);
        json!({"level": "note", "message": message(&text), "locations": [location(open, spec)]})
    };
    let notifications: Vec<Json> = lint.undecided().iter().map(notification).collect();
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "xwitness", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "invocations": [{"executionSuccessful": true, "toolExecutionNotifications": notifications}],
            "columnKind": "unicodeCodePoints",
            "results": lint.findings().iter().map(result).collect::<Vec<_>>(),
        }],
    });
    format!("{log:#}\n")
}

/// In a message, a bracket before a parenthesis would be read as a link, and a brace as part of a placeholder.
fn message(text: &str) -> Json {
    json!({"text": text.replace("](", "] (").replace('{', "{{").replace('}', "}}")})
}

fn location(finding: &Finding, spec: &Path) -> Json {
    let physical = match finding.place.as_ref().filter(|place| Path::new(&place.file).is_file()) {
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
