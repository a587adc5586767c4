//! The `validate` command.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use indexmap::IndexSet;
use serde_json::{Value as Json, json};
use xwitness::{Excerpt, Purpose, Validation, Verdict, Violation};

use super::args::SpecArgs;
use super::diagnostic::Diagnostic;
use super::error::{Error, Result};
use super::report::{Report, counted};
use super::session::Session;

/// Violations after these get one line each.
const SHOWN_IN_FULL: usize = 10;

/// Check documents against a spec
#[derive(Args)]
#[command(after_help = "Example:\n  xwitness validate shop.xw orders/*.xml")]
pub struct Validate {
    #[command(flatten)]
    spec: SpecArgs,
    /// The documents; `-` is standard input. With none, SPEC is the document
    #[arg(value_name = "DOC", value_hint = ValueHint::FilePath)]
    documents: Vec<PathBuf>,
}

#[derive(Default)]
struct Tally {
    /// Each document's verdict, or what kept it from one.
    documents: Vec<(String, Result<Verdict>)>,
    violations: usize,
    broken: IndexSet<String>,
    listed: Vec<Violation>,
}

impl Validate {
    pub fn run(&self, session: &Session) -> Result<Report> {
        let (spec, options) = (self.spec.load_for(Some(Purpose::Validate), session)?, session.options());
        let mut tally = Tally::default();
        if self.documents.is_empty() {
            tally.add(&self.spec.path, Ok(spec.validate_itself(&options)?), session);
        } else {
            session.warn(spec.doctype_faults());
            if self.documents.len() > 1 {
                session.show_bar(self.documents.len() as u64, "documents");
            }
            spec.validate_files(&self.documents, &options, |path, outcome| {
                tally.add(path, outcome.map_err(Error::from), session)
            })?;
        }
        Ok(tally.report())
    }
}

impl Tally {
    fn add(&mut self, path: &Path, outcome: Result<Validation>, session: &Session) {
        match &outcome {
            Ok(validation) => self.add_violations(validation, session),
            Err(error) if error.unknown_reason().is_none() => session.show([&error.into()]),
            Err(_) => {}
        }
        let name = if path == "-" { "<stdin>".to_owned() } else { path.display().to_string() };
        self.documents.push((name, outcome.map(|validation| validation.verdict())));
    }

    fn add_violations(&mut self, validation: &Validation, session: &Session) {
        let all = validation.violations();
        self.broken.extend(all.chunk_by(|one, other| one.rule == other.rule).map(|run| run[0].rule.clone()));
        if session.json {
            self.listed.extend_from_slice(all);
        } else if !all.is_empty() {
            let (in_full, brief) = all.split_at(SHOWN_IN_FULL.saturating_sub(self.violations).min(all.len()));
            session.show(&in_full.iter().zip(validation.excerpts()).map(diagnostic).collect::<Vec<_>>());
            session.say(brief);
        }
        self.violations += all.len();
    }

    /// An error outranks `invalid`, which is certain and so outranks `unknown`.
    fn report(self) -> Report {
        let (all, broken) = (self.documents.len(), Vec::from_iter(self.broken));
        let failures = || self.documents.iter().filter_map(|(_, outcome)| outcome.as_ref().err());
        let errors: Vec<&Error> = failures().filter(|error| error.unknown_reason().is_none()).collect();
        let invalid = self.documents.iter().filter(|(_, outcome)| matches!(outcome, Ok(Verdict::Invalid))).count();
        let among = if all > 1 { format!(" in {invalid} of {all} documents") } else { String::new() };
        let found = format!("{}{among}; broken: {}", counted(self.violations as u64, "violation"), broken.join(", "));
        let mut report = match (errors.last(), failures().find_map(Error::unknown_reason)) {
            (Some(&error), _) if all == 1 => return Report { error: Some(error.clone()), ..Report::default() },
            (Some(&error), _) => {
                let besides = if invalid > 0 { format!("; {found}") } else { String::new() };
                let summary = format!("{} of {all} documents could not be checked{besides}", errors.len());
                Report { error: Some(error.clone()), summary, ..Report::default() }
            }
            _ if invalid > 0 => Report::new(Verdict::Invalid, found),
            (_, Some(reason)) if all == 1 => return Report::unknown(reason),
            (_, Some(reason)) => Report::unknown(reason),
            _ => Report::new(Verdict::Valid, counted(all as u64, "document")),
        };
        let (is_mixed, mut documents) = (failures().next().is_some(), Vec::new());
        for (file, outcome) in &self.documents {
            let (verdict, detail) = match outcome {
                Ok(verdict) => (verdict.to_string(), None),
                Err(error) => match error.unknown_reason() {
                    Some(reason) => (Verdict::Unknown.to_string(), Some(("reason", json!(reason)))),
                    None => ("error".to_owned(), Some(("error", error.to_json()))),
                },
            };
            report.lines.extend(is_mixed.then(|| format!("  {file}: {verdict}")));
            let keys = [("file", json!(file)), ("verdict", json!(verdict))].into_iter().chain(detail);
            documents.push(Json::from_iter(keys));
        }
        report.with("broken", broken).with("violations", self.listed).with("documents", documents)
    }
}

fn diagnostic((violation, (own, other)): (&Violation, (Excerpt, Option<Excerpt>))) -> Diagnostic {
    let diagnostic = Diagnostic::error(format!("{}: {}", violation.rule, violation.message)).at(own, "");
    other.into_iter().fold(diagnostic, |diagnostic, other| diagnostic.at(other, "the other one"))
}
