//! Changes a sketch at random, so that its next search ends at another document.

use rustc_hash::FxHashSet;

use super::skeleton::{CellId, Choice, SlotId};
use super::sketch::Sketch;
use crate::core::{Attribute, NodeTest, TypeId, TypeName};
use crate::datatypes::IdRole;
use crate::datatypes::plausible::{Dice, Hint, Theme, is_aside};
use crate::xml::XSI_NAMESPACE;

/// An optional element is left out if it must hold more than so many.
const LARGEST_ADDITION: u64 = 12;

/// Which values are drawn anew. Each takes in the one before.
#[derive(Clone, Copy)]
pub enum Redraw {
    /// Those that no rule has been seen to read.
    Unread,
    Amounts,
    /// Also the strings that no rule seems to have chosen.
    All,
}

/// What an element could be given.
#[derive(Clone)]
pub enum Embellishment {
    Child(SlotId, TypeId),
    Attribute(SlotId, Attribute),
}

impl Sketch {
    /// The number of elements in its document.
    pub fn size(&self) -> u64 {
        self.present().len() as u64
    }

    fn present(&self) -> Vec<SlotId> {
        self.skeleton.ids().skip(1).filter(|&slot| self.skeleton[slot].text.is_present).collect()
    }

    /// Has later searches keep all the nodes that the document has now. Their values may change.
    pub fn keep_nodes(&mut self) {
        for cell in self.cells() {
            let choice = self.skeleton.choice_mut(cell);
            (choice.is_pinned, choice.is_fixed) = (choice.is_present, false);
        }
    }

    /// Has later searches change nothing but amounts, ordered dates and what is added from now on.
    pub fn freeze(&mut self) {
        self.cells().into_iter().for_each(|cell| self.skeleton.choice_mut(cell).is_fixed = true);
    }

    /// Whether no rule seems to have had a say in its value, and no other value is likely to depend on it.
    fn is_arbitrary(&self, cell: CellId) -> bool {
        let drawn = || self.skeleton.domain(cell).map(|domain| self.vocabulary.drawn(&self.skeleton, cell, &domain));
        let (field, chosen) = (self.vocabulary.field(&self.skeleton, cell), &self.skeleton.choice(cell).value);
        !field.is_calendar && !field.has_few_codes() && (chosen.is_none() || *chosen == drawn())
    }

    pub fn redraw(&mut self, seed: u64, extent: Redraw) {
        for cell in self.cells() {
            let Some(domain) = self.skeleton.domain(cell).filter(|_| self.skeleton.choice(cell).is_present) else {
                continue;
            };
            let field = self.vocabulary.field(&self.skeleton, cell);
            let is_free = match extent {
                Redraw::Unread => !field.is_read,
                Redraw::Amounts => !field.is_read || field.is_amount(),
                Redraw::All => field.is_amount() || self.is_arbitrary(cell),
            };
            self.skeleton.choice_mut(cell).value =
                (!is_free).then(|| self.vocabulary.usual(&self.skeleton, cell, &domain));
        }
        self.vocabulary.seed = seed;
        self.harmonize();
    }

    /// Has what is uniform, such as the currency, follow the first value that was chosen for it.
    pub(super) fn harmonize(&mut self) {
        let chosen = self.cells().into_iter().filter_map(|cell| {
            let value = Some(self.skeleton.choice(cell)).filter(|choice| choice.is_present)?.value.clone()?;
            let is_code = (2..=3).contains(&value.len()) && value.bytes().all(|byte| byte.is_ascii_alphabetic());
            let theme = is_code.then(|| Hint::of(&self.skeleton.name(cell).local).theme)??;
            theme.is_uniform().then_some((theme, value))
        });
        self.vocabulary.uniform = chosen.fold(Vec::new(), |mut all: Vec<(Theme, _)>, own| {
            all.extend(all.iter().all(|known| known.0 != own.0).then_some(own));
            all
        });
    }

    /// Tries so often to demand one more element or attribute, somewhere in the document.
    pub fn embellish(&mut self, tries: usize, dice: &mut Dice) {
        let (atlas, present) = (self.skeleton.atlas.clone(), self.present());
        let room = |slot: SlotId| self.skeleton[slot].type_id.map_or(0, |id| atlas.children(Some(id)).len());
        let parents: Vec<SlotId> = present.iter().copied().filter(|&slot| room(slot) > 0).collect();
        for _ in 0..tries {
            let options = if parents.is_empty() || dice.chance(0.1) {
                dice.pick(&present).map(|&slot| self.attributes_for(slot))
            } else {
                let is_modest = |id: TypeId| {
                    atlas.cost(id) <= LARGEST_ADDITION
                        && !matches!(&atlas.grammar[id].name, TypeName::One(name) if is_aside(&name.local))
                };
                dice.pick(&parents).map(|&parent| self.children_for(parent, is_modest))
            };
            dice.pick(&options.unwrap_or_default()).into_iter().for_each(|chosen| self.want(chosen));
        }
    }

    fn children_for(&self, parent: SlotId, is_eligible: impl Fn(TypeId) -> bool) -> Vec<Embellishment> {
        let atlas = &self.skeleton.atlas;
        let mut types = atlas.children(self.skeleton[parent].type_id).to_vec();
        types.retain(|&id| is_eligible(id));
        types.sort_unstable();
        atlas.grammar.plainest(&types).into_iter().map(|id| Embellishment::Child(parent, id)).collect()
    }

    fn attributes_for(&self, slot: SlotId) -> Vec<Embellishment> {
        let declared = self.skeleton[slot].type_id.map(|id| self.skeleton.atlas.attributes(id, &NodeTest::Any));
        let own = declared.into_iter().flatten().filter(|declared| &*declared.name.namespace != XSI_NAMESPACE);
        own.map(|declared| Embellishment::Attribute(slot, declared)).collect()
    }

    /// All that its elements lack, but for those inside their own kind. `seen` has the pairs of a parent's type and a
    /// type that have had their turn.
    pub fn absent_parts(&self, seen: &mut FxHashSet<[Option<TypeId>; 2]>) -> Vec<Embellishment> {
        let (skeleton, grammar, mut absent) = (&self.skeleton, &self.skeleton.atlas.grammar, Vec::new());
        for slot in self.present() {
            let above: Vec<_> = skeleton.lineage(slot).skip(1).map(|outer| skeleton[outer].type_id).collect();
            let Some(id) = skeleton[slot].type_id.filter(|&id| !above.contains(&Some(id))) else { continue };
            if seen.insert([above[0], Some(id)]) {
                let mut declared = FxHashSet::<TypeId>::default();
                grammar[id].content.particle().into_iter().for_each(|model| {
                    model.for_each_list(&mut |types| {
                        declared.extend(types.iter().filter(|_| !grammar.is_wildcard(types)))
                    })
                });
                for child in skeleton.children(slot).into_iter().filter(|&child| skeleton[child].text.is_present) {
                    skeleton[child].type_id.inspect(|id| _ = declared.remove(id));
                }
                absent.extend(self.attributes_for(slot));
                absent.extend(
                    self.children_for(slot, |child| declared.contains(&child) && !grammar[child].is_incidental),
                );
            }
        }
        absent
    }

    /// Has later searches keep it if the rules allow.
    pub fn want(&mut self, embellishment: &Embellishment) {
        if let Some(choice) = self.choice_for(embellishment) {
            choice.is_wanted |= !choice.is_present;
        }
    }

    /// Has the next search keep it, and add what it needs.
    pub fn insist(&mut self, embellishment: &Embellishment) {
        if let Some(choice) = self.choice_for(embellishment) {
            (choice.is_wanted, choice.is_pinned) = (true, true);
        }
    }

    /// Whether it is a child that the document does not have.
    pub fn lacks_child(&self, embellishment: &Embellishment) -> bool {
        let (skeleton, &Embellishment::Child(parent, id)) = (&self.skeleton, embellishment) else { return false };
        skeleton
            .children(parent)
            .into_iter()
            .all(|child| skeleton[child].type_id != Some(id) || !skeleton[child].text.is_present)
    }

    fn choice_for(&mut self, embellishment: &Embellishment) -> Option<&mut Choice> {
        let skeleton = &mut self.skeleton;
        let cell = match *embellishment {
            Embellishment::Child(parent, id) => {
                let is_spare =
                    |&child: &SlotId| skeleton[child].type_id == Some(id) && !skeleton[child].text.is_present;
                let spare = skeleton.children(parent).into_iter().find(is_spare);
                spare.or_else(|| skeleton.add_child(parent, id, false)).map(|child| (child, None))
            }
            Embellishment::Attribute(slot, ref declared) => {
                skeleton.add_attribute(slot, declared);
                let index = skeleton[slot].attributes.iter().position(|own| own.declared.name.same_as(&declared.name));
                index.map(|index| (slot, Some(index)))
            }
        };
        cell.map(|cell| skeleton.choice_mut(cell))
    }

    /// Stops wanting the embellishments that the rules have refused.
    pub fn give_up_absent(&mut self) {
        for cell in self.cells() {
            let choice = self.skeleton.choice_mut(cell);
            choice.is_wanted &= choice.is_present;
        }
    }

    /// Takes out the embellishments that are made to hold elements, and hold nothing.
    pub fn drop_hollow(&mut self) {
        for slot in self.present().into_iter().rev() {
            let (skeleton, own) = (&self.skeleton, &self.skeleton[slot]);
            let is_hollow = own.text.is_wanted
                && skeleton.domain((slot, None)).is_none()
                && !skeleton.atlas.children(own.type_id).is_empty()
                && own.attributes.iter().all(|attribute| !attribute.choice.is_present)
                && skeleton.children(slot).into_iter().all(|child| !skeleton[child].text.is_present);
            if is_hollow {
                self.skeleton[slot].text = Choice::default();
            }
        }
    }

    /// Takes each embellishment out again with this probability, unless rules have looked into it.
    pub fn trim(&mut self, probability: f64, dice: &mut Dice) {
        for cell in self.cells() {
            if self.skeleton.choice(cell).is_wanted && dice.chance(probability) {
                let inner = if cell.1.is_some() { vec![cell] } else { self.cells_of(self.skeleton.subtree(cell.0)) };
                if inner.iter().all(|&own| {
                    self.skeleton.choice(own).value.is_none()
                        || !self.vocabulary.field(&self.skeleton, own).is_decisive()
                }) {
                    for own in inner {
                        let choice = self.skeleton.choice_mut(own);
                        (choice.is_present, choice.is_pinned, choice.is_wanted) = (false, false, false);
                    }
                }
            }
        }
    }

    /// The elements that a copy could stand beside, in groups of siblings of one type, each with its size. Those near
    /// the root come first, and among them the large ones, since such are the records of a document.
    pub fn records(&self) -> Vec<Vec<(SlotId, u64)>> {
        let skeleton = &self.skeleton;
        let size =
            |top| skeleton.subtree(top).into_iter().filter(|&slot| skeleton[slot].text.is_present).count() as u64;
        let mut groups: indexmap::IndexMap<_, Vec<(SlotId, u64)>> = indexmap::IndexMap::new();
        for slot in self.present().into_iter().filter(|&slot| skeleton.can_recur(slot)) {
            groups.entry((skeleton[slot].parent, skeleton[slot].type_id)).or_default().push((slot, size(slot)));
        }
        let mut groups: Vec<_> = groups.into_values().collect();
        // What the schema or the rules demand comes before what was added for variety.
        groups.sort_by_cached_key(|group| {
            let is_needed = skeleton[group[0].0].is_original;
            (skeleton.lineage(group[0].0).count(), !is_needed, std::cmp::Reverse(group[0].1))
        });
        groups
    }

    /// Notes that its elements are those that every document starts from.
    pub fn mark_original(&mut self) {
        self.present().into_iter().for_each(|slot| self.skeleton[slot].is_original = true);
    }

    /// Puts a copy of an element beside it, with new amounts, IDs, and strings that look arbitrary.
    pub fn repeat(&mut self, record: SlotId) {
        let Some(parent) = self.skeleton[record].parent else { return };
        for (original, copy) in self.skeleton.copy(record, parent) {
            for cell in self.cells_of(vec![copy]) {
                let field = self.vocabulary.field(&self.skeleton, cell);
                let is_id = self.skeleton.domain(cell).is_some_and(|domain| domain.id_role() == IdRole::Id);
                let is_new =
                    field.is_amount() || is_id || (field.codes.is_none() && self.is_arbitrary((original, cell.1)));
                self.skeleton.choice_mut(cell).value.take_if(|_| is_new);
            }
        }
    }
}
