//! Lays a sketch out as a given document, so that its next search ends near that.

use super::skeleton::{Choice, Skeleton, SlotId};
use super::sketch::Sketch;
use crate::core::{Draft, DraftChild, NodeTest, TypeId};

impl Sketch {
    /// Starts again from what this root must hold. Says whether that is possible.
    pub fn start_at(&mut self, root: TypeId) -> bool {
        Skeleton::rooted(&self.skeleton.atlas, root).map(|skeleton| self.skeleton = skeleton).is_some()
    }

    /// It keeps what it has learnt of values. Says whether the draft had a root that it can start from.
    pub fn recast(&mut self, draft: &Draft) -> bool {
        let atlas = self.skeleton.atlas.clone();
        let Some((root, mut skeleton)) =
            draft.walk().next().and_then(|root| Some((root, Skeleton::rooted(&atlas, draft[root].type_id)?)))
        else {
            return false;
        };
        let chosen =
            |value: Option<&str>| Choice { is_present: true, value: value.map(Into::into), ..Choice::default() };
        let mut pending = Vec::from_iter(skeleton.children(SlotId::DOCUMENT).first().map(|&slot| (root, slot)));
        while let Some((from, to)) = pending.pop() {
            let element = &draft[from];
            let text = element
                .children
                .iter()
                .find_map(|it| if let DraftChild::Text(text) = it { Some(&**text) } else { None });
            skeleton[to].text = chosen(skeleton.domain((to, None)).map(|_| text.unwrap_or_default()));
            if let Some(name) = &element.name {
                skeleton[to].name.clone_from(name);
            }
            for declared in atlas.attributes(element.type_id, &NodeTest::Any) {
                if let Some((_, value)) = element.attributes.iter().find(|(name, _)| name.same_as(&declared.name)) {
                    skeleton.add_attribute(to, &declared);
                    let own = skeleton[to].attributes.iter_mut().find(|own| own.declared.name.same_as(&declared.name));
                    own.into_iter().for_each(|own| own.choice = chosen(Some(value)));
                }
            }
            let mut spare = skeleton.children(to);
            for child in &element.children {
                let &DraftChild::Element(child) = child else { continue };
                let id = draft[child].type_id;
                let ready = spare.iter().position(|&own| skeleton[own].type_id == Some(id)).map(|at| spare.remove(at));
                pending.extend(ready.or_else(|| skeleton.add_child(to, id, false)).map(|slot| (child, slot)));
            }
        }
        self.skeleton = skeleton;
        // Totals follow the lines, and not the lines their totals.
        for (record, _) in self.records().into_iter().next().unwrap_or_default() {
            for cell in self.cells_of(self.skeleton.subtree(record)) {
                self.skeleton.choice_mut(cell).is_given = true;
            }
        }
        self.start_with([]);
        self.harmonize();
        true
    }
}
