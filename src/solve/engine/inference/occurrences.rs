//! What the schema says about how often one step finds a node.

use crate::core::{Axis, Expr, NodeTest, SchemaLanguage, Step};
use crate::datatypes::IdRole;
use crate::solve::preprocess::{Field, KindId, NEVER, Regex, State, Universe, name_passes};

/// The least and the greatest number. `NEVER` is no bound.
type Range = (u64, u64);

fn in_content(universe: &Universe, state: State, test: &NodeTest) -> Range {
    let parts = || universe.contents.parts(state).into_iter().map(|part| in_content(universe, part, test));
    match universe.contents.regex(state) {
        Regex::OneOf(set) => {
            let members = universe.contents.members(set);
            let passing = members.iter().filter(|&&kind| universe[kind].passes(test)).count();
            ((passing == members.len()).into(), (passing > 0).into())
        }
        Regex::Choice(_) => parts().fold((NEVER, 0), |all, own| (all.0.min(own.0), all.1.max(own.1))),
        Regex::Repeat(item, min, max) => {
            let (least, most) = in_content(universe, item, test);
            (least.saturating_mul(min.into()), most.saturating_mul(max.map_or(NEVER, u64::from)))
        }
        _ => parts().fold((0, 0), |all, own| (all.0.saturating_add(own.0), all.1.saturating_add(own.1))),
    }
}

fn attribute<'w>(universe: &'w Universe, kind: KindId, step: &Step) -> Option<&'w Field> {
    universe[kind].attributes().iter().find(|field| name_passes(&field.name, &step.test))
}

fn only_step(path: &Expr) -> Option<&Step> {
    let [step] = path.relative_steps()? else { return None };
    (step.axis == Axis::Child || (step.axis == Axis::Attribute && matches!(step.test, NodeTest::Name { .. })))
        .then_some(step)
}

/// For a path of one step to children or to a named attribute, from nodes of these kinds.
pub fn occurrences(universe: &Universe, kinds: &[KindId], path: &Expr) -> Option<Range> {
    let step = only_step(path)?;
    let own = |&kind: &KindId| match step.axis {
        Axis::Child => in_content(universe, universe[kind].content, &step.test),
        _ => (attribute(universe, kind, step).is_some_and(|field| field.always).into(), 1),
    };
    let (least, most) = kinds.iter().map(own).fold((NEVER, 0), |all, own| (all.0.min(own.0), all.1.max(own.1)));
    Some((if step.predicates.is_empty() { least } else { 0 }, most))
}

/// Whether the path is an attribute that is an ID wherever these kinds have it. Only a DTD compares IDs as strings.
pub fn is_id(universe: &Universe, kinds: &[KindId], path: &Expr) -> bool {
    let step = only_step(path).filter(|step| step.axis == Axis::Attribute);
    universe.problem.grammar.language == SchemaLanguage::Dtd
        && step.is_some_and(|step| {
            let mut fields = kinds.iter().filter_map(|&kind| attribute(universe, kind, step)).peekable();
            fields.peek().is_some() && fields.all(|field| field.domain.id_role() == IdRole::Id)
        })
}
