//! The `fuzz` command.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use clap::{Args, value_parser};
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;
use serde_json::json;
use tempfile::TempDir;
use xwitness::{ErrorKind, Generator, Sample, Verdict};

use super::args::{SearchArgs, SpecArgs, seconds};
use super::batch::{DrawArgs, WriteArgs};
use super::consumer::{Consumer, Failure};
use super::error::{Error, Result};
use super::folder::Folder;
use super::report::{Report, counted};
use super::session::Session;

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
    failure: Failure,
    stderr: String,
    original: Vec<u8>,
    sample: Sample,
}

/// What the threads share.
struct Campaign<'a> {
    session: &'a Session,
    generator: &'a Generator,
    consumer: Consumer<'a>,
    scratch: TempDir,
    runs: AtomicU64,
    findings: Mutex<Vec<Finding>>,
}

impl Fuzz {
    pub fn run(&self, session: &Session) -> Result<Report> {
        let (folder, spec) = (Folder::new(&self.output, self.write.force, &session.outputs)?, self.spec.load(session)?);
        session.outputs.protect(&self.command);
        folder.check_free(|name| name.starts_with("finding-") || name == "original" || name == folder.manifest)?;
        let generator = match self.write.generator(&spec, self.draw.options(self.search.options(session)), session)? {
            Ok(generator) => self.draw.shape(generator, &spec, session)?,
            Err(refusal) => return Ok(refusal),
        };
        session.signals.defer_termination();
        let scratch =
            TempDir::with_prefix("xwitness-").map_err(|fault| Error::io("make", "a temporary folder", &fault))?;
        let consumer = Consumer { words: &self.command, limit: self.time_limit, session };
        let (runs, findings) = Default::default();
        let campaign = Campaign { session, generator: &generator, consumer, scratch, runs, findings };
        session.show_bar(self.draw.share(self.count), "documents");
        // Every number that is taken is run, so the earliest findings are the same for any number of threads.
        let numbers =
            self.draw.numbers(self.count).take_while(|_| (campaign.findings().len() as u64) < self.max_findings);
        let searched = generator.batch(self.draw.variety.seed, numbers, |sample| campaign.try_out(sample));
        let mut failing = std::mem::take(&mut *campaign.findings());
        let runs = campaign.runs.load(Ordering::Relaxed);
        match searched {
            Err(error) if error.kind != ErrorKind::Stopped => return Err(error),
            Err(error) if failing.is_empty() => {
                return Ok(Report::unknown(format!(
                    "{} after {}, none of which failed",
                    error.message,
                    counted(runs, "document")
                ))
                .with("runs", runs));
            }
            _ => {}
        }
        failing.sort_by_key(|finding| finding.sample.number);
        failing.truncate(self.max_findings as usize);
        session.show_bar(failing.len() as u64, "findings shrunk");
        let pool = ThreadPoolBuilder::new().num_threads(self.draw.jobs.map_or(0, usize::from)).build();
        let pool = pool.map_err(|fault| Error::new(ErrorKind::Io, format!("cannot start a thread: {fault}")))?;
        let findings = pool
            .install(|| failing.into_par_iter().with_max_len(1).map(|it| campaign.shrink(it)).collect::<Result<_>>())?;
        self.report(findings, runs, &folder)
    }

    fn report(&self, findings: Vec<Finding>, runs: u64, folder: &Folder) -> Result<Report> {
        let (verdict, count) =
            (if findings.is_empty() { Verdict::Clean } else { Verdict::Findings }, findings.len() as u64);
        let mut report = Report::new(verdict, format!("{} in {}", counted(count, "failure"), counted(runs, "run")));
        let (mut files, mut documents) = (Vec::new(), Vec::new());
        for Finding { failure, stderr, original, sample } in findings {
            let Sample { number, bytes, elements, is_shrunk, .. } = sample;
            let (name, original_name) = (format!("finding-{number:06}.xml"), format!("original/doc-{number:06}.xml"));
            let (kind, code) = match failure {
                Failure::Exit(code) => ("exit", Some(code)),
                Failure::Signal(signal) => ("signal", Some(signal)),
                Failure::Hang => ("hang", None),
            };
            documents.push(json!({
                "file": name, "original": original_name, "failure": kind, "code": code,
                "elements": elements, "shrunk": is_shrunk, "stderr": stderr,
            }));
            let caveat = if is_shrunk { "" } else { "; time ran out while it was being shrunk" };
            report = report.with_line(format!("{name}: {failure}, with {}{caveat}", counted(elements, "element")));
            files.extend([(name, bytes), (original_name, original)]);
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

    fn try_out(&self, sample: Sample) -> Result<()> {
        if let Some((failure, stderr)) = self.run(&sample.bytes, sample.number)? {
            self.findings().push(Finding { failure, stderr, original: sample.bytes.clone(), sample });
        }
        self.runs.fetch_add(1, Ordering::Relaxed);
        self.session.bar.inc(1);
        Ok(())
    }

    /// A smaller document counts only if it fails in the same way.
    fn shrink(&self, Finding { failure, mut stderr, original, sample }: Finding) -> Result<Finding> {
        let mut trouble = None;
        let still_fails = |document: &[u8]| match self.run(document, sample.number) {
            Ok(outcome) => outcome.filter(|(how, _)| *how == failure).map(|(_, said)| stderr = said).is_some(),
            Err(error) => {
                trouble.get_or_insert(error);
                false
            }
        };
        let sample = self.generator.shrink(&sample, still_fails)?;
        self.session.bar.inc(1);
        let trouble = trouble.filter(|error| error.kind != ErrorKind::Stopped);
        trouble.map_or(Ok(Finding { failure, stderr, original, sample }), Err)
    }
}
