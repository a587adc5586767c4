//! The `cover` command.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::{Value, json};

use super::answer::doctype;
use super::args::{SearchArgs, SpecArgs};
use super::batch::{Folder, VarietyArgs, WriteArgs, file_bytes, generator, show_bar};
use super::report::counted;
use super::{Report, Session, html};
use crate::analysis::lint::rule_on_doubtful;
use crate::analysis::survey::{Item, Status, Survey};
use crate::api::Verdict;
use crate::core::Problem;
use crate::frontend::MatchPattern;
use crate::generate::{CoverRequest, Generator, Target};
use crate::source::{Place, Result};

/// Write a small set of documents that uses every element, attribute, listed value and parent-child pair
#[derive(Args)]
#[command(after_help = "Example:\n  xwitness cover shop.xw -o covering")]
pub struct Cover {
    #[command(flatten)]
    spec: SpecArgs,
    /// The folder for the documents and manifest.json
    #[arg(short, long, value_name = "DIR", help_heading = "Output")]
    output: PathBuf,
    /// Also match every pattern of these stylesheets that can match
    #[arg(long, value_name = "FILE", num_args = 1.., value_hint = ValueHint::FilePath)]
    xslt: Vec<PathBuf>,
    /// Cover the stylesheets' patterns, and not the schema
    #[arg(long, requires = "xslt")]
    patterns_only: bool,
    /// Write a page that maps the schema, with the document or reason behind each part
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath, help_heading = "Output")]
    report: Option<PathBuf>,
    #[command(flatten)]
    write: WriteArgs,
    #[command(flatten)]
    variety: VarietyArgs,
    #[command(flatten)]
    search: SearchArgs,
}

fn file_name(index: usize) -> String {
    format!("cover-{:04}.xml", index + 1)
}

impl Cover {
    pub fn run(&self, session: &Session) -> Result<Report> {
        let folder = Folder::new(&self.output, &self.write)?;
        folder.check_no_manifest()?;
        self.report.iter().try_for_each(|path| html::check_free(path))?;
        let spec = self.spec.load(session)?;
        let doctype = doctype(&spec, self.write.doctype)?;
        let patterns = spec.match_patterns(&self.xslt, &session.stop)?;
        let problem = spec.problem(self.search.bounds());
        let generator = match generator(&problem, &self.spec, &self.search, &self.write, session)? {
            Ok(generator) => generator,
            Err(refusal) => return Ok(refusal),
        };
        let (labels, survey) = self.survey(&generator, &problem, &patterns, session)?;
        let (manifest, report) = describe(&labels, &survey);
        let files = survey.documents.iter().map(|(name, text)| (name.clone(), file_bytes(text.clone(), doctype)));
        folder.write_all("cover", &files.collect::<Vec<_>>(), manifest)?;
        if let Some(path) = &self.report {
            html::write(path, "cover", &spec, &survey)?;
        }
        Ok(folder.mention_in(report))
    }

    /// The schema's items and then the patterns, each with its label in the manifest.
    fn survey(
        &self,
        generator: &Generator,
        problem: &Problem,
        patterns: &[MatchPattern],
        session: &Session,
    ) -> Result<(Vec<String>, Survey)> {
        let places = Place::of_all(&patterns.iter().map(|pattern| &pattern.span).collect::<Vec<_>>());
        let named: Vec<_> = patterns
            .iter()
            .zip(places)
            .map(|(pattern, place)| (pattern, format!("pattern {} at {place}", pattern.text)))
            .collect();
        let target = |(pattern, label): &(&MatchPattern, String)| {
            Some(Target { label: label.clone(), condition: pattern.exact.clone()? })
        };
        let targets: Vec<Target> = named.iter().filter_map(target).collect();
        let (seed, values) = (self.variety.seed, self.variety.values);
        let request = CoverRequest { seed, values, with_schema: !self.patterns_only, targets: &targets };
        show_bar(session, 0, "items");
        let mut coverage = generator.drawer(&session.stop).cover(request, &|settled, all| {
            session.bar.set_length(all as u64);
            session.bar.set_position(settled as u64);
        })?;
        let mut of_targets = coverage.entries.split_off(coverage.entries.len() - targets.len()).into_iter();
        let of_schema =
            coverage.entries.iter().filter_map(|entry| Some((entry.label.clone(), generator.survey_item(entry)?)));
        let (mut labels, mut items): (Vec<_>, Vec<_>) = of_schema.unzip();
        for (pattern, label) in named {
            let status = match pattern.exact.as_ref().and_then(|_| of_targets.next()).map(|entry| entry.status) {
                Some(status) if pattern.doubt.is_none() || matches!(status, Status::Covered(_)) => status,
                _ => rule_on_doubtful(problem, pattern, &self.search.settings(session))?,
            };
            labels.push(label);
            items.push(Item::of_pattern(pattern, status));
        }
        let documents =
            coverage.documents.into_iter().enumerate().map(|(index, document)| (file_name(index), document.text));
        Ok((labels, Survey { items, documents: documents.collect() }))
    }
}

/// The manifest's keys, and the report.
fn describe(labels: &[String], survey: &Survey) -> (Value, Report) {
    let mut covers = vec![Vec::new(); survey.documents.len()];
    let (mut impossible, mut unknown) = (Vec::new(), Vec::new());
    for (label, item) in labels.iter().zip(&survey.items) {
        match &item.status {
            Status::Covered(document) => covers[*document].push(label),
            Status::Impossible(reason) => impossible.push(json!({"item": label, "reason": reason})),
            Status::Unknown(reason) => unknown.push(json!({"item": label, "reason": reason})),
        }
    }
    let (all, covered) = (labels.len(), labels.len() - impossible.len() - unknown.len());
    let (documents, items) = (counted(covers.len() as u64, "document"), counted(all as u64, "item"));
    let summary =
        format!("{documents} with {covered} of {items}; {} impossible, {} unknown", impossible.len(), unknown.len());
    let report = match unknown.first() {
        Some(first) if covers.is_empty() => Report::unknown(first["reason"].as_str().unwrap_or_default()),
        _ => Report::new(Verdict::Witness, summary),
    };
    let report = report
        .with("documents", covers.len())
        .with("covered", covered)
        .with("impossible", impossible.len())
        .with("unknown", unknown.len());
    let documents: Vec<Value> =
        covers.iter().enumerate().map(|(index, covers)| json!({"file": file_name(index), "covers": covers})).collect();
    (json!({"documents": documents, "impossible": impossible, "unknown": unknown}), report)
}
