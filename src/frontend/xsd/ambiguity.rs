//! Finds content models that break Unique Particle Attribution. It may miss one that only exact counts make so.
//!
//! The engines need no such rule, so this is a warning: other validators will refuse the schema.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::components::{Components, Particle, Term};
use crate::core::content::{Expressions, State};
use crate::core::{Namespaces, QName};
use crate::source::{Error, ErrorKind};

/// The test takes cubic time at worst, so larger models are let be.
const MOST_LEAVES: usize = 200;

pub fn warnings(components: &Components) -> Vec<Error> {
    let mut places = FxHashSet::default();
    let models = components.types.iter().filter_map(|definition| definition.body.particle());
    let clashes = models.filter(|model| could_clash(components, model)).filter_map(|model| clash(components, model));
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

/// The model over the numbers of its leaves. A fixed count becomes one turn and any other a loop, so that there is
/// no more than a state for each leaf.
fn expression<'a>(expressions: &Expressions<usize>, particle: &'a Particle, leaves: &mut Vec<&'a Particle>) -> State {
    let items = particle.term.items().iter().map(|item| expression(expressions, item, leaves)).collect();
    let once = match &*particle.term {
        Term::Element(_) | Term::Any(_) => {
            leaves.push(particle);
            expressions.one_of(vec![leaves.len() - 1])
        }
        Term::Sequence(_) => expressions.sequence(items),
        // Nothing follows an all-group, so its members compete only with each other.
        Term::Choice(_) | Term::All(_) => expressions.choice(items),
    };
    let max = particle.max.filter(|&max| max == particle.min || max == 1).map(|max| max.min(1));
    expressions.repeat(once, particle.min.min(1), max)
}

/// A leaf that competes with an earlier one.
fn clash<'a>(components: &Components, model: &'a Particle) -> Option<&'a Particle> {
    let (expressions, mut leaves) = (Expressions::new(), Vec::new());
    let mut pending = vec![expression(&expressions, model, &mut leaves)];
    let (mut reached, mut compared) = (FxHashSet::default(), FxHashSet::default());
    while let Some(state) = pending.pop() {
        let moves = expressions.moves(state);
        let next: BTreeSet<usize> = moves.iter().flat_map(|&(set, _)| expressions.members(set).to_vec()).collect();
        let mut pairs = next.iter().flat_map(|&later| next.range(..later).map(move |&earlier| (earlier, later)));
        let competes =
            |&pair: &(usize, usize)| compared.insert(pair) && overlap(components, leaves[pair.0], leaves[pair.1]);
        if let Some((_, later)) = pairs.find(competes) {
            return Some(leaves[later]);
        }
        pending.extend(moves.iter().map(|&(_, state)| state).filter(|&state| reached.insert(state)));
    }
    None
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
