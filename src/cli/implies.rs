//! The `implies` command.

use clap::Args;
use xwitness::Question;

use super::answer::AnswerArgs;
use super::args::{SearchArgs, SpecArgs};
use super::error::Result;
use super::report::Report;
use super::session::Session;

/// Decide whether every document that satisfies a spec also satisfies a rule
#[derive(Args)]
#[command(after_help = "Example:\n  xwitness implies shop.xw 'unique line {@sku} within //order'")]
pub struct Implies {
    #[command(flatten)]
    spec: SpecArgs,
    /// The rule, written as in a spec file
    #[arg(value_name = "RULE")]
    claim: String,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    answer: AnswerArgs,
}

impl Implies {
    pub fn run(&self, session: &Session) -> Result<Report> {
        Ok(self.answer.ask(Question::Implies { rule: self.claim.clone() }, &self.spec, &self.search, session)?.0)
    }
}
