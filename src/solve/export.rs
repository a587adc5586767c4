//! Writes a problem's formula as DIMACS, for other SAT solvers.

use std::io::Write;

use super::effort::Effort;
use super::sat::CompleteFrame;
use super::world::World;
use crate::model::Problem;
use crate::source::{Error, ErrorKind, Result, Stop};

/// The formula for all documents of at most `elements` elements; with `None`, for all documents, if a finite
/// formula can hold them. Its comment lines say what it covers.
pub fn dimacs(problem: &Problem, elements: Option<u64>, stop: &Stop) -> Result<Vec<u8>> {
    let world = World::new(problem, stop)?;
    let frame = CompleteFrame::covering(&world, elements).ok_or_else(|| {
        Error::new(ErrorKind::Meaning, "no finite formula covers documents of every size for this spec")
            .with_help("give a bound with --max-elements")
    })?;
    let formula = frame.formula(&world, &mut Effort::unlimited(stop))?;
    let size = frame.elements().map_or("any size".to_owned(), |most| format!("at most {most} elements"));
    let mut notes = vec![format!("xwitness: documents of {size}")];
    notes.extend(
        formula.relaxes().map(|what| format!("a model need not be a witness, because of {}", what.replace('\n', " "))),
    );
    notes.extend((!frame.is_complete(&world)).then(|| "some documents have no model".to_owned()));
    let mut text = Vec::new();
    let written =
        notes.iter().try_for_each(|note| writeln!(text, "c {note}")).and_then(|()| formula.write_dimacs(&mut text));
    written.map_err(|error| Error::new(ErrorKind::Io, error.to_string()))?;
    Ok(text)
}
