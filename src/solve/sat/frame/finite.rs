//! Unfolds the whole grammar, as far as the rules can see. Where that ends, the skeleton is complete at every size.

use crate::solve::tree::Tree;
use crate::solve::world::{KindId, NEVER, Regex, State, World};

/// The skeleton that every document is part of, or `None` if it would need more than `most` slots.
pub fn unfold(world: &World, most: usize) -> Option<Tree> {
    let mut tree = Tree::new();
    let mut pending = vec![(0, 0)];
    while let Some((node, depth)) = pending.pop() {
        let mut kinds = Vec::new();
        spell(world, world[tree.nodes[node].kind].content, depth + 1, most.checked_sub(tree.nodes.len())?, &mut kinds)?;
        for kind in kinds {
            let child = tree.append(node, kind);
            if world.is_live(kind, depth + 1) && world.problem.bounds.depth.is_none_or(|bound| u64::from(depth) < bound)
            {
                pending.push((child, depth + 1));
            }
        }
    }
    Some(tree)
}

/// Appends a list that has every word of the expression as a subsequence, up to what no rule sees at this depth.
fn spell(world: &World, state: State, depth: u32, most: usize, kinds: &mut Vec<KindId>) -> Option<()> {
    let contents = &world.contents;
    let turns = match contents.regex(state) {
        Regex::OneOf(set) => {
            let members = contents.members(set);
            let possible = members.iter().copied().filter(|&kind| world.least().of_kind(kind) != NEVER);
            let (live, inert): (Vec<_>, Vec<_>) = possible.partition(|&kind| world.is_live(kind, depth));
            kinds.extend(live.into_iter().chain(inert.into_iter().min_by_key(|&kind| world.least().of_kind(kind))));
            0
        }
        Regex::Repeat(item, _, max) if contents.mentions(item).into_iter().any(|kind| world.is_live(kind, depth)) => {
            max?
        }
        Regex::Repeat(_, min, _) => min,
        Regex::All(items) => items.len() as u32,
        _ => 1,
    };
    if turns as usize > most {
        return None;
    }
    for _ in 0..turns {
        contents.parts(state).into_iter().try_for_each(|part| spell(world, part, depth, most, kinds))?;
    }
    (kinds.len() <= most).then_some(())
}
