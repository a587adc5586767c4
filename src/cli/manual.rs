//! The commands that describe the program itself: shell completions and man pages.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::error::{Error, Result};
use super::output::Existing;
use super::report::Report;
use super::session::Session;

/// Print a completion script for a shell
#[derive(Args)]
#[command(after_help = "Example:\n  xwitness completions bash > ~/.local/share/bash-completion/completions/xwitness")]
pub struct Completions {
    shell: clap_complete::Shell,
}

/// Print the man page
#[derive(Args)]
#[command(after_help = "Example:\n  xwitness man -o ~/.local/share/man/man1")]
pub struct Man {
    /// Write it into this folder, with a page for each command
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: Option<PathBuf>,
}

impl Completions {
    pub fn run(&self, mut program: clap::Command) -> Report {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "xwitness", &mut script);
        Report { output: String::from_utf8_lossy(&script).into_owned(), ..Report::default() }
    }
}

impl Man {
    pub fn run(&self, program: clap::Command, session: &Session) -> Result<Report> {
        let mut program = program.disable_help_subcommand(true);
        program.build();
        let Some(folder) = self.output.as_ref().filter(|folder| *folder != Path::new("-")) else {
            return Ok(Report { output: page(&program)?.1, ..Report::default() });
        };
        for command in std::iter::once(&program).chain(program.get_subcommands()) {
            let (name, text) = page(command)?;
            session.outputs.write(&folder.join(name), text.as_bytes(), Existing::Replace)?;
        }
        Ok(Report::default())
    }
}

/// The name and the text of a command's page.
fn page(command: &clap::Command) -> Result<(String, String)> {
    let (page, mut text) = (clap_mangen::Man::new(command.clone()), Vec::new());
    page.render(&mut text).map_err(|fault| Error::io("write", "the man page", &fault))?;
    Ok((page.get_filename(), String::from_utf8_lossy(&text).into_owned()))
}
