//! Turns a valid draft into a tree, by finding how each element's children satisfy its content model.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::{Draft, DraftChild, DraftId, QName, TypeId};
use crate::generate::blueprint::{Blueprint, PartId, Parts, Shape, Slots};
use crate::generate::tree::{Kind, NodeId, Tree};

impl Tree {
    /// `None` if the draft does not fit its types.
    pub fn adopt(blueprint: &Arc<Blueprint>, draft: &Draft) -> Option<Self> {
        let mut adoption = Adoption { blueprint, draft, tree: Self::new(blueprint), pending: Vec::new() };
        for child in &draft.top {
            adoption.add(child, 0, NodeId::DOCUMENT);
        }
        while let Some((id, element)) = adoption.pending.pop() {
            adoption.fill(id, element)?;
        }
        Some(adoption.tree)
    }
}

struct Adoption<'a> {
    blueprint: &'a Blueprint,
    draft: &'a Draft,
    tree: Tree,
    pending: Vec<(DraftId, NodeId)>,
}

/// Matches the parts of a model against stretches of a list of children.
struct Matcher<'a> {
    parts: &'a Parts,
    types: Vec<TypeId>,
    /// Each element among the children, with the text and comments after it.
    children: Vec<&'a [DraftChild]>,
    known: FxHashMap<(PartId, usize), Rc<[usize]>>,
}

impl<'a> Adoption<'a> {
    fn add(&mut self, child: &DraftChild, part: PartId, parent: NodeId) {
        let (kind, value) = match child {
            DraftChild::Element(id) => {
                let element = self.tree.insert(Kind::Element, self.draft[*id].type_id.0, part, parent, None);
                return self.pending.push((*id, element));
            }
            DraftChild::Text(text) => (Kind::Text, text),
            DraftChild::Comment(text) => (Kind::Comment, text),
            DraftChild::Instruction(parts) => (Kind::Instruction, &parts.1),
        };
        let owner = if self.tree[parent].is_group() { self.tree.owner(parent) } else { Some(parent) };
        let slot = owner.filter(|_| kind == Kind::Text).and_then(|owner| self.blueprint[self.tree.type_id(owner)].text);
        let node = self.tree.insert(kind, slot.unwrap_or(Slots::FREE), 0, parent, None);
        self.tree.set_value(node, value);
        if let DraftChild::Instruction(parts) = child {
            self.tree.set_name(node, QName::new("", &parts.0, ""));
        }
    }

    fn fill(&mut self, id: DraftId, element: NodeId) -> Option<()> {
        let (blueprint, draft) = (self.blueprint, self.draft);
        let (drafted, facts) = (&draft[id], &blueprint[draft[id].type_id]);
        if let Some(name) = &drafted.name {
            self.tree.set_name(element, QName::clone(name));
        }
        for (name, value) in &drafted.attributes {
            let mut slots = facts.attributes.clone().chain(facts.other_attributes.clone());
            let slot = slots.find(|&slot| blueprint.slots[slot].name.same_as(name));
            let attribute = self.tree.insert(Kind::Attribute, slot.unwrap_or(Slots::FREE), 0, element, None);
            self.tree.set_value(attribute, value);
            self.tree.set_name(attribute, name.clone());
        }
        for slot in facts.attributes.clone().filter(|&slot| blueprint.slots[slot].is_needed) {
            if self.tree.attributes(element).all(|attribute| self.tree[attribute].label != slot) {
                let attribute = self.tree.insert(Kind::Attribute, slot, 0, element, None);
                self.tree.set_value(attribute, blueprint.slots[slot].default.as_deref()?);
            }
        }
        let type_of =
            |child: &DraftChild| if let DraftChild::Element(id) = child { Some(draft[*id].type_id) } else { None };
        let leading = drafted.children.iter().take_while(|child| type_of(child).is_none()).count();
        drafted.children[..leading].iter().for_each(|child| self.add(child, 0, element));
        let children: Vec<_> = drafted.children[leading..].chunk_by(|_, next| type_of(next).is_none()).collect();
        let types: Vec<TypeId> = drafted.children.iter().filter_map(type_of).collect();
        let Some(model) = facts.model else { return types.is_empty().then_some(()) };
        if facts.is_unordered {
            for (child, id) in children.into_iter().zip(types) {
                let is_leaf = |part: &PartId| matches!(&blueprint.parts[*part].shape, Shape::Leaf { types, .. } if types.contains(&id));
                let leaf = blueprint.parts[model].inside.clone().find(is_leaf)?;
                child.iter().for_each(|piece| self.add(piece, leaf, element));
            }
            return Some(());
        }
        let end = types.len();
        self.lay_out(
            &mut Matcher { parts: &blueprint.parts, types, children, known: FxHashMap::default() },
            element,
            model,
            0,
            end,
        )
    }

    /// Adds the children from `start` to `end` as the members for a part.
    fn lay_out(
        &mut self,
        matcher: &mut Matcher<'a>,
        scope: NodeId,
        part: PartId,
        start: usize,
        end: usize,
    ) -> Option<()> {
        let parts = matcher.parts;
        match &parts[part].shape {
            _ if start == end => {}
            Shape::Leaf { .. } => matcher.children[start].iter().for_each(|piece| self.add(piece, part, scope)),
            Shape::Optional(item) => self.lay_out(matcher, scope, *item, start, end)?,
            Shape::Choice(items) => {
                let item = items.iter().find(|&&item| matcher.ends(item, start).contains(&end))?;
                self.lay_out(matcher, scope, *item, start, end)?;
            }
            Shape::Sequence(_) | Shape::Repeat { .. } => {
                let is_repeat = matches!(parts[part].shape, Shape::Repeat { .. });
                let run = is_repeat.then(|| self.tree.insert(Kind::Run, 0, part, scope, None));
                for (item, from, to) in matcher.split(part, start, end)? {
                    let scope = match run {
                        Some(run) if matches!(parts[item].shape, Shape::Leaf { .. }) => run,
                        Some(run) => self.tree.insert(Kind::Turn, 0, item, run, None),
                        None => scope,
                    };
                    self.lay_out(matcher, scope, item, from, to)?;
                }
            }
        }
        Some(())
    }
}

/// The positions that can be reached after one more item, each with the position before that item.
type Layer = Vec<(usize, usize)>;

impl Matcher<'_> {
    /// Where a match of the part can end.
    fn ends(&mut self, part: PartId, start: usize) -> Rc<[usize]> {
        if let Some(known) = self.known.get(&(part, start)) {
            return Rc::clone(known);
        }
        let parts = self.parts;
        let mut ends: Vec<usize> = match &parts[part].shape {
            Shape::Leaf { types, .. } => {
                return self.types.get(start).filter(|id| types.contains(id)).map(|_| start + 1).into_iter().collect();
            }
            Shape::Optional(item) => self.ends(*item, start).iter().copied().chain([start]).collect(),
            Shape::Choice(items) => items.iter().flat_map(|&item| self.ends(item, start).to_vec()).collect(),
            Shape::Sequence(_) | Shape::Repeat { .. } => {
                let (layers, first_final) = self.layers(part, start);
                layers.iter().skip(first_final).flatten().map(|&(end, _)| end).collect()
            }
        };
        ends.sort_unstable();
        ends.dedup();
        Rc::clone(self.known.entry((part, start)).or_insert(ends.into()))
    }

    fn item_at(&self, part: PartId, index: usize) -> Option<PartId> {
        match &self.parts[part].shape {
            Shape::Sequence(items) => items.get(index).copied(),
            &Shape::Repeat { item, max, .. } if index < max as usize => Some(item),
            _ => None,
        }
    }

    /// The layers of a sequence or a repeat, and the first at which it may end.
    fn layers(&mut self, part: PartId, start: usize) -> (Vec<Layer>, usize) {
        let first_final = match &self.parts[part].shape {
            Shape::Sequence(items) => items.len(),
            Shape::Repeat { min, .. } => *min as usize,
            _ => 0,
        };
        let mut layers = vec![vec![(start, start)]];
        let mut seen = FxHashSet::from_iter([start]);
        while let Some(item) = self.item_at(part, layers.len() - 1) {
            // Once there are turns enough, more of them to the same position gain nothing.
            if layers.len() <= first_final {
                seen.clear();
            }
            let mut layer = Layer::new();
            for &(from, _) in layers.last().into_iter().flatten() {
                layer.extend(self.ends(item, from).iter().filter(|&&to| seen.insert(to)).map(|&to| (to, from)));
            }
            if layer.is_empty() {
                break;
            }
            layers.push(layer);
        }
        (layers, first_final)
    }

    /// The items of a sequence or the turns of a repeat, each with its stretch.
    fn split(&mut self, part: PartId, start: usize, mut end: usize) -> Option<Vec<(PartId, usize, usize)>> {
        let (layers, first_final) = self.layers(part, start);
        let last = (first_final..layers.len()).find(|&index| layers[index].iter().any(|&(to, _)| to == end))?;
        let mut stretches = Vec::new();
        for index in (1..=last).rev() {
            let &(_, from) = layers[index].iter().find(|&&(to, _)| to == end)?;
            stretches.push((self.item_at(part, index - 1)?, from, end));
            end = from;
        }
        stretches.reverse();
        Some(stretches)
    }
}
