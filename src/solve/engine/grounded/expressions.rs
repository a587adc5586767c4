//! Evaluates the core symbolically. A truth value that cannot be had in one go is put together from cases.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use super::axes::as_items;
use super::grounder::{Gap, Grounded, Grounder, Want, Worked};
use super::terms::{Item, NodeIndex, Scalar, Sequence, Term};
use crate::core::{Atomic, Binder, Cast, Definition, Expr, Function, Operator, Start, Theory};
use crate::datatypes::Comparison;
use crate::solve::cnf::Lit;
use crate::solve::engine::operation::Operation;

const MOST_CASES_OPEN: usize = 24;
const MOST_CALLS: usize = 200;

#[derive(Clone)]
pub struct Focus<'p> {
    pub item: Item,
    /// Whether each item of the sequence is there, and the index of this one.
    pub position: Option<(Rc<[Lit]>, usize)>,
    pub current: NodeIndex,
    bindings: Option<Rc<Binding<'p>>>,
    pub want: Want,
}

struct Binding<'p> {
    id: u32,
    outer: Focus<'p>,
    value: Bound<'p>,
}

enum Bound<'p> {
    Value(Sequence),
    /// With the number of cases that were open when it was bound. Only a value from then holds for all its uses.
    Lazy(&'p Expr, usize, RefCell<Option<Rc<Worked<'p>>>>),
}

/// For an equation with the variable on one side alone: how it compares, that side, and the other.
fn as_lookup(variable: u32, body: &Expr) -> Option<(Operation<'static>, &Expr, &Expr)> {
    let (operation, sides) = match body {
        Expr::Compare(Comparison::Equal, left, right) => (Operation::Compare(Comparison::Equal), [&**left, &**right]),
        Expr::Call(function, sides) if matches!(function.theory(), Theory::Comparison(Comparison::Equal)) => {
            (Operation::CompareAny(Comparison::Equal), [sides.first()?, sides.get(1)?])
        }
        _ => return None,
    };
    match sides.map(|side| side.contains(&|part| matches!(part, Expr::Variable(own) if own.id == variable))) {
        [true, false] => Some((operation, sides[0], sides[1])),
        [false, true] => Some((operation, sides[1], sides[0])),
        _ => None,
    }
}

/// Whether it reads no node.
fn is_pure(body: &Expr) -> bool {
    let mut is_pure = true;
    body.walk(&mut |part| is_pure &= !matches!(part, Expr::Path(..) | Expr::Call(Function::Id | Function::Current, _)));
    is_pure
}

impl<'p> Focus<'p> {
    pub fn at(node: NodeIndex, want: Want) -> Self {
        Self { item: Item::Node(node), position: None, current: node, bindings: None, want }
    }

    pub fn on(&self, item: Item, guards: &Rc<[Lit]>, index: usize) -> Self {
        Self { item, position: Some((Rc::clone(guards), index)), ..self.clone() }
    }

    pub fn wanting(&self, want: Want) -> Self {
        Self { want, ..self.clone() }
    }

    fn with(&self, id: u32, value: Bound<'p>) -> Self {
        Self { bindings: Some(Rc::new(Binding { id, outer: self.clone(), value })), ..self.clone() }
    }

    /// The context node, or else the document node.
    fn node(&self) -> NodeIndex {
        if let Item::Node(node) = self.item { node } else { 0 }
    }
}

impl<'p> Grounder<'p, '_> {
    /// What cannot be grounded at all is left to the solver, and in the end to the judge.
    pub fn truth(&mut self, condition: &'p Expr, focus: &Focus<'p>) -> Grounded<Lit> {
        let mark = self.errors.len();
        let gap = match self.condition(condition, focus) {
            Err(gap @ (Gap::Split(_) | Gap::Unsupported)) => gap,
            settled => return settled,
        };
        self.errors.truncate(mark);
        let (Gap::Split(alternatives), ..MOST_CASES_OPEN) = (gap, self.cases_open()) else {
            return Ok(self.formula.fresh());
        };
        let mut ways = Vec::new();
        for index in 0..alternatives.len() {
            let case = self.fold(alternatives[index]);
            if case != Lit::FALSE {
                let holds =
                    self.guarded(case, |this| this.in_case(&alternatives, index, |this| this.truth(condition, focus)))?;
                ways.push(self.and([case, holds]));
            }
        }
        Ok(self.or(ways))
    }

    fn condition(&mut self, condition: &'p Expr, focus: &Focus<'p>) -> Grounded<Lit> {
        self.spend(1)?;
        Ok(match condition {
            Expr::And(items) | Expr::Or(items) => {
                let (is_and, mut so_far) = (matches!(condition, Expr::And(_)), Lit::TRUE);
                for item in items {
                    if so_far != Lit::FALSE {
                        let holds = self.guarded(so_far, |this| this.truth(item, focus))?;
                        so_far = self.and([so_far, holds.signed(is_and)]);
                    }
                }
                so_far.signed(is_and)
            }
            Expr::Not(inner) => !self.truth(inner, &focus.wanting(focus.want.opposite()))?,
            Expr::Opaque(inner) => self.truth(inner, focus)?,
            Expr::Exists(items) => {
                let items = self.ground(items, focus)?;
                self.or(items.into_iter().map(|item| item.1))
            }
            Expr::Compare(comparison, left, right) => {
                let sides = self.sides([left, right], focus)?;
                self.compare(Operation::Compare(*comparison), sides)?
            }
            Expr::Cast(Cast::FalseOnError, inner) => {
                let (holds, error) = self.catching(|this| this.truth(inner, focus))?;
                self.and([holds, !error])
            }
            Expr::Cast(Cast::Boolean, inner) => {
                let items = self.ground(inner, focus)?;
                self.effective_boolean(items)?
            }
            Expr::Bind(Binder::Some, variable, items, body)
                if let Some((operation, key, sought)) = as_lookup(variable.id, body) =>
            {
                let items = self.ground(items, focus)?;
                let keys = self.each(items, |this, item| {
                    this.ground(key, &focus.with(variable.id, Bound::Value(vec![(item, Lit::TRUE)])))
                })?;
                let sought =
                    if keys.is_empty() { Sequence::new() } else { self.ground(sought, &focus.wanting(Want::Either))? };
                self.compare(operation, [sought, keys])?
            }
            Expr::Bind(binder @ (Binder::Some | Binder::Every), variable, items, body) => {
                let is_every = *binder == Binder::Every;
                let items =
                    self.ground(items, &focus.wanting(if is_every { focus.want.opposite() } else { focus.want }))?;
                let mut is_open = Lit::TRUE;
                for (item, guard) in items {
                    let is_tried = self.and([is_open, guard]);
                    if is_tried != Lit::FALSE {
                        let inner = focus.with(variable.id, Bound::Value(vec![(item, Lit::TRUE)]));
                        let holds = self.guarded(is_tried, |this| this.truth(body, &inner))?;
                        let decides = self.and([guard, holds.signed(!is_every)]);
                        is_open = self.and([is_open, !decides]);
                    }
                }
                is_open.signed(is_every)
            }
            _ => {
                let items = self.form(condition, focus)?;
                self.effective_boolean(items)?
            }
        })
    }

    /// More nodes can only make a comparison of sequences true, while one value can go either way.
    pub fn sides(&mut self, sides: [&'p Expr; 2], focus: &Focus<'p>) -> Grounded<[Sequence; 2]> {
        let mut side = |side: &'p Expr| match side {
            Expr::Cast(Cast::Strings | Cast::Numbers | Cast::Atomize, _) => self.ground(side, focus),
            _ => self.ground(side, &focus.wanting(Want::Either)),
        };
        Ok([side(sides[0])?, side(sides[1])?])
    }

    pub fn ground(&mut self, expr: &'p Expr, focus: &Focus<'p>) -> Grounded<Sequence> {
        match expr {
            Expr::Or(_)
            | Expr::And(_)
            | Expr::Not(_)
            | Expr::Exists(_)
            | Expr::Compare(..)
            | Expr::Opaque(_)
            | Expr::Cast(Cast::Boolean | Cast::FalseOnError, _)
            | Expr::Bind(Binder::Some | Binder::Every, ..) => Ok(Term::truth(self.truth(expr, focus)?).alone()),
            Expr::Path(Start::Root | Start::Nodes(_), steps)
                if !steps.is_empty() && self.root_of(focus.node()) == 0 =>
            {
                let key = (std::ptr::from_ref(expr).addr(), focus.want);
                match self.shared.get(&key) {
                    None if !expr.is_fixed() || expr.has_free_variables() => _ = self.shared.insert(key, None),
                    Some(None) => {}
                    None | Some(Some(_)) => return self.once(key, |this| this.form(expr, focus)),
                }
                self.form(expr, focus)
            }
            _ => self.form(expr, focus),
        }
    }

    fn once(&mut self, key: (usize, Want), ground: impl FnOnce(&mut Self) -> Grounded<Sequence>) -> Grounded<Sequence> {
        let worked = match self.shared.get(&key) {
            Some(Some(known)) => Rc::clone(known),
            _ => self.work_out(ground)?,
        };
        if self.cases_open() == 0 {
            self.shared.insert(key, Some(Rc::clone(&worked)));
        }
        self.reuse(&worked)
    }

    fn form(&mut self, expr: &'p Expr, focus: &Focus<'p>) -> Grounded<Sequence> {
        self.spend(1)?;
        let either = || focus.wanting(Want::Either);
        Ok(match expr {
            Expr::Literal(value) => Term::known(value.clone()).alone(),
            Expr::ContextItem(_) => vec![(focus.item.clone(), Lit::TRUE)],
            Expr::Arithmetic(operator, left, right) => {
                let operands = [self.ground(left, &either())?, self.ground(right, &either())?];
                self.operate_on(Operation::Arithmetic(*operator), operands.into())?
            }
            Expr::Negate(inner) => {
                let operands = [self.ground(inner, &either())?, Term::known(Atomic::Double(-1.0)).alone()];
                self.operate_on(Operation::Arithmetic(Operator::Multiply), operands.into())?
            }
            Expr::Matches(text, pattern) => {
                let text = self.ground(text, &either())?;
                self.operate_on(Operation::Matches(pattern), vec![text])?
            }
            Expr::Cast(cast, inner) if !matches!(cast, Cast::Boolean | Cast::FalseOnError) => {
                let keeps_items =
                    matches!(cast, Cast::Strings | Cast::Numbers | Cast::Atomize | Cast::Nodes | Cast::NodesOrAtomics);
                let items = self.ground(inner, &if keeps_items { focus.clone() } else { either() })?;
                self.cast(*cast, items)?
            }
            Expr::Set(operator, sets) => as_items(self.combine(*operator, sets, focus)?),
            Expr::Path(start, steps) => {
                let start = match start {
                    Start::Root => vec![(Item::Node(self.root_of(focus.node())), Lit::TRUE)],
                    Start::Context => vec![(focus.item.clone(), Lit::TRUE)],
                    Start::Nodes(nodes) => self.ground(nodes, focus)?,
                };
                let start = self.node_set(start);
                as_items(self.follow(start, steps, focus)?)
            }
            Expr::Filter(items, predicates) => {
                let items = self.ground(items, focus)?;
                self.filter(items, predicates, focus)?
            }
            Expr::Call(Function::Current, _) => vec![(Item::Node(focus.current), Lit::TRUE)],
            Expr::Call(function, arguments) => self.call(*function, arguments, focus)?,
            Expr::Sequence(parts) => {
                parts.iter().map(|part| self.ground(part, focus)).collect::<Grounded<Vec<_>>>()?.concat()
            }
            Expr::If(parts) => {
                let holds = self.truth(&parts[0], &either())?;
                let branches = [(&parts[1], holds), (&parts[2], !holds)];
                self.each(branches, |this, branch| this.ground(branch, focus))?
            }
            Expr::Variable(variable) => self.variable(variable.id, focus)?,
            Expr::Bind(Binder::Let, variable, value, body) => {
                self.ground(body, &focus.with(variable.id, Bound::Lazy(value, self.cases_open(), RefCell::default())))?
            }
            Expr::Bind(Binder::For, variable, items, body) => {
                let items = self.ground(items, focus)?;
                self.each(items, |this, item| {
                    this.ground(body, &focus.with(variable.id, Bound::Value(vec![(item, Lit::TRUE)])))
                })?
            }
            Expr::Map(items, body) => {
                let items = self.ground(items, focus)?;
                let guards: Rc<[Lit]> = items.iter().map(|item| item.1).collect();
                let numbered = items.into_iter().enumerate().map(|(index, (item, guard))| ((item, index), guard));
                self.each(numbered, |this, (item, index)| this.ground(body, &focus.on(item, &guards, index)))?
            }
            Expr::Apply(definition, arguments) if arguments.is_empty() => self
                .once((std::ptr::from_ref(&**definition).addr(), focus.want), |this| {
                    this.apply(definition, &[], focus)
                })?,
            Expr::Apply(definition, arguments) => self.apply(definition, arguments, focus)?,
            Expr::Documents(source, addresses) => {
                let (addresses, mut roots) = (self.ground(addresses, &either())?, Sequence::new());
                for address in self.concrete(addresses)?.atomics() {
                    // The judge reports a document that may not be read, if a candidate does ask for it.
                    match source.0.load(&address.text(), self.effort.stop()) {
                        Ok(document) => {
                            roots.extend(document.map(|document| (Item::Node(self.admit(document)), Lit::TRUE)))
                        }
                        Err(_) => self.raise([]),
                    }
                }
                as_items(self.node_set(roots))
            }
            Expr::Or(_)
            | Expr::And(_)
            | Expr::Not(_)
            | Expr::Exists(_)
            | Expr::Compare(..)
            | Expr::Opaque(_)
            | Expr::Cast(..)
            | Expr::Bind(Binder::Some | Binder::Every, ..) => self.ground(expr, focus)?,
        })
    }

    /// The results for each thing that is there, one after another.
    pub fn each<T>(
        &mut self,
        things: impl IntoIterator<Item = (T, Lit)>,
        mut ground: impl FnMut(&mut Self, T) -> Grounded<Sequence>,
    ) -> Grounded<Sequence> {
        let mut all = Sequence::new();
        for (thing, guard) in things {
            let guard = self.fold(guard);
            if guard != Lit::FALSE {
                let results = self.guarded(guard, |this| ground(this, thing))?;
                all.extend(results.into_iter().map(|(item, is_member)| (item, self.and([guard, is_member]))));
            }
        }
        Ok(self.live(all))
    }

    fn variable(&mut self, id: u32, focus: &Focus<'p>) -> Grounded<Sequence> {
        let mut bindings = std::iter::successors(focus.bindings.as_ref(), |binding| binding.outer.bindings.as_ref());
        let binding = bindings.find(|binding| binding.id == id).ok_or(Gap::Unsupported)?;
        match &binding.value {
            Bound::Value(value) => Ok(value.clone()),
            Bound::Lazy(value, cases_open, kept) => {
                let known = kept.borrow().clone();
                let worked = known.map_or_else(
                    || self.work_out(|this| this.ground(value, &binding.outer.wanting(Want::Either))),
                    Ok,
                )?;
                if self.cases_open() == *cases_open {
                    kept.replace(Some(Rc::clone(&worked)));
                }
                self.reuse(&worked)
            }
        }
    }

    fn apply(&mut self, definition: &'p Definition, arguments: &'p [Expr], focus: &Focus<'p>) -> Grounded<Sequence> {
        let body = definition.body.get().filter(|_| self.calls < MOST_CALLS).ok_or(Gap::Unsupported)?;
        let (mut inner, mut constants) = (Focus::at(0, focus.want), Some(Vec::new()).filter(|_| !arguments.is_empty()));
        for (parameter, argument) in definition.parameters.iter().zip(arguments) {
            let value = self.ground(argument, &focus.wanting(Want::Either))?;
            // A function is tried on one string at a time, which also ends its recursion.
            for (item, _) in &value {
                if let Item::Term(term) = item
                    && !term.cases.iter().any(|case| matches!(case.0, Scalar::Number(..)))
                    && let split @ Gap::Split(_) = self.split_on(term)
                {
                    return Err(split);
                }
            }
            constants = constants.zip(self.constants(&value)).map(|(earlier, own)| [earlier, vec![own]].concat());
            inner = inner.with(parameter.id, Bound::Value(value));
        }
        let key = constants.map(|constants| (std::ptr::from_ref(definition).addr(), constants));
        if let Some(known) = key.as_ref().and_then(|key| self.vocabulary.results.get(key)).cloned() {
            known.is_none().then(|| self.raise([]));
            return Ok(known.into_iter().flatten().flat_map(|value| Term::known(value).alone()).collect());
        }
        let is_nested = usize::from(!arguments.is_empty());
        self.calls += is_nested;
        let result = self.catching(|this| this.ground(&body.expr, &inner));
        self.calls -= is_nested;
        let (result, error) = result?;
        self.raise([error]);
        if let (Some(key), Some(values), 0) = (key, self.constants(&result), self.calls)
            && error.is_constant()
            && is_pure(&body.expr)
        {
            Arc::make_mut(&mut self.vocabulary.results).insert(key, Some(values).filter(|_| error == Lit::FALSE));
        }
        Ok(result)
    }

    /// If the items are known atomic values, all there.
    fn constants(&mut self, items: &Sequence) -> Option<Vec<Atomic<'static>>> {
        let constant = |(item, guard): &(Item, Lit)| match item {
            Item::Term(term) if self.fold(*guard) == Lit::TRUE => match &self.cases(term)[..] {
                [(Scalar::Known(value), _)] => Some(value.clone()),
                _ => None,
            },
            _ => None,
        };
        items.iter().map(constant).collect()
    }
}
