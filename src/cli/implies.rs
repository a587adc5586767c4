//! The `implies` command.

use clap::Args;

use super::answer::AnswerArgs;
use super::args::{SearchArgs, SpecArgs};
use super::proof::Asked;
use super::{Report, Session};
use crate::analysis::find::find;
use crate::analysis::implies::counterexamples;
use crate::analysis::proof::Question;
use crate::api::{Answer, Sought};
use crate::source::Result;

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
        let (spec, settings) = (self.spec.load(session)?, self.search.settings(session));
        let (problem, warnings) = counterexamples(&spec, "RULE", &self.claim, self.search.bounds())?;
        session.warn(&warnings);
        let asked = Asked {
            spec: &self.spec,
            question: Question::Implies { rule: self.claim.clone() },
            problem: &problem,
            settings: &settings,
        };
        self.answer.report(&spec, &asked, session, || {
            Answer::new(&find(&problem, &settings)?, &problem, Sought::Counterexample, !self.search.no_core, &settings)
        })
    }
}
