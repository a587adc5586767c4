//! Open slots: kinds and edges are variables, so the frame holds every valid tree up to a size.
//!
//! Exact, but narrowed where there are comments or instructions, since the size does not bound those.

use std::collections::{BTreeMap, BTreeSet};

use super::Frame;
use crate::core::Axis;
use crate::solve::cnf::{Circuit, Lit};
use crate::solve::effort::{Effort, Work};
use crate::solve::preprocess::{KindId, State, Universe};

/// The content states that a slot's parent may be in, each with its literal.
type Run = BTreeMap<State, Lit>;

impl Frame {
    /// With comments or instructions, no number of slots is enough for all trees.
    pub fn open(universe: &Universe, elements: u64, circuit: &mut Circuit, effort: &mut Effort) -> Work<Self> {
        // Text can stand after each tag but the last.
        let leaves = if universe.mentions.text_nodes { 2 * elements - 1 } else { 0 }
            + if universe.has_misc() { elements + 2 } else { 0 };
        let fits = |kind: &KindId| *kind != KindId::DOCUMENT && universe.least().of_kind(*kind) <= elements;
        let usable: Vec<KindId> = universe.family.order.iter().copied().filter(fits).collect();
        let mut frame = Self { slots: Vec::new(), is_rigid: false };
        frame.push(vec![(KindId::DOCUMENT, Lit::TRUE)], Lit::TRUE, Vec::new());
        for _ in 0..elements + leaves {
            frame.add_open_slot(&usable, circuit);
            circuit.pace(effort)?;
        }
        frame.close();
        frame.require_valid_content(universe, elements, circuit, effort)?;
        let is_element: Vec<Lit> =
            (0..frame.slots.len()).map(|slot| frame.is(slot, circuit, |kind| universe[kind].is_element())).collect();
        let too_many = circuit.at_least(&is_element, elements as usize + 1);
        circuit.require(!too_many);
        if let Some(depth) = universe.problem.bounds.depth.filter(|&depth| depth < elements) {
            for (slot, &is_element) in is_element.iter().enumerate() {
                let above: Vec<Lit> = frame.ancestors(slot, circuit).iter().map(|edge| edge.1).collect();
                let too_deep = circuit.at_least(&above, depth as usize + 1);
                circuit.forbid_all(&[is_element, too_deep]);
            }
        }
        Ok(frame)
    }

    /// The present slots come first. A slot's parent is the slot before it, or an ancestor of that.
    fn add_open_slot(&mut self, usable: &[KindId], circuit: &mut Circuit) {
        let previous = self.slots.len() - 1;
        let kinds: Vec<Lit> = usable.iter().map(|_| circuit.fresh()).collect();
        let present = circuit.or(kinds.iter().copied());
        circuit.at_most_one(&kinds);
        circuit.implies(&[present], self.slots[previous].present);
        let edges: Vec<Lit> = (0..=previous).map(|_| circuit.fresh()).collect();
        circuit.at_most_one(&edges);
        circuit.implies_any(&[present], edges.iter().copied());
        for (parent, &edge) in edges.iter().enumerate() {
            let is_open = if parent == previous { Lit::TRUE } else { self.is_above(parent, previous, circuit) };
            circuit.implies(&[edge], is_open);
            circuit.implies(&[edge], present);
        }
        self.push(usable.iter().copied().zip(kinds).collect(), present, edges.into_iter().enumerate().collect());
    }

    /// A literal for a state before or after a slot implies that the automaton can be there.
    fn require_valid_content(
        &self,
        universe: &Universe,
        elements: u64,
        circuit: &mut Circuit,
        effort: &mut Effort,
    ) -> Work<()> {
        let mut afters: Vec<Run> = vec![Run::new()];
        for slot in 1..self.slots.len() {
            let before = self.states_before(slot, &afters, universe, circuit);
            let mut ways: BTreeMap<State, Vec<Lit>> = BTreeMap::new();
            for (&state, &is_there) in &before {
                for &(set, next) in
                    universe.contents.moves(state).iter().filter(|step| universe.least().of_state(step.1) <= elements)
                {
                    let members = universe.contents.members(set);
                    effort.spend(self.slots[slot].kinds.len() / 8 + universe.contents.take_steps())?;
                    let reads = self.is(slot, circuit, |kind| members.binary_search(&kind).is_ok());
                    ways.entry(next).or_default().push(circuit.and([is_there, reads]));
                }
                circuit.pace(effort)?;
            }
            let after: Run = ways
                .into_iter()
                .map(|(state, ways)| (state, circuit.or(ways)))
                .filter(|way| way.1 != Lit::FALSE)
                .collect();
            let goes_on = self.axis(Axis::FollowingSibling, slot, circuit, |_| true);
            let ends = after.iter().filter(|(state, _)| universe.contents.is_nullable(**state)).map(|(_, &lit)| lit);
            circuit.implies_any(&[self.slots[slot].present], goes_on.iter().map(|edge| edge.1).chain(ends));
            circuit.implies_any(&[self.slots[slot].present], after.values().copied());
            afters.push(after);
        }
        for slot in &self.slots {
            for &(_, lit) in slot.kinds.iter().filter(|kind| !universe.contents.is_nullable(universe[kind.0].content)) {
                circuit.implies_any(&[lit], slot.children.first().map(|edge| edge.1));
            }
        }
        Ok(())
    }

    fn states_before(&self, slot: usize, afters: &[Run], universe: &Universe, circuit: &mut Circuit) -> Run {
        let previous = &self.slots[slot - 1];
        let mut starts: BTreeMap<State, Vec<Lit>> = BTreeMap::new();
        previous.kinds.iter().for_each(|&(kind, lit)| starts.entry(universe[kind].content).or_default().push(lit));
        let states: BTreeSet<State> = starts.keys().chain(afters.iter().flat_map(Run::keys)).copied().collect();
        let before: Run = states.into_iter().map(|state| (state, circuit.fresh())).collect();
        let is_first = previous.children[0].1;
        for (state, &lit) in &before {
            circuit.implies_any(&[lit, is_first], starts.get(state).into_iter().flatten().copied());
        }
        // The previous sibling is the one that the slot before this one is, or lies in.
        for (sibling, shares_parent) in self.axis(Axis::PrecedingSibling, slot, circuit, |_| true) {
            let is_latest = if sibling == slot - 1 { Lit::TRUE } else { self.is_above(sibling, slot - 1, circuit) };
            let is_previous = circuit.and([shares_parent, is_latest]);
            for (state, &lit) in &before {
                circuit.implies_any(&[lit, is_previous], afters[sibling].get(state).copied());
            }
        }
        before
    }
}
