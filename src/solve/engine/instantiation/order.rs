//! Which named nodes are the same, and which comes first. Both mean something only for nodes that exist.

use rustc_hash::FxHashMap;

use super::argument::Source;
use super::encoder::Encoder;
use super::focus::Position;
use super::nodes::{Link, NodeId};
use super::shapes::Name;
use crate::datatypes::Comparison::{self, Equal, GreaterOrEqual, Less, LessOrEqual};
use crate::datatypes::Rational;
use crate::solve::cnf::Lit;
use crate::solve::theory::linear::Sum;

#[derive(Default)]
pub struct Order {
    ranks: FxHashMap<NodeId, Sum>,
    widths: FxHashMap<(NodeId, Name), Sum>,
    /// For pairs whose places say nothing: whether they are the same, and whether the first comes first.
    unrelated: FxHashMap<[NodeId; 2], [Lit; 2]>,
}

impl Encoder<'_, '_> {
    /// How many children of a name a node has.
    pub fn width(&mut self, parent: NodeId, name: &Name) -> Sum {
        if let Some(known) = self.order.widths.get(&(parent, name.clone())) {
            return known.clone();
        }
        let (width, shape, exists) = (self.natural(0), self.shape(parent, Link::Child, name), self.exists(parent));
        for (comparison, bound) in [(GreaterOrEqual, shape.min), (LessOrEqual, shape.max)] {
            if bound != u64::MAX && (comparison, bound) != (GreaterOrEqual, 0) {
                let holds = self.formula.compare(&width, comparison, &Rational::from(i128::from(bound)).into());
                self.state(
                    Source::Schema(format!("count({}) {} {bound}", name.1, comparison.symbol())),
                    parent,
                    [!exists, holds],
                );
            }
        }
        self.order.widths.insert((parent, name.clone()), width.clone());
        width
    }

    /// Its position among the children of its name.
    pub fn rank(&mut self, node: NodeId) -> Sum {
        if self.nodes[node].purpose.is_none() {
            return Rational::ONE.into();
        } else if let Some(known) = self.order.ranks.get(&node) {
            return known.clone();
        }
        let rank = self.natural(1);
        self.order.ranks.insert(node, rank.clone());
        rank
    }

    pub fn position(&mut self, position: Position) -> Sum {
        match position {
            Position::Rank(node) => self.rank(node),
            Position::Distance(earlier, later) => &self.rank(later) - &self.rank(earlier),
            Position::Unknown => self.natural(1),
        }
    }

    pub fn last(&mut self, position: Position) -> Sum {
        match position {
            Position::Rank(node) if let Some(parent) = self.nodes.parent(node) => {
                self.width(parent, &self.nodes.place(node).name.clone())
            }
            _ => self.natural(1),
        }
    }

    /// Whether the same steps lead to both from a node that is named.
    fn are_alike(&self, one: NodeId, other: NodeId) -> bool {
        let (own, theirs) = (self.nodes.place(one), self.nodes.place(other));
        let parents = self.nodes.parent(one).zip(self.nodes.parent(other));
        one == other
            || (own.name == theirs.name
                && own.link == theirs.link
                && parents.is_some_and(|(one, other)| self.are_alike(one, other)))
    }

    fn by_rank(&mut self, one: NodeId, comparison: Comparison, other: NodeId) -> Lit {
        let (own, theirs) = (self.rank(one), self.rank(other));
        let parts = [
            self.same(self.nodes.place(one).above, self.nodes.place(other).above),
            self.formula.compare(&own, comparison, &theirs),
        ];
        self.formula.and(parts)
    }

    fn unrelated(&mut self, one: NodeId, other: NodeId) -> [Lit; 2] {
        let pair = [one.min(other), one.max(other)];
        let may_be_same = self.nodes.place(one).name == self.nodes.place(other).name
            && self.nodes.is_element(one) == self.nodes.is_element(other)
            && !(pair.iter().all(|&own| self.nodes.is_anchored(own)) && self.nodes.is_element(one));
        let formula = &mut self.formula;
        let [same, is_less] = *self
            .order
            .unrelated
            .entry(pair)
            .or_insert_with(|| [if may_be_same { formula.fresh() } else { Lit::FALSE }, formula.fresh()]);
        [same, formula.and([!same, is_less.signed(one == pair[0])])]
    }

    pub fn same(&mut self, one: NodeId, other: NodeId) -> Lit {
        match self.are_alike(one, other) {
            _ if one == other => Lit::TRUE,
            true => self.by_rank(one, Equal, other),
            false => self.unrelated(one, other)[0],
        }
    }

    /// In document order.
    pub fn before(&mut self, one: NodeId, other: NodeId) -> Lit {
        match self.are_alike(one, other) {
            _ if one == other => Lit::FALSE,
            true => {
                let above = self.before(self.nodes.place(one).above, self.nodes.place(other).above);
                let beside = self.by_rank(one, Less, other);
                self.formula.or([above, beside])
            }
            false => self.unrelated(one, other)[1],
        }
    }

    /// Two names for one node agree on what it holds, and no child lies past the last.
    pub fn relate_nodes(&mut self) {
        let all: Vec<NodeId> = self.nodes.ids().collect();
        for (index, &one) in all.iter().enumerate() {
            let (place, exists) = (self.nodes.place(one).clone(), self.exists(one));
            if let (Link::Child, Some(width)) =
                (place.link, self.order.widths.get(&(place.above, place.name.clone())).cloned())
            {
                let rank = self.rank(one);
                let is_within = self.formula.compare(&rank, LessOrEqual, &width);
                self.imply(&[exists], is_within);
            }
            for &other in all[..index].iter().filter(|&&other| self.nodes[other].purpose.is_none()).collect::<Vec<_>>()
            {
                let theirs = self.nodes.place(other).clone();
                if self.nodes[one].purpose.is_none()
                    && (place.link, &place.name) == (theirs.link, &theirs.name)
                    && self.afford(4)
                {
                    let premises =
                        [self.same(place.above, theirs.above), self.exists(place.above), self.exists(theirs.above)];
                    let other_exists = self.exists(other);
                    let agree = self.formula.same(exists, other_exists);
                    self.imply(&premises, agree);
                }
            }
        }
        self.relate_cells();
    }
}
