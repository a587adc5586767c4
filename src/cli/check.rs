//! The `check` command.

use clap::Args;
use xwitness::Question;

use super::answer::AnswerArgs;
use super::args::{SearchArgs, SpecArgs};
use super::error::Result;
use super::report::Report;
use super::session::Session;

/// Show the smallest document that satisfies a spec, or prove that there is none
#[derive(Args)]
#[command(after_help = "Example:\n  xwitness check shop.dtd --require '//order[count(line) > 2]'")]
pub struct Check {
    #[command(flatten)]
    spec: SpecArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    answer: AnswerArgs,
}

impl Check {
    pub fn run(&self, session: &Session) -> Result<Report> {
        Ok(self.answer.ask(Question::Check, &self.spec, &self.search, session)?.0)
    }
}
