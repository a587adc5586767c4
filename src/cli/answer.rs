//! The flags and the report of commands that search for one document.

use std::path::PathBuf;

use clap::Args;

use super::diagnostic::Diagnostic;
use super::output::{Existing, names_a_file, write_file};
use super::proof::{Asked, ProofArgs};
use super::report::counted;
use super::{Report, Session};
use crate::api::{Answer, Verdict};
use crate::core::{Bounds, Problem, SchemaLanguage};
use crate::document::with_doctype;
use crate::frontend::Spec;
use crate::solve::{dimacs, smtlib};
use crate::source::{Error, ErrorKind, Result, Stop};

/// The size that a formula covers when nothing suggests one and no formula covers all sizes.
const FALLBACK_CNF_ELEMENTS: u64 = 8;

#[derive(Args)]
pub struct AnswerArgs {
    /// Write the document to this file if it ends in .xml, and otherwise into this folder
    #[arg(short, long, value_name = "PATH", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Overwrite a file that is there already
    #[arg(long, help_heading = "Output")]
    force: bool,
    /// Give the document a DOCTYPE
    #[arg(long, help_heading = "Output")]
    doctype: bool,
    /// Also write the question as a DIMACS formula
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    emit_cnf: Option<PathBuf>,
    /// Also write the question's integer constraints as an SMT-LIB script
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    emit_smtlib: Option<PathBuf>,
    #[command(flatten)]
    proof: ProofArgs,
}

impl AnswerArgs {
    /// Runs `search` on the problem, writes the files that were asked for, and reports.
    pub fn report(
        &self,
        spec: &Spec,
        asked: &Asked,
        session: &Session,
        search: impl FnOnce() -> Result<Answer>,
    ) -> Result<Report> {
        let (problem, doctype) = (asked.problem, doctype(spec, self.doctype)?);
        self.proof.prepare(self.force)?;
        if problem.bounds.elements.is_some() {
            self.write_cnf(problem, problem.bounds.elements, &session.stop)?;
        }
        let mut answer = search()?;
        let stop = session.late_stop();
        if problem.bounds.elements.is_none() {
            self.write_cnf(problem, answer.elements().or(answer.max_elements()), &stop)?;
        }
        if let Some(path) = &self.emit_smtlib {
            write_file(path, smtlib(problem, answer.refutation.as_ref(), &stop)?.as_bytes(), Existing::Replace)?;
        }
        let report = self.proof.save(report_of(&answer, problem), &answer, asked, self.force, stop)?;
        let Some(document) = answer.document.take() else { return Ok(report) };
        let text = doctype.map(|tail| with_doctype(&document.text, tail)).unwrap_or(document.text);
        let Some(output) = &self.output else { return Ok(report.with_document(text)) };
        let is_file = names_a_file(output);
        let path = if is_file { output.clone() } else { output.join(format!("{}.xml", answer.verdict)) };
        write_file(&path, text.as_bytes(), if is_file || self.force { Existing::Replace } else { Existing::Refuse })?;
        Ok(report.with("file", path.display().to_string()).with_line(format!("wrote {}", path.display())))
    }

    fn write_cnf(&self, problem: &Problem, elements: Option<u64>, stop: &Stop) -> Result<()> {
        let Some(path) = &self.emit_cnf else { return Ok(()) };
        let formula = dimacs(problem, elements, stop).or_else(|error| match error.kind() {
            ErrorKind::Meaning if elements.is_none() => dimacs(problem, Some(FALLBACK_CNF_ELEMENTS), stop),
            _ => Err(error),
        });
        write_file(path, &formula?, Existing::Replace)
    }
}

/// What `with_doctype` needs, if `--doctype` is given.
pub fn doctype(spec: &Spec, is_wanted: bool) -> Result<Option<&str>> {
    match &spec.doctype {
        None if is_wanted => Err(Error::new(ErrorKind::Meaning, "--doctype needs a DTD, and a spec without `rename`")),
        tail => Ok(tail.as_deref().filter(|_| is_wanted)),
    }
}

/// All of an answer but the document's text.
pub fn report_of(answer: &Answer, problem: &Problem) -> Report {
    let within = answer.bounds.map_or_else(|| "of any size".to_owned(), describe);
    let mut report = match (answer.verdict, answer.elements()) {
        (verdict, Some(elements)) => {
            let rank = if answer.is_smallest { "the smallest possible" } else { "a smaller one may exist" };
            let report = Report::new(verdict, format!("{}, {rank}", counted(elements, "element")));
            report.with("elements", elements).with("smallest", answer.is_smallest)
        }
        (Verdict::Unknown, _) => Report::unknown(answer.reason().unwrap_or_default()),
        (verdict @ (Verdict::Holds | Verdict::HoldsWithinBounds), _) => {
            Report::new(verdict, format!("true of every document {within}"))
        }
        (verdict, _) => Report::new(verdict, format!("no document {within} satisfies the spec")),
    };
    if let Some(bounds) = answer.bounds {
        report = report.with("bounds", bounds);
    }
    if !answer.explanation.is_empty() {
        report = report.with("explanation", &answer.explanation).with_line("why:");
        report.lines.extend(answer.explanation.iter().map(|line| format!("  {line}")));
    }
    let Some(core) = &answer.core else { return report };
    let names = answer.core().unwrap_or_default();
    let has_schema = problem.grammar.language != SchemaLanguage::None;
    let given = if has_schema { "given the schema, " } else { "" };
    let message = match (matches!(answer.verdict, Verdict::Holds | Verdict::HoldsWithinBounds), core.len()) {
        (true, 0) if problem.goals.len() == 1 => None,
        (true, 0) => Some("that needs none of the rules".to_owned()),
        (true, _) => Some(format!("{given}it follows from {}", names.join(", "))),
        (false, 0) => Some("the schema alone allows none".to_owned()),
        (false, 1) => Some(format!("{given}this rule cannot hold: {}", names[0])),
        (false, _) => Some(format!("{given}these rules conflict: {}", names.join(", "))),
    };
    let caveat = if answer.is_core_minimal || core.is_empty() { "" } else { " (perhaps not all are needed)" };
    let spans = core.iter().filter_map(|rule| rule.span.as_ref());
    report
        .diagnostics
        .extend(message.map(|message| spans.fold(Diagnostic::note(message + caveat), |note, span| note.at(span, ""))));
    report.with("core", names).with("core_minimal", answer.is_core_minimal)
}

pub fn describe(bounds: Bounds) -> String {
    let elements = bounds.elements.map(|most| format!("at most {}", counted(most, "element")));
    let depth = bounds.depth.map(|most| format!("depth at most {most}"));
    format!("of {}", elements.into_iter().chain(depth).collect::<Vec<_>>().join(" and "))
}
