//! Writes a system as an SMT-LIB script, for other solvers.

use super::linear::{Condition, Linear};
use super::system::{Product, System};

fn number(value: i128) -> String {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}

/// SMT-LIB's operators want two arguments or more.
fn apply(operator: &str, neutral: &str, arguments: impl IntoIterator<Item = String>) -> String {
    match &arguments.into_iter().collect::<Vec<_>>()[..] {
        [] => neutral.to_owned(),
        [only] => only.clone(),
        several => format!("({operator} {})", several.join(" ")),
    }
}

fn linear(form: &Linear) -> String {
    let terms = form.terms.iter().map(|&(variable, factor)| match factor {
        1 => format!("x{}", variable.0),
        _ => format!("(* {} x{})", number(factor), variable.0),
    });
    apply("+", "0", terms.chain((form.constant != 0).then(|| number(form.constant))))
}

fn condition(fact: &Condition) -> String {
    match fact {
        Condition::NotNegative(form) => format!("(>= {} 0)", linear(form)),
        Condition::Zero(form) => format!("(= {} 0)", linear(form)),
        Condition::All(items) => apply("and", "true", items.iter().map(condition)),
        Condition::Any(items) => apply("or", "false", items.iter().map(condition)),
    }
}

impl System {
    /// `names` says what each variable counts, where that has a name. The constant `size` is at most `most`.
    pub fn smtlib(&self, names: &[Option<String>], most: Option<u64>) -> String {
        let mut lines = vec![format!("(set-logic {})", if self.products.is_empty() { "QF_LIA" } else { "QF_NIA" })];
        for variable in 0..self.variables as usize {
            let name = names.get(variable).and_then(Option::as_ref);
            let remark = name.map_or(String::new(), |name| format!(" ; {}", name.replace(char::is_control, " ")));
            lines.push(format!("(declare-const x{variable} Int) (assert (>= x{variable} 0)){remark}"));
        }
        lines.extend(self.facts.iter().map(|fact| format!("(assert {})", condition(fact))));
        for Product { bounded, factors: [left, right] } in &self.products {
            lines.push(format!("(assert (<= x{} (* x{} x{})))", bounded.0, left.0, right.0));
        }
        // A vertex in use is entered from one of lower rank, so all of them hang from vertex 0.
        let mut sides = vec![(Vec::new(), Vec::new()); self.vertex_count()];
        for edge in &self.edges {
            sides[edge.from as usize].0.push(format!("(> x{} 0)", edge.uses.0));
            for &to in &edge.to {
                sides[to as usize].1.push(format!("(and (> x{} 0) (< rank{} rank{to}))", edge.uses.0, edge.from));
            }
        }
        lines.extend((0..sides.len()).map(|vertex| format!("(declare-const rank{vertex} Int)")));
        for (leaving, entering) in sides.into_iter().skip(1) {
            lines.push(format!("(assert (=> {} {}))", apply("or", "false", leaving), apply("or", "false", entering)));
        }
        lines.push(format!("(declare-const size Int) (assert (= size {}))", linear(&self.size)));
        lines.extend(most.map(|most| format!("(assert (<= size {most}))")));
        lines.push("(check-sat)\n".to_owned());
        lines.join("\n")
    }
}
