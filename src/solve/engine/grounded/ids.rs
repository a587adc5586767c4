//! The ID table: IDs differ, and each reference names one. A list of references is taken as one of them.

use super::grounder::{Grounded, Grounder, Want};
use super::skeleton::CellId;
use super::structure::Source;
use super::terms::{Item, NodeIndex, Sequence};
use super::wishes::Wish;
use crate::datatypes::{Comparison, IdRole};
use crate::document::NodeKind;
use crate::solve::cnf::Lit;
use crate::solve::engine::operation::Operation;

const EQUAL: Operation = Operation::Compare(Comparison::Equal);

impl Grounder<'_, '_> {
    /// The attributes and texts that have one of these roles.
    fn holders(&self, roles: &[IdRole]) -> Vec<(NodeIndex, CellId)> {
        let leaves =
            self.nodes.iter().enumerate().filter(|(_, node)| matches!(node.kind, NodeKind::Attribute | NodeKind::Text));
        let cells = leaves
            .filter_map(|(index, node)| if let Source::Cell(cell) = node.source { Some((index, cell)) } else { None });
        cells
            .filter(|(_, cell)| self.skeleton.domain(*cell).is_some_and(|domain| roles.contains(&domain.id_role())))
            .collect()
    }

    fn wish_for_ids(&mut self) {
        self.wishes.extend(self.skeleton.ids().map(|slot| Wish { slot, steps: &[] }));
    }

    pub fn identified(&mut self, names: Sequence, want: Want) -> Grounded<Sequence> {
        if want != Want::Less && !names.is_empty() {
            self.wish_for_ids();
        }
        let mut found = Sequence::new();
        for (node, _) in self.holders(&[IdRole::Id]) {
            let is_named = self.compare(EQUAL, [names.clone(), vec![(Item::Node(node), self.nodes[node].presence)]])?;
            found.extend(self.nodes[node].parent.map(|element| (Item::Node(element), is_named)));
        }
        Ok(super::axes::as_items(self.node_set(found)))
    }

    /// Whether the table is in order. An ID that no rule has read keeps its own usual value.
    pub fn id_table(&mut self) -> Grounded<Lit> {
        let (ids, references) = (self.holders(&[IdRole::Id]), self.holders(&[IdRole::Ref, IdRole::Refs]));
        let item = |this: &Self, node: NodeIndex| (Item::Node(node), this.nodes[node].presence);
        let (mut faults, all) = (Vec::new(), ids.iter().map(|id| item(self, id.0)).collect::<Sequence>());
        for (node, cell) in references {
            self.wish_for_ids();
            let nearest = ids.partition_point(|id| id.0 < node).saturating_sub(2);
            for &(_, id) in ids.iter().skip(nearest).take(4) {
                let usual = self.skeleton.domain(id).map(|domain| self.vocabulary.usual(self.skeleton, id, &domain));
                usual.iter().for_each(|usual| _ = self.vocabulary.suggest(self.skeleton, cell, usual));
            }
            let resolves =
                self.compare(EQUAL, [vec![item(self, node)], all.iter().skip(nearest).take(4).cloned().collect()])?;
            faults.push(self.and([self.nodes[node].presence, !resolves]));
        }
        let read: Sequence =
            ids.iter().filter(|id| self.cells.contains_key(&id.1)).map(|id| item(self, id.0)).collect();
        for index in 1..read.len() {
            faults.push(self.compare(EQUAL, [vec![read[index].clone()], read[..index].to_vec()])?);
        }
        Ok(!self.or(faults))
    }
}
