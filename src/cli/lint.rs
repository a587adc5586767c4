//! The `lint` command.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::json;
use xwitness::{ErrorKind, Item, ItemKind, Spec, Status, Verdict};

use super::args::{SearchArgs, SpecArgs};
use super::error::Result;
use super::html;
use super::output::Existing;
use super::report::{Report, counted};
use super::sarif::{self, Format};
use super::session::Session;
use super::terminal::{printable, printable_json};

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

impl Lint {
    pub fn run(&self, session: &Session) -> Result<Report> {
        self.format.check(session)?;
        let totals = with_totals(Report::default(), &[]).keys;
        session.promise_keys(json!({"totals": totals["totals"], "findings": [], "undecided": []}));
        let spec = self.load(session)?;
        session.outputs.protect(&self.xslt);
        session.outputs.check(&self.report)?;
        self.report.iter().try_for_each(|path| html::check_free(path))?;
        let outcome = spec.lint(&self.xslt, &self.search.options(session))?;
        session.warn(outcome.warnings());
        session.outputs.protect(spec.files());
        if let Some(path) = &self.report {
            let page = html::page("lint", &self.spec.path, outcome.survey(), |index| format!("document {}", index + 1));
            session.outputs.write(path, page.as_bytes(), Existing::Replace)?;
        }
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
            Format::Text => findings.iter().map(|finding| format!("{}\n", printable(&finding.to_string()))).collect(),
            Format::Sarif => printable_json(&sarif::of_findings(&outcome, &self.spec.path)).into_owned(),
        };
        report.lines.extend(undecided.iter().take(UNDECIDED_SHOWN).map(|open| {
            let place = open.place.as_ref().map(|place| format!("{place}: ")).unwrap_or_default();
            format!("{place}not decided whether {}: {}", open.message, open.reason)
        }));
        Ok(with_totals(report, outcome.survey().items()).with("findings", findings).with("undecided", undecided))
    }

    /// A DTD with no evident root is no spec for a search, and can be examined all the same.
    fn load(&self, session: &Session) -> Result<Spec> {
        self.spec.load(session).or_else(|error| {
            let may_lack_root = error.kind == ErrorKind::Meaning && error.excerpt.is_none();
            if may_lack_root { self.spec.load_for(None, session).map_err(|_| error) } else { Err(error) }
        })
    }
}

fn with_totals(mut report: Report, items: &[Item]) -> Report {
    let mut totals = serde_json::Map::new();
    for (kind, noun) in [
        (ItemKind::Element, "element"),
        (ItemKind::Attribute, "attribute"),
        (ItemKind::Rule, "rule"),
        (ItemKind::Pattern, "pattern"),
    ] {
        let count =
            |test: fn(&Status) -> bool| items.iter().filter(|item| item.kind == kind && test(&item.status)).count();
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
