//! Checks that IDs differ and that references find one.

use std::borrow::Cow;

use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::FxBuildHasher;

use super::Run;
use super::sets::is_same;
use crate::check::violation::{Violation, quoted};
use crate::core::{Attribute, Content, ElementType};
use crate::datatypes::IdRole;
use crate::datatypes::xsd::Meaning;
use crate::document::{Document, Node, NodeKind};
use crate::source::Result;
use crate::xml::chars::{SPACE, tokens};

/// Each ID with the attribute or element that holds it.
pub type Ids<'d> = IndexMap<Cow<'d, str>, Node, FxBuildHasher>;

pub fn element_of(document: &Document, holder: Node) -> Node {
    document.parent(holder).filter(|_| document.kind(holder) == NodeKind::Attribute).unwrap_or(holder)
}

impl<'g, 'd> Run<'_, 'g, 'd> {
    pub(super) fn check_ids(&mut self) -> Result<Ids<'d>> {
        let (document, grammar) = (self.document, self.grammar);
        let mut ids = Ids::default();
        let mut references: Vec<Node> = Vec::new();
        let mut other_references: Vec<(Node, Cow<str>)> = Vec::new();
        let mut with_defaults: Vec<Option<Vec<&Attribute>>> = vec![None; grammar.types.len()];
        let mut takes_part = vec![None; grammar.types.len()];
        for (count, element) in document.elements().enumerate() {
            self.poll(count)?;
            let Some(id) = self.types[element.index()].single() else { continue };
            if !*takes_part[id.index()].get_or_insert_with(|| may_hold_ids(&grammar[id])) {
                continue;
            }
            for holder in document.in_tag(element).chain([element]) {
                let domain = match &grammar[id].content {
                    _ if holder != element => self.slot(id, holder).domain(),
                    Content::Text { domain, default } => {
                        let refers = matches!(domain.id_role(), IdRole::Ref | IdRole::Refs);
                        let default =
                            default.as_deref().filter(|_| refers && document.string_value(element).is_empty());
                        other_references.extend(default.map(|value| (element, value.into())));
                        Some(domain)
                    }
                    _ => None,
                };
                let Some(domain) = domain else { continue };
                match (domain.id_role(), domain.simple_type()) {
                    (IdRole::Id, _) => self.add_id(&mut ids, trimmed(document.string_value(holder)), holder),
                    (IdRole::Ref | IdRole::Refs, _) => references.push(holder),
                    // In a union or a list, each item has a meaning of its own.
                    (IdRole::None, Some(simple)) if simple.has_meaning() => {
                        simple.for_each_meaning(&document.string_value(holder), &mut |meaning, name| match meaning {
                            Meaning::Id => self.add_id(&mut ids, name.to_owned().into(), holder),
                            Meaning::Ref => other_references.push((holder, name.to_owned().into())),
                            Meaning::Entity if !document.unparsed_entities.contains(name) => {
                                let message = format!("the document declares no unparsed entity {}", quoted(name));
                                self.faults.push(Violation::new(holder, message));
                            }
                            Meaning::Entity | Meaning::None => {}
                        });
                    }
                    (IdRole::None, _) => {}
                }
            }
            let refers = |found: &&Attribute| found.default.is_some() && found.domain.id_role() != IdRole::None;
            for wanted in
                with_defaults[id.index()].get_or_insert_with(|| grammar[id].attributes.iter().filter(refers).collect())
            {
                if wanted.domain.id_role() != IdRole::Id
                    && !document.in_tag(element).any(|given| is_same(grammar, &wanted.name, document.name(given)))
                {
                    other_references.extend(wanted.default.as_deref().map(|value| (element, value.into())));
                }
            }
        }
        let written = references.into_iter().map(|holder| (holder, document.string_value(holder)));
        let all = written.chain(other_references);
        for (count, (holder, value)) in all.enumerate() {
            self.poll(count)?;
            let dangling = tokens(&value).filter(|&token| !ids.contains_key(token));
            self.faults.extend(
                dangling.map(|token| Violation::new(holder, format!("no element has the ID {}", quoted(token)))),
            );
        }
        Ok(ids)
    }

    fn add_id(&mut self, ids: &mut Ids<'d>, value: Cow<'d, str>, holder: Node) {
        match ids.entry(value) {
            Entry::Vacant(slot) => _ = slot.insert(holder),
            Entry::Occupied(first) => {
                let message = format!("the ID {} is used twice", quoted(first.key()));
                self.faults.push(Violation::new(holder, message).against(*first.get()));
            }
        }
    }
}

/// Whether an element of this type can have an ID, a reference or the name of an entity.
fn may_hold_ids(element: &ElementType) -> bool {
    let text = if let Content::Text { domain, .. } = &element.content { Some(domain) } else { None };
    let declarations = element.namespace_declarations.iter().map(|declaration| &declaration.domain);
    let mut domains = element.attributes.iter().map(|attribute| &attribute.domain).chain(declarations).chain(text);
    element.other_attributes.is_some()
        || domains.any(|domain| {
            domain.id_role() != IdRole::None || domain.simple_type().is_some_and(|simple| simple.has_meaning())
        })
}

fn trimmed(text: Cow<str>) -> Cow<str> {
    match text {
        Cow::Borrowed(text) => Cow::Borrowed(text.trim_matches(SPACE)),
        Cow::Owned(text) => Cow::Owned(text.trim_matches(SPACE).to_owned()),
    }
}
