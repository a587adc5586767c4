//! The `fuzz` command.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use clap::{Args, value_parser};
use serde_json::json;
use tempfile::TempDir;

use super::answer::doctype;
use super::args::{SearchArgs, SpecArgs, seconds};
use super::batch::{DrawArgs, Folder, WriteArgs, generator, show_bar};
use super::consumer::{Consumer, Failure};
use super::report::counted;
use super::{Report, Session};
use crate::api::Verdict;
use crate::generate::{File, Generator, Syntax};
use crate::source::{Error, ErrorKind, Result};

/// Run a program on generated documents, and shrink those that make it fail
#[derive(Args)]
#[command(after_help = "Example:\n  xwitness fuzz shop.xw -n 500 --values edge -o findings -- ./import --dry-run {}")]
pub struct Fuzz {
    #[command(flatten)]
    spec: SpecArgs,
    /// The program and its arguments. {} is the document's path; without it, the document is standard input
    #[arg(value_name = "COMMAND", last = true, required = true)]
    command: Vec<OsString>,
    /// A run that takes longer than this is a hang
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    time_limit: Duration,
    /// Stop after this many failing documents
    #[arg(long, value_name = "N", default_value = "10", value_parser = value_parser!(u64).range(1..))]
    max_findings: u64,
    /// The number of documents
    #[arg(short = 'n', long, value_name = "N", default_value = "100", value_parser = value_parser!(u64).range(1..1 << 60), help_heading = "Documents")]
    count: u64,
    #[command(flatten)]
    draw: DrawArgs,
    /// The folder for the findings and manifest.json
    #[arg(short, long, value_name = "DIR", help_heading = "Output")]
    output: PathBuf,
    #[command(flatten)]
    write: WriteArgs,
    #[command(flatten)]
    search: SearchArgs,
}

struct Finding {
    number: u64,
    failure: Failure,
    stderr: String,
    original: Vec<u8>,
    file: File,
    is_shrunk: bool,
}

/// What the threads share.
struct Campaign<'a> {
    args: &'a Fuzz,
    session: &'a Session,
    generator: &'a Generator,
    consumer: Consumer<'a>,
    syntax: Syntax<'a>,
    scratch: TempDir,
    runs: AtomicU64,
    findings: Mutex<Vec<Finding>>,
}

impl Fuzz {
    pub fn run(&self, session: &Session) -> Result<Report> {
        let folder = Folder::new(&self.output, &self.write)?;
        folder.check_free(|name| name.starts_with("finding-") || name == "original")?;
        folder.check_no_manifest()?;
        let spec = self.spec.load(session)?;
        let syntax =
            Syntax { varies: self.draw.vary_syntax, is_text: false, doctype: doctype(&spec, self.write.doctype)? };
        let generator =
            match generator(&spec.problem(self.search.bounds()), &self.spec, &self.search, &self.write, session)? {
                Ok(generator) => generator,
                Err(refusal) => return Ok(refusal),
            };
        session.signals.defer_termination();
        let scratch =
            TempDir::with_prefix("xwitness-").map_err(|fault| Error::io("make", "a temporary folder", &fault))?;
        let consumer = Consumer { words: &self.command, limit: self.time_limit, stop: &session.stop };
        let (runs, findings) = Default::default();
        let campaign =
            Campaign { args: self, session, generator: &generator, consumer, syntax, scratch, runs, findings };
        show_bar(session, self.draw.share(self.count), "documents");
        let searched = self.draw.in_parallel(self.count, |numbers| campaign.search(numbers));
        let mut failing = std::mem::take(&mut *campaign.findings());
        let runs = campaign.runs.load(Ordering::Relaxed);
        match searched {
            Err(error) if error.kind() != ErrorKind::Stopped => return Err(error),
            Err(error) if failing.is_empty() => {
                return Ok(Report::unknown(format!(
                    "{} after {}, none of which failed",
                    error.message(),
                    counted(runs, "document")
                ))
                .with("runs", runs));
            }
            _ => {}
        }
        failing.sort_by_key(|finding| finding.number);
        failing.truncate(self.max_findings as usize);
        show_bar(session, failing.len() as u64, "findings shrunk");
        let (count, queue) = (failing.len() as u64, Mutex::new(failing.into_iter()));
        self.draw.on_threads(count, || {
            std::iter::from_fn(|| queue.lock().unwrap_or_else(PoisonError::into_inner).next())
                .try_for_each(|finding| campaign.shrink(finding))
        })?;
        let mut findings = std::mem::take(&mut *campaign.findings());
        findings.sort_by_key(|finding| finding.number);
        self.report(findings, runs, &folder)
    }

    fn report(&self, findings: Vec<Finding>, runs: u64, folder: &Folder) -> Result<Report> {
        let (verdict, count) =
            (if findings.is_empty() { Verdict::Clean } else { Verdict::Findings }, findings.len() as u64);
        let mut report = Report::new(verdict, format!("{} in {}", counted(count, "failure"), counted(runs, "run")));
        let (mut files, mut documents) = (Vec::new(), Vec::new());
        for Finding { number, failure, stderr, original, file, is_shrunk } in findings {
            let (name, original_name) = (format!("finding-{number:06}.xml"), format!("original/doc-{number:06}.xml"));
            let (kind, code) = match failure {
                Failure::Exit(code) => ("exit", Some(code)),
                Failure::Signal(signal) => ("signal", Some(signal)),
                Failure::Hang => ("hang", None),
            };
            documents.push(json!({
                "file": name, "original": original_name, "failure": kind, "code": code,
                "elements": file.elements, "shrunk": is_shrunk, "stderr": stderr,
            }));
            let caveat = if is_shrunk { "" } else { "; time ran out while it was being shrunk" };
            report = report.with_line(format!("{name}: {failure}, with {}{caveat}", counted(file.elements, "element")));
            files.extend([(name, file.bytes), (original_name, original)]);
        }
        let report = report.with("runs", runs).with("findings", &documents);
        folder.write_all("fuzz", &files, json!({"seed": self.draw.variety.seed, "documents": documents}))?;
        Ok(folder.mention_in(report))
    }
}

impl Campaign<'_> {
    fn findings(&self) -> std::sync::MutexGuard<'_, Vec<Finding>> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn run(&self, document: &[u8], number: u64) -> Result<Option<(Failure, String)>> {
        let path = self.scratch.path().join(format!("doc-{number:06}.xml"));
        let outcome = self.consumer.run(document, &path);
        _ = std::fs::remove_file(path);
        outcome
    }

    /// Every number that is taken is run, so the earliest findings are the same for any number of threads.
    fn search(&self, numbers: &mut dyn Iterator<Item = u64>) -> Result<()> {
        let mut drawer = self.generator.drawer(&self.session.stop);
        drawer.keeps_trees = true;
        while (self.findings().len() as u64) < self.args.max_findings
            && let Some(number) = numbers.next()
        {
            let file = drawer.file(self.args.draw.request(), self.syntax, self.args.draw.variety.seed, number)?;
            if let Some((failure, stderr)) = self.run(&file.bytes, number)? {
                self.findings().push(Finding {
                    number,
                    failure,
                    stderr,
                    original: file.bytes.clone(),
                    file,
                    is_shrunk: false,
                });
            }
            self.runs.fetch_add(1, Ordering::Relaxed);
            self.session.bar.inc(1);
        }
        Ok(())
    }

    /// A smaller document counts only if it fails in the same way.
    fn shrink(&self, mut finding: Finding) -> Result<()> {
        let mut still_fails = |document: &[u8]| {
            let outcome = self.run(document, finding.number)?.filter(|(failure, _)| *failure == finding.failure);
            Ok(outcome.map(|(_, stderr)| finding.stderr = stderr).is_some())
        };
        let (file, is_shrunk) =
            self.generator.drawer(&self.session.stop).shrink(finding.file, self.syntax, &mut still_fails)?;
        self.findings().push(Finding { file, is_shrunk, ..finding });
        self.session.bar.inc(1);
        Ok(())
    }
}
