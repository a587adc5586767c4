//! The `contains` command.

use clap::Args;

use super::answer::AnswerArgs;
use super::args::{SearchArgs, SpecArgs};
use super::proof::Asked;
use super::{Report, Session};
use crate::analysis::contains::{Containment, Difference};
use crate::analysis::proof::Question;
use crate::api::Answer;
use crate::source::Result;

/// Decide whether every node that one query selects is also selected by another
#[derive(Args)]
#[command(after_help = "Example:\n  xwitness contains shop.dtd '//line' '/shop/order/line'")]
pub struct Contains {
    #[command(flatten)]
    spec: SpecArgs,
    /// The query that should select less
    #[arg(value_name = "P")]
    first: String,
    /// The query that should select more
    #[arg(value_name = "Q")]
    second: String,
    /// Ask both ways
    #[arg(long)]
    equivalent: bool,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    answer: AnswerArgs,
}

impl Contains {
    pub fn run(&self, session: &Session) -> Result<Report> {
        let spec = self.spec.load(session)?;
        let query = |label, text| {
            let (expr, warnings) = spec.query(label, text)?;
            session.warn(&warnings);
            Result::<_>::Ok(expr)
        };
        let containment = Containment {
            first: query("P", &self.first)?,
            second: query("Q", &self.second)?,
            both_ways: self.equivalent,
        };
        let problem = containment.counterexamples(spec.problem(self.search.bounds()));
        let (settings, mut difference) = (self.search.settings(session), None);
        let question =
            Question::Contains { first: self.first.clone(), second: self.second.clone(), equivalent: self.equivalent };
        let asked = Asked { spec: &self.spec, question, problem: &problem, settings: &settings };
        let report = self.answer.report(&spec, &asked, session, || {
            let answer = Answer::of_containment(&containment, &problem, !self.search.no_core, &settings)?;
            difference.clone_from(&answer.difference);
            Ok(answer)
        })?;
        let Some(Difference { path, is_in_first }) = difference else { return Ok(report) };
        let (selecting, other) = if is_in_first { (&self.first, &self.second) } else { (&self.second, &self.first) };
        Ok(report.with_line(format!("{path} is selected by `{selecting}` and not by `{other}`")).with("node", path))
    }
}
