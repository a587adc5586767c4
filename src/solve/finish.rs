//! Turns a tree into a draft, with a value for everything that the schema demands and no rule reads.

use rustc_hash::{FxHashMap, FxHashSet};

use super::preprocess::{Form, Key, Kind, Universe};
use super::tree::{Tree, TreeNode};
use crate::core::{Content, Draft, DraftChild, DraftId, QName, TypeName};
use crate::datatypes::{Domain, IdRole};

/// An attribute, or with no name the text, that has no value yet.
struct Blank<'w> {
    element: DraftId,
    name: Option<&'w QName>,
    domain: &'w Domain,
    required: bool,
}

#[derive(Default)]
struct Finisher<'w> {
    draft: Draft,
    ids: Vec<String>,
    references: Vec<String>,
    blank_ids: Vec<Blank<'w>>,
    blank_references: Vec<Blank<'w>>,
    plainest: FxHashMap<(usize, bool), String>,
}

/// What cannot be given a valid value stays empty, for the judge to reject.
pub fn finish(universe: &Universe, tree: &Tree) -> Draft {
    let mut finisher = Finisher::default();
    let mut pending: Vec<(Option<DraftId>, usize)> =
        tree.nodes[0].children.iter().rev().map(|&top| (None, top)).collect();
    while let Some((parent, node)) = pending.pop() {
        let node = &tree.nodes[node];
        let child = finisher.node(universe, node);
        if let DraftChild::Element(id) = child {
            pending.extend(node.children.iter().rev().map(|&child| (Some(id), child)));
        }
        match parent {
            Some(parent) => finisher.draft[parent].children.push(child),
            None => finisher.draft.top.push(child),
        }
    }
    finisher.settle_ids();
    finisher.draft
}

fn chosen(node: &TreeNode, key: Key) -> Option<&Option<String>> {
    node.values.iter().find(|value| value.0 == key).map(|value| &value.1)
}

impl<'w> Finisher<'w> {
    fn node(&mut self, universe: &'w Universe, node: &TreeNode) -> DraftChild {
        let kind = &universe[node.kind];
        let text = chosen(node, Key::TEXT).cloned().flatten();
        match kind.form {
            Form::Element(type_id) => {
                let id = self.draft.add(type_id);
                self.element(universe, node, id, text);
                DraftChild::Element(id)
            }
            Form::Comment => DraftChild::Comment(text.unwrap_or_default()),
            Form::Instruction => {
                DraftChild::Instruction(Box::new((kind.name.local.to_string(), text.unwrap_or_default())))
            }
            Form::Text | Form::Document => {
                DraftChild::Text(text.unwrap_or_else(|| self.plainest(&kind.fields[0].domain, true)))
            }
        }
    }

    fn element(&mut self, universe: &'w Universe, node: &TreeNode, element: DraftId, text: Option<String>) {
        let kind: &Kind = &universe[node.kind];
        let declared = &universe.problem.grammar[self.draft[element].type_id];
        if matches!(declared.name, TypeName::Any(_)) {
            self.draft[element].name = Some(Box::new(kind.name.clone()));
        }
        for field in kind.attributes().iter().filter(|field| field.seen) {
            let value = chosen(node, field.key);
            if value.is_some() || field.always {
                let blank = Blank { element, name: Some(&field.name), domain: &field.domain, required: true };
                self.fill(blank, value.cloned().flatten());
            }
        }
        for attribute in &declared.attributes {
            let role = attribute.domain.id_role();
            // A defaulted reference is written out, since its default may dangle.
            let required = attribute.required || (attribute.default.is_some() && role != IdRole::None);
            let is_seen = || kind.attributes().iter().any(|field| field.seen && field.name.same_as(&attribute.name));
            if (required || role == IdRole::Id) && !is_seen() {
                self.fill(Blank { element, name: Some(&attribute.name), domain: &attribute.domain, required }, None);
            }
        }
        if kind.holds_text && (text.is_some() || matches!(declared.content, Content::Text { .. })) {
            self.fill(Blank { element, name: None, domain: &kind.fields[0].domain, required: true }, text);
        }
    }

    fn fill(&mut self, blank: Blank<'w>, value: Option<String>) {
        let listed = || blank.domain.enumeration()?.into_iter().next().filter(|_| blank.required);
        match (blank.domain.id_role(), value) {
            (IdRole::None, value) => {
                let value = value.unwrap_or_else(|| self.plainest(blank.domain, blank.name.is_some()));
                self.write(&blank, value);
            }
            (IdRole::Id, None) => self.blank_ids.push(blank),
            (IdRole::Id, Some(value)) => {
                self.ids.push(value.trim().to_owned());
                self.write(&blank, value);
            }
            (_, value) => match value.or_else(listed) {
                Some(value) => {
                    self.references.extend(value.split_ascii_whitespace().map(str::to_owned));
                    self.write(&blank, value);
                }
                None => self.blank_references.push(blank),
            },
        }
    }

    /// Text is left empty where it may be; an attribute reads better with a value.
    fn plainest(&mut self, domain: &Domain, visible: bool) -> String {
        let first = || {
            let wanted = |text: &String| !text.is_empty();
            if !visible && domain.accepts("") { None } else { domain.members().take(2).find(wanted) }
                .unwrap_or_default()
        };
        self.plainest.entry((domain.identity(), visible)).or_insert_with(first).clone()
    }

    fn write(&mut self, blank: &Blank, value: String) {
        let element = &mut self.draft[blank.element];
        match blank.name {
            Some(name) => element.attributes.push((name.clone(), value)),
            None if value.is_empty() => {}
            None => element.children.insert(0, DraftChild::Text(value)),
        }
    }

    /// Dangling references get the blank IDs first. Then the required IDs get fresh names, and blank references any.
    fn settle_ids(&mut self) {
        let mut taken: FxHashSet<String> = self.ids.iter().cloned().collect();
        let mut blanks = std::collections::VecDeque::from(std::mem::take(&mut self.blank_ids));
        blanks.make_contiguous().sort_by_key(|blank| !blank.required);
        for name in std::mem::take(&mut self.references) {
            if !taken.contains(&name)
                && let Some(blank) =
                    blanks.iter().position(|blank| blank.domain.accepts(&name)).and_then(|at| blanks.remove(at))
            {
                taken.insert(name.clone());
                self.fill(blank, Some(name));
            }
        }
        let mut supplies = FxHashMap::default();
        for blank in blanks {
            if blank.required || (self.ids.is_empty() && !self.blank_references.is_empty()) {
                let supply = supplies.entry(blank.domain.identity()).or_insert_with(|| blank.domain.members());
                let name = supply.find(|name| taken.insert(name.clone())).unwrap_or_default();
                self.fill(blank, Some(name));
            }
        }
        for blank in std::mem::take(&mut self.blank_references) {
            let name = self.ids.iter().find(|id| blank.domain.accepts(id)).cloned().unwrap_or_default();
            self.write(&blank, name);
        }
    }
}
