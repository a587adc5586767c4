//! Derives a tree from samples. Each node follows a guide, which is a sample's node at the same place.
//!
//! The items of a sequence are independent, so each may follow another guide and the content model still holds.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::Builder;
use super::content::DEEPEST_NESTING;
use crate::core::Outline;
use crate::core::content::{PartId, Shape};
use crate::datatypes::plausible::{Examples, Theme};
use crate::generate::blueprint::Slots;
use crate::generate::likeness::{Instance, Likeness, has_roles};
use crate::generate::tree::{Kind, NodeId, Tree};
use crate::source::Result;

/// All dates of a document move by the same number of days, up to this many.
const MOST_DAYS: usize = 180;

/// How far a tree strays from the sample that it starts with.
#[derive(Clone, Copy)]
pub struct Liberty {
    /// The chance that a part follows another guide.
    pub mixing: f64,
    pub varies_values: bool,
}

pub struct Imitator<'l> {
    likeness: &'l Likeness,
    liberty: Liberty,
    days: i128,
    /// That of the first sample, which takes the place of the main currency of each other.
    currency: Option<&'l str>,
    /// The guide of each run that it has made.
    runs: RefCell<FxHashMap<NodeId, Instance>>,
}

impl<'l> Imitator<'l> {
    /// Starts the builder's tree again, from the document node of a sample.
    pub fn start(builder: &mut Builder, likeness: &'l Likeness, guide: Instance, liberty: Liberty) -> Self {
        let days =
            if liberty.varies_values { builder.dice.between(0, 2 * MOST_DAYS) as i128 - MOST_DAYS as i128 } else { 0 };
        let imitator = Self { likeness, liberty, days, currency: likeness.currency(guide), runs: RefCell::default() };
        builder.tree = Tree::new(&builder.tree.blueprint);
        if let Some(root) = likeness.tree(guide).root() {
            builder.root = Some(likeness.tree(guide).type_id(root));
            imitator.member(builder, NodeId::DOCUMENT, guide.to(root));
        }
        imitator
    }

    /// Lengthens the lists that samples show to repeat, and only if that is not enough, the others.
    pub fn grow(&self, builder: &mut Builder, size: u64) -> Result<()> {
        for shortest in [2, 1] {
            let guide_of = |run: NodeId| self.runs.borrow().get(&run).copied();
            let is_eligible = |run| guide_of(run).is_some_and(|guide| self.likeness.place(guide).longest >= shortest);
            builder.lengthen_runs(size, is_eligible, |builder, run| {
                if let Some(turn) = guide_of(run).and_then(|guide| self.any_turn(builder, guide)) {
                    self.member(builder, run, turn);
                }
            })?;
        }
        Ok(())
    }

    fn any_peer(&self, builder: &mut Builder, guide: Instance) -> Instance {
        builder.dice.pick(&self.likeness.place(guide).instances).copied().unwrap_or(guide)
    }

    fn next_guide(&self, builder: &mut Builder, guide: Instance) -> Instance {
        if builder.dice.chance(self.liberty.mixing) { self.any_peer(builder, guide) } else { guide }
    }

    fn any_turn(&self, builder: &mut Builder, run: Instance) -> Option<Instance> {
        let run = self.any_peer(builder, run);
        let tree = self.likeness.tree(run);
        tree.members(run.node, 0..PartId::MAX)
            .nth(builder.dice.below(tree[run.node].label as usize))
            .map(|it| run.to(it))
    }

    /// Adds an element, a run or a turn, and the text after it.
    fn member(&self, builder: &mut Builder, parent: NodeId, guide: Instance) {
        let tree = self.likeness.tree(guide);
        let own = tree[guide.node];
        builder.tree.is_cut_short |= builder.tree.size >= builder.limit || builder.nesting >= DEEPEST_NESTING;
        if builder.tree.is_cut_short {
            return;
        }
        let node =
            builder.tree.insert(own.kind, if own.kind == Kind::Run { 0 } else { own.label }, own.part, parent, None);
        builder.nesting += 1;
        match own.kind {
            Kind::Run => self.run(builder, node, guide),
            Kind::Turn => self.part(builder, node, own.part, own.part, guide),
            _ => self.element(builder, node, guide),
        }
        builder.nesting -= 1;
        if let Some(text) = own.next.filter(|&next| tree[next].kind == Kind::Text) {
            self.value(builder, parent, guide.to(text));
        }
    }

    fn element(&self, builder: &mut Builder, element: NodeId, guide: Instance) {
        let (blueprint, tree) = (builder.blueprint, self.likeness.tree(guide));
        let facts = &blueprint[tree.type_id(guide.node)];
        if let Some(name) = tree.own_name(guide.node) {
            builder.tree.set_name(element, name.clone());
        }
        for slot in facts.attributes.clone() {
            let is_ordered = blueprint.slots[slot].source(&blueprint.mentions).hint.phase.is_some();
            let guide = if is_ordered { guide } else { self.next_guide(builder, guide) };
            let tree = self.likeness.tree(guide);
            if let Some(attribute) = tree.attributes(guide.node).find(|&id| tree[id].label == slot) {
                self.value(builder, element, guide.to(attribute));
            }
        }
        let others = tree.attributes(guide.node).filter(|&id| !facts.attributes.contains(&tree[id].label));
        let text = tree
            .links(guide.node)
            .find(|&id| tree[id].kind != Kind::Attribute)
            .filter(|&id| tree[id].kind == Kind::Text);
        others.chain(text).for_each(|holder| self.value(builder, element, guide.to(holder)));
        if let Some(model) = facts.model {
            self.part(builder, element, model, model, guide);
        }
    }

    /// Adds the members for a part. Any peer may take over that has the same choices made, down to the part `taken`.
    fn part(&self, builder: &mut Builder, scope: NodeId, part: PartId, taken: PartId, guide: Instance) {
        let (blueprint, likeness) = (builder.blueprint, self.likeness);
        let first_in = |guide: Instance, part: PartId| {
            likeness.tree(guide).members(guide.node, blueprint.parts[part].inside.clone()).next().map(|it| guide.to(it))
        };
        // A start and its end come from one guide, and so stay in order.
        let is_ordered = |member: Instance| {
            likeness.tree(member).element_type(member.node).is_some_and(|id| blueprint.hint(id).phase.is_some())
        };
        match &blueprint.parts[part].shape {
            Shape::Sequence(items) => {
                for &item in items {
                    let other = self.next_guide(builder, guide);
                    let may_take_over = first_in(other, taken).is_some()
                        && ![guide, other].into_iter().filter_map(|it| first_in(it, item)).any(is_ordered);
                    self.part(builder, scope, item, taken, if may_take_over { other } else { guide });
                }
            }
            Shape::Choice(items) => {
                let chosen = first_in(guide, part).map(|member| likeness.tree(member)[member.node].part);
                if let Some(&item) =
                    items.iter().find(|&&item| chosen.is_some_and(|it| blueprint.parts[item].inside.contains(&it)))
                {
                    self.part(builder, scope, item, item, guide);
                }
            }
            &Shape::Optional(item) if first_in(guide, item).is_some() => self.part(builder, scope, item, item, guide),
            Shape::Optional(_) => {}
            Shape::Leaf(_) | Shape::Repeat { .. } => {
                first_in(guide, part).into_iter().for_each(|it| self.member(builder, scope, it))
            }
        }
    }

    fn run(&self, builder: &mut Builder, run: NodeId, guide: Instance) {
        self.runs.borrow_mut().insert(run, guide);
        let (tree, other) = (self.likeness.tree(guide), self.next_guide(builder, guide));
        let lengths =
            [tree[guide.node].label, self.likeness.tree(other)[other.node].label].map(|length| length as usize);
        let mut own = tree.members(guide.node, 0..PartId::MAX).map(|turn| guide.to(turn));
        for _ in 0..builder.dice.between(lengths[0].min(lengths[1]), lengths[0].max(lengths[1])) {
            let kept = own.next().filter(|_| !builder.dice.chance(self.liberty.mixing / 2.0));
            if let Some(turn) = kept.or_else(|| self.any_turn(builder, guide)) {
                self.member(builder, run, turn);
            }
        }
    }

    /// Adds an attribute or a text.
    fn value(&self, builder: &mut Builder, parent: NodeId, guide: Instance) {
        let tree = self.likeness.tree(guide);
        let (own, slot, model) = (tree[guide.node], tree.slot(guide.node), tree.value(guide.node));
        // The sample's prefixes are not those that are written.
        let is_usable = |text: &str| slot.domain.accepts(text) && !slot.domain.has_names();
        let varied = self.vary(builder, guide).filter(|text| is_usable(text));
        let node = match varied.as_deref().or(Some(model).filter(|model| is_usable(model))) {
            Some(text) => {
                let node = builder.tree.insert(own.kind, own.label, 0, parent, None);
                builder.tree.set_value(node, text);
                Some(node)
            }
            None => builder.add_value(own.kind, own.label, parent, None),
        };
        if let (Some(node), Some(name), Slots::FREE) = (node, tree.name(guide.node), own.label) {
            builder.tree.set_name(node, name.clone());
        }
    }

    fn vary(&self, builder: &mut Builder, guide: Instance) -> Option<String> {
        let (tree, examples) = (self.likeness.tree(guide), &self.likeness.place(guide).examples);
        let (model, source) = (tree.value(guide.node), tree.slot(guide.node).source(&builder.blueprint.mentions));
        if self.likeness.currency(guide) == Some(model) {
            return self.currency.map(str::to_owned);
        } else if !self.liberty.varies_values || source.listed.is_some() || has_roles(tree, guide.node) {
            return None;
        } else if let Some(moved) = Examples::later(model, self.days) {
            return Some(moved);
        }
        // Of a lone value, only its name can tell whether it is a constant.
        let is_variable =
            matches!(source.hint.theme, Some(Theme::Amount(_) | Theme::Whole(..) | Theme::Iban | Theme::Phone))
                || (source.hint.theme == Some(Theme::Code) && model.len() > 4 && !model.contains(':'));
        let novelty = examples.novelty().unwrap_or(if is_variable { 1.0 } else { 0.0 });
        (source.hint.phase.is_none() && builder.dice.chance(novelty)).then(|| examples.vary(model, &mut builder.dice))
    }
}
