//! The `verify` command.

use std::fs;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::answer::describe;
use super::{Report, Session};
use crate::analysis::proof::{Bundle, MANIFEST_FILE, Manifest, Origin, Question, Verification};
use crate::api::Verdict;
use crate::frontend::{Purpose, Spec};
use crate::source::{Error, Result, limits};

/// Check a saved proof, and that it belongs to its spec
#[derive(Args)]
#[command(after_help = "Example:\n  xwitness check shop.xw --proof why\n  xwitness verify why")]
pub struct Verify {
    /// The folder that --proof wrote
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
    /// Check it against this spec, in place of the one that it names
    #[arg(long, value_name = "SPEC", value_hint = ValueHint::FilePath)]
    spec: Option<PathBuf>,
}

impl Verify {
    /// Bytes that are no text are damage, which the check finds.
    fn read(&self, name: &str) -> Result<String> {
        let path = self.folder.join(name);
        let failed = |fault| Error::io("read", path.display(), &fault);
        let metadata = fs::metadata(&path).map_err(failed)?;
        limits::FILE_BYTES.check(metadata.len())?;
        let bytes = if metadata.is_file() { fs::read(&path).map_err(failed)? } else { Vec::new() };
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    fn spec_path(&self, origin: &Origin) -> PathBuf {
        let named = self.folder.join(&origin.path);
        let parent = named.parent().and_then(|parent| parent.canonicalize().ok());
        self.spec.clone().or(parent.zip(named.file_name()).map(|(parent, name)| parent.join(name))).unwrap_or(named)
    }

    fn verify(&self, session: &Session) -> Result<Verification> {
        let manifest = self.read(MANIFEST_FILE)?;
        let (formula, certificate) = match Manifest::parse(&manifest) {
            Ok(parsed) => parsed.files(),
            Err(verdict) => return Ok(verdict),
        };
        if let Some(lost) = formula.into_iter().chain([certificate]).find(|name| !self.folder.join(name).exists()) {
            return Ok(Verification::Invalid(format!("{lost} is missing")));
        }
        let formula = formula.map_or(Ok(String::new()), |name| self.read(name))?;
        let load = |origin: &Origin| {
            let mut additions = origin.additions.clone();
            additions.catalogs.iter_mut().for_each(|catalog| *catalog = self.folder.join(&*catalog));
            let path = self.spec_path(origin);
            Spec::load(&path, &additions, Purpose::Search, &session.stop).map_err(|error| {
                if path.exists() { error } else { error.with_help("say where the spec is now, with --spec") }
            })
        };
        Bundle { manifest, formula, certificate: self.read(certificate)? }.verify(load, &session.stop)
    }

    pub fn run(&self, session: &Session) -> Result<Report> {
        let Manifest { spec, question, verdict, bounds, .. } = match self.verify(session)? {
            Verification::Valid(manifest) => *manifest,
            Verification::Invalid(reason) => return Ok(Report::new(Verdict::Invalid, &reason).with("reason", reason)),
            Verification::Unknown(reason) => return Ok(Report::unknown(reason)),
        };
        let path = self.spec_path(&spec).display().to_string();
        let size = if bounds.is_unbounded() { "of any size".to_owned() } else { describe(bounds) };
        let claim = match &question {
            Question::Check => format!("no document {size} satisfies {path}"),
            Question::Implies { rule } => format!("every document {size} that satisfies {path} satisfies `{rule}`"),
            Question::Contains { first, second, equivalent } => {
                let relation = if *equivalent { "the same as" } else { "no more than" };
                format!("in every document {size} that satisfies {path}, `{first}` selects {relation} `{second}`")
            }
        };
        // The proof is of the spec with these, so whoever relies on it must see them.
        let added = &spec.additions;
        let flags = [("--require", &added.require), ("--forbid", &added.forbid), ("--rule", &added.rules)];
        let flags = flags.into_iter().flat_map(|(flag, texts)| texts.iter().map(move |text| format!("{flag} {text}")));
        let flags = flags
            .chain(added.root.iter().map(|root| format!("--root {root}")))
            .chain(added.namespaces.iter().map(|(prefix, uri)| format!("--ns {prefix}={uri}")))
            .chain(added.catalogs.iter().map(|catalog| format!("--catalog {}", catalog.display())));
        let mut report =
            flags.fold(Report::new(Verdict::Valid, claim), |report, flag| report.with_line(format!("  with {flag}")));
        report = report
            .with("proves", verdict)
            .with("question", question)
            .with("spec", Origin { path: path.into(), ..spec });
        Ok(if bounds.is_unbounded() { report } else { report.with("bounds", bounds) })
    }
}
