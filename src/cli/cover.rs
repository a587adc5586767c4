//! The `cover` command.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::answer::doctype;
use super::args::{SearchArgs, SpecArgs};
use super::batch::{Folder, VarietyArgs, WriteArgs, file_bytes, generator, show_bar};
use super::report::counted;
use super::{Report, Session};
use crate::api::Verdict;
use crate::grow::{CoverRequest, Coverage, Status};
use crate::source::Result;

/// Write a small set of documents that uses every element, attribute, listed value and parent-child pair
#[derive(Args)]
#[command(after_help = "Example:\n  xwitness cover shop.xw -o covering")]
pub struct Cover {
    #[command(flatten)]
    spec: SpecArgs,
    /// The folder for the documents and manifest.json
    #[arg(short, long, value_name = "DIR", help_heading = "Output")]
    output: PathBuf,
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
        let spec = self.spec.load(session)?;
        let doctype = doctype(&spec, self.write.doctype)?;
        let generator = match generator(&spec.problem(self.search.bounds()), &self.search, session)? {
            Ok(generator) => generator,
            Err(refusal) => return Ok(refusal),
        };
        show_bar(session, 0, "items");
        let request =
            CoverRequest { seed: self.variety.seed, values: self.variety.values, with_schema: true, targets: &[] };
        let coverage = generator.drawer(&session.stop).cover(request, &|settled, all| {
            session.bar.set_length(all as u64);
            session.bar.set_position(settled as u64);
        })?;
        let (manifest, report) = describe(&coverage);
        let texts = coverage.documents.into_iter().map(|document| file_bytes(document.text, doctype));
        folder.write_all(
            "cover",
            &texts.enumerate().map(|(index, bytes)| (file_name(index), bytes)).collect::<Vec<_>>(),
            manifest,
        )?;
        Ok(folder.mention_in(report))
    }
}

/// The manifest's keys, and the report.
fn describe(coverage: &Coverage) -> (Value, Report) {
    let mut covers = vec![Vec::new(); coverage.documents.len()];
    let (mut impossible, mut unknown) = (Vec::new(), Vec::new());
    for entry in &coverage.entries {
        match &entry.status {
            Status::Covered(document) => covers[*document].push(&entry.label),
            Status::Impossible(reason) => impossible.push(json!({"item": entry.label, "reason": reason})),
            Status::Unknown(reason) => unknown.push(json!({"item": entry.label, "reason": reason})),
        }
    }
    let (all, covered) = (coverage.entries.len(), coverage.entries.len() - impossible.len() - unknown.len());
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
