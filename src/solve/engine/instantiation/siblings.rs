//! Names nodes that no rule looks for one by one: the first few of many, and the extremes of a chain.

use super::encoder::Encoder;
use super::focus::{Focus, Occasion, Search, Want};
use super::items::{Coverage, Item, Member, Sequence};
use super::nodes::{Link, NodeId, Purpose};
use super::paths::Move;
use super::shapes::Types;
use crate::core::{Axis, Expr, Function};
use crate::datatypes::Comparison::{self, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
use crate::datatypes::Rational;
use crate::solve::cnf::Lit;

/// A count that must reach no more than this has all those nodes named.
const MOST_COUNTED: f64 = 6.0;
/// The number of the search for the first of them. Smaller ones have other uses.
const FIRST_COUNTED: usize = 5;

impl<'p> Encoder<'p, '_> {
    /// Names the first few nodes of a path, if a condition needs it to have so many.
    pub fn name_counted(
        &mut self,
        condition: &'p Expr,
        comparison: Comparison,
        sides: [&'p Expr; 2],
        focus: &Focus<'p>,
    ) {
        let (comparison, [counted, bound]) = if sides[0].constant().is_some() {
            (comparison.flipped(), [sides[1], sides[0]])
        } else {
            (comparison, sides)
        };
        let (Expr::Call(Function::Count, items), Some(bound)) = (counted, bound.constant_number()) else { return };
        let (needed, otherwise) = match comparison {
            GreaterOrEqual | Equal => (bound.ceil(), Want::False),
            Greater => (bound.floor() + 1.0, Want::False),
            Less | NotEqual => (bound.ceil(), Want::True),
            LessOrEqual => (bound.floor() + 1.0, Want::True),
        };
        if focus.want == otherwise || !matches!(items[0], Expr::Path(..)) || needed > MOST_COUNTED {
            return;
        }
        let Some(count) = self.first(counted, focus).and_then(|(item, _)| self.number(item)) else { return };
        let mut previous = None;
        for index in 0..needed as usize {
            let Some(search) = self.search(condition, focus, FIRST_COUNTED + index, Purpose::Sought(self.goal)) else {
                return;
            };
            let Sequence { mut members, coverage } =
                self.select(&items[0], &focus.wanting(Want::Either), Some(&search));
            members.retain(|member| member.leads);
            let (&[Member { item: Item::Node(node), is_in, .. }], Coverage::Sought) = (&members[..], coverage) else {
                return;
            };
            let is_reached = self.formula.compare(&count.value, Greater, &Rational::from(index as i64).into());
            let is_later = previous.replace(node).map_or(Lit::TRUE, |previous| self.before(previous, node));
            [is_in, is_later].into_iter().for_each(|holds| self.imply(&[is_reached], holds));
        }
    }

    /// Where siblings depend on one another, the first with the least value of a field and the first with the greatest
    /// are the least counterexamples of an induction.
    pub fn name_extreme_siblings(&mut self, from: NodeId, moves: &[Move<'p>]) -> Option<()> {
        let (parent, name) = (self.nodes.parent(from).filter(|_| self.level > 1)?, moves[0].name()?);
        let field_of = |this: &mut Self, sibling| {
            moves[1..].iter().try_fold(sibling, |above, step| {
                let link = match step.axis {
                    Axis::Child => Link::Child,
                    Axis::Attribute => Link::Attribute(this.sees_defaults),
                    _ => return None,
                };
                let (name, shape) = step.name().map(|name| (name.clone(), this.shape(above, link, &name)))?;
                (shape.max == 1).then(|| this.only(above, link, &name, shape))
            })
        };
        let some = *self.nodes.children(parent, &name).first().filter(|&&some| self.nodes[some].purpose.is_some())?;
        let field = field_of(self, some)?;
        let is_value = !self.nodes[field].shape.domains.is_empty() || self.nodes[field].shape.types == Types::Unknown;
        (is_value && self.ranked.insert(field)).then_some(())?;
        let label = self.nodes.label(field);
        for (comparison, purpose) in [(Less, Purpose::Least(label.clone())), (Greater, Purpose::Greatest(label))] {
            let quest = (Occasion::Open(0, field.index() as u64), Want::Either, usize::from(comparison == Less));
            let generation = self.nodes[parent].generation + 1;
            let extreme = self.sought(
                parent,
                Link::Child,
                &name,
                &Search { quest, generation, purpose, visited: <_>::default() },
            );
            let own = field_of(self, extreme)?;
            for sibling in self.nodes.children(parent, &name) {
                let theirs = field_of(self, sibling)?;
                let [left, right] = [own, theirs].map(|cell| {
                    let text = self.cell(cell);
                    self.numeral(text)
                });
                let is_tied = [self.formula.compare(&left, Equal, &right), !self.before(sibling, extreme)];
                let ways = [self.formula.compare(&left, comparison, &right), self.formula.and(is_tied)];
                let (is_there, conclusions) = (self.exists(theirs), [self.exists(own), self.formula.or(ways)]);
                conclusions.into_iter().for_each(|holds| self.imply(&[is_there], holds));
            }
        }
        Some(())
    }
}
