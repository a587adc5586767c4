//! Writes a problem's formula as DIMACS, and its integer system as SMT-LIB, for other solvers.

use std::io::Write;

use super::effort::Effort;
use super::engine::bounded::CompleteFrame;
use super::engine::instantiation;
use super::engine::parikh::{Encoding, ParikhPlan};
use super::fidelity::Fidelity;
use super::outcome::Refutation;
use super::preprocess::Universe;
use super::settings::Settings;
use crate::core::Problem;
use crate::source::{Error, ErrorKind, Result, Stop};

/// The formula for all documents of at most `elements` elements; with `None`, for all documents, if a finite
/// formula can hold them. Its comment lines say what it covers.
pub fn dimacs(problem: &Problem, elements: Option<u64>, stop: &Stop) -> Result<Vec<u8>> {
    let universe = Universe::new(problem, stop)?;
    let frame = CompleteFrame::covering(&universe, elements).ok_or_else(|| {
        Error::new(ErrorKind::Meaning, "no finite formula covers documents of every size for this spec")
            .with_help("give a bound with --max-elements")
    })?;
    let formula = frame.formula(&universe, &mut Effort::unlimited(stop))?;
    let size = frame.elements().map_or("any size".to_owned(), |most| format!("at most {most} elements"));
    let mut notes = vec![format!("xwitness: documents of {size}")];
    let relaxed = formula.relaxes().map(|what| what.to_string().replace(char::is_control, " "));
    notes.extend(relaxed.map(|what| format!("a model need not be a witness, because of {what}")));
    notes.extend(formula.fidelity.vouch(()).is_err().then(|| "some documents have no model".to_owned()));
    let mut text = Vec::new();
    let written =
        notes.iter().try_for_each(|note| writeln!(text, "c {note}")).and_then(|()| formula.write_dimacs(&mut text));
    written.map_err(|error| Error::new(ErrorKind::Io, error.to_string()))?;
    Ok(text)
}

/// The arithmetic on named nodes, if that gave the refutation. Otherwise the counting engine's integer system, within
/// the problem's bounds. Its comment lines say what it covers.
pub fn smtlib(problem: &Problem, refutation: Option<&Refutation>, stop: &Stop) -> Result<String> {
    if let Some(Refutation::Sliced(slice, own)) = refutation {
        return smtlib(&slice.of(problem, &Settings { stop: stop.clone(), ..Settings::default() })?, Some(own), stop);
    }
    if let Some(&Refutation::Instances(level)) = refutation
        && let Some(encoding) = instantiation::Encoding::new(problem, level, &mut Effort::unlimited(stop))?
    {
        let notes = "; xwitness: the values of a few nodes in a document of any size\n\
                     ; a solution need not stand for a document\n";
        return Ok(notes.to_owned() + &encoding.into_formula().constraints().smtlib());
    }
    let universe = Universe::new(problem, stop)?;
    let plan = match refutation {
        Some(Refutation::Count(plan)) => *plan,
        _ => ParikhPlan { regions: true, focus: None, depth: problem.bounds.depth },
    };
    let model = Encoding::new(&universe, plan, &mut Effort::unlimited(stop))?.model;
    let mut notes = vec!["xwitness: the numbers of nodes and values in a document of `size` elements"];
    let is_relaxed = model.is_relaxed || matches!(universe.fidelity(), Fidelity::Relaxed(_));
    notes.extend(is_relaxed.then_some("a solution need not stand for a document"));
    notes.extend(
        Refutation::Count(plan).fidelity(&universe).vouch(()).is_err().then_some("some documents have no solution"),
    );
    let name = |variable: u32| model.quantities[variable as usize].as_ref().map(|own| own.describe(&model.quantities));
    let names: Vec<_> = (0..model.system.variables).map(name).collect();
    Ok(notes.iter().map(|note| format!("; {note}\n")).collect::<String>()
        + &model.system.smtlib(&names, problem.bounds.elements))
}
