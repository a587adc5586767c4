//! The `diff` command.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::json;
use xwitness::{Purpose, Verdict};

use super::args::SpecArgs;
use super::error::Result;
use super::folder::Folder;
use super::report::{Report, counted};
use super::sarif::{self, Format};
use super::session::Session;
use super::terminal::{printable, printable_json};

/// Prove that every document of a spec satisfies its new version, or list the changes that break some
#[derive(Args)]
#[command(after_help = "Example:\n  xwitness diff v1/shop.xsd v2/shop.xsd -o breaks", mut_arg("path", |old| old.value_name("OLD").index(1)))]
pub struct Diff {
    #[command(flatten)]
    old: SpecArgs,
    /// The new version. The flags for a spec apply to both
    #[arg(index = 2, value_name = "NEW", value_hint = ValueHint::FilePath)]
    new: PathBuf,
    /// A folder for each change's document, and manifest.json
    #[arg(short, long, value_name = "DIR", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Overwrite files that are there already
    #[arg(long, help_heading = "Output")]
    force: bool,
    /// How to write the changes to standard output
    #[arg(long, value_enum, default_value = "text", help_heading = "Output")]
    format: Format,
}

impl Diff {
    pub fn run(&self, session: &Session) -> Result<Report> {
        session.promise_keys(json!({"changes": [], "undecided": []}));
        self.format.check(session)?;
        let folder = self.output.as_ref().map(|path| Folder::new(path, self.force, &session.outputs)).transpose()?;
        let (old, new) =
            (self.old.load_for(None, session)?, self.old.load_from(&self.new, Some(Purpose::Validate), session)?);
        folder.iter().try_for_each(|folder| folder.check_free(|name| name == folder.manifest))?;
        let diff = old.diff(&new, &session.options())?;
        let (changes, undecided) = (diff.changes(), diff.undecided());
        let mut report = match (diff.verdict(), undecided.first()) {
            (Verdict::Holds, _) => Report::new(Verdict::Holds, "every old document satisfies the new spec"),
            (Verdict::Unknown, Some(first)) => Report::unknown(first.reason.as_deref().unwrap_or_default()),
            (verdict, _) => Report::new(verdict, counted(changes.len() as u64, "breaking change")),
        };
        report.output = match self.format {
            Format::Text => changes.iter().map(|change| format!("{}\n", printable(&change.to_string()))).collect(),
            Format::Sarif => printable_json(&sarif::of_changes(&diff, &self.new)).into_owned(),
        };
        report.lines.extend(undecided.iter().map(ToString::to_string));
        report = report.with("changes", changes).with("undecided", undecided);
        if let Some(first) = changes.first() {
            report = report.with("document", &first.document);
        }
        let Some(folder) = folder else { return Ok(report) };
        let named = (1..).map(|number| format!("change-{number:04}.xml")).zip(changes);
        let files: Vec<_> =
            named.clone().map(|(file, change)| (file, change.document.as_deref().unwrap_or_default())).collect();
        let documents: Vec<_> =
            named.map(|(file, change)| json!({"file": file, "shows": change.to_string()})).collect();
        folder.write_all("diff", &files, json!({"documents": documents, "undecided": undecided}))?;
        Ok(folder.mention_in(report))
    }
}
