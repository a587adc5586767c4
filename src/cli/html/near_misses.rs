//! The page for `violate`: each rule with its message, its outcome, and its document with the offending node.

use std::path::Path;

use indexmap::IndexSet;
use serde_json::json;
use xwitness::{Attempt, NearMiss, Options, Spec, Wrong};

/// The line and column at which the checker finds the rule broken. For a fault, any violation will do.
fn offending(spec: &Spec, document: &str, wrong: &Wrong) -> Option<(u64, u64)> {
    let validation = spec.validate(document, &Options::new()).ok()?;
    let is_meant = |rule: &str| !matches!(wrong, Wrong::Rule { name, .. } if name != rule);
    let place = &validation.violations().iter().find(|violation| is_meant(&violation.rule))?.place;
    Some((place.line as u64, place.column as u64))
}

/// Each attempt comes with the name of its file, if it has one.
pub fn near_misses<'a>(
    path: &Path,
    spec: &Spec,
    attempts: impl Iterator<Item = (&'a Attempt, Option<String>)>,
) -> String {
    let (mut files, mut documents, mut items) = (IndexSet::new(), Vec::new(), Vec::new());
    let mut attempts = attempts.peekable();
    let mut proof = None;
    while let Some((Attempt { wrong, outcome, place, message, .. }, file)) = attempts.next() {
        let (kind, name) = match wrong {
            Wrong::Fault(name) => ("fault", *name),
            Wrong::Rule { name, .. } => ("miss", name.as_str()),
            _ => continue,
        };
        let mut more = json!({"message": message, "proof": proof.take()});
        let (status, detail) = match outcome {
            NearMiss::Found { document, how, .. } | NearMiss::Together { document, how, .. } => {
                (more["how"], more["at"]) = (json!(how), json!(offending(spec, document, wrong)));
                documents.push((file, document));
                if let NearMiss::Together { also, .. } = outcome {
                    more["also"] = json!(also);
                }
                (if more["also"].is_null() { "covered" } else { "together" }, json!(documents.len() - 1))
            }
            NearMiss::Implied { by, is_bounded, .. } => {
                let cause = if by.is_empty() { "the schema".to_owned() } else { by.join(", ") };
                let words = format!("it follows from {cause}{}", if *is_bounded { " within the bounds" } else { "" });
                if attempts.peek().is_some_and(|next| next.0.wrong == *wrong) {
                    proof = Some(words);
                    continue;
                }
                ("impossible", json!(words))
            }
            NearMiss::Unknown(reason) => ("unknown", json!(reason)),
            _ => ("impossible", json!("the schema has no place for it")),
        };
        let place = place.as_ref().map(|it| (files.insert_full(&it.file).0, it.line));
        items.push(json!([kind, "", name, status, detail, place, more]));
    }
    super::filled(&json!({
        "command": "violate",
        "spec": path.display().to_string(),
        "elements": [],
        "items": items,
        "files": files.into_iter().collect::<Vec<_>>(),
        "documents": documents,
    }))
}
