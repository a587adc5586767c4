//! The `generate` command.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use clap::{Args, value_parser};

use super::answer::doctype;
use super::args::{SearchArgs, SpecArgs};
use super::batch::{DrawArgs, Folder, WriteArgs, generator, show_bar};
use super::output::{Existing, names_a_file, to_stdout, write_file};
use super::report::counted;
use super::{Report, Session};
use crate::api::Verdict;
use crate::generate::{Generator, Syntax, is_near};
use crate::source::{Error, ErrorKind, Result};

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
    /// Write to this file if it ends in .xml, and otherwise into this folder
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
    /// The first document for which the checker refused a candidate, and why.
    rejection: Option<(u64, String)>,
    /// The document, if it has no file.
    bytes: Vec<u8>,
}

fn file_name(number: u64) -> String {
    format!("doc-{number:06}.xml")
}

impl Generate {
    pub fn run(&self, session: &Session) -> Result<Report> {
        let folder = self.folder()?;
        let spec = self.spec.load(session)?;
        let is_text = self.output.is_none() && session.json;
        let syntax = Syntax { varies: self.draw.vary_syntax, is_text, doctype: doctype(&spec, self.write.doctype)? };
        let generator =
            match generator(&spec.problem(self.search.bounds()), &self.spec, &self.search, &self.write, session)? {
                Ok(generator) => generator,
                Err(refusal) => return Ok(refusal),
            };
        let share = self.draw.share(self.count);
        if share > 1 {
            show_bar(session, share, "documents");
        } else {
            session.bar.set_message("growing and checking the document");
        }
        let tally = Mutex::new(Tally::default());
        let outcome = self.draw.in_parallel(self.count, |numbers| {
            let mut drawer = generator.drawer(&session.stop);
            for number in numbers {
                let file = drawer.file(self.draw.request(), syntax, self.draw.variety.seed, number)?;
                match (&folder, &self.output) {
                    (Some(folder), _) => folder.write(&file_name(number), &file.bytes)?,
                    (None, Some(path)) => write_file(path, &file.bytes, Existing::Replace)?,
                    (None, None) => {}
                }
                session.bar.inc(1);
                let mut tally = tally.lock().unwrap_or_else(PoisonError::into_inner);
                let (least, most) = tally.sizes.unwrap_or((u64::MAX, 0));
                tally.documents += 1;
                tally.sizes = Some((least.min(file.elements), most.max(file.elements)));
                tally.missed_size += u64::from(self.draw.size.is_some_and(|size| !is_near(file.elements, size)));
                tally.rejection =
                    tally.rejection.take().into_iter().chain(file.rejection.map(|cause| (number, cause))).min();
                if self.output.is_none() {
                    tally.bytes = file.bytes;
                }
            }
            Ok(())
        });
        let tally = tally.into_inner().unwrap_or_else(PoisonError::into_inner);
        match outcome {
            Err(error) if error.kind() == ErrorKind::Stopped && tally.documents > 0 => {
                let reason = format!("{} after {} of {share} documents", error.message(), tally.documents);
                Ok(Report::unknown(reason).with("documents", tally.documents))
            }
            outcome => outcome.and_then(|()| self.report(tally, &generator, session)),
        }
    }

    fn folder(&self) -> Result<Option<Folder>> {
        let Some(path) = self.output.as_ref().filter(|path| !names_a_file(path)) else {
            let error = Error::new(ErrorKind::Meaning, "several documents need a folder").with_help("name one with -o");
            return if self.draw.share(self.count) > 1 { Err(error) } else { Ok(None) };
        };
        let folder = Folder::new(path, &self.write)?;
        let number_in = |name: &str| name.strip_prefix("doc-")?.strip_suffix(".xml")?.parse().ok();
        folder.check_free(|name| {
            number_in(name).is_some_and(|number| file_name(number) == name && self.draw.has(number, self.count))
        })?;
        Ok(Some(folder))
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
            let (missed, cause) = (counted(tally.missed_size, "document"), generator.why_not(size, &session.stop));
            let cause = cause.unwrap_or_else(|error| format!("{} before the reason was found", error.message()));
            let message = format!("{missed} could not be given about {}: {cause}", counted(size, "element"));
            session.warn(&[Error::new(ErrorKind::Meaning, message)]);
        }
        if let Some((number, cause)) = tally.rejection {
            let message =
                format!("the checker refused a candidate for document {number}, and another took its place: {cause}");
            session.warn(&[Error::new(ErrorKind::Internal, message)]);
        }
        if let Some(path) = &self.output {
            let key = if names_a_file(path) { "file" } else { "folder" };
            return Ok(report.with(key, path.display().to_string()).with_line(format!("wrote {}", path.display())));
        }
        match String::from_utf8(tally.bytes) {
            Ok(text) => Ok(report.with_document(text)),
            Err(other) => to_stdout(|stdout| stdout.write_all(other.as_bytes())).map(|()| report),
        }
    }
}
