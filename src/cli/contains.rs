//! The `contains` command.

use clap::Args;
use xwitness::Question;

use super::answer::AnswerArgs;
use super::args::{SearchArgs, SpecArgs};
use super::error::Result;
use super::report::Report;
use super::session::Session;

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
        let question =
            Question::Contains { first: self.first.clone(), second: self.second.clone(), equivalent: self.equivalent };
        let (report, answer) = self.answer.ask(question, &self.spec, &self.search, session)?;
        let Some(path) = answer.node() else { return Ok(report) };
        let (selecting, other) =
            if answer.is_node_in_first() { (&self.first, &self.second) } else { (&self.second, &self.first) };
        Ok(report.with_line(format!("{path} is selected by `{selecting}` and not by `{other}`")).with("node", path))
    }
}
