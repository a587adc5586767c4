//! The `validate` command.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};
use indexmap::IndexSet;
use serde_json::{Value as Json, json};
use xwitness::{ErrorKind, Excerpt, Purpose, Severity, Svrl, Validation, Verdict, Violation};

use super::args::SpecArgs;
use super::diagnostic::Diagnostic;
use super::error::{Error, Result};
use super::report::{Report, counted};
use super::session::Session;
use super::terminal::printable_xml;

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
    /// How to write the violations
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// With their source lines, to standard error
    Text,
    /// As a Schematron report, to standard output
    Svrl,
}

#[derive(Default)]
struct Tally {
    /// Each document's verdict, or what kept it from one.
    documents: Vec<(String, Result<Verdict>)>,
    /// Those that are errors.
    violations: usize,
    warnings: usize,
    /// Whether they go into a report, and are not shown.
    is_quiet: bool,
    broken: IndexSet<String>,
    listed: Vec<Violation>,
}

impl Validate {
    pub fn run(&self, session: &Session) -> Result<Report> {
        if self.format == Format::Svrl && session.json {
            return Err(Error::new(
                ErrorKind::Meaning,
                "--format svrl and --json both write to standard output; pass one",
            ));
        }
        let (spec, options) = (self.spec.load_for(Some(Purpose::Validate), session)?, session.options());
        let mut svrl = (self.format == Format::Svrl).then(|| spec.svrl()).transpose()?;
        let mut tally = Tally { is_quiet: svrl.is_some(), ..Tally::default() };
        let mut take = |path: &Path, outcome: Result<Validation, xwitness::Error>| {
            let add = |validation| svrl.iter_mut().try_for_each(|svrl| svrl.add(&validation)).map(|()| validation);
            tally.add(path, outcome.and_then(add).map_err(Error::from), session);
        };
        if self.documents.is_empty() {
            take(&self.spec.path, Ok(spec.validate_itself(&options)?));
        } else {
            session.warn(spec.doctype_faults());
            if self.documents.len() > 1 {
                session.show_bar(self.documents.len() as u64, "documents");
            }
            spec.validate_files(&self.documents, &options, take)?;
        }
        // A report that left out a document would pass it for valid.
        let svrl = svrl.filter(|_| tally.documents.iter().all(|(_, outcome)| outcome.is_ok()));
        let output = svrl.map(Svrl::finish).transpose()?.unwrap_or_default();
        Ok(Report { output: printable_xml(&output).into_owned(), ..tally.report() })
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
        let errors = all.iter().filter(|violation| violation.severity == Severity::Error);
        for error in errors.clone() {
            if !self.broken.contains(&error.rule) {
                self.broken.insert(error.rule.clone());
            }
        }
        if session.json {
            self.listed.extend_from_slice(all);
        } else if !all.is_empty() && !self.is_quiet {
            let (in_full, brief) =
                all.split_at(SHOWN_IN_FULL.saturating_sub(self.violations + self.warnings).min(all.len()));
            session.show(&in_full.iter().zip(validation.excerpts()).map(diagnostic).collect::<Vec<_>>());
            session.say(brief);
        }
        let errors = errors.count();
        self.violations += errors;
        self.warnings += all.len() - errors;
    }

    /// An error outranks `invalid`, which is certain and so outranks `unknown`.
    fn report(self) -> Report {
        let (all, broken) = (self.documents.len(), Vec::from_iter(self.broken));
        let failures = || self.documents.iter().filter_map(|(_, outcome)| outcome.as_ref().err());
        let errors: Vec<&Error> = failures().filter(|error| error.unknown_reason().is_none()).collect();
        let invalid = self.documents.iter().filter(|(_, outcome)| matches!(outcome, Ok(Verdict::Invalid))).count();
        let among = if all > 1 { format!(" in {invalid} of {all} documents") } else { String::new() };
        let warned =
            if self.warnings > 0 { format!("; {}", counted(self.warnings as u64, "warning")) } else { String::new() };
        let found =
            format!("{}{among}{warned}; broken: {}", counted(self.violations as u64, "violation"), broken.join(", "));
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
            _ => Report::new(Verdict::Valid, counted(all as u64, "document") + &warned),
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
    let level: fn(String) -> Diagnostic =
        if violation.severity == Severity::Error { Diagnostic::error } else { Diagnostic::warning };
    let help = Some(violation.diagnostics.join(" ")).filter(|help| !help.is_empty());
    let diagnostic = level(format!("{}: {}", violation.rule, violation.message)).at(own, "").with_help(help);
    other.into_iter().fold(diagnostic, |diagnostic, other| diagnostic.at(other, "the other one"))
}
