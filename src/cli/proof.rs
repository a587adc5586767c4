//! The flag `--proof`: saves the bundle for a negative verdict, whole or not at all.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use xwitness::{Answer, ErrorKind, Options, Proof};

use super::diagnostic::Diagnostic;
use super::error::Result;
use super::folder::check_is_folder;
use super::report::Report;
use super::session::Session;

#[derive(Args)]
pub struct ProofArgs {
    /// If there is no document, save a proof of that as this folder, for `verify`
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Output")]
    proof: Option<PathBuf>,
}

impl ProofArgs {
    /// Fails before the search if the proof could not be saved after it.
    pub fn prepare(&self, force: bool, session: &Session) -> Result<()> {
        let Some(folder) = &self.proof else { return Ok(()) };
        check_is_folder("--proof", folder)?;
        Proof::check_folder(folder, force)?;
        session.outputs.check(folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()))
    }

    /// A proof that cannot be made in time costs a warning, and not the verdict.
    pub fn save(&self, report: Report, answer: &Answer, force: bool, options: &Options) -> Result<Report> {
        let Some(folder) = &self.proof else { return Ok(report) };
        match answer.proof(options) {
            Ok(None) => Ok(report),
            Ok(Some(proof)) => {
                proof.save(folder, force)?;
                let folder = folder.display();
                Ok(report.with("proof", folder.to_string()).with_line(format!("wrote a proof to {folder}")))
            }
            Err(error) if matches!(error.kind(), ErrorKind::Stopped | ErrorKind::Limit) => {
                let message = format!("no proof was saved: {}", error.message());
                Ok(report.with("proof", ()).with_diagnostic(Diagnostic::warning(message)))
            }
            Err(error) => Err(error.into()),
        }
    }
}
