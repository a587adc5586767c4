//! Words a counting argument: each source with what it gives, and then why that cannot all be.

use super::{listed, source};
use crate::core::{Bounds, Problem, SchemaLanguage};
use crate::solve::{Argument, Condition, Linear, Reason, Relation, Variable};

/// A source that gives more than this is summed up.
const MOST_SHOWN: usize = 6;

fn name(argument: &Argument, variable: Variable) -> String {
    argument.quantities[variable.index()].as_ref().map_or_else(String::new, |own| own.describe(&argument.quantities))
}

/// The terms of one sign, without it.
fn side(argument: &Argument, form: &Linear, sign: i128) -> String {
    let term = |&(variable, factor): &(Variable, i128)| match factor * sign {
        ..=0 => None,
        1 => Some(name(argument, variable)),
        factor => Some(format!("{factor} * {}", name(argument, variable))),
    };
    let constant = (form.constant * sign > 0).then(|| (form.constant * sign).to_string());
    let parts: Vec<String> = form.terms.iter().filter_map(term).chain(constant).collect();
    if parts.is_empty() { "0".to_owned() } else { parts.join(" + ") }
}

fn condition(argument: &Argument, fact: &Condition, is_nested: bool) -> String {
    let joined = |items: &[Condition], word| {
        let text = items.iter().map(|item| condition(argument, item, true)).collect::<Vec<_>>().join(word);
        if is_nested && items.len() > 1 { format!("({text})") } else { text }
    };
    match fact {
        Condition::NotNegative(form) | Condition::Zero(form) if form.terms.is_empty() => "a contradiction".to_owned(),
        Condition::NotNegative(form) => match (side(argument, form, -1), side(argument, form, 1)) {
            (less, more) if more == "0" && form.constant == 0 => format!("{less} = 0"),
            (less, more) if form.terms.iter().all(|term| term.1 > 0) => format!("{more} >= {less}"),
            (less, more) => format!("{less} <= {more}"),
        },
        Condition::Zero(form) => format!("{} = {}", side(argument, form, 1), side(argument, form, -1)),
        Condition::Any(items) if items.is_empty() => "a contradiction".to_owned(),
        Condition::All(items) => joined(items, " and "),
        Condition::Any(items) => joined(items, " or "),
    }
}

fn sources(argument: &Argument, problem: &Problem, reason: Reason) -> Vec<String> {
    match reason {
        Reason::Automaton => {
            let mut goals = argument.automaton_goals.clone();
            goals.dedup();
            let schema = if problem.grammar.language == SchemaLanguage::None { "being a tree" } else { "the schema" };
            [schema.to_owned()].into_iter().chain(goals.into_iter().map(|goal| source(problem, goal))).collect()
        }
        Reason::Goal(goal) => vec![source(problem, goal)],
        Reason::Ids => vec!["the ID table".to_owned()],
        Reason::Domain => vec!["the range of allowed values".to_owned()],
        Reason::Sets => vec!["plain counting".to_owned()],
        Reason::Regions if argument.region_reasons.is_empty() => vec!["the algebra of sets".to_owned()],
        Reason::Regions => argument.region_reasons.iter().flat_map(|&own| sources(argument, problem, own)).collect(),
    }
}

pub fn words(argument: &Argument, problem: &Problem, claim: Bounds) -> Vec<String> {
    let mut lines = Vec::new();
    for claims in argument.claims.chunk_by(|one, other| one.reason == other.reason) {
        let relation = |relation: &Relation| match relation {
            Relation::Holds(fact) => Some(condition(argument, fact, false)),
            Relation::Product([bounded, left, right]) => {
                Some(format!("{} <= {} * {}", name(argument, *bounded), name(argument, *left), name(argument, *right)))
            }
            Relation::Other => None,
        };
        let shown: Vec<String> = claims.iter().filter_map(|claim| relation(&claim.relation)).take(MOST_SHOWN).collect();
        let rest = (shown.len() < claims.len()).then(|| {
            format!("{}limits on how these numbers can combine", if shown.is_empty() { "" } else { "further " })
        });
        let sources = sources(argument, problem, claims[0].reason);
        let verb = if sources.len() == 1 { "gives" } else { "give" };
        lines.extend(shown.into_iter().chain(rest).map(|fact| format!("{} {verb} {fact}", listed(&sources))));
    }
    if argument.needs_connection {
        lines.push("every element must hang from the root".to_owned());
    }
    let numbers = if argument.needs_whole_numbers { "no whole numbers" } else { "no numbers" };
    lines.push(match claim.elements.filter(|_| argument.needs_size) {
        Some(most) => format!("{numbers} satisfy all of that with at most {most} elements"),
        None => format!("{numbers} satisfy all of that"),
    });
    lines
}
