//! The `violate` command.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::{Value as Json, json};
use xwitness::{Attempt, NearMiss, Purpose, Verdict, Wrong};

use super::args::{SearchArgs, SpecArgs};
use super::batch::{ShardArgs, WriteArgs};
use super::error::Result;
use super::folder::Folder;
use super::html;
use super::output::Existing;
use super::report::{Report, counted};
use super::session::Session;

/// Longer names of rules are cut short in the names of files.
const LONGEST_STEM: usize = 40;

/// Write documents that each break exactly one rule, or have exactly one fault against the schema
#[derive(Args)]
#[command(after_help = "Example:\n  xwitness violate shop.xw -o near-misses")]
pub struct Violate {
    #[command(flatten)]
    spec: SpecArgs,
    /// The folder for the documents and manifest.json
    #[arg(short, long, value_name = "DIR", help_heading = "Output")]
    output: PathBuf,
    /// Write a page that lists each rule with its outcome, and its document with the offending node marked
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath, help_heading = "Output")]
    report: Option<PathBuf>,
    #[command(flatten)]
    write: WriteArgs,
    /// Make each near miss by a small change to this valid document
    #[arg(long, value_name = "DOC", value_hint = ValueHint::FilePath, conflicts_with_all = ["doctype", "max_elements", "max_depth"], help_heading = "Documents")]
    from: Option<PathBuf>,
    /// For each kind of fault against the schema, make it in up to N places
    #[arg(long, value_name = "N", default_value = "3", help_heading = "Documents")]
    per_fault: usize,
    /// The same seed gives the same documents
    #[arg(long, value_name = "S", default_value = "0", help_heading = "Documents")]
    seed: u64,
    #[command(flatten)]
    shard: ShardArgs,
    #[command(flatten)]
    search: SearchArgs,
}

#[derive(Default)]
struct Results {
    files: Vec<(String, String)>,
    documents: Vec<Json>,
    together: Vec<Json>,
    implied: Vec<Json>,
    inapplicable: Vec<&'static str>,
    unknown: Vec<Json>,
    lines: Vec<String>,
}

impl Violate {
    pub fn run(&self, session: &Session) -> Result<Report> {
        session.promise_keys(json!({"documents": 0, "together": [], "implied": [], "unknown": []}));
        let folder = Folder::new(&self.output, self.write.force, &session.outputs)?.for_shard(&self.shard);
        // The report validates each document, to find the offending node.
        let spec = self.spec.load_for(self.report.is_none().then_some(Purpose::Search), session)?;
        session.outputs.protect(&self.from);
        session.outputs.check(self.report.iter().chain([&folder.file(&folder.manifest)]))?;
        folder.check_free(|name| name == folder.manifest)?;
        self.report.iter().try_for_each(|path| html::check_free(path))?;
        let generator = match self.write.generator(&spec, self.search.options(session), session)? {
            Ok(generator) => self.shard.shape(generator),
            Err(refusal) => return Ok(refusal),
        };
        session.show_bar(0, "faults and rules");
        let (mut results, mut filed) = (Results::default(), Vec::new());
        let attempts = match &self.from {
            Some(path) => generator.violate_from(path, self.seed, self.per_fault)?,
            None => generator.violate(self.seed, self.per_fault)?,
        };
        for same in attempts.chunk_by(|one, other| one.wrong == other.wrong) {
            for (Attempt { wrong, outcome, edits, .. }, number) in same.iter().zip(1..) {
                let before = results.files.len();
                match wrong {
                    Wrong::Fault(name) => results.add_fault(name, number, outcome),
                    Wrong::Rule { index, name, .. } => results.add_rule(*index, name, outcome),
                    _ => {}
                }
                if let Some(entry) =
                    results.documents.last_mut().filter(|_| self.from.is_some() && results.files.len() > before)
                {
                    entry["edits"] = json!(edits);
                }
                filed.push(results.files.get(before).map(|file| file.0.clone()));
            }
        }
        let Results { files, documents, together, implied, inapplicable, unknown, lines } = results;
        let summary = format!("{} with one thing wrong in each", counted(documents.len() as u64, "document"));
        let summary = match together.len() {
            0 => summary,
            more => format!("{summary}, and {more} with several"),
        };
        let report = match unknown.first() {
            Some(first) if files.is_empty() => Report::unknown(first["reason"].as_str().unwrap_or_default()),
            _ => Report::new(Verdict::Witness, summary),
        };
        let report = Report {
            lines,
            ..report
                .with("documents", documents.len())
                .with("together", &together)
                .with("implied", &implied)
                .with("unknown", &unknown)
        };
        let keys = json!({"documents": documents, "together": together, "implied": implied, "inapplicable": inapplicable, "unknown": unknown});
        folder.write_all("violate", &files, keys)?;
        if let Some(path) = &self.report {
            let page = html::near_misses(&self.spec.path, &spec, attempts.iter().zip(filed));
            session.outputs.write(path, page.as_bytes(), Existing::Replace)?;
        }
        Ok(folder.mention_in(report))
    }
}

impl Results {
    fn add_fault(&mut self, name: &'static str, number: usize, outcome: &NearMiss) {
        match outcome {
            NearMiss::Found { document, how, .. } => {
                let file = format!("schema-{name}-{number}.xml");
                self.documents.push(json!({"file": file, "breaks": "schema", "fault": name, "how": how}));
                self.files.push((file, document.clone()));
            }
            NearMiss::Unknown(reason) => {
                self.lines.push(format!("no document with the fault {name}: {reason}"));
                self.unknown.push(json!({"fault": name, "reason": reason}));
            }
            _ => self.inapplicable.push(name),
        }
    }

    fn add_rule(&mut self, index: usize, name: &str, outcome: &NearMiss) {
        let words: Vec<&str> =
            name.split(|character: char| !character.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let stem: String = words.join("-").chars().take(LONGEST_STEM).collect();
        let file = format!("rule-{}-{stem}.xml", index + 1);
        match outcome {
            NearMiss::Together { document, how, also, .. } => {
                let file = format!("together/{file}");
                self.together.push(json!({"file": file, "breaks": name, "also": also, "how": how}));
                self.files.push((file, document.clone()));
            }
            NearMiss::Found { document, how, .. } => {
                self.documents.push(json!({"file": file, "breaks": name, "how": how}));
                self.files.push((file, document.clone()));
            }
            NearMiss::Implied { by, is_bounded, .. } => {
                let within = if *is_bounded { " within the bounds" } else { "" };
                let cause = if by.is_empty() { "the schema".to_owned() } else { by.join(", ") };
                self.lines.push(format!("{name} cannot be broken alone{within}: it follows from {cause}"));
                self.implied.push(json!({"rule": name, "by": by, "within_bounds": is_bounded}));
            }
            NearMiss::Unknown(reason) => {
                self.lines.push(format!("no document that breaks only {name}: {reason}"));
                self.unknown.push(json!({"rule": name, "reason": reason}));
            }
            _ => {}
        }
    }
}
