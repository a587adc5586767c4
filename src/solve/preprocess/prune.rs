//! Cuts from the content models what cannot matter. Exact: it keeps the verdict and the smallest size.
//!
//! A subtree is inert if no rule can see into it and the ID table does not need it. An optional inert part is
//! dropped, and of inert alternatives only the cheapest stays.

use rustc_hash::FxHashMap;

use super::relevance::Relevance;
use super::{ANY_DEPTH, Family, Kind, KindId, NEVER, Regex, State, Universe};
use crate::source::{Result, Stop};

fn refers(kind: &Kind) -> bool {
    kind.hidden_reference || kind.fields.iter().any(|field| field.may_refer() && (field.always || field.seen))
}

impl Universe<'_> {
    pub(super) fn mark_seen(&mut self, relevance: &Relevance) {
        for &(kind, field) in relevance.seen.keys() {
            self.kinds[kind.index()].fields[field].seen = true;
            self.seen[kind.index()] = true;
        }
        self.has_references &= self.family.order.iter().any(|&kind| refers(&self[kind]));
    }

    pub(super) fn prune(&mut self, relevance: &Relevance, stop: &Stop) -> Result<()> {
        let mut pending: Vec<_> = relevance.seen.iter().map(|(&(kind, _), &depth)| (depth, kind)).collect();
        pending.extend(relevance.in_string_values.iter().map(|&kind| (ANY_DEPTH, kind)));
        for &kind in &self.family.order {
            // Under a depth bound, the cheapest subtree may be too tall.
            if self.problem.bounds.depth.is_some()
                || (self.has_references && (refers(&self[kind]) || self[kind].can_carry_id()))
            {
                pending.push((ANY_DEPTH, kind));
            }
        }
        self.spread_reach(pending);

        let mut pruned = FxHashMap::default();
        for index in 0..self.family.order.len() {
            let kind = self.family.order[index];
            self.kinds[kind.index()].content = self.pruned(self[kind].content, &mut pruned).0;
        }
        self.family = Family::of(&self.kinds, &self.contents, stop)?;
        Ok(())
    }

    /// A parent matters one level above where its child does.
    fn spread_reach(&mut self, start: Vec<(u32, KindId)>) {
        let mut deepest_first = std::collections::BinaryHeap::from(start);
        while let Some((depth, kind)) = deepest_first.pop() {
            if self.reach[kind.index()].is_none() {
                self.reach[kind.index()] = Some(depth);
                let above = if depth == ANY_DEPTH { depth } else { depth.saturating_sub(1) };
                let parents = self.family.parents(kind).iter().filter(|parent| self.reach[parent.index()].is_none());
                deepest_first.extend(parents.map(|&parent| (above, parent)));
            }
        }
    }

    /// The smaller expression, and whether anything in it is live.
    fn pruned(&self, state: State, known: &mut FxHashMap<State, (State, bool)>) -> (State, bool) {
        if let Some(&result) = known.get(&state) {
            return result;
        }
        let contents = &self.contents;
        let parts: Vec<(State, bool)> =
            contents.parts(state).into_iter().map(|part| self.pruned(part, known)).collect();
        let mut live = parts.iter().any(|part| part.1);
        let states = || parts.iter().map(|part| part.0).collect();
        let smaller = match contents.regex(state) {
            Regex::Nothing | Regex::Empty => state,
            Regex::OneOf(set) => {
                let members = contents.members(set);
                let possible = members.iter().copied().filter(|&kind| self.least().of_kind(kind) != NEVER);
                let (mut kept, inert): (Vec<_>, Vec<_>) = possible.partition(|kind| self.reach[kind.index()].is_some());
                live = !kept.is_empty();
                kept.extend(inert.into_iter().min_by_key(|&kind| self.least().of_kind(kind)));
                if kept.len() == members.len() { state } else { contents.one_of(kept) }
            }
            Regex::Then(..) => contents.sequence(states()),
            Regex::All(_) => {
                // Where inert members stand among the others cannot be seen, so they all go first.
                let members = |live| parts.iter().filter(|part| part.1 == live).map(|part| part.0).collect();
                contents.then(contents.sequence(members(false)), contents.all(members(true)))
            }
            Regex::Choice(_) => {
                let inert = parts.iter().filter(|part| !part.1).min_by_key(|part| self.least().of_state(part.0));
                contents.choice(parts.iter().filter(|part| part.1).chain(inert).map(|part| part.0).collect())
            }
            Regex::Repeat(_, min, _) if !live => contents.repeat(parts[0].0, min, Some(min)),
            Regex::Repeat(_, 0, max) => contents.repeat(self.without_inert_choice(parts[0].0), 0, max),
            Regex::Repeat(_, min, max) => contents.repeat(parts[0].0, min, max),
        };
        known.insert(state, (smaller, live));
        (smaller, live)
    }

    fn without_inert_choice(&self, state: State) -> State {
        let Regex::OneOf(set) = self.contents.regex(state) else { return state };
        let members = self.contents.members(set);
        self.contents.one_of(members.iter().copied().filter(|kind| self.reach[kind.index()].is_some()).collect())
    }
}
