//! A modal logic over the first-child and next-sibling tree, with steps back to the parent and previous sibling.
//!
//! A formula holds at a node, or at the end of a list of siblings, where every atom is false. Recursion always
//! moves one way, so no formula can justify itself.

use std::ops::Not;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::Test;
use crate::solve::intern::Interner;
use crate::solve::preprocess::Key;

/// A formula or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Formula(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Direction {
    First,
    Next,
    Parent,
    Previous,
}

/// Which nodes a count ranges over, starting with the present one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Line {
    Along(Direction),
    /// The following siblings with all their descendants, in document order.
    Deep,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum FormulaNode {
    True,
    /// The kind is in the set of this number.
    Kinds(u32),
    Has(Key),
    /// The value passes the test of this number.
    Passes(Key, u32),
    /// A label that each node may take or leave.
    Mark(u32),
    And(Rc<[Formula]>),
    Step(Direction, Formula),
    AtLeast(Line, u32, Formula),
    /// Of the nodes that satisfy the first formula, the one at this position satisfies the second.
    Nth(Line, u32, Formula, Formula),
}

#[derive(Debug, Default)]
pub struct Formulas {
    nodes: Interner<FormulaNode>,
    pub kind_sets: Interner<FixedBitSet>,
    pub tests: Interner<Test>,
    looks_back: Vec<bool>,
    unfolded: FxHashMap<Formula, Formula>,
    needs: FxHashMap<Formula, Rc<[Formula]>>,
    musts: FxHashMap<Formula, Rc<[u32]>>,
}

impl Formula {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// One bit of a Bloom filter of formulas.
    pub fn signature(self) -> u128 {
        1 << (self.0 % u128::BITS)
    }

    /// Negated if `other` is.
    pub fn signed_like(self, other: Self) -> Self {
        Self(self.0 ^ (other.0 & 1))
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Direction {
    pub fn is_forward(self) -> bool {
        matches!(self, Self::First | Self::Next)
    }
}

impl Formulas {
    pub fn new() -> Self {
        let mut formulas = Self::default();
        formulas.atom(FormulaNode::True);
        formulas
    }

    pub fn node(&self, formula: Formula) -> &FormulaNode {
        &self.nodes[formula.0 >> 1]
    }

    pub fn nodes(&self) -> &[FormulaNode] {
        self.nodes.values()
    }

    /// Whether its truth depends on what lies above or to the left.
    pub fn looks_back(&self, formula: Formula) -> bool {
        self.looks_back[(formula.0 >> 1) as usize]
    }

    pub fn atom(&mut self, node: FormulaNode) -> Formula {
        let backward = |line: &Line| matches!(line, Line::Along(direction) if !direction.is_forward());
        let looks_back = match &node {
            FormulaNode::And(items) => items.iter().any(|&item| self.looks_back(item)),
            FormulaNode::Step(direction, inner) => !direction.is_forward() || self.looks_back(*inner),
            FormulaNode::AtLeast(line, _, inner) => backward(line) || self.looks_back(*inner),
            FormulaNode::Nth(line, _, among, then) => {
                backward(line) || self.looks_back(*among) || self.looks_back(*then)
            }
            _ => false,
        };
        let number = self.nodes.intern(node);
        if number as usize == self.looks_back.len() {
            self.looks_back.push(looks_back);
        }
        Formula(number << 1)
    }

    pub fn kinds(&mut self, set: FixedBitSet) -> Formula {
        if set.is_clear() || set.is_full() {
            return Formula::constant(set.is_full());
        }
        let number = self.kind_sets.intern(set);
        self.atom(FormulaNode::Kinds(number))
    }

    /// Appends the conjuncts of a formula.
    pub fn conjuncts(&self, formula: Formula, into: &mut Vec<Formula>) {
        match self.node(formula) {
            FormulaNode::And(items) if formula.is_positive() => into.extend_from_slice(items),
            _ if formula == Formula::TRUE => {}
            _ => into.push(formula),
        }
    }

    /// Steps in one forward direction become one step, which puts off the choice in a disjunction.
    pub fn and(&mut self, items: impl IntoIterator<Item = Formula>) -> Formula {
        let mut flat = Vec::new();
        items.into_iter().for_each(|item| self.conjuncts(item, &mut flat));
        for direction in [Direction::First, Direction::Next] {
            let inner: Vec<Formula> = flat.iter().filter_map(|&item| self.after_step(item, direction)).collect();
            if inner.len() > 1 {
                flat.retain(|&item| self.after_step(item, direction).is_none());
                let joined = self.and(inner);
                flat.push(self.step(direction, joined));
            }
        }
        flat.sort_unstable();
        flat.dedup();
        flat.retain(|&item| item != Formula::TRUE);
        match flat[..] {
            [] => Formula::TRUE,
            [only] => only,
            _ if flat[0] == Formula::FALSE || flat.windows(2).any(|pair| pair[0] == !pair[1]) => Formula::FALSE,
            _ => self.atom(FormulaNode::And(flat.into())),
        }
    }

    pub fn or(&mut self, items: impl IntoIterator<Item = Formula>) -> Formula {
        !self.and(items.into_iter().map(Not::not))
    }

    /// What the formula asks of the neighbour, if it is a step in this forward direction.
    pub fn after_step(&self, formula: Formula, direction: Direction) -> Option<Formula> {
        match *self.node(formula) {
            FormulaNode::Step(towards, inner) if towards == direction => Some(inner.signed_like(formula)),
            _ => None,
        }
    }

    /// A forward step always arrives somewhere, if only at the end of a list, so it commutes with negation.
    pub fn step(&mut self, direction: Direction, inner: Formula) -> Formula {
        if inner == Formula::FALSE || (inner == Formula::TRUE && direction.is_forward()) {
            inner
        } else if direction.is_forward() {
            self.atom(FormulaNode::Step(direction, inner.signed_like(inner))).signed_like(inner)
        } else {
            self.atom(FormulaNode::Step(direction, inner))
        }
    }

    pub fn at_least(&mut self, line: Line, count: u32, of: Formula) -> Formula {
        match (count, of) {
            (0, _) => Formula::TRUE,
            (_, Formula::FALSE) => Formula::FALSE,
            _ => self.atom(FormulaNode::AtLeast(line, count, of)),
        }
    }

    pub fn nth(&mut self, line: Line, position: u32, among: Formula, then: Formula) -> Formula {
        match (among, then) {
            (Formula::FALSE, _) | (_, Formula::FALSE) => Formula::FALSE,
            (_, Formula::TRUE) => self.at_least(line, position, among),
            _ => self.atom(FormulaNode::Nth(line, position, among, then)),
        }
    }

    /// Whether it holds at the end of a list of siblings.
    pub fn holds_at_end(&self, formula: Formula) -> bool {
        formula.is_positive()
            == match self.node(formula) {
                FormulaNode::True => true,
                FormulaNode::And(items) => items.iter().all(|&item| self.holds_at_end(item)),
                _ => false,
            }
    }

    /// One turn of a count's or position's recursion, at a node.
    pub fn unfold(&mut self, formula: Formula) -> Formula {
        if let Some(&known) = self.unfolded.get(&formula) {
            return known;
        }
        let unfolded = match *self.node(formula) {
            FormulaNode::AtLeast(line, count, of) if formula.is_positive() => {
                let (fewer, all) = (self.further(line, count - 1, of, true), self.further(line, count, of, true));
                let with_this = self.and([of, fewer]);
                self.or([with_this, all])
            }
            FormulaNode::AtLeast(line, count, of) => {
                let (fewer, all) = (self.further(line, count - 1, of, false), self.further(line, count, of, false));
                let without_this = self.and([!of, all]);
                self.or([without_this, fewer])
            }
            FormulaNode::Nth(line, position, among, then) => {
                // Written so that either sign splits on `among` and never on the steps.
                let hit = if position == 1 { then } else { self.nth_further(line, position - 1, among, then) };
                let miss = self.nth_further(line, position, among, then);
                let cases =
                    [self.and([among, hit.signed_like(formula)]), self.and([!among, miss.signed_like(formula)])];
                self.or(cases)
            }
            _ => formula,
        };
        self.unfolded.insert(formula, unfolded);
        unfolded
    }

    /// At least `count` past the present node; or, if not `enough`, fewer than that.
    fn further(&mut self, line: Line, count: u32, of: Formula, enough: bool) -> Formula {
        let mut towards = |direction, count| {
            let rest = self.at_least(line, count, of);
            if count == 0 { rest } else { self.step(direction, rest) }
        };
        let splits: Vec<[Formula; 2]> = match (line, enough) {
            (Line::Along(direction), true) => return towards(direction, count),
            (Line::Along(direction), false) => return !towards(direction, count),
            (Line::Deep, true) => {
                (0..=count).map(|i| [towards(Direction::First, i), towards(Direction::Next, count - i)]).collect()
            }
            (Line::Deep, false) => {
                (1..=count).map(|i| [!towards(Direction::First, i), !towards(Direction::Next, count + 1 - i)]).collect()
            }
        };
        let cases: Vec<Formula> = splits.into_iter().map(|split| self.and(split)).collect();
        self.or(cases)
    }

    fn nth_further(&mut self, line: Line, position: u32, among: Formula, then: Formula) -> Formula {
        let same = self.nth(line, position, among, then);
        if let Line::Along(direction) = line {
            return self.step(direction, same);
        }
        let mut cases = vec![self.step(Direction::First, same)];
        for below in 0..position {
            let exactly = [self.at_least(line, below, among), !self.at_least(line, below + 1, among)];
            let (exactly, rest) = (self.and(exactly), self.nth(line, position - below, among, then));
            let case = [self.step(Direction::First, exactly), self.step(Direction::Next, rest)];
            cases.push(self.and(case));
        }
        self.or(cases)
    }

    /// The signed backward steps that the formula may ever ask about, here or further on.
    pub fn needs(&mut self, formula: Formula) -> Rc<[Formula]> {
        if let Some(known) = self.needs.get(&formula) {
            return Rc::clone(known);
        }
        let (mut found, mut visited, mut pending) = (Vec::new(), FxHashSet::default(), vec![formula]);
        while let Some(next) = pending.pop() {
            if !self.looks_back(next) || !visited.insert(next) {
                continue;
            }
            match self.node(next) {
                FormulaNode::And(items) => pending.extend(items.iter().map(|item| item.signed_like(next))),
                FormulaNode::Step(direction, inner) => {
                    pending.push(inner.signed_like(next));
                    found.extend((!direction.is_forward()).then_some(next));
                }
                _ => pending.push(self.unfold(next)),
            }
        }
        found.sort_unstable();
        Rc::clone(self.needs.entry(formula).or_insert(found.into()))
    }

    /// Sets of kinds, each of which must occur in this node's subtree or those of its following siblings.
    pub fn musts(&mut self, formula: Formula) -> Rc<[u32]> {
        if let Some(known) = self.musts.get(&formula) {
            return Rc::clone(known);
        }
        let is_forward = |line| matches!(line, Line::Deep | Line::Along(Direction::Next));
        let mut sets: Vec<u32> = match (self.node(formula).clone(), formula.is_positive()) {
            (FormulaNode::Kinds(set), true) => vec![set],
            (FormulaNode::And(items), true) => items.iter().flat_map(|&item| self.musts(item).to_vec()).collect(),
            (FormulaNode::And(items), false) => {
                let each: Vec<_> = items.iter().map(|&item| self.musts(!item)).collect();
                each[0].iter().copied().filter(|set| each.iter().all(|sets| sets.contains(set))).collect()
            }
            (FormulaNode::Step(direction, inner), _) if direction.is_forward() => {
                self.musts(inner.signed_like(formula)).to_vec()
            }
            (FormulaNode::AtLeast(line, _, of), true) if is_forward(line) => self.musts(of).to_vec(),
            (FormulaNode::Nth(line, _, among, then), true) if is_forward(line) => {
                [self.musts(among), self.musts(then)].concat()
            }
            _ => Vec::new(),
        };
        sets.sort_unstable();
        sets.dedup();
        Rc::clone(self.musts.entry(formula).or_insert(sets.into()))
    }
}
