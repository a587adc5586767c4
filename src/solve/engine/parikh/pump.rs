//! Shows that a query's answers have no upper bound: by a solution, and a direction in which it can grow for ever.
//!
//! That is a proof only if every solution stands for a document. So rules that are counted loosely are first
//! replaced by stronger ones, and the checker judges the first few documents of the ray.

use super::assign::Spread;
use super::encoding::{Encoding, ParikhPlan};
use super::quantities::Encoder;
use super::scope::RuleScope;
use super::stronger::{Question, sparser, stronger};
use crate::core::{Draft, Expr, Problem};
use crate::solve::effort::{Effort, Halt, Work};
use crate::solve::finish::finish;
use crate::solve::outcome::Judge;
use crate::solve::preprocess::{NEVER, Universe};
use crate::solve::theory::integer::{Condition, Linear, Search, System, Variable};
use crate::source::{Result, Stop};

/// The allowance for the encoding, and for each system that is solved.
const STEPS: u64 = 30_000_000;
/// The ray starts at a solution with at least so many answers. One with enough of them must repeat something.
const STARTS: [i128; 3] = [2, 20, 2_000];
/// How far along the ray the judged documents lie.
const STRIDES: [i64; 3] = [0, 1, 5];
const LARGEST_DOCUMENT: i128 = 200_000;

/// Holds of a direction if the condition holds all along it, from a point where it does.
fn lasting(condition: &Condition, point: &[i64]) -> Condition {
    let change = |form: &Linear| Linear { terms: form.terms.clone(), constant: 0 };
    let each =
        |items: &[Condition]| items.iter().filter(|item| item.holds(point)).map(|item| lasting(item, point)).collect();
    match condition {
        Condition::NotNegative(form) => Condition::at_least(change(form), 0),
        Condition::Zero(form) => Condition::equal(change(form), 0),
        Condition::All(items) => Condition::All(each(items)),
        Condition::Any(items) => Condition::any(each(items)),
    }
}

/// A direction uses only edges that its point does, which keeps the tree connected.
fn directions(system: &System, point: &[i64], growing: Variable) -> System {
    let unused = system.edges.iter().map(|edge| edge.uses).filter(|uses| point[uses.index()] == 0);
    let mut facts: Vec<_> = system.facts.iter().flat_map(|fact| lasting(fact, point).into_facts()).collect();
    facts.extend(Condition::at_most(Linear::sum(unused), 0).into_facts());
    facts.push(Condition::at_least(growing, 1));
    System { variables: system.variables, facts, size: system.size.clone(), ..System::default() }
}

fn any_solution(system: &System, stop: &Stop) -> Work<Option<Vec<i64>>> {
    let mut search = Search::default();
    for steps in [STEPS / 16, STEPS / 4, STEPS] {
        match search.run(system, NEVER, &mut Effort::new(steps, stop)) {
            Err(Halt::Spent) if search.solution().is_none() => {}
            Ok(()) | Err(Halt::Spent) => break,
            Err(halt) => return Err(halt),
        }
    }
    Ok(search.solution().map(<[i64]>::to_vec))
}

fn follow(encoding: &Encoding, point: &[i64], direction: &[i64], judge: Judge, stop: &Stop) -> Result<Option<Draft>> {
    let mut last = None;
    for stride in STRIDES {
        let solution: Vec<i64> =
            point.iter().zip(direction).map(|(at, by)| at.saturating_add(by.saturating_mul(stride))).collect();
        if encoding.model.system.size.at(&solution) > LARGEST_DOCUMENT {
            return Ok(None);
        }
        let tree = encoding.derive(&solution, stop)?.map(|own| encoding.assign(&own, &solution, Spread::AsCounted));
        match tree.map(|tree| finish(encoding.automaton.universe, &tree)) {
            Some(draft) if judge(&draft)?.is_ok() => last = Some(draft),
            _ => return Ok(None),
        }
    }
    Ok(last)
}

fn pump(universe: &Universe, question: &Question, query: &Expr, judge: Judge, stop: &Stop) -> Work<Option<Draft>> {
    let plan = ParikhPlan { regions: true, focus: None, depth: universe.problem.bounds.depth };
    let mut encoder = Encoder::of(universe, question, plan);
    let growing = RuleScope::Document.resolve(query).and_then(|query| encoder.count(&query));
    let Some(growing) = growing.filter(|_| !encoder.model.is_relaxed) else { return Ok(None) };
    let encoding = encoder.encode(question, plan, &mut Effort::new(STEPS, stop))?;
    if encoding.model.is_relaxed || universe.sorts.iter().any(|sort| sort.has_open_tests()) {
        return Ok(None);
    }
    for start in STARTS {
        let mut system = encoding.model.system.clone();
        system.facts.push(Condition::at_least(growing, start));
        let Some(point) = any_solution(&system, stop)? else { break };
        if let Some(direction) = any_solution(&directions(&system, &point, growing), stop)? {
            return Ok(follow(&encoding, &point, &direction, judge, stop)?);
        }
    }
    Ok(None)
}

/// A document of the ray, if the query is shown to have no greatest number of answers. Some goal must mention it.
pub fn endless_ray(problem: &Problem, query: &Expr, stop: &Stop, judge: Judge) -> Result<Option<Draft>> {
    let universe = Universe::ordinary(problem, stop)?;
    let mut versions = vec![Question::strengthened(problem, stronger)];
    if problem.goals.iter().any(|goal| sparser(goal).is_some()) {
        versions.push(Question::strengthened(problem, |goal| sparser(goal).or_else(|| stronger(goal))));
    }
    for question in versions.into_iter().flat_map(|question| [question.with_shortcuts(), question]) {
        match pump(&universe, &question, query, judge, stop) {
            Ok(None) | Err(Halt::Spent) => {}
            Ok(found) => return Ok(found),
            Err(Halt::Failed(error)) => return Err(error),
        }
    }
    Ok(None)
}
