//! What the commands that write many documents share: their flags, their folder, their threads and their progress bar.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};
use indicatif::ProgressStyle;
use serde_json::{Value, json};

use super::answer::report_of;
use super::args::{SearchArgs, SpecArgs};
use super::output::{Existing, names_a_file, write_file};
use super::proof::{Asked, ProofArgs};
use super::{Report, Session};
use crate::analysis::proof::Question;
use crate::api::{Answer, Sought, on_large_stack};
use crate::core::Problem;
use crate::document::with_doctype;
use crate::generate::{Generator, Request, ValueStyle};
use crate::source::{Error, ErrorKind, Result};

const MANIFEST: &str = "manifest.json";
const MANIFEST_VERSION: u32 = 1;

#[derive(Args)]
pub struct VarietyArgs {
    /// The same seed gives the same documents
    #[arg(long, value_name = "S", default_value = "0", help_heading = "Documents")]
    pub seed: u64,
    /// Readable values, or legal but awkward ones
    #[arg(long, value_name = "STYLE", default_value = "plausible", value_parser = style(), help_heading = "Documents")]
    pub values: ValueStyle,
}

#[derive(Args)]
pub struct DrawArgs {
    /// About this many elements in each document, give or take a tenth
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..), help_heading = "Documents")]
    pub size: Option<u64>,
    #[command(flatten)]
    pub variety: VarietyArgs,
    /// Vary quotes, references, CDATA sections, prefixes, line ends and encodings
    #[arg(long, help_heading = "Documents")]
    pub vary_syntax: bool,
    /// Work on N documents at once [default: one for each core]
    #[arg(short, long, value_name = "N", help_heading = "Documents")]
    jobs: Option<NonZeroUsize>,
    /// Take only every Nth document, starting with the Kth
    #[arg(long, value_name = "K/N", default_value = "1/1", value_parser = shard, help_heading = "Documents")]
    shard: (u64, u64),
}

#[derive(Args)]
pub struct WriteArgs {
    /// Overwrite files that are there already
    #[arg(long, help_heading = "Output")]
    force: bool,
    /// Give each document a DOCTYPE
    #[arg(long, help_heading = "Output")]
    pub doctype: bool,
    #[command(flatten)]
    proof: ProofArgs,
}

fn style() -> impl TypedValueParser<Value = ValueStyle> {
    PossibleValuesParser::new(["plausible", "edge"])
        .map(|name| if name == "edge" { ValueStyle::Edge } else { ValueStyle::Plausible })
}

fn shard(text: &str) -> Result<(u64, u64), String> {
    let parts = text.split_once('/').and_then(|(which, all)| which.parse().ok().zip(all.parse().ok()));
    parts
        .filter(|&(which, all)| (1..=all).contains(&which))
        .ok_or_else(|| "expected K/N with K from 1 to N, such as 2/8".to_owned())
}

/// A generator, or else the report that there is no document.
pub fn generator(
    problem: &Problem,
    spec: &SpecArgs,
    search: &SearchArgs,
    write: &WriteArgs,
    session: &Session,
) -> Result<Result<Generator, Report>> {
    let settings = search.settings(session);
    write.proof.prepare(write.force)?;
    Ok(match Generator::new(problem, &settings)? {
        Ok(generator) => Ok(generator),
        Err(found) => {
            let answer = Answer::new(&found, problem, Sought::Witness, !search.no_core, &settings)?;
            let asked = Asked { spec, question: Question::Check, problem, settings: &settings };
            Err(write.proof.save(report_of(&answer, problem), &answer, &asked, write.force, session.late_stop())?)
        }
    })
}

pub fn file_bytes(text: String, doctype: Option<&str>) -> Vec<u8> {
    doctype.map(|tail| with_doctype(&text, tail)).unwrap_or(text).into_bytes()
}

/// Turns the spinner into a bar.
pub fn show_bar(session: &Session, length: u64, noun: &str) {
    if let Ok(style) =
        ProgressStyle::with_template(&format!("{{elapsed}} {{bar:30}} {{pos}}/{{len}} {noun} {{wide_msg}}"))
    {
        session.bar.set_style(style);
    }
    session.bar.set_length(length);
    session.bar.set_position(0);
    session.bar.set_message("");
}

impl DrawArgs {
    pub fn request(&self) -> Request {
        Request { size: self.size, values: self.variety.values }
    }

    /// How many of `count` documents are this shard's.
    pub fn share(&self, count: u64) -> u64 {
        (count + 1).saturating_sub(self.shard.0).div_ceil(self.shard.1)
    }

    /// Whether the document is this shard's. Numbers start at 1.
    pub fn has(&self, number: u64, count: u64) -> bool {
        (1..=count).contains(&number) && (number - 1) % self.shard.1 == self.shard.0 - 1
    }

    /// Calls `work` on each thread, with a source of document numbers that runs dry when any thread fails.
    pub fn in_parallel(
        &self,
        count: u64,
        work: impl Fn(&mut dyn Iterator<Item = u64>) -> Result<()> + Sync,
    ) -> Result<()> {
        let (share, next) = (self.share(count), AtomicU64::new(0));
        self.on_threads(share, || {
            let indices =
                std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&index| index < share);
            work(&mut indices.map(|index| self.shard.0 + index * self.shard.1))
                .inspect_err(|_| next.store(share, Ordering::Relaxed))
        })
    }

    /// Calls `work` on as many threads as are allowed, and as there are tasks for.
    pub fn on_threads(&self, tasks: u64, work: impl Fn() -> Result<()> + Sync) -> Result<()> {
        let threads =
            self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get) as u64;
        std::thread::scope(|scope| {
            // A thread that cannot start leaves its share to the others.
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, || on_large_stack(&work)).ok();
            let others: Vec<_> = (1..threads.min(tasks)).map_while(spawn).collect();
            let join = |thread: std::thread::ScopedJoinHandle<_>| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            let own = work();
            others.into_iter().map(join).fold(own, Result::and)
        })
    }
}

/// Where a command puts its files.
pub struct Folder {
    path: PathBuf,
    existing: Existing,
}

impl Folder {
    pub fn new(path: &Path, args: &WriteArgs) -> Result<Self> {
        if names_a_file(path) || path.is_file() {
            let message = format!("-o must name a folder here, and {} is a file's name", path.display());
            return Err(Error::new(ErrorKind::Meaning, message));
        }
        Ok(Self { path: path.to_owned(), existing: if args.force { Existing::Replace } else { Existing::Refuse } })
    }

    /// Refuses at once if a file that would be written is there, so that a refused run leaves nothing behind.
    pub fn check_free(&self, is_ours: impl Fn(&str) -> bool) -> Result<()> {
        let entries =
            std::fs::read_dir(&self.path).into_iter().flatten().flatten().filter(|_| self.existing == Existing::Refuse);
        match entries.filter_map(|entry| entry.file_name().into_string().ok()).filter(|name| is_ours(name)).min() {
            Some(name) => {
                Err(Error::new(ErrorKind::Io, format!("{} is there already", self.path.join(name).display()))
                    .with_help("pass --force to overwrite it"))
            }
            None => Ok(()),
        }
    }

    pub fn mention_in(&self, report: Report) -> Report {
        report.with("folder", self.path.display().to_string()).with_line(format!("wrote {}", self.path.display()))
    }

    pub fn check_no_manifest(&self) -> Result<()> {
        self.check_free(|name| name == MANIFEST)
    }

    pub fn write(&self, name: &str, contents: &[u8]) -> Result<()> {
        write_file(&self.path.join(name), contents, self.existing)
    }

    /// Writes the files, and last a manifest with these keys.
    pub fn write_all(&self, command: &str, files: &[(String, Vec<u8>)], keys: Value) -> Result<()> {
        let names: rustc_hash::FxHashSet<&str> = files.iter().map(|(name, _)| name.as_str()).collect();
        self.check_free(|name| name == MANIFEST || names.contains(name))?;
        files.iter().try_for_each(|(name, contents)| self.write(name, contents))?;
        let mut manifest = json!({"version": MANIFEST_VERSION, "command": command});
        if let (Some(all), Value::Object(keys)) = (manifest.as_object_mut(), keys) {
            all.extend(keys);
        }
        self.write(MANIFEST, format!("{manifest:#}\n").as_bytes())
    }
}
