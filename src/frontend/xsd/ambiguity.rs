//! Finds content models that break Unique Particle Attribution. It may miss one that only exact counts make so.
//!
//! The engines need no such rule, so this is a warning: other validators will refuse the schema.

use rustc_hash::FxHashSet;

use super::components::{Components, Particle, Term};
use crate::core::{Namespaces, QName};
use crate::source::{Error, ErrorKind};

/// The test takes cubic time at worst, so larger models are let be.
const MOST_LEAVES: usize = 200;

pub fn warnings(components: &Components) -> Vec<Error> {
    let mut places = FxHashSet::default();
    let models = components.types.iter().filter_map(|definition| definition.body.particle());
    let clashes =
        models.filter(|model| could_clash(components, model)).filter_map(|model| clash(components, model, &[]));
    let spans =
        clashes.filter(|leaf| places.insert(std::ptr::from_ref(&*leaf.term))).filter_map(|leaf| leaf.span.clone());
    let message = "the content model is ambiguous: an element could match this particle or another";
    let help = "XSD 1.0 forbids that (Unique Particle Attribution), so other validators may refuse the schema";
    spans.map(|span| Error::new(ErrorKind::Meaning, message).at(span).with_help(help)).collect()
}

fn names<'a>(components: &'a Components, leaf: &Particle) -> Vec<&'a QName> {
    let Term::Element(head) = *leaf.term else { return Vec::new() };
    let members = components.substitutes(head).into_iter().map(|member| &components.elements[member]);
    members.filter(|member| !member.is_abstract).map(|member| &member.name).collect()
}

fn could_clash(components: &Components, model: &Particle) -> bool {
    let (leaves, mut seen) = (model.leaves(), FxHashSet::default());
    let repeats = |leaf: &Particle| {
        matches!(*leaf.term, Term::Any(_)) || names(components, leaf).into_iter().any(|name| !seen.insert(name))
    };
    leaves.len() <= MOST_LEAVES && leaves.into_iter().any(repeats)
}

/// The leaves that can match its first element.
fn first(particle: &Particle) -> Vec<&Particle> {
    match &*particle.term {
        Term::Element(_) | Term::Any(_) => vec![particle],
        Term::Choice(items) | Term::All(items) => items.iter().flat_map(first).collect(),
        Term::Sequence(items) => {
            let optional = items.iter().take_while(|item| item.is_emptiable()).count();
            items.iter().take(optional + 1).flat_map(first).collect()
        }
    }
}

/// A leaf that competes with another, given the leaves that can follow the particle.
fn clash<'a>(components: &Components, particle: &'a Particle, follow: &[&'a Particle]) -> Option<&'a Particle> {
    let between = |these: &[&'a Particle], those: &[&'a Particle]| {
        those
            .iter()
            .copied()
            .find(|that| these.iter().any(|this| !std::ptr::eq(*this, *that) && overlap(components, this, that)))
    };
    let (starts, is_open) = (first(particle), particle.max != Some(particle.min));
    if let Some(leaf) = between(&starts, follow).filter(|_| is_open || particle.is_emptiable()) {
        return Some(leaf);
    }
    let mut follow = follow.to_vec();
    if is_open && particle.max != Some(1) {
        follow.extend(&starts);
    }
    let Term::Sequence(items) = &*particle.term else {
        return between(&starts, &starts)
            .or_else(|| particle.term.items().iter().find_map(|item| clash(components, item, &follow)));
    };
    items.iter().rev().find_map(|item| {
        let found = clash(components, item, &follow);
        if !item.is_emptiable() {
            follow.clear();
        }
        follow.extend(first(item));
        found
    })
}

fn overlap(components: &Components, this: &Particle, that: &Particle) -> bool {
    match (&*this.term, &*that.term) {
        (Term::Any(one), Term::Any(other)) => match (&one.namespaces, &other.namespaces) {
            (Namespaces::Only(listed), rest) | (rest, Namespaces::Only(listed)) => {
                listed.iter().any(|uri| rest.contains(uri))
            }
            _ => true,
        },
        (Term::Any(wildcard), _) => {
            names(components, that).iter().any(|name| wildcard.namespaces.contains(&name.namespace))
        }
        (_, Term::Any(_)) => overlap(components, that, this),
        _ => {
            let these: FxHashSet<_> = names(components, this).into_iter().collect();
            names(components, that).iter().any(|name| these.contains(name))
        }
    }
}
