//! Translates rules, with their joins and keys relaxed to what they demand of a document's shape.

use super::bracket::Bracket;
use super::conditions::{At, Translator};
use super::formula::{Direction, Formula, Line};
use crate::model::{Expr, Goal, RuleKind, Selection};
use crate::solve::world::{Field, Key, Kind};
use crate::value::IdRole;

/// Depth bounds past this are left to the judge.
const DEEPEST_BOUND: u64 = 500;

impl Translator<'_> {
    /// Holds at the document node of every document that meets the goal, under some choice of marks.
    pub fn goal(&mut self, goal: &Goal) -> Formula {
        let kind = &goal.rule.kind;
        let holds = match &goal.rule.within {
            None => self.rule(kind, At::Document),
            Some(contexts) => !self.select(contexts, At::Document, &|this, at| !this.rule(kind, at)),
        };
        if goal.holds { holds.upper } else { !holds.lower }
    }

    fn rule(&mut self, kind: &RuleKind, at: At) -> Bracket {
        let parts = match kind {
            RuleKind::Require(condition) => return self.condition(condition, at),
            RuleKind::Forbid(condition) => return !self.condition(condition, at),
            RuleKind::Unique(selection) => return self.distinct(selection, at, 1),
            RuleKind::Functional { selection, .. } => return self.distinct(selection, at, 1),
            RuleKind::Include(from, to) => return self.included(from, to, at),
            RuleKind::Key(selection) => vec![self.complete(selection, at), self.distinct(selection, at, 1)],
            RuleKind::Keyref(from, to) => {
                vec![self.complete(to, at), self.distinct(to, at, 1), self.included(from, to, at)]
            }
            RuleKind::Card { selection, min, max } => self.card(selection, *min, *max, at),
            RuleKind::Inverse(from, to) => {
                let (forward, backward) = (self.with_tuples(from, at, 1), self.with_tuples(to, at, 1));
                return self.formulas.all(&[!forward, !backward]).sufficient();
            }
        };
        self.formulas.all(&parts)
    }

    /// At least `count` targets have a value in every field.
    fn with_tuples(&mut self, selection: &Selection, at: At, count: u64) -> Bracket {
        self.count_satisfying(&selection.target, at, count as f64, &|this, target| {
            let each: Vec<Bracket> = selection.fields.iter().map(|field| this.has_value(field, target)).collect();
            this.formulas.all(&each)
        })
    }

    fn has_value(&mut self, field: &Expr, target: At) -> Bracket {
        if crate::solve::world::is_sequence(field) { self.exists(field, target) } else { Bracket::TRUE }
    }

    /// No tuple is had by more than `most` targets.
    fn distinct(&mut self, selection: &Selection, at: At, most: u64) -> Bracket {
        let few = !self.with_tuples(selection, at, most.saturating_add(1));
        if selection.fields.is_empty() { few } else { few.sufficient() }
    }

    fn complete(&mut self, selection: &Selection, at: At) -> Bracket {
        !self.select(&selection.target, at, &|this, target| {
            let mut faults = Vec::new();
            for field in selection.fields.iter().filter(|field| crate::solve::world::is_sequence(field)) {
                faults.extend([!this.exists(field, target), this.count_at_least(field, target, 2.0)]);
            }
            this.formulas.any(&faults)
        })
    }

    fn included(&mut self, from: &Selection, to: &Selection, at: At) -> Bracket {
        let (sources, targets) = (self.with_tuples(from, at, 1), self.with_tuples(to, at, 1));
        self.formulas.any(&[!sources, targets.necessary()])
    }

    fn card(&mut self, selection: &Selection, min: u64, max: Option<u64>, at: At) -> Vec<Bracket> {
        let mut parts: Vec<Bracket> = max.map(|max| self.distinct(selection, at, max)).into_iter().collect();
        if min > 1 {
            let enough = self.with_tuples(selection, at, min);
            let cases = [
                !self.with_tuples(selection, at, 1),
                if selection.fields.is_empty() { enough } else { enough.necessary() },
            ];
            parts.push(self.formulas.any(&cases));
        }
        parts
    }

    /// If anything refers to an ID, something can carry one.
    pub fn id_table(&mut self) -> Formula {
        if !self.world.has_references {
            return Formula::TRUE;
        }
        let refers = self.carrying(|kind| kind.hidden_reference, Field::is_reference, false);
        let identifies = self.carrying(|kind| kind.hidden_id, |field| field.domain.id_role() == IdRole::Id, true);
        let cases = [!self.formulas.at_some_descendant(refers), self.formulas.at_some_descendant(identifies)];
        self.formulas.any(&cases).upper
    }

    /// The node has such a field. An optional one that no rule sees is there if that is `welcome`.
    fn carrying(&mut self, hidden: fn(&Kind) -> bool, such: fn(&Field) -> bool, welcome: bool) -> Bracket {
        let is_sure = |field: &Field| such(field) && (field.always || (welcome && !field.seen));
        let mut cases = vec![self.kinds(|kind| hidden(kind) || kind.fields.iter().any(is_sure))];
        for key in (1..self.world.keys.len() as u32).map(Key) {
            let both =
                [self.kinds(|kind| kind.field(key).is_some_and(|field| such(field) && field.seen)), self.has(key)];
            cases.push(self.formulas.all(&both));
        }
        self.formulas.any(&cases)
    }

    pub fn depth_bound(&mut self, depth: u64) -> Formula {
        if depth > DEEPEST_BOUND {
            return Formula::TRUE;
        }
        let element = self.kinds(Kind::is_element);
        let too_deep = (0..=depth).fold(Bracket::TRUE, |below, _| {
            let both = self.formulas.all(&[element, below]);
            self.formulas.counting(Some(Direction::First), Line::Along(Direction::Next), 1, both)
        });
        !too_deep.lower
    }
}
