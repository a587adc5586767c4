//! The `count` command.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::json;

use super::answer::{describe, doctype, report_of};
use super::args::{SearchArgs, SpecArgs};
use super::output::{Existing, names_a_file, write_file};
use super::proof::{Asked, ProofArgs};
use super::{Report, Session};
use crate::analysis::count::{End, Extent};
use crate::analysis::proof::Question;
use crate::api::{Count, Verdict};
use crate::document::with_doctype;
use crate::source::{Error, ErrorKind, Result};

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

fn summary(Extent { least, greatest, is_unbounded, .. }: &Extent) -> String {
    let end = |end: &End| match end.proved {
        Some(proved) if proved == end.attained => proved.to_string(),
        Some(proved) => format!("between {} and {}", proved.min(end.attained), proved.max(end.attained)),
        None => format!("{} or more", end.attained),
    };
    format!("min {}, max {}", end(least), if *is_unbounded { "unbounded".to_owned() } else { end(greatest) })
}

impl CountAnswers {
    pub fn run(&self, session: &Session) -> Result<Report> {
        if self.output.as_deref().is_some_and(names_a_file) {
            return Err(Error::new(ErrorKind::Meaning, "`count` writes two documents, so -o must name a folder"));
        }
        let (spec, settings) = (self.spec.load(session)?, self.search.settings(session));
        let (query, warnings) = spec.query("XPATH", &self.query)?;
        session.warn(&warnings);
        let (problem, doctype) = (spec.problem(self.search.bounds()), doctype(&spec, self.doctype)?);
        self.proof.prepare(self.force)?;
        let Count { answer, extent } = Count::new(&problem, &query, !self.search.no_core, &settings)?;
        let Some(extent) = extent else {
            let asked = Asked { spec: &self.spec, question: Question::Check, problem: &problem, settings: &settings };
            return self.proof.save(report_of(&answer, &problem), &answer, &asked, self.force, session.late_stop());
        };
        let within = answer.bounds.map_or(String::new(), |bounds| format!(", in documents {}", describe(bounds)));
        let mut report = Report::new(answer.verdict, summary(&extent) + &within);
        let Extent { least, greatest, is_unbounded, obstacle } = extent;
        report.keys.extend(least.exact().map(|min| ("min".to_owned(), min.into())));
        let max = if is_unbounded { Some("unbounded".into()) } else { greatest.exact().map(Into::into) };
        report.keys.extend(max.map(|max| ("max".to_owned(), max)));
        if answer.verdict == Verdict::Unknown {
            let range = json!({"min": [least.proved, least.attained], "max": [greatest.attained, greatest.proved]});
            let obstacle = obstacle.as_ref().map(ToString::to_string);
            report = report.with("reason", &obstacle).with("range", range).with_line(obstacle.unwrap_or_default());
        }
        report = answer.bounds.into_iter().fold(report, |report, bounds| report.with("bounds", bounds));
        for (name, End { document, .. }) in [("min", least), ("max", greatest)] {
            let text = doctype.map(|tail| with_doctype(&document.text, tail)).unwrap_or(document.text);
            report = match self.output.as_ref().map(|folder| folder.join(format!("{name}.xml"))) {
                Some(path) => {
                    write_file(&path, text.as_bytes(), if self.force { Existing::Replace } else { Existing::Refuse })?;
                    report
                        .with(&format!("{name}_file"), path.display().to_string())
                        .with_line(format!("wrote {}", path.display()))
                }
                None => report.with(&format!("{name}_document"), text),
            };
        }
        Ok(report)
    }
}
