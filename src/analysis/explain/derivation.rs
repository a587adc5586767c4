//! Words a derivation: numbered claims in the syntax of rules, each with the rule of inference that gives it.

use super::listed;
use crate::core::{Expr, Grammar, Problem, Selection};
use crate::solve::{Claim, Line, Move};

fn fields(fields: &[Expr]) -> String {
    format!("{{{}}}", fields.iter().map(Expr::to_string).collect::<Vec<_>>().join(", "))
}

fn claim(line: &Line, grammar: &Grammar) -> String {
    let within = line.claim.within().filter(|within| **within != Expr::ROOT);
    let target = |side: &Selection| {
        Expr::ROOT.then(&side.target).filter(|_| within.is_none()).unwrap_or(side.target.clone()).with_names(grammar)
    };
    let side = |side: &Selection| format!("{} {}", target(side), fields(&side.fields));
    let measure = |side: &Selection| match &side.fields[..] {
        [field] => format!("the values of {field} on {}", target(side)),
        _ => format!("the nodes of {}", target(side)),
    };
    let statement = match &line.claim {
        Claim::Most { selection, .. } if selection.fields.is_empty() => {
            format!("count({}) <= {}", target(selection), line.number)
        }
        Claim::Most { selection, .. } if line.number == 1 => format!("unique {}", side(selection)),
        Claim::Most { selection, .. } => format!("card {} {}..{}", side(selection), line.number.min(1), line.number),
        Claim::Least { selection, least, .. } => format!("card {} {least}..*", side(selection)),
        Claim::Include { from, to, .. } => format!("include {} -> {}", side(from), side(to)),
        Claim::Functional { selection, determined, .. } => {
            format!("functional {} -> {}", side(selection), fields(determined))
        }
        Claim::Inverse { sides: [one, other], .. } => format!("inverse {} <-> {}", side(one), side(other)),
        Claim::NoMore { lesser, greater, .. } => format!("{} are no more than {}", measure(lesser), measure(greater)),
        Claim::One { nodes, field } => format!("each {} has exactly one {field}", nodes.with_names(grammar)),
        Claim::Simple { nodes, field } => {
            format!("each {} has at most one {field}, of a simple type", nodes.with_names(grammar))
        }
        Claim::Among(narrow, wide) => format!("all of {narrow} is among {wide}"),
    };
    within.map_or(statement.clone(), |within| format!("{statement} within {}", within.with_names(grammar)))
}

fn rule(by: Move) -> &'static str {
    match by {
        Move::Given(_) => "",
        Move::Trivial => "by the paths alone",
        Move::Schema => "by the schema",
        Move::Subnodes { .. } => "as each such node has one target above it",
        Move::Multiplication { .. } => "by multiplication",
        Move::Superkey => "as there are no more targets",
        Move::Constant => "as the predicate fixes the value",
        Move::Unfolding => "as the schema has no other way there",
        Move::Cycle | Move::Converse(_) => "as the document is finite",
        Move::Key => "as no two targets agree",
        Move::Steps => "step by step",
        Move::Chain(_) => "by transitivity",
        Move::Nodes => "as no node has two values",
        Move::Keyed(_) => "as each node has a value of its own",
        Move::Reference(_) => "as IDs are unique",
        Move::Lift(_) => "as it holds in each context below",
        Move::Compose(_) => "by composition",
    }
}

/// Premises that are plain from their paths are left out.
pub fn words(lines: &[Line], problem: &Problem) -> Vec<String> {
    let is_shown = |at: &usize| lines[*at].by != Move::Trivial || !lines.iter().any(|line| line.premises.contains(at));
    let shown: Vec<usize> = (0..lines.len()).filter(is_shown).collect();
    let label = |at: &usize| shown.binary_search(at).ok().map(|place| format!("({})", place + 1));
    let word = |at: &usize| {
        let line = &lines[*at];
        let given = line.goal.map(|goal| problem.goals[goal].rule.name.clone());
        let premises: Vec<String> = given.into_iter().chain(line.premises.iter().filter_map(label)).collect();
        let from = (!premises.is_empty()).then(|| format!("from {}", listed(&premises)));
        let reasons: Vec<&str> =
            from.as_deref().into_iter().chain(Some(rule(line.by)).filter(|rule| !rule.is_empty())).collect();
        Some(format!("{} {}: {}", label(at)?, claim(line, &problem.grammar), reasons.join(", ")))
    };
    shown.iter().filter_map(word).collect()
}
