//! Chooses one type for each element that could have several, from the root down.

use rustc_hash::FxHashMap;

use super::Run;
use super::derivative::State;
use super::sets::SetId;
use crate::document::{Node, NodeKind};
use crate::model::TypeId;
use crate::source::Result;

/// One way to have matched the children so far.
struct Way {
    state: State,
    child: TypeId,
    /// Its index among the ways before the last child.
    previous: usize,
}

impl Run<'_, '_, '_> {
    pub(super) fn choose(&mut self, hints: &[TypeId]) -> Result<()> {
        let document = self.document;
        let is_open = |types: SetId| types != SetId::EMPTY && types.single().is_none();
        let hinted = document.elements().zip(hints.iter().copied());
        let hints: FxHashMap<Node, TypeId> =
            hinted.filter(|(element, _)| is_open(self.types[element.index()])).collect();
        for (count, element) in document.elements().enumerate() {
            self.poll(count)?;
            // Only the root and the children of invalid elements are still open when their turn comes.
            let Some(&id) = self.ranked(element, &hints).first() else { continue };
            self.types[element.index()] = SetId::of(id);
            let children = || document.children(element).filter(|&child| document.kind(child) == NodeKind::Element);
            if children().any(|child| is_open(self.types[child.index()])) {
                self.choose_children(id, &children().collect::<Vec<_>>(), &hints)?;
            }
        }
        Ok(())
    }

    /// The types that an element may have, with the hinted one first.
    fn ranked(&self, element: Node, hints: &FxHashMap<Node, TypeId>) -> smallvec::SmallVec<[TypeId; 4]> {
        let mut types = self.validator.sets.members(self.types[element.index()]);
        if types.len() > 1 {
            types.sort_by_key(|id| Some(id) != hints.get(&element));
        }
        types
    }

    /// Ways are tried in order of preference, so the first that reaches the end follows the hints if any does.
    fn choose_children(&mut self, parent: TypeId, children: &[Node], hints: &FxHashMap<Node, TypeId>) -> Result<()> {
        let mut ways = vec![Way { state: self.validator.models.start(parent), child: parent, previous: 0 }];
        let mut latest = 0..1;
        for (count, &child) in children.iter().enumerate() {
            self.poll(count + 1)?;
            let types = self.ranked(child, hints);
            for previous in latest.clone() {
                for &id in &types {
                    let state = self.validator.models.step(ways[previous].state, id);
                    if state != State::FAILED && ways[latest.end..].iter().all(|way| way.state != state) {
                        ways.push(Way { state, child: id, previous });
                    }
                }
            }
            latest = latest.end..ways.len();
        }
        if let Some(mut at) = latest.find(|&at| self.validator.models.can_end(ways[at].state)) {
            for child in children.iter().rev() {
                self.types[child.index()] = SetId::of(ways[at].child);
                at = ways[at].previous;
            }
        }
        Ok(())
    }
}
