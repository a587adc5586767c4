//! Makes the links of an `inverse` rule go both ways.

use rustc_hash::FxHashSet;

use super::Repairer;
use super::probe::{Focus, Nodes};
use crate::core::{Expr, Function, Selection, Start, ValueKind};
use crate::datatypes::{Comparison, IdRole};
use crate::generate::tree::NodeId;
use crate::xml::chars::tokens;

/// How a field leads to other nodes: some of the target's values name them.
struct Link<'e> {
    /// The nodes that hold those values, from the target.
    pointer: &'e Expr,
    /// What they must equal at the other node. Without, that is its ID.
    key: Option<&'e Expr>,
    is_tokenized: bool,
}

impl<'e> Link<'e> {
    /// Recognises `id(@ref)` and `//b[@key = current()/@ref]`.
    fn of(field: &'e Expr) -> Option<Self> {
        let untokenized = |expr: &'e Expr| match expr {
            Expr::Call(Function::Tokenize, arguments) => (arguments[0].source(), true),
            _ => (expr.items(), false),
        };
        let link = match field {
            Expr::Call(Function::Id, arguments) => {
                Self { pointer: untokenized(arguments[0].items()).0, key: None, is_tokenized: true }
            }
            Expr::Filter(inner, _) => return Self::of(inner),
            Expr::Path(Start::Nodes(inner), _) if inner.calls(Function::Id) => return Self::of(inner),
            Expr::Path(_, steps) => steps.iter().flat_map(|step| &step.predicates).find_map(|predicate| {
                let Expr::Compare(Comparison::Equal, left, right) = predicate else { return None };
                let (own, key) = if left.calls(Function::Current) { (left, right) } else { (right, left) };
                let (pointer, is_tokenized) = untokenized(own);
                own.calls(Function::Current).then_some(Self { pointer, key: Some(key.items()), is_tokenized })
            })?,
            _ => return None,
        };
        Some(link).filter(|link| link.pointer.kind() == ValueKind::Nodes)
    }
}

impl Repairer<'_> {
    pub(super) fn repair_inverse(&mut self, sides: [&Selection; 2], context: NodeId) -> usize {
        let targets = sides.map(|side| self.probe().nodes(&side.target, Focus::at(context)));
        let members = [0, 1].map(|side| targets[side].iter().copied().collect::<FxHashSet<_>>());
        let reached = |this: &Self, side: usize, from: NodeId| -> Nodes {
            let mut nodes = this.probe().nodes(&sides[side].fields[0], Focus::at(from));
            nodes.retain(|to| members[1 - side].contains(to));
            nodes
        };
        let leads_back = |this: &Self, side: usize, from, to| reached(this, 1 - side, to).contains(&from);
        let is_engaged = |this: &Self, side: usize, node| {
            reached(this, side, node).iter().any(|&to| leads_back(this, side, node, to))
        };
        let links = sides.map(|side| Link::of(&side.fields[0]));
        let mut faults = 0;
        for (side, other) in [(0, 1), (1, 0)] {
            // Those before this one are known to have partners.
            let mut single = 0;
            for &from in &targets[side] {
                for to in reached(self, side, from) {
                    if self.is_gone(from) || leads_back(self, side, from, to) {
                        continue;
                    }
                    faults += 1;
                    let (Some(there), Some(back)) = (&links[side], &links[other]) else {
                        self.discard(from.max(to));
                        continue;
                    };
                    if (self.link(back, to, from, false)
                        || (!is_engaged(self, other, to) && self.link(back, to, from, true)))
                        || self.unlink(there, from, to)
                    {
                        continue;
                    }
                    while targets[other]
                        .get(single)
                        .is_some_and(|&node| self.is_gone(node) || is_engaged(self, other, node))
                    {
                        single += 1;
                    }
                    let is_paired = match targets[other].get(single) {
                        Some(&partner) => self.link(there, from, partner, true) && self.link(back, partner, from, true),
                        None => self.adds && self.supply(&sides[other].target, Focus::at(context), 1) > 0,
                    };
                    if !is_paired {
                        self.discard(from);
                    }
                }
            }
        }
        faults
    }

    /// The value by which a link names a node.
    fn name_for(&mut self, link: &Link, node: NodeId) -> Option<String> {
        if let Some(key) = link.key {
            if key.kind() == ValueKind::Nodes && self.probe().value(key, Focus::at(node)).is_empty() {
                self.supply(key, Focus::at(node), 1);
            }
            return Some(self.probe().string(key, Focus::at(node)).to_string());
        }
        let blueprint = self.builder.blueprint;
        let mut slots = blueprint[self.builder.tree.element_type(node)?].attributes.clone();
        let id = self.builder.ensure_attribute(node, slots.find(|&slot| blueprint.slots[slot].role == IdRole::Id)?)?;
        Some(self.builder.tree.value(id).to_owned())
    }

    /// Makes one node lead to another. Unless it `may_replace`, it goes on leading where it did.
    fn link(&mut self, link: &Link, from: NodeId, to: NodeId, may_replace: bool) -> bool {
        let Some(name) = self.name_for(link, to) else { return false };
        let (focus, mark) = (Focus::at(from), self.builder.tree.end());
        if let Some(&pointer) = self.probe().nodes(link.pointer, focus).first() {
            let longer = format!("{} {name}", self.builder.tree.string_value(pointer));
            if may_replace {
                return self.assign(pointer, &name);
            } else if link.is_tokenized && self.assign(pointer, longer.trim_start()) {
                return true;
            }
        }
        self.supply(link.pointer, focus, 1);
        self.probe()
            .nodes(link.pointer, focus)
            .into_iter()
            .find(|&node| node >= mark)
            .is_some_and(|new| self.assign(new, &name))
    }

    /// Says whether the link could go without its element.
    fn unlink(&mut self, link: &Link, from: NodeId, to: NodeId) -> bool {
        let Some(name) = self.name_for(link, to) else { return false };
        self.probe().nodes(link.pointer, Focus::at(from)).into_iter().all(|pointer| {
            let whole = self.builder.tree.string_value(pointer).into_owned();
            let rest: Vec<&str> = tokens(&whole).filter(|&token| token != name && whole != name).collect();
            let owner = self.builder.tree.owner(pointer).filter(|&owner| owner != from);
            rest.len() == tokens(&whole).count()
                || (!rest.is_empty() && self.assign(pointer, &rest.join(" ")))
                || [Some(pointer), owner].into_iter().flatten().any(|node| self.builder.remove_if_optional(node))
        })
    }
}
