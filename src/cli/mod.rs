//! The command line. Each command has a file with its flags and a `run` that gives a `Report`.

mod answer;
mod args;
mod batch;
mod consumer;
mod destination;
mod diagnostic;
mod error;
mod folder;
mod html;
mod manual;
mod output;
mod proof;
mod report;
mod sarif;
mod session;
mod signals;
mod terminal;

mod check;
mod contains;
mod count;
mod cover;
mod diff;
mod fuzz;
mod generate;
mod implies;
mod lint;
mod repair;
mod validate;
mod verify;
mod violate;

use std::process::ExitCode;
use std::time::Duration;

use clap::{CommandFactory, Parser, Subcommand};

use self::error::Result;
use self::report::Report;
use self::session::Session;

const EXIT_CODES: &str = "\
Example:
  xwitness check shop.dtd --require '//order[count(line) > 2]'

Exit codes:
  0  yes: witness, valid, holds, counted, clean
  1  no, for certain: inconsistent, invalid, counterexample, findings
  2  the input or the call is at fault, or past a limit
  3  nothing found, and the bounds were searched completely
  4  unknown";

/// Writes XML documents that satisfy a schema, keys and XPath conditions, or proves that none exists.
#[derive(Parser)]
#[command(name = "xwitness", version, after_help = EXIT_CODES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print the answer as one JSON object
    #[arg(long, global = true, help_heading = "General")]
    json: bool,
    /// Give up after this long; `inf` never does
    #[arg(long, global = true, value_name = "SECONDS", default_value = "60", value_parser = args::seconds, help_heading = "General")]
    timeout: Duration,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Check),
    Generate(generate::Generate),
    Cover(cover::Cover),
    Violate(violate::Violate),
    Fuzz(fuzz::Fuzz),
    Validate(validate::Validate),
    Repair(repair::Repair),
    Implies(implies::Implies),
    Contains(contains::Contains),
    Diff(diff::Diff),
    Lint(lint::Lint),
    Count(count::CountAnswers),
    Verify(verify::Verify),
    Completions(manual::Completions),
    Man(manual::Man),
}

impl Command {
    fn run(&self, session: &Session) -> Result<Report> {
        match self {
            Self::Check(command) => command.run(session),
            Self::Contains(command) => command.run(session),
            Self::Generate(command) => command.run(session),
            Self::Cover(command) => command.run(session),
            Self::Violate(command) => command.run(session),
            Self::Fuzz(command) => command.run(session),
            Self::Count(command) => command.run(session),
            Self::Implies(command) => command.run(session),
            Self::Verify(command) => command.run(session),
            Self::Validate(command) => command.run(session),
            Self::Repair(command) => command.run(session),
            Self::Diff(command) => command.run(session),
            Self::Lint(command) => command.run(session),
            Self::Completions(command) => Ok(command.run(Cli::command())),
            Self::Man(command) => command.run(Cli::command(), session),
        }
    }
}

/// Runs the command that the process's arguments name. No other thread may be running.
pub fn main() -> ExitCode {
    // CaDiCaL takes its options from such variables, and answers must not depend on them.
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"CADICAL")) {
        // SAFETY: there is no other thread yet.
        unsafe { std::env::remove_var(name) };
    }
    match Cli::try_parse() {
        Ok(Cli { command, json, timeout }) => Session::new(json, timeout).run(move |session| command.run(session)),
        Err(fault) => session::report_usage(&fault),
    }
}
