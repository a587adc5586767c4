//! Writes constraints as an SMT-LIB script, for other solvers.

use super::certificate::{Atom, Constraints};
use crate::datatypes::Rational;

fn real(number: &Rational) -> String {
    let (above, below) = number.abs().parts();
    let magnitude = if below.is_one() { format!("{above}.0") } else { format!("(/ {above}.0 {below}.0)") };
    if number.is_negative() { format!("(- {magnitude})") } else { magnitude }
}

impl Constraints {
    pub fn smtlib(&self) -> String {
        let mut lines = vec!["(set-logic QF_LIRA)".to_owned()];
        let sort = |is_whole| if is_whole { "Int" } else { "Real" };
        lines.extend(self.whole.iter().enumerate().map(|(x, &whole)| format!("(declare-const x{x} {})", sort(whole))));
        let literals = self.clauses.iter().flatten().map(|literal| literal.unsigned_abs() as usize);
        let last = literals.chain(self.atoms.iter().map(|atom| atom.literal.variable())).max().unwrap_or(0);
        lines.extend((1..=last).map(|p| format!("(declare-const p{p} Bool)")));
        for Atom { literal, terms, bound, strict } in &self.atoms {
            let term = |(variable, factor): &(super::Variable, Rational)| match variable.index() {
                x if self.whole[x] => format!(" (* {} (to_real x{x}))", real(factor)),
                x => format!(" (* {} x{x})", real(factor)),
            };
            let (sum, relation) = (terms.iter().map(term).collect::<String>(), if *strict { "<" } else { "<=" });
            lines.push(format!("(assert (= p{} ({relation} (+ 0.0{sum}) {})))", literal.variable(), real(bound)));
        }
        let literal = |&own: &i32| if own > 0 { format!(" p{own}") } else { format!(" (not p{})", -own) };
        let clause =
            |clause: &Vec<i32>| format!("(assert (or false{}))", clause.iter().map(literal).collect::<String>());
        lines.extend(self.clauses.iter().map(clause));
        lines.push("(check-sat)\n".to_owned());
        lines.join("\n")
    }
}
