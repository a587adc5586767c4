//! The `validate` command.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, ValueHint};
use indexmap::IndexSet;

use super::args::SpecArgs;
use super::diagnostic::Diagnostic;
use super::report::counted;
use super::{Report, Session};
use crate::analysis::validate::{Breach, validate};
use crate::api::{Verdict, Violation};
use crate::frontend::{Purpose, Spec};
use crate::source::{Error, ErrorKind, Result, Source};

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
    invalid: u64,
    violations: usize,
    broken: IndexSet<String>,
    listed: Vec<Violation>,
}

impl Validate {
    pub fn run(&self, session: &Session) -> Result<Report> {
        let spec = self.spec.load_for(Purpose::Validate, session)?;
        let mut tally = Tally::default();
        if self.documents.is_empty() {
            tally.add(&validate(&spec, own_document(&spec)?, &spec.path, &session.stop)?, session);
        } else {
            session.warn(&spec.doctype_faults);
        }
        // A document that cannot be read does not keep the others from being checked.
        let mut failure: Option<Error> = None;
        for path in &self.documents {
            session.stop.check()?;
            session.bar.set_message(path.display().to_string());
            match read(path).and_then(|source| validate(&spec, &source, path, &session.stop)) {
                Ok(breaches) => tally.add(&breaches, session),
                Err(error) if error.kind() == ErrorKind::Stopped => return Err(error),
                Err(error) => {
                    let earlier = failure.replace(error);
                    session.show(&earlier.map(|error| Diagnostic::error(error.message()).about(&error)));
                }
            }
        }
        failure.map_or_else(|| Ok(tally.report(self.documents.len().max(1) as u64)), Err)
    }
}

fn own_document(spec: &Spec) -> Result<&Arc<Source>> {
    spec.own_document.as_ref().ok_or_else(|| {
        let path = spec.path.display();
        Error::new(ErrorKind::Meaning, format!("{path} is no document, and none is given"))
            .with_help(format!("name the documents after it: `xwitness validate {path} DOC...`"))
    })
}

fn read(path: &Path) -> Result<Arc<Source>> {
    if path == "-" { Source::read_from(std::io::stdin(), 0, "<stdin>".to_owned()) } else { Source::read(path) }
}

impl Tally {
    fn add(&mut self, breaches: &[Breach], session: &Session) {
        self.invalid += u64::from(!breaches.is_empty());
        self.broken.extend(breaches.chunk_by(|one, other| one.rule == other.rule).map(|run| run[0].rule.to_string()));
        if session.json {
            self.listed.extend(Violation::list(breaches));
        } else {
            let (in_full, brief) = breaches.split_at(SHOWN_IN_FULL.saturating_sub(self.violations).min(breaches.len()));
            session.show(&in_full.iter().map(diagnostic).collect::<Vec<_>>());
            session.say(Violation::list(brief));
        }
        self.violations += breaches.len();
    }

    fn report(self, documents: u64) -> Report {
        let broken: Vec<String> = self.broken.into_iter().collect();
        let report = if broken.is_empty() {
            Report::new(Verdict::Valid, counted(documents, "document"))
        } else {
            let among =
                if documents > 1 { format!(" in {} of {documents} documents", self.invalid) } else { String::new() };
            let violations = counted(self.violations as u64, "violation");
            Report::new(Verdict::Invalid, format!("{violations}{among}; broken: {}", broken.join(", ")))
        };
        report.with("broken", broken).with("violations", self.listed)
    }
}

fn diagnostic(breach: &Breach) -> Diagnostic {
    let diagnostic = Diagnostic::error(format!("{}: {}", breach.rule, breach.message)).at(&breach.span, "");
    breach.other.iter().fold(diagnostic, |diagnostic, other| diagnostic.at(other, "the other one"))
}
