//! The `cover` command.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::{Value as Json, json};
use xwitness::{Item, Status, Survey, Verdict};

use super::args::{SearchArgs, SpecArgs};
use super::batch::{ShardArgs, VarietyArgs, WriteArgs};
use super::error::Result;
use super::folder::Folder;
use super::html;
use super::output::Existing;
use super::report::{Report, counted};
use super::session::Session;

/// Write a small set of documents that uses every part of a schema, and leaves out every optional one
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
    shard: ShardArgs,
    #[command(flatten)]
    search: SearchArgs,
}

impl Cover {
    pub fn run(&self, session: &Session) -> Result<Report> {
        session
            .promise_keys(json!({"documents": 0, "least_documents": 0, "covered": 0, "impossible": 0, "unknown": 0}));
        let folder = Folder::new(&self.output, self.write.force, &session.outputs)?.for_shard(&self.shard);
        let file_name = |index: usize| format!("cover{}-{:04}.xml", self.shard.mark(), index + 1);
        let (spec, options) = (self.spec.load(session)?, self.search.options(session));
        let targets = spec.targets(&self.xslt, &options)?.patterns_only(self.patterns_only);
        session.outputs.protect(spec.files());
        session.outputs.check(self.report.iter().chain([&folder.file(&folder.manifest)]))?;
        folder.check_free(|name| name == folder.manifest)?;
        self.report.iter().try_for_each(|path| html::check_free(path))?;
        let generator = match self.write.generator(&spec, options, session)? {
            Ok(generator) => self.shard.shape(generator).values(self.variety.values),
            Err(refusal) => return Ok(refusal),
        };
        session.show_bar(0, "items");
        let survey = generator.cover(self.variety.seed, &targets)?;
        let (manifest, report) = describe(&survey, file_name);
        let files: Vec<_> = (0..).map(file_name).zip(survey.documents()).collect();
        folder.write_all("cover", &files, manifest)?;
        if let Some(path) = &self.report {
            let page = html::page("cover", &self.spec.path, &survey, file_name);
            session.outputs.write(path, page.as_bytes(), Existing::Replace)?;
        }
        Ok(folder.mention_in(report))
    }
}

/// The manifest's keys, and the report.
fn describe(survey: &Survey, file_name: impl Fn(usize) -> String) -> (Json, Report) {
    let mut covers = vec![Vec::new(); survey.documents().len()];
    let (mut impossible, mut unknown) = (Vec::new(), Vec::new());
    for Item { label, status, .. } in survey.items() {
        match status {
            Status::Covered(document) => covers[*document].push(label),
            Status::Impossible(reason) => impossible.push(json!({"item": label, "reason": reason})),
            Status::Unknown(reason) => unknown.push(json!({"item": label, "reason": reason})),
        }
    }
    let (all, covered) = (survey.items().len(), survey.items().len() - impossible.len() - unknown.len());
    let (documents, items) = (counted(covers.len() as u64, "document"), counted(all as u64, "item"));
    let least = survey.least_documents();
    let rank =
        if least == covers.len() { "the fewest possible".to_owned() } else { format!("at least {least} needed") };
    let (ruled_out, open) = (impossible.len(), unknown.len());
    let summary = format!("{documents} ({rank}) with {covered} of {items}; {ruled_out} impossible, {open} unknown");
    let report = match unknown.first() {
        Some(first) if covers.is_empty() => Report::unknown(first["reason"].as_str().unwrap_or_default()),
        _ => Report::new(Verdict::Witness, summary),
    };
    let report = report
        .with("documents", covers.len())
        .with("least_documents", least)
        .with("covered", covered)
        .with("impossible", impossible.len())
        .with("unknown", unknown.len());
    let documents: Vec<Json> =
        covers.iter().enumerate().map(|(index, covers)| json!({"file": file_name(index), "covers": covers})).collect();
    (json!({"documents": documents, "least_documents": least, "impossible": impossible, "unknown": unknown}), report)
}
