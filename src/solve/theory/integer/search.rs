//! Branch and bound, least size first. Its tree is at every moment a proof of its lower bound.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::certificate::{Certificate, Step};
use super::linear::{Condition, Linear, Variable};
use super::simplex::{Row, Tableau};
use super::system::{Lemma, System};
use crate::datatypes::Rational;
use crate::solve::effort::{Effort, Halt, Work};

/// Open cases keep their tableaux while all of these together stay below this many entries.
const MOST_KEPT_ENTRIES: usize = 4_000_000;
/// Bounds the memory of the tree, in the numbers that its steps and facts hold.
const MOST_RECORDED: usize = 4_000_000;
/// Until there is a solution, every other run of this many branchings follows one branch down.
const PLUNGE: usize = 48;
/// Splits on forms with larger factors make the tableau's numbers grow too fast.
const LARGEST_SPLIT_FACTOR: u128 = 1 << 12;

struct Case {
    parent: Option<usize>,
    assumed: Vec<Condition>,
    step: Step,
    children: Vec<usize>,
    tableau: Option<Tableau>,
}

#[derive(Default)]
pub struct Search {
    cases: Vec<Case>,
    root: Option<Tableau>,
    open: BTreeSet<(i64, Reverse<usize>)>,
    /// The most promising child of the last branching.
    latest: Option<(i64, Reverse<usize>)>,
    branchings: usize,
    recorded: usize,
    /// The size of the smallest solution so far, and its values if they fit.
    best: Option<(i64, Option<Vec<i64>>)>,
}

impl Search {
    /// No solution is smaller. `None`: there is no solution.
    pub fn lower_bound(&self) -> Option<u64> {
        let sizes = self.open.first().map(|first| first.0).into_iter().chain(self.best.as_ref().map(|best| best.0));
        if self.cases.is_empty() { Some(0) } else { sizes.min().map(|size| size.max(0) as u64) }
    }

    /// The smallest solution so far, unless it has a value that no document could hold.
    pub fn solution(&self) -> Option<&[i64]> {
        self.best.as_ref()?.1.as_deref()
    }

    /// Searches until the smallest solution is known, or known to exceed `most`. Can be resumed after a halt.
    ///
    /// It also ends at a case whose numbers are too large for a lemma to state. The lower bound holds regardless.
    pub fn run(&mut self, system: &System, most: u64, effort: &mut Effort) -> Work<()> {
        if self.cases.is_empty() {
            let solved = solve(Tableau::new(system, effort)?, effort)?;
            self.root.clone_from(&solved.1.as_ref().map(|optimum| optimum.1.clone()));
            self.add(None, Vec::new(), solved);
        }
        while let Some(&first) = self.open.first() {
            if first.0.max(0) as u64 > most || self.best.as_ref().is_some_and(|best| best.0 <= first.0) {
                break;
            } else if self.recorded > MOST_RECORDED {
                return Err(Halt::Spent);
            }
            let is_plunging = self.best.is_none() && self.branchings / PLUNGE % 2 == 1;
            let next = self.latest.take().filter(|_| is_plunging).unwrap_or(first);
            if self.branch(system, next, effort)?.is_break() {
                break;
            }
        }
        Ok(())
    }

    fn add(&mut self, parent: Option<usize>, assumed: Vec<Condition>, (step, optimum): Solved) {
        let number = self.cases.len();
        self.recorded += step.weight();
        let tableau = optimum.and_then(|(bound, tableau)| {
            self.open.insert((bound, Reverse(number)));
            self.latest = self.latest.into_iter().chain([(bound, Reverse(number))]).min();
            (self.open.len() * tableau.entries() <= MOST_KEPT_ENTRIES).then_some(tableau)
        });
        if let Some(parent) = parent {
            self.cases[parent].children.push(number);
        }
        self.cases.push(Case { parent, assumed, step, children: Vec::new(), tableau });
    }

    fn branch(&mut self, system: &System, entry: (i64, Reverse<usize>), effort: &mut Effort) -> Work<ControlFlow<()>> {
        let number = entry.1.0;
        let path: Vec<usize> = std::iter::successors(Some(number), |&case| self.cases[case].parent).collect();
        let assumed: Vec<Condition> = path.iter().rev().flat_map(|&case| self.cases[case].assumed.clone()).collect();
        effort
            .spend(20 + 8 * assumed.len() + system.facts.len() + system.edges.len() + system.variables as usize / 8)?;
        let tableau = match self.cases[number].tableau.take() {
            Some(tableau) => tableau,
            None => extend(self.root.as_ref().ok_or(Halt::Spent)?, &assumed, effort)?.1.ok_or(Halt::Spent)?.1,
        };
        let point = tableau.point();
        let view = View { system, assumed: &assumed, tableau: &tableau, point: &point, depth: path.len() };
        let Some(lemma) = view.lemma() else {
            self.best = Some((entry.0, point.iter().map(Rational::to_i64).collect()));
            self.open.remove(&entry);
            return Ok(ControlFlow::Continue(()));
        };
        let Some((cases, lemma)) = lemma.ok().and_then(|lemma| Some((system.cases(&lemma, &assumed)?, lemma))) else {
            return Ok(ControlFlow::Break(()));
        };
        let mut children = Vec::new();
        for case in cases {
            let facts = case.into_facts();
            children.push((extend(&tableau, &facts, effort)?, facts));
        }
        self.open.remove(&entry);
        self.branchings += 1;
        self.cases[number].step = Step::Cases(lemma);
        self.recorded += 4 * self.cases[number].step.weight();
        children.into_iter().for_each(|(solved, facts)| self.add(Some(number), facts, solved));
        Ok(ControlFlow::Continue(()))
    }

    /// Shows that no solution is below the lower bound.
    pub fn certificate(&self) -> Certificate {
        let (mut steps, mut pending) = (Vec::new(), Vec::from_iter((!self.cases.is_empty()).then_some(0)));
        while let Some(number) = pending.pop() {
            steps.push(self.cases[number].step.clone());
            pending.extend(self.cases[number].children.iter().rev());
        }
        Certificate(steps)
    }
}

/// The step that closes a case, and unless it has no rational solution, its least size with the tableau.
type Solved = (Step, Option<(i64, Tableau)>);

fn solve(mut tableau: Tableau, effort: &mut Effort) -> Work<Solved> {
    if let Some(step) = tableau.optimise(effort)? {
        return Ok((step, None));
    }
    let (bound, step) = tableau.bound();
    Ok((step, Some((bound, tableau))))
}

fn extend(tableau: &Tableau, facts: &[Condition], effort: &mut Effort) -> Work<Solved> {
    let mut tableau = tableau.clone();
    facts.iter().try_for_each(|fact| tableau.assume(fact, effort))?;
    solve(tableau, effort)
}

/// A case at its rational optimum.
struct View<'a> {
    system: &'a System,
    assumed: &'a [Condition],
    tableau: &'a Tableau,
    point: &'a [Rational],
    depth: usize,
}

/// The cases would need a constant that a linear form cannot hold.
struct TooLarge;

impl View<'_> {
    /// Cases that all exclude the point. `None` if it is a solution.
    fn lemma(&self) -> Option<Result<Lemma, TooLarge>> {
        let is_broken = |fact: &Condition| matches!(fact, Condition::Any(_)) && !fact.holds(self.point);
        // A case may hold further disjunctions. Until those are met, the one that it came from stays broken too.
        let inner = self.assumed.iter().rposition(is_broken).map(|number| self.system.facts.len() + number);
        let found = inner.or_else(|| self.system.facts.iter().position(is_broken)).map(Lemma::Fact);
        let found = found.or_else(|| self.system.detached(self.point).map(Lemma::Cut));
        let mut products = (0..self.system.products.len()).filter_map(|product| self.product(product));
        found.map(Ok).or_else(|| products.next()).or_else(|| self.split())
    }

    /// Splits the smaller factor, at the geometric mean of what it is and what it would have to be.
    fn product(&self, product: usize) -> Option<Result<Lemma, TooLarge>> {
        let value = |variable: Variable| &self.point[variable.index()];
        let (bounded, factors) = (self.system.products[product].bounded, self.system.products[product].factors);
        let factor = (0..2).min_by_key(|&side| (value(factors[side]), (side + self.depth) % 2))?;
        let (own, other) = (value(factors[factor]).ceil(), value(factors[1 - factor]));
        (*value(bounded) > &own * other).then(|| {
            let needed = if other.is_zero() { own.clone() } else { &(value(bounded) / other).ceil() - &Rational::ONE };
            let at = (&own * &needed).to_i128().ok_or(TooLarge)?.isqrt();
            Ok(Lemma::Product { product, factor, at: at as u64 })
        })
    }

    /// Splits on single variables always end in a bounded region. Splits on forms close the arguments by
    /// divisibility, which those never do, so the two take turns.
    fn split(&self) -> Option<Result<Lemma, TooLarge>> {
        let fractional = || self.tableau.variable_rows().filter(|row| !self.point[row.basic as usize].is_whole());
        let row = fractional().min_by_key(|row| row.basic)?;
        let forms = fractional().take(16).filter(|_| self.depth % 2 == 1).filter_map(|row| self.lattice_form(row));
        let form = forms.min_by_key(|form| form.0).map_or(Variable(row.basic).into(), |form| form.1);
        let at = form.value(self.point).floor().to_i128().ok_or(TooLarge);
        let form = form.terms.iter().map(|&(variable, factor)| (variable, factor as i64)).collect();
        Some(at.map(|at| Lemma::Split { form, at }))
    }

    /// A multiple of the row, without the nearest whole multiple of each column: the disjunction behind Gomory's
    /// mixed cut. With it comes the number of columns that can still move it.
    fn lattice_form(&self, row: &Row) -> Option<(usize, Linear)> {
        let free = || row.terms.iter().filter(|term| !self.tableau.is_fixed(term.0));
        let shrink = |common: Rational, term: (u32, Rational)| common.gcd(&term.1);
        let divisors = [
            free().fold(row.divisor.clone(), shrink),
            free().filter(|term| term.0 < self.system.variables).fold(row.divisor.clone(), shrink),
            row.divisor.clone(),
        ];
        let divisor = divisors.into_iter().find(|divisor| !(&row.constant % divisor).is_zero())?;
        let small = |number: Rational| number.to_i64().map(i128::from);
        let mut terms = vec![(Variable(row.basic), small(&row.divisor / &divisor)?)];
        for (column, factor) in free() {
            let whole = small((&(&(&factor + &factor) + &divisor) / &(&divisor + &divisor)).floor())?;
            match column.checked_sub(self.system.variables).and_then(|at| self.system.fact(self.assumed, at as usize)) {
                _ if whole.unsigned_abs() > LARGEST_SPLIT_FACTOR => return None,
                Some(Condition::NotNegative(slack)) => {
                    terms.extend(slack.terms.iter().map(|&(variable, factor)| (variable, -whole * factor)));
                }
                _ => terms.push((Variable(column), -whole)),
            }
        }
        let form = Linear::new(terms, 0);
        let moving = || free().filter(|term| !(&term.1 % &divisor).is_zero()).count();
        (form.magnitude() <= LARGEST_SPLIT_FACTOR).then(|| (moving(), form))
    }
}
