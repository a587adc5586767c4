//! The typed skeleton: a tree of optional slots, each of one kind. It holds exactly the valid trees that are part of it.

use rustc_hash::FxHashMap;

use super::Frame;
use crate::solve::cnf::{Circuit, Lit};
use crate::solve::effort::{Effort, Work};
use crate::solve::preprocess::{NEVER, Universe};
use crate::solve::tree::Tree;
use crate::source::limits;

impl Frame {
    pub fn skeleton(universe: &Universe, sketch: &Tree, circuit: &mut Circuit, effort: &mut Effort) -> Work<Self> {
        let mut frame = Self { slots: Vec::new(), is_rigid: true };
        let mut pending = vec![(0, None, 0)];
        let mut slot_of = vec![None; sketch.nodes.len()];
        while let Some((node, parent, depth)) = pending.pop() {
            let kind = sketch.nodes[node].kind;
            let is_too_deep = universe[kind].is_element()
                && universe.problem.bounds.depth.is_some_and(|most| u64::from(depth) > most);
            if parent.is_some() && (is_too_deep || universe.least().of_kind(kind) == NEVER) {
                continue;
            }
            let present = if parent.is_some() { circuit.fresh() } else { Lit::TRUE };
            let slot = frame.push(
                vec![(kind, present)],
                present,
                parent.map(|parent| (parent, Lit::TRUE)).into_iter().collect(),
            );
            slot_of[node] = Some(slot);
            if let Some(parent) = parent {
                circuit.implies(&[present], frame.slots[parent].present);
                frame.slots[slot].is_filler = !universe.is_live(kind, depth);
            }
            if !frame.slots[slot].is_filler {
                pending.extend(sketch.nodes[node].children.iter().rev().map(|&child| (child, Some(slot), depth + 1)));
            }
        }
        frame.close();
        // Of two neighbours, the first can take the place of a second that it includes. That breaks their symmetry.
        for pair in sketch.nodes.iter().flat_map(|node| node.children.windows(2)) {
            if let (Some(first), Some(second)) = (slot_of[pair[0]], slot_of[pair[1]])
                && includes(sketch, pair[0], pair[1], effort)?
            {
                circuit.implies(&[frame.slots[second].present], frame.slots[first].present);
            }
        }
        for slot in (0..frame.slots.len()).filter(|&slot| !frame.slots[slot].is_filler) {
            let is_valid = frame.content_is_valid(slot, universe, circuit, effort)?;
            circuit.implies(&[frame.slots[slot].present], is_valid);
        }
        Ok(frame)
    }

    /// Runs the content automaton over the children, each of which it reads only if it is present.
    fn content_is_valid(
        &self,
        slot: usize,
        universe: &Universe,
        circuit: &mut Circuit,
        effort: &mut Effort,
    ) -> Work<Lit> {
        let start = universe[self.slots[slot].kinds[0].0].content;
        let children: Vec<_> = self.slots[slot].children.iter().map(|child| self.slots[child.0].kinds[0]).collect();
        // The states in order of discovery. Those that a child can meet are a prefix.
        let mut states = vec![start];
        let mut numbers = FxHashMap::from_iter([(start, 0)]);
        let mut layers: Vec<Vec<(usize, Vec<usize>)>> = Vec::new();
        for &(kind, _) in &children {
            effort.spend(states.len())?;
            // The table takes as much memory as a formula of this size would.
            limits::CNF_LITERALS.check(4 * (states.len() * layers.len()) as u64)?;
            let mut moves = Vec::new();
            for from in 0..states.len() {
                let mut targets = Vec::new();
                for state in universe.contents.after(states[from], kind) {
                    targets.push(*numbers.entry(state).or_insert(states.len()));
                    states.extend((targets.last() == Some(&states.len())).then_some(state));
                }
                effort.spend(universe.contents.take_steps())?;
                moves.push((from, targets));
            }
            layers.push(moves);
        }
        let mut accepts: Vec<Lit> =
            states.iter().map(|&state| Lit::constant(universe.contents.is_nullable(state))).collect();
        for (&(_, present), layer) in children.iter().zip(layers).rev() {
            let step = |(from, targets): (usize, Vec<usize>)| {
                let goes_on = circuit.or(targets.into_iter().map(|to| accepts[to]));
                circuit.choose(present, goes_on, accepts[from])
            };
            accepts = layer.into_iter().map(step).collect();
            circuit.pace(effort)?;
        }
        Ok(accepts[0])
    }
}

/// Whether every tree that is part of the second subtree is also part of the first.
fn includes(sketch: &Tree, first: usize, second: usize, effort: &mut Effort) -> Work<bool> {
    let (first, second) = (&sketch.nodes[first], &sketch.nodes[second]);
    effort.spend(1)?;
    if first.kind != second.kind {
        return Ok(false);
    }
    let mut unplaced = second.children.iter().peekable();
    for &host in &first.children {
        if let Some(&&guest) = unplaced.peek()
            && includes(sketch, host, guest, effort)?
        {
            unplaced.next();
        }
    }
    Ok(unplaced.peek().is_none())
}
