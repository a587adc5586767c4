//! The `check` command.

use clap::Args;

use super::answer::AnswerArgs;
use super::args::{SearchArgs, SpecArgs};
use super::proof::Asked;
use super::{Report, Session};
use crate::analysis::find::find;
use crate::analysis::proof::Question;
use crate::api::{Answer, Sought};
use crate::source::Result;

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
        let spec = self.spec.load(session)?;
        let (problem, settings) = (spec.problem(self.search.bounds()), self.search.settings(session));
        let asked = Asked { spec: &self.spec, question: Question::Check, problem: &problem, settings: &settings };
        self.answer.report(&spec, &asked, session, || {
            Answer::new(&find(&problem, &settings)?, &problem, Sought::Witness, !self.search.no_core, &settings)
        })
    }
}
