//! Branch and bound, least size first. Its tree is at every moment a proof of its lower bound.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use num_integer::Integer;

use super::certificate::{Certificate, Step};
use super::linear::{Condition, Linear, Variable};
use super::simplex::{Row, Tableau, narrow};
use super::system::{Lemma, System};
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
    best: Option<(i64, Vec<i64>)>,
}

impl Search {
    /// No solution is smaller. `None`: there is no solution.
    pub fn lower_bound(&self) -> Option<u64> {
        let sizes = self.open.first().map(|first| first.0).into_iter().chain(self.best.as_ref().map(|best| best.0));
        if self.cases.is_empty() { Some(0) } else { sizes.min().map(|size| size.max(0) as u64) }
    }

    /// The smallest solution so far.
    pub fn solution(&self) -> Option<&[i64]> {
        self.best.as_ref().map(|best| &best.1[..])
    }

    /// Searches until the smallest solution is known, or known to exceed `most`. Can be resumed after a halt.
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
            self.branch(system, next, effort)?;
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

    fn branch(&mut self, system: &System, entry: (i64, Reverse<usize>), effort: &mut Effort) -> Work<()> {
        let number = entry.1.0;
        let path: Vec<usize> = std::iter::successors(Some(number), |&case| self.cases[case].parent).collect();
        let assumed: Vec<Condition> = path.iter().rev().flat_map(|&case| self.cases[case].assumed.clone()).collect();
        effort
            .spend(20 + 8 * assumed.len() + system.facts.len() + system.edges.len() + system.variables as usize / 8)?;
        let tableau = match self.cases[number].tableau.take() {
            Some(tableau) => tableau,
            None => extend(self.root.as_ref().ok_or(Halt::Spent)?, &assumed, effort)?.1.ok_or(Halt::Spent)?.1,
        };
        let (point, scale) = tableau.point()?;
        let view = View { system, assumed: &assumed, tableau: &tableau, point: &point, scale, depth: path.len() };
        let Some(lemma) = view.lemma()? else {
            self.best = Some((entry.0, point));
            self.open.remove(&entry);
            return Ok(());
        };
        let mut children = Vec::new();
        for case in system.cases(&lemma, &assumed).ok_or(Halt::Spent)? {
            let facts = case.into_facts();
            children.push((extend(&tableau, &facts, effort)?, facts));
        }
        self.open.remove(&entry);
        self.branchings += 1;
        self.cases[number].step = Step::Cases(lemma);
        self.recorded += 4 * self.cases[number].step.weight();
        children.into_iter().for_each(|(solved, facts)| self.add(Some(number), facts, solved));
        Ok(())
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

/// A case at its rational optimum, `point / scale`.
struct View<'a> {
    system: &'a System,
    assumed: &'a [Condition],
    tableau: &'a Tableau,
    point: &'a [i64],
    scale: i64,
    depth: usize,
}

impl View<'_> {
    /// Cases that all exclude the point. `None` if it is a solution.
    fn lemma(&self) -> Work<Option<Lemma>> {
        let is_broken = |fact: &Condition| matches!(fact, Condition::Any(_)) && !fact.holds(self.point, self.scale);
        // A case may hold further disjunctions. Until those are met, the one that it came from stays broken too.
        let inner = self.assumed.iter().rposition(is_broken).map(|number| self.system.facts.len() + number);
        let found = inner.or_else(|| self.system.facts.iter().position(is_broken)).map(Lemma::Fact);
        let found = found.or_else(|| self.system.detached(self.point).map(Lemma::Cut));
        let mut products = (0..self.system.products.len()).filter_map(|product| self.product(product));
        found.map(Ok).or_else(|| products.next()).or_else(|| self.split()).transpose()
    }

    /// Splits the smaller factor, at the geometric mean of what it is and what it would have to be.
    fn product(&self, product: usize) -> Option<Work<Lemma>> {
        let value = |variable: Variable| i128::from(self.point[variable.index()]);
        let (bounded, factors) = (self.system.products[product].bounded, self.system.products[product].factors);
        let factor = (0..2).min_by_key(|&side| (value(factors[side]), (side + self.depth) % 2))?;
        let (own, other) = (Integer::div_ceil(&value(factors[factor]), &self.scale.into()), value(factors[1 - factor]));
        (value(bounded) > own * other).then(|| {
            let at = if other == 0 { own } else { (own * ((value(bounded) - 1) / other)).isqrt() };
            Ok(Lemma::Product { product, factor, at: u32::try_from(at).map_err(|_| Halt::Spent)? })
        })
    }

    /// Splits on single variables always end in a bounded region. Splits on forms close the arguments by
    /// divisibility, which those never do, so the two take turns.
    fn split(&self) -> Option<Work<Lemma>> {
        let fractional = || self.tableau.variable_rows().filter(|row| row.constant % row.divisor != 0);
        let row = fractional().min_by_key(|row| row.basic)?;
        let forms = fractional().take(16).filter(|_| self.depth % 2 == 1).filter_map(|row| self.lattice_form(row));
        let form = forms.min_by_key(|form| form.0).map_or(Variable(row.basic).into(), |form| form.1);
        let at = narrow(form.at(self.point, self.scale).div_euclid(self.scale.into()));
        let form = form.terms.iter().map(|&(variable, factor)| (variable, factor as i64)).collect();
        Some(at.map(|at| Lemma::Split { form, at }))
    }

    /// A multiple of the row, without the nearest whole multiple of each column: the disjunction behind Gomory's
    /// mixed cut. With it comes the number of columns that can still move it.
    fn lattice_form(&self, row: &Row) -> Option<(usize, Linear)> {
        let free = || row.terms.iter().filter(|term| !self.tableau.is_fixed(term.0));
        let divisors = [
            free().fold(row.divisor, |common, term| common.gcd(&term.1)),
            free().filter(|term| term.0 < self.system.variables).fold(row.divisor, |common, term| common.gcd(&term.1)),
            row.divisor,
        ];
        let divisor = divisors.into_iter().find(|divisor| row.constant % divisor != 0)?;
        let mut terms = vec![(Variable(row.basic), i128::from(row.divisor / divisor))];
        for &(column, factor) in free() {
            let whole = (2 * i128::from(factor) + i128::from(divisor)).div_euclid(2 * i128::from(divisor));
            match column.checked_sub(self.system.variables).and_then(|at| self.system.fact(self.assumed, at as usize)) {
                _ if whole.unsigned_abs() > LARGEST_SPLIT_FACTOR => return None,
                Some(Condition::NotNegative(slack)) => {
                    terms.extend(slack.terms.iter().map(|&(variable, factor)| (variable, -whole * factor)));
                }
                _ => terms.push((Variable(column), -whole)),
            }
        }
        let form = Linear::new(terms, 0);
        (form.magnitude() <= LARGEST_SPLIT_FACTOR).then(|| (free().filter(|term| term.1 % divisor != 0).count(), form))
    }
}
