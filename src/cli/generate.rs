//! The `generate` command.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use clap::{Args, value_parser};
use xwitness::{ErrorKind, Generator, Sample, Verdict};

use super::args::{SearchArgs, SpecArgs};
use super::batch::{DrawArgs, WriteArgs};
use super::destination::names_a_file;
use super::error::{Error, Result};
use super::folder::Folder;
use super::output::Existing;
use super::report::{Report, counted};
use super::session::Session;
use super::terminal::to_stdout;

/// Write varied documents that satisfy a spec
#[derive(Args)]
#[command(after_help = "Example:\n  xwitness generate shop.xw -n 100 --size 200 --seed 1 -o fixtures")]
pub struct Generate {
    #[command(flatten)]
    spec: SpecArgs,
    /// The number of documents
    #[arg(short = 'n', long, value_name = "N", default_value = "1", value_parser = value_parser!(u64).range(1..1 << 60), help_heading = "Documents")]
    count: u64,
    #[command(flatten)]
    draw: DrawArgs,
    /// Write to this file if it ends in .xml, and otherwise into this folder; `-` is standard output
    #[arg(short, long, value_name = "PATH", help_heading = "Output")]
    output: Option<PathBuf>,
    #[command(flatten)]
    write: WriteArgs,
    #[command(flatten)]
    search: SearchArgs,
}

/// What has been written so far.
#[derive(Default)]
struct Tally {
    documents: u64,
    /// The least and the greatest number of elements.
    sizes: Option<(u64, u64)>,
    missed_size: u64,
    missed_shape: u64,
    /// The first document for which the checker refused a candidate, and why.
    rejection: Option<(u64, String)>,
    /// The document, if it has no file.
    bytes: Vec<u8>,
}

fn file_name(number: u64) -> String {
    format!("doc-{number:06}.xml")
}

impl Tally {
    fn add(&mut self, sample: Sample, keeps_bytes: bool) {
        let (least, most) = self.sizes.unwrap_or((u64::MAX, 0));
        self.documents += 1;
        self.sizes = Some((least.min(sample.elements), most.max(sample.elements)));
        self.missed_size += u64::from(sample.misses_size);
        self.missed_shape += u64::from(sample.misses_shape);
        let rejection = sample.rejection.map(|cause| (sample.number, cause));
        self.rejection = self.rejection.take().into_iter().chain(rejection).min();
        if keeps_bytes {
            self.bytes = sample.bytes;
        }
    }
}

impl Generate {
    pub fn run(&self, session: &Session) -> Result<Report> {
        session.promise_keys(serde_json::json!({"documents": 0}));
        let (folder, spec) = (self.folder(session)?, self.spec.load(session)?);
        let number_in = |name: &str| name.strip_prefix("doc-")?.strip_suffix(".xml")?.parse().ok();
        let is_ours =
            |name: &str| number_in(name).is_some_and(|it| file_name(it) == name && self.draw.has(it, self.count));
        folder.as_ref().map_or_else(|| session.outputs.check(self.output()), |folder| folder.check_free(is_ours))?;
        let generator = match self.write.generator(&spec, self.draw.options(self.search.options(session)), session)? {
            Ok(generator) => {
                self.draw.shape(generator, &spec, session)?.vary_encoding(self.output().is_some() || !session.json)
            }
            Err(refusal) => return Ok(refusal),
        };
        let share = self.draw.share(self.count);
        if share > 1 {
            session.show_bar(share, "documents");
        } else {
            session.bar.set_message("growing and checking the document");
        }
        let tally = Mutex::new(Tally::default());
        let outcome = generator.batch(self.draw.variety.seed, self.draw.numbers(self.count), |sample| {
            match (&folder, self.output()) {
                (Some(folder), _) => folder.write(&file_name(sample.number), &sample.bytes)?,
                (None, Some(path)) => session.outputs.write(path, &sample.bytes, Existing::Replace)?,
                (None, None) => {}
            }
            session.bar.inc(1);
            tally.lock().unwrap_or_else(PoisonError::into_inner).add(sample, self.output().is_none());
            Result::<()>::Ok(())
        });
        let tally = tally.into_inner().unwrap_or_else(PoisonError::into_inner);
        match outcome {
            Err(error) if error.kind == ErrorKind::Stopped && tally.documents > 0 => {
                let reason = format!("{} after {} of {share} documents", error.message, tally.documents);
                Ok(Report::unknown(reason).with("documents", tally.documents))
            }
            outcome => outcome.and_then(|()| self.report(tally, &generator, session)),
        }
    }

    /// `None` is standard output.
    fn output(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != "-")
    }

    fn folder<'a>(&'a self, session: &'a Session) -> Result<Option<Folder<'a>>> {
        let Some(path) = self.output().filter(|path| !names_a_file(path)) else {
            let error = Error::new(ErrorKind::Meaning, "several documents need a folder").with_help("name one with -o");
            return if self.draw.share(self.count) > 1 { Err(error) } else { Ok(None) };
        };
        Folder::new(path, self.write.force, &session.outputs).map(Some)
    }

    fn report(&self, tally: Tally, generator: &Generator, session: &Session) -> Result<Report> {
        let Some((least, most)) = tally.sizes else {
            return Ok(Report::new(Verdict::Witness, "this shard has no documents").with("documents", 0));
        };
        let sizes = if least == most { counted(most, "element") } else { format!("{least} to {most} elements") };
        let mut report = Report::new(Verdict::Witness, format!("{} of {sizes}", counted(tally.documents, "document")));
        report = report.with("documents", tally.documents);
        if tally.documents == 1 {
            report = report.with("elements", most);
        }
        if let Some(size) = self.draw.size.filter(|_| tally.missed_size > 0) {
            let (missed, cause) =
                (counted(tally.missed_size, "document"), generator.size_obstacle().map(Option::unwrap_or_default));
            let cause = cause.unwrap_or_else(|error| format!("{} before the reason was found", error.message()));
            let message = format!("{missed} could not be given about {}: {cause}", counted(size, "element"));
            session.warn([Error::new(ErrorKind::Meaning, message)]);
        }
        if tally.missed_shape > 0 {
            let missed = counted(tally.missed_shape, "document");
            let message =
                format!("{missed} could not be given the shape that was asked for, and still satisfy the rules");
            session.warn([Error::new(ErrorKind::Meaning, message)]);
        }
        if let Some((number, cause)) = tally.rejection {
            let message =
                format!("the checker refused a candidate for document {number}, and another took its place: {cause}");
            session.warn([Error::new(ErrorKind::Internal, message)]);
        }
        if let Some(path) = self.output() {
            return Ok(report.with_written(if names_a_file(path) { "file" } else { "folder" }, path));
        }
        match String::from_utf8(tally.bytes) {
            Ok(text) => Ok(report.with_document(text)),
            Err(other) => to_stdout(other.as_bytes()).map(|()| report),
        }
    }
}
