//! The gist of a refusal: the facts that it needs, and the nodes that they speak of.

use indexmap::IndexSet;

use super::encoder::Encoding;
use super::nodes::{Link, NodeId, Nodes, Purpose};
use crate::solve::cnf::Lit;
use crate::solve::effort::{Effort, Work};
use crate::solve::settings;
use crate::solve::theory::linear::Solver;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Goal(usize),
    /// With what it says.
    Schema(String),
}

pub struct Instances {
    /// An element that could be one of several stands in paths as `#` and its number here, counted from one.
    pub nodes: Vec<NamedNode>,
    /// Each with the path of its node, which is empty for the document node.
    pub facts: Vec<(Source, String)>,
}

pub struct NamedNode {
    pub name: String,
    pub purpose: Purpose,
}

impl Nodes<'_> {
    /// The step that leads to it, without a prefix.
    pub fn label(&self, node: NodeId) -> String {
        let place = self.place(node);
        format!("{}{}", if let Link::Attribute(_) = place.link { "@" } else { "" }, place.name.1)
    }

    fn path(&self, node: NodeId, named: &mut IndexSet<NodeId>) -> String {
        match self[node].purpose {
            _ if node == NodeId::DOCUMENT => String::new(),
            Some(_) => format!("{} #{}", self.label(node), named.insert_full(node).0 + 1),
            None => format!("{}/{}", self.path(self.place(node).above, named), self.label(node)),
        }
    }
}

impl Encoding<'_> {
    /// The facts that conflict, or all of them if there is a model. It leaves out all that it can.
    fn needed(&mut self, solver: settings::Solver, effort: &mut Effort) -> Work<Vec<Lit>> {
        let (mut solver, mut untried, mut kept) =
            (Solver::new(solver), Vec::from_iter(self.facts.values().copied()), Vec::new());
        let mut left_out = None;
        loop {
            if solver.solve(&mut self.formula, &[&kept[..], &untried[..]].concat(), effort)? {
                kept.extend(left_out);
            } else {
                untried.retain(|&fact| solver.has_failed(fact));
            }
            left_out = untried.pop();
            if left_out.is_none() {
                return Ok(kept);
            }
        }
    }

    /// The goals that have a part in a conflict, if there is one whose lemmas pass the check.
    pub fn conflict(mut self, solver: settings::Solver, effort: &mut Effort) -> Work<Option<Vec<usize>>> {
        let (all, mut solver) = (Vec::from_iter(self.facts.values().copied()), Solver::proving(solver));
        if solver.solve(&mut self.formula, &all, effort)? || !solver.is_sure(&self.formula, effort)? {
            return Ok(None);
        }
        let used = self.facts.iter().filter(|(_, fact)| solver.has_failed(**fact));
        let goals =
            used.filter_map(|((source, _), _)| if let Source::Goal(goal) = source { Some(*goal) } else { None });
        Ok(Some(goals.collect::<IndexSet<usize>>().into_iter().collect()))
    }

    pub fn argument(mut self, solver: settings::Solver, effort: &mut Effort) -> Work<Instances> {
        let (needed, mut named) = (self.needed(solver, effort)?, IndexSet::new());
        let used = self.facts.iter().filter(|(_, fact)| needed.contains(fact));
        let facts = used.map(|((source, node), _)| (source.clone(), self.nodes.path(*node, &mut named))).collect();
        let describe =
            |node| Some(NamedNode { name: self.nodes.label(node), purpose: self.nodes[node].purpose.clone()? });
        Ok(Instances { nodes: named.into_iter().filter_map(describe).collect(), facts })
    }
}
