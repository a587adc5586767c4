//! The `count` command.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::json;
use xwitness::{ErrorKind, Verdict};

use super::answer::{bounds_of, report_of};
use super::args::{SearchArgs, SpecArgs};
use super::destination::names_a_file;
use super::error::{Error, Result};
use super::output::Existing;
use super::proof::ProofArgs;
use super::report::Report;
use super::session::Session;

/// Find how few and how many nodes a query can select
#[derive(Args)]
#[command(after_help = "Example:\n  xwitness count shop.xw '/shop/order[1]/line'")]
pub struct CountAnswers {
    #[command(flatten)]
    spec: SpecArgs,
    /// The query
    #[arg(value_name = "XPATH")]
    query: String,
    #[command(flatten)]
    search: SearchArgs,
    /// Write the documents that attain the two numbers into this folder, as min.xml and max.xml
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Output")]
    output: Option<PathBuf>,
    /// Overwrite files that are there already
    #[arg(long, help_heading = "Output")]
    force: bool,
    /// Give the documents a DOCTYPE
    #[arg(long, help_heading = "Output")]
    doctype: bool,
    #[command(flatten)]
    proof: ProofArgs,
}

/// One end of the range, from the number that a document attains and the one that no document passes.
fn end(attained: u64, proved: Option<u64>) -> String {
    match proved {
        Some(proved) if proved == attained => proved.to_string(),
        Some(proved) => format!("between {} and {}", proved.min(attained), proved.max(attained)),
        None => format!("{attained} or more"),
    }
}

impl CountAnswers {
    pub fn run(&self, session: &Session) -> Result<Report> {
        if self.output.as_deref().is_some_and(names_a_file) {
            return Err(Error::new(ErrorKind::Meaning, "`count` writes two documents, so -o must name a folder"));
        }
        let (spec, options) = (self.spec.load(session)?, self.search.options(session).doctype(self.doctype));
        let file = |name| self.output.as_ref().map(|folder| folder.join(format!("{name}.xml")));
        session.outputs.check(["min", "max"].into_iter().filter_map(file))?;
        self.proof.prepare(self.force, session)?;
        let count = spec.count(&self.query, &options)?;
        let (answer, bounds) = (count.answer(), bounds_of(count.answer()));
        session.warn(answer.warnings());
        let Some(((least_text, least), (greatest_text, greatest))) = count.fewest().zip(count.most()) else {
            return self.proof.save(report_of(answer, &spec), answer, self.force, &session.late(&options));
        };
        let within = if bounds.is_bounded() { format!(", in documents {bounds}") } else { String::new() };
        let most = if count.is_unbounded() { "unbounded".to_owned() } else { end(greatest, count.upper_bound()) };
        let mut report =
            Report::new(answer.verdict(), format!("min {}, max {most}{within}", end(least, count.lower_bound())));
        report.keys.extend(count.min().map(|min| ("min".to_owned(), min.into())));
        let max = if count.is_unbounded() { Some("unbounded".into()) } else { count.max().map(Into::into) };
        report.keys.extend(max.map(|max| ("max".to_owned(), max)));
        if answer.verdict() == Verdict::Unknown {
            let range = json!({"min": [count.lower_bound(), least], "max": [greatest, count.upper_bound()]});
            let reason = answer.reason().unwrap_or_default();
            report = report.with("reason", reason).with("range", range).with_line(reason);
        }
        report = bounds.mention_in(report);
        for (name, text) in [("min", least_text), ("max", greatest_text)] {
            report = match file(name) {
                Some(path) => {
                    session.outputs.write(&path, text.as_bytes(), Existing::of(self.force))?;
                    report.with_written(&format!("{name}_file"), &path)
                }
                None => report.with(&format!("{name}_document"), text),
            };
        }
        Ok(report)
    }
}
