//! The flags and the report of commands that search for one document.

use std::path::{Path, PathBuf};

use clap::Args;
use xwitness::{Answer, Question, Spec, Verdict};

use super::args::{SearchArgs, SpecArgs};
use super::destination::names_a_file;
use super::diagnostic::Diagnostic;
use super::error::Result;
use super::output::Existing;
use super::proof::ProofArgs;
use super::report::{Bounds, Report, counted};
use super::session::Session;

#[derive(Args)]
pub struct AnswerArgs {
    /// Write the document to this file if it ends in .xml, and otherwise into this folder; `-` is standard output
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
    /// Answers the question, writes the files that were asked for, and reports.
    pub fn ask(
        &self,
        question: Question,
        spec: &SpecArgs,
        search: &SearchArgs,
        session: &Session,
    ) -> Result<(Report, Answer)> {
        let (spec, options) = (spec.load(session)?, search.options(session).doctype(self.doctype));
        let found = if question == Question::Check { Verdict::Witness } else { Verdict::Counterexample };
        let (problem, file) = (spec.problem(question, &options)?, self.file(found));
        session.warn(problem.warnings());
        session.outputs.check(file.iter().map(|(path, _)| path).chain(&self.emit_cnf).chain(&self.emit_smtlib))?;
        self.proof.prepare(self.force, session)?;
        let export = |path: &Path, text: String| session.outputs.write(path, text.as_bytes(), Existing::Replace);
        if let Some(path) = self.emit_cnf.as_ref().filter(|_| search.is_size_bounded()) {
            export(path, problem.dimacs(None, &options)?)?;
        }
        let answer = problem.solve(&options)?;
        let options = session.late(&options);
        if let Some(path) = self.emit_cnf.as_ref().filter(|_| !search.is_size_bounded()) {
            export(path, problem.dimacs(Some(&answer), &options)?)?;
        }
        if let Some(path) = &self.emit_smtlib {
            export(path, problem.smtlib(Some(&answer), &options)?)?;
        }
        let report = self.proof.save(report_of(&answer, &spec), &answer, self.force, &options)?;
        let report = match (answer.document(), file) {
            (None, _) => report,
            (Some(text), None) => report.with_document(text.to_owned()),
            (Some(text), Some((path, existing))) => {
                session.outputs.write(&path, text.as_bytes(), existing)?;
                report.with_written("file", &path)
            }
        };
        Ok((report, answer))
    }

    /// Where a document with this verdict goes, unless to standard output.
    fn file(&self, verdict: Verdict) -> Option<(PathBuf, Existing)> {
        let output = self.output.as_ref().filter(|&path| path != "-")?;
        Some(if names_a_file(output) {
            (output.clone(), Existing::Replace)
        } else {
            (output.join(format!("{verdict}.xml")), Existing::of(self.force))
        })
    }
}

pub fn bounds_of(answer: &Answer) -> Bounds {
    Bounds { elements: answer.max_elements(), depth: answer.max_depth() }
}

/// All of an answer but the document's text.
pub fn report_of(answer: &Answer, spec: &Spec) -> Report {
    let within = bounds_of(answer);
    let mut report = match (answer.verdict(), answer.elements()) {
        (verdict, Some(elements)) => {
            let rank = if answer.is_smallest() { "the smallest possible" } else { "a smaller one may exist" };
            let report = Report::new(verdict, format!("{}, {rank}", counted(elements, "element")));
            report.with("elements", elements).with("smallest", answer.is_smallest())
        }
        (Verdict::Unknown, _) => Report::unknown(answer.reason().unwrap_or_default()),
        (verdict @ (Verdict::Holds | Verdict::HoldsWithinBounds), _) => {
            Report::new(verdict, format!("true of every document {within}"))
        }
        (verdict, _) => Report::new(verdict, format!("no document {within} satisfies the spec")),
    };
    report = within.mention_in(report);
    if !answer.explanation().is_empty() {
        report = report.with("explanation", answer.explanation()).with_line("why:");
        report.lines.extend(answer.explanation().iter().map(|line| format!("  {line}")));
    }
    let Some(names) = answer.core() else { return report };
    let given = if spec.has_schema() { "given the schema, " } else { "" };
    let message = match (matches!(answer.verdict(), Verdict::Holds | Verdict::HoldsWithinBounds), names.len()) {
        (true, 0) if spec.rule_names().next().is_none() => None,
        (true, 0) => Some("that needs none of the rules".to_owned()),
        (true, _) => Some(format!("{given}it follows from {}", names.join(", "))),
        (false, 0) => Some("the schema alone allows none".to_owned()),
        (false, 1) => Some(format!("{given}this rule cannot hold: {}", names[0])),
        (false, _) => Some(format!("{given}these rules conflict: {}", names.join(", "))),
    };
    let caveat = if answer.is_core_minimal() || names.is_empty() { "" } else { " (perhaps not all are needed)" };
    let note =
        |message| answer.core_excerpts().into_iter().fold(Diagnostic::note(message), |note, rule| note.at(rule, ""));
    report.diagnostics.extend(message.map(|message| note(message + caveat)));
    report.with("core", names).with("core_minimal", answer.is_core_minimal())
}
