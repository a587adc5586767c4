//! The `violate` command.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::answer::doctype;
use super::args::{SearchArgs, SpecArgs};
use super::batch::{Folder, WriteArgs, file_bytes, generator, show_bar};
use super::report::counted;
use super::{Report, Session};
use crate::api::Verdict;
use crate::generate::{Breach, Drawer, Fault};
use crate::source::{ErrorKind, Result};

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
    #[command(flatten)]
    write: WriteArgs,
    /// For each kind of fault against the schema, make it in up to N places
    #[arg(long, value_name = "N", default_value = "3", help_heading = "Documents")]
    per_fault: usize,
    /// The same seed gives the same documents
    #[arg(long, value_name = "S", default_value = "0", help_heading = "Documents")]
    seed: u64,
    #[command(flatten)]
    search: SearchArgs,
}

#[derive(Default)]
struct Results<'a> {
    doctype: Option<&'a str>,
    files: Vec<(String, Vec<u8>)>,
    documents: Vec<Value>,
    implied: Vec<Value>,
    inapplicable: Vec<&'static str>,
    unknown: Vec<Value>,
    lines: Vec<String>,
}

impl Violate {
    pub fn run(&self, session: &Session) -> Result<Report> {
        let folder = Folder::new(&self.output, &self.write)?;
        folder.check_no_manifest()?;
        let spec = self.spec.load(session)?;
        let mut results = Results { doctype: doctype(&spec, self.write.doctype)?, ..Results::default() };
        let generator =
            match generator(&spec.problem(self.search.bounds()), &self.spec, &self.search, &self.write, session)? {
                Ok(generator) => generator,
                Err(refusal) => return Ok(refusal),
            };
        show_bar(session, (Fault::ALL.len() + spec.rules.len()) as u64, "faults and rules");
        let mut drawer = generator.drawer(&session.stop);
        // What is quick comes first, since one hard rule can take all the time.
        for fault in Fault::ALL.into_iter().filter(|_| self.per_fault > 0) {
            self.add_faults(fault, &mut drawer, &mut results)?;
            session.bar.inc(1);
        }
        let mut quickly = |goal| drawer.break_rule(goal, self.seed, false).inspect(|_| session.bar.inc(1));
        let breaches = (0..spec.rules.len()).map(&mut quickly).collect::<Result<Vec<_>>>()?;
        for (goal, breach) in breaches.into_iter().enumerate() {
            let breach =
                if let Breach::Unknown(_) = breach { drawer.break_rule(goal, self.seed, true)? } else { breach };
            results.add_breach(goal, &spec.rules[goal].name, breach);
        }
        let Results { files, documents, implied, inapplicable, unknown, lines, .. } = results;
        let summary = format!("{} with one thing wrong in each", counted(files.len() as u64, "document"));
        let report = match unknown.first() {
            Some(first) if files.is_empty() => Report::unknown(first["reason"].as_str().unwrap_or_default()),
            _ => Report::new(Verdict::Witness, summary),
        };
        let report = Report {
            lines,
            ..report.with("documents", files.len()).with("implied", &implied).with("unknown", &unknown)
        };
        let keys =
            json!({"documents": documents, "implied": implied, "inapplicable": inapplicable, "unknown": unknown});
        folder.write_all("violate", &files, keys)?;
        Ok(folder.mention_in(report))
    }

    fn add_faults(&self, fault: Fault, drawer: &mut Drawer, results: &mut Results) -> Result<()> {
        let name = fault.name();
        let (made, reason) = match drawer.make_faults(fault, self.per_fault, self.seed) {
            Ok(Some(made)) => (made, "no place was found where it is the only thing wrong".to_owned()),
            Ok(None) => {
                results.inapplicable.push(name);
                return Ok(());
            }
            Err(error) if error.kind() == ErrorKind::Stopped => (Vec::new(), error.message().to_owned()),
            Err(error) => return Err(error),
        };
        if made.is_empty() {
            results.lines.push(format!("no document with the fault {name}: {reason}"));
            results.unknown.push(json!({"fault": name, "reason": reason}));
        }
        for ((text, how), number) in made.into_iter().zip(1..) {
            let file = format!("schema-{name}-{number}.xml");
            results.documents.push(json!({"file": file, "breaks": "schema", "fault": name, "how": how}));
            results.files.push((file, file_bytes(text, results.doctype)));
        }
        Ok(())
    }
}

impl Results<'_> {
    fn add_breach(&mut self, goal: usize, name: &str, breach: Breach) {
        match breach {
            Breach::Found { text, how } => {
                let words: Vec<&str> = name
                    .split(|character: char| !character.is_ascii_alphanumeric())
                    .filter(|word| !word.is_empty())
                    .collect();
                let stem: String = words.join("-").chars().take(LONGEST_STEM).collect();
                let file = format!("rule-{}-{stem}.xml", goal + 1);
                self.documents.push(json!({"file": file, "breaks": name, "how": how}));
                self.files.push((file, file_bytes(text, self.doctype)));
            }
            Breach::Implied { by, is_bounded } => {
                let within = if is_bounded { " within the bounds" } else { "" };
                let cause = if by.is_empty() { "the schema".to_owned() } else { by.join(", ") };
                self.lines.push(format!("{name} cannot be broken alone{within}: it follows from {cause}"));
                self.implied.push(json!({"rule": name, "by": by, "within_bounds": is_bounded}));
            }
            Breach::Unknown(reason) => {
                self.lines.push(format!("no document that breaks only {name}: {reason}"));
                self.unknown.push(json!({"rule": name, "reason": reason}));
            }
        }
    }
}
