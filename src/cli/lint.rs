//! The `lint` command.

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};
use serde_json::json;

use super::args::{SearchArgs, SpecArgs};
use super::report::counted;
use super::{Report, Session, html, sarif};
use crate::analysis::survey::{ItemKind, Status, Survey};
use crate::api::{Lint as Outcome, Verdict, examine};
use crate::frontend::{Purpose, Spec};
use crate::source::{Error, ErrorKind, Result};

/// `--json` and the report have them all.
const UNDECIDED_SHOWN: usize = 20;

/// Find what in a spec, or in a stylesheet, is dead or redundant
#[derive(Args)]
#[command(after_help = "Example:\n  xwitness lint shop.xw --xslt invoice.xsl --report lint.html")]
pub struct Lint {
    #[command(flatten)]
    spec: SpecArgs,
    /// Also report the match patterns of these stylesheets that can never match
    #[arg(long, value_name = "FILE", num_args = 1.., value_hint = ValueHint::FilePath)]
    xslt: Vec<PathBuf>,
    /// How to write the findings to standard output
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Write a page that maps the schema, with the document or reason behind each part
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath)]
    report: Option<PathBuf>,
    #[command(flatten)]
    search: SearchArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// One line each
    Text,
    /// SARIF 2.1.0, for code scanning in CI
    Sarif,
}

impl Lint {
    pub fn run(&self, session: &Session) -> Result<Report> {
        if self.format == Format::Sarif && session.json {
            return Err(Error::new(
                ErrorKind::Meaning,
                "--format sarif and --json both write to standard output; pass one",
            ));
        }
        self.report.iter().try_for_each(|path| html::check_free(path))?;
        let spec = self.load(session)?;
        let linted = examine(&spec, &self.xslt, self.search.bounds(), &self.search.settings(session))?;
        if let Some(path) = &self.report {
            html::write(path, "lint", &spec, &linted.survey)?;
        }
        let outcome = Outcome::new(&linted);
        let (findings, undecided) = (outcome.findings(), outcome.undecided());
        let mut report = match outcome.verdict() {
            Verdict::Unknown => Report::unknown(format!(
                "nothing was found, and {} stayed open",
                counted(undecided.len() as u64, "question")
            )),
            Verdict::Findings => Report::new(Verdict::Findings, counted(findings.len() as u64, "finding")),
            verdict => Report::new(verdict, ""),
        };
        report.output = match self.format {
            Format::Text => findings.iter().map(|finding| format!("{finding}\n")).collect(),
            Format::Sarif => sarif::log(&outcome, &self.spec.path),
        };
        report.lines.extend(undecided.iter().take(UNDECIDED_SHOWN).map(|open| {
            let place = open.place.as_ref().map(|place| format!("{place}: ")).unwrap_or_default();
            format!("{place}not decided whether {}: {}", open.message, open.reason)
        }));
        Ok(with_totals(report, &linted.survey).with("findings", findings).with("undecided", undecided))
    }

    /// Where a DTD has no evident root, any element may be one: that can only hide findings.
    fn load(&self, session: &Session) -> Result<Spec> {
        self.spec.load(session).or_else(|error| {
            if error.kind() != ErrorKind::Meaning || error.span().is_some() {
                return Err(error);
            }
            let spec = self.spec.load_for(Purpose::Validate, session).map_err(|_| error.clone())?;
            session.warn(&[error.with_help("any element is taken to be a possible root; --root NAME may find more")]);
            Ok(spec)
        })
    }
}

fn with_totals(mut report: Report, survey: &Survey) -> Report {
    let mut totals = serde_json::Map::new();
    for (kind, noun) in [
        (ItemKind::Element, "element"),
        (ItemKind::Attribute, "attribute"),
        (ItemKind::Rule, "rule"),
        (ItemKind::Pattern, "pattern"),
    ] {
        let count = |test: fn(&Status) -> bool| {
            survey.items.iter().filter(|item| item.kind == kind && test(&item.status)).count()
        };
        let (all, dead, open) = (
            count(|_| true),
            count(|it| matches!(it, Status::Impossible(_))),
            count(|it| matches!(it, Status::Unknown(_))),
        );
        if all > 0 {
            let word = if kind == ItemKind::Rule { "redundant" } else { "dead" };
            report.lines.push(format!("{}: {dead} {word}, {open} undecided", counted(all as u64, noun)));
        }
        totals.insert(format!("{noun}s"), json!({"all": all, "dead": dead, "undecided": open}));
    }
    report.with("totals", totals)
}
