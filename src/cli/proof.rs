//! The flag `--proof`: saves the bundle for a negative verdict, whole or not at all.

use std::fs;
use std::path::{Component, Path, PathBuf};

use clap::{Args, ValueHint};

use super::Report;
use super::args::SpecArgs;
use super::diagnostic::Diagnostic;
use crate::analysis::proof::{Bundle, MANIFEST_FILE, Manifest, Origin, Question};
use crate::api::Answer;
use crate::core::Problem;
use crate::solve::Settings;
use crate::source::{Error, ErrorKind, Result, Stop};

#[derive(Args)]
pub struct ProofArgs {
    /// If there is no document, save a proof of that as this folder, for `verify`
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Output")]
    proof: Option<PathBuf>,
}

/// A question as the user put it, and as the engines got it.
pub struct Asked<'a> {
    pub spec: &'a SpecArgs,
    pub question: Question,
    pub problem: &'a Problem,
    pub settings: &'a Settings,
}

/// The way from a folder to a file, so that the two can be moved together. The folder's path is canonical.
fn path_from(folder: &Path, file: &Path) -> Result<PathBuf> {
    // The file itself may be a link, and what it names is relative to where the link is.
    let parent = file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let file = parent
        .canonicalize()
        .map_err(|fault| Error::io("find", file.display(), &fault))?
        .join(file.file_name().unwrap_or_default());
    let shared = folder.components().zip(file.components()).take_while(|(one, other)| one == other).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    Ok(if shared <= 1 { file } else { up.chain(file.components().skip(shared)).collect() })
}

/// Only an earlier bundle is ever replaced, and only if nothing else is in its folder.
fn check_room(folder: &Path, force: bool) -> Result<()> {
    let entries = match fs::read_dir(folder) {
        Err(fault) if fault.kind() == std::io::ErrorKind::NotFound => return Ok(()),
        entries => entries.map_err(|fault| Error::io("write a proof to", folder.display(), &fault))?,
    };
    let manifest = fs::read_to_string(folder.join(MANIFEST_FILE)).ok().and_then(|text| Manifest::parse(&text).ok());
    let own: Vec<&str> =
        manifest.iter().flat_map(|old| [Some(MANIFEST_FILE), old.files().0, Some(old.files().1)]).flatten().collect();
    let names: Vec<_> = entries.flatten().map(|entry| entry.file_name()).collect();
    let occupied =
        |what| Error::new(ErrorKind::Io, format!("cannot write a proof to {}: it holds {what}", folder.display()));
    if names.iter().any(|name| !own.iter().any(|own| name == own)) {
        Err(occupied("other files").with_help("name a new or an empty folder"))
    } else if !names.is_empty() && !force {
        Err(occupied("a proof already").with_help("pass --force to overwrite it"))
    } else {
        Ok(())
    }
}

/// Fills a new folder beside the target, and renames it.
fn write(target: &Path, bundle: &Bundle, manifest: &Manifest) -> std::io::Result<()> {
    let scratch = tempfile::Builder::new().prefix(".xwitness-").tempdir_in(target.parent().unwrap_or(target))?;
    let (new, old) = (scratch.path().join("new"), scratch.path().join("old"));
    fs::create_dir(&new)?;
    let (formula, certificate) = manifest.files();
    formula.map_or(Ok(()), |name| fs::write(new.join(name), &bundle.formula))?;
    fs::write(new.join(certificate), &bundle.certificate)?;
    fs::write(new.join(MANIFEST_FILE), &bundle.manifest)?;
    if target.exists() {
        fs::rename(target, &old)?;
    }
    fs::rename(&new, target).inspect_err(|_| _ = fs::rename(&old, target))
}

/// Where the folder is or will be, without links. The folders above it are made.
fn canonical(folder: &Path) -> std::io::Result<PathBuf> {
    folder.canonicalize().or_else(|_| {
        let parent = folder.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::create_dir_all(parent)?;
        Ok(parent.canonicalize()?.join(folder.file_name().unwrap_or_default()))
    })
}

impl ProofArgs {
    /// Fails before the search if the proof could not be saved after it.
    pub fn prepare(&self, force: bool) -> Result<()> {
        self.proof.as_deref().map_or(Ok(()), |folder| check_room(folder, force))
    }

    /// A proof that cannot be made in time costs a warning, and not the verdict.
    pub fn save(&self, report: Report, answer: &Answer, asked: &Asked, force: bool, stop: Stop) -> Result<Report> {
        let (Some(folder), Some(refutation)) = (&self.proof, &answer.refutation) else { return Ok(report) };
        let failed = |fault| Error::io("write a proof to", folder.display(), &fault);
        let target = canonical(folder).map_err(failed)?;
        let mut origin = Origin { path: path_from(&target, &asked.spec.path)?, additions: asked.spec.additions() };
        for catalog in &mut origin.additions.catalogs {
            *catalog = path_from(&target, catalog)?;
        }
        let settings = Settings { stop, ..asked.settings.clone() };
        let bounds = answer.bounds.unwrap_or_default();
        match Bundle::new(origin, asked.question.clone(), asked.problem, refutation, bounds, &settings) {
            Ok((bundle, manifest)) => {
                check_room(folder, force)?;
                write(&target, &bundle, &manifest).map_err(failed)?;
                Ok(report
                    .with("proof", folder.display().to_string())
                    .with_line(format!("wrote a proof to {}", folder.display())))
            }
            Err(error) if matches!(error.kind(), ErrorKind::Stopped | ErrorKind::Limit) => {
                let message = format!("no proof was saved: {}", error.message());
                Ok(report.with("proof", ()).with_diagnostic(Diagnostic::warning(message)))
            }
            Err(error) => Err(error),
        }
    }
}
