//! The automaton as a context-free grammar, cut down to what can be counted, and its flow equations. Exact.
//!
//! Where the order of siblings is nothing to the automaton, the content model is taken apart instead of run, so
//! counted repetitions and all-groups cost one production. A symbol below which nothing is marked is silent: it is
//! always derived in its cheapest way, and has no variables.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::quantities::{Model, Reason};
use crate::solve::effort::{Effort, Halt, Work};
use crate::solve::engine::automaton::{self, Automaton, Formula, Goal, GoalId};
use crate::solve::intern::Interner;
use crate::solve::preprocess::{KindId, NEVER, Regex, add};
use crate::solve::theory::integer::{Condition, Edge, Linear, Variable};

const MOST_PRODUCTIONS: usize = 400_000;
const MOST_VARIABLES: u32 = 60_000;

/// A goal. One for a node comes with the branch that the node takes.
type Symbol = (GoalId, Option<u32>);

#[derive(Clone, Default)]
pub struct Production {
    pub head: u32,
    /// The node that it makes, with its branch. The parts are then its children.
    pub node: Option<(KindId, u32)>,
    /// Symbols, each with how often it is derived.
    pub parts: Vec<(u32, u32)>,
    /// A symbol that may follow, and how often at most.
    pub repeat: Option<(u32, Option<u32>)>,
    /// How often it is used, and how many repeats those uses have in all.
    pub uses: Option<Variable>,
    pub repeats: Option<Variable>,
}

/// Symbol 0 is the start.
pub struct Flow {
    pub productions: Vec<Production>,
    /// For each symbol: its least size, and the production that attains it.
    pub least: Vec<(u64, usize)>,
    pub is_silent: Vec<bool>,
}

fn expand(
    automaton: &mut Automaton,
    (goal, branch): Symbol,
    symbols: &mut Interner<Symbol>,
    effort: &mut Effort,
) -> Work<Vec<Production>> {
    let contents = &automaton.universe.contents;
    let of = |parts| Production { parts, ..Production::default() };
    if let Goal::Siblings(state, _) = automaton.goal(goal)
        && !contents.parts(state).is_empty()
        && automaton.is_stationary(goal, effort)?
    {
        let parts = contents
            .parts(state)
            .into_iter()
            .map(|part| (symbols.intern((automaton.with_content(goal, part), None)), 1));
        let parts: Vec<(u32, u32)> = parts.collect();
        return Ok(match contents.regex(state) {
            Regex::Choice(_) => parts.into_iter().map(|part| of(vec![part])).collect(),
            Regex::Repeat(_, min, max) => {
                let repeat = (max != Some(min)).then_some((parts[0].0, max.map(|max| max.saturating_sub(min))));
                vec![Production { repeat, ..of(Vec::from_iter((min > 0).then_some((parts[0].0, min)))) }]
            }
            _ => vec![of(parts)],
        });
    }
    let mut found = Vec::new();
    automaton.expand(goal, &mut found, effort)?;
    let mut once = |goal, branch| (symbols.intern((goal, branch)), 1);
    let convert = |production| match production {
        automaton::Production::End => of(Vec::new()),
        automaton::Production::Sibling { branch, node, rest } => of(vec![once(node, Some(branch)), once(rest, None)]),
        automaton::Production::Node { kind, children } => {
            Production { node: branch.map(|branch| (kind, branch)), ..of(vec![once(children, None)]) }
        }
    };
    Ok(found.into_iter().map(convert).collect())
}

impl Production {
    pub fn symbols(&self) -> impl Iterator<Item = u32> {
        self.parts.iter().map(|part| part.0).chain(self.repeat.map(|repeat| repeat.0))
    }
}

impl Flow {
    pub fn new(automaton: &mut Automaton, model: &mut Model, takes_shortcuts: bool, effort: &mut Effort) -> Work<Self> {
        let (mut symbols, mut productions) = (Interner::default(), Vec::new());
        let mut head = symbols.intern((automaton.start, None));
        while (head as usize) < symbols.values().len() {
            let found = expand(automaton, symbols[head], &mut symbols, effort)?;
            effort.spend(4 + 12 * found.len())?;
            productions.extend(found.into_iter().map(|production| Production { head, ..production }));
            if productions.len() > MOST_PRODUCTIONS {
                return Err(Halt::Spent);
            }
            head += 1;
        }
        let mut flow =
            Self { productions, least: vec![(NEVER, 0); head as usize], is_silent: vec![true; head as usize] };
        let mut users = vec![Vec::new(); head as usize];
        for (number, production) in flow.productions.iter().enumerate() {
            production.symbols().for_each(|symbol| users[symbol as usize].push(number));
        }
        flow.settle_sizes(automaton, &users);
        let marks: FxHashSet<Formula> =
            model.tallies.iter().flat_map(|tally| &tally.marks).map(|mark| mark.1).collect();
        let is_marked = |production: &Production| {
            production
                .node
                .is_some_and(|(_, branch)| automaton.branch(branch).own.iter().any(|atom| marks.contains(atom)))
        };
        flow.find_silent(automaton, &users, is_marked);
        let is_kept =
            if takes_shortcuts { flow.shortcuts(automaton, is_marked) } else { vec![true; flow.productions.len()] };
        flow.choose_variables(automaton, model, &is_kept, is_marked)?;
        flow.state_equations(automaton, model);
        Ok(flow)
    }

    pub fn productions_of(&self, symbol: u32) -> std::ops::Range<usize> {
        let before = |symbol| self.productions.partition_point(|production| production.head < symbol);
        before(symbol)..before(symbol + 1)
    }

    /// The least size of a derivation that starts with this production.
    pub fn size(&self, automaton: &Automaton, production: &Production) -> u64 {
        let times = |&(symbol, count): &(u32, u32)| match self.least[symbol as usize].0 {
            NEVER => NEVER,
            size => size.saturating_mul(count.into()).min(NEVER / 4),
        };
        production
            .parts
            .iter()
            .map(times)
            .fold(production.node.map_or(0, |node| automaton.universe[node.0].weight()), add)
    }

    /// Knuth's generalisation of Dijkstra's algorithm.
    fn settle_sizes(&mut self, automaton: &Automaton, users: &[Vec<usize>]) {
        let entry = |flow: &Self, number: usize| {
            Some(Reverse((flow.size(automaton, &flow.productions[number]), number))).filter(|entry| entry.0.0 != NEVER)
        };
        let mut agenda: BinaryHeap<_> = (0..self.productions.len()).filter_map(|number| entry(self, number)).collect();
        while let Some(Reverse((size, number))) = agenda.pop() {
            let head = self.productions[number].head as usize;
            if self.least[head].0 == NEVER {
                self.least[head] = (size, number);
                agenda.extend(users[head].iter().filter_map(|&user| entry(self, user)));
            }
        }
    }

    fn find_silent(&mut self, automaton: &Automaton, users: &[Vec<usize>], is_marked: impl Fn(&Production) -> bool) {
        let mut pending: Vec<usize> =
            (0..self.productions.len()).filter(|&at| is_marked(&self.productions[at])).collect();
        while let Some(number) = pending.pop() {
            let head = self.productions[number].head as usize;
            if self.is_silent[head] && self.size(automaton, &self.productions[number]) != NEVER {
                self.is_silent[head] = false;
                pending.extend(&users[head]);
            }
        }
        self.is_silent[0] = false;
    }

    /// Of productions that differ only in what is silent, the cheapest does for all.
    fn choose_variables(
        &mut self,
        automaton: &Automaton,
        model: &mut Model,
        is_kept: &[bool],
        is_marked: impl Fn(&Production) -> bool,
    ) -> Work<()> {
        let mut visited = self.is_silent.clone();
        let mut pending = vec![0];
        while let Some(head) = pending.pop() {
            if std::mem::replace(&mut visited[head as usize], true) {
                continue;
            }
            let own = self.productions_of(head).filter(|&at| is_kept[at]);
            let mut own: Vec<_> = own.map(|at| (self.size(automaton, &self.productions[at]), at)).collect();
            own.sort_unstable();
            let mut effects = FxHashSet::default();
            for (_, number) in own.into_iter().filter(|entry| entry.0 != NEVER) {
                let production = &mut self.productions[number];
                production.repeat.take_if(|repeat| self.is_silent[repeat.0 as usize]);
                let heard: Vec<_> =
                    production.parts.iter().filter(|part| !self.is_silent[part.0 as usize]).copied().collect();
                if effects.insert((production.node.filter(|_| is_marked(production)), heard, production.repeat)) {
                    production.uses = Some(model.variable(None));
                    production.repeats = production.repeat.map(|_| model.variable(None));
                    pending.extend(production.symbols());
                }
            }
        }
        if model.system.variables > MOST_VARIABLES { Err(Halt::Spent) } else { Ok(()) }
    }

    /// The productions that have variables, each with that of its uses.
    pub fn counted(&self) -> impl Iterator<Item = (&Production, Variable)> {
        self.productions.iter().filter_map(|production| Some((production, production.uses?)))
    }

    /// Each symbol is derived as often as it occurs. The size is written as the least one plus what each choice adds
    /// to that, which leads the simplex along cheapest derivations.
    fn state_equations(&self, automaton: &Automaton, model: &mut Model) {
        let (mut balances, mut size) = (vec![Vec::new(); self.least.len()], Vec::new());
        let least = |symbol: u32| i128::from(self.least[symbol as usize].0);
        for (production, uses) in self.counted() {
            let heard: Vec<_> = production.parts.iter().filter(|part| !self.is_silent[part.0 as usize]).collect();
            let from = production.head;
            balances[from as usize].push((uses, -1));
            heard.iter().for_each(|part| balances[part.0 as usize].push((uses, part.1.into())));
            size.push((uses, i128::from(self.size(automaton, production)) - least(from)));
            model.system.edges.push(Edge { uses, from, to: heard.iter().map(|part| part.0).collect() });
            if let Some(((item, most), repeats)) = production.repeat.zip(production.repeats) {
                balances[item as usize].push((repeats, 1));
                size.push((repeats, least(item)));
                model.system.edges.push(Edge { uses: repeats, from, to: vec![item] });
                most.into_iter()
                    .for_each(|most| model.state(Condition::at_most(repeats, uses * most.into()), Reason::Automaton));
            }
        }
        for (symbol, balance) in balances.into_iter().enumerate() {
            model.state(Condition::equal(Linear::new(balance, (symbol == 0).into()), 0), Reason::Automaton);
        }
        model.system.size = Linear::new(size, if self.least[0].0 == NEVER { 0 } else { least(0) });
    }
}
