//! Keeps the ways through nested counters few. Exact.
//!
//! Under nested bounds, the same children can be divided into turns in very many ways, and each leaves other counts.
//! A way that allows only what another does is dropped, and ways that differ in one count are joined.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Models, State, Term};

/// Among more ways than this, only those with the same obligations are compared, since comparing takes quadratic time.
const MOST_COMPARED: usize = 64;

/// What is left at each level of the model, the innermost first.
type Way = SmallVec<[State; 8]>;

/// A repeated item, with the least and the most turns that are left.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Counter {
    item: State,
    min: u32,
    /// `u64::MAX` for no bound.
    max: u64,
}

impl Models<'_> {
    /// Fewer states that together match the same.
    pub(super) fn condensed(&mut self, states: &[State]) -> Vec<State> {
        let mut ways: Vec<Way> = states.iter().map(|&state| self.levels(state)).collect();
        ways = self.maximal(ways);
        let (count, depth) = (ways.len(), ways.iter().map(Way::len).max().unwrap_or(0));
        for level in 0..depth {
            ways = self.joined(ways, level);
        }
        if ways.len() < count {
            ways = self.maximal(ways);
        }
        ways.into_iter().map(|way| way.into_iter().fold(State::DONE, |inner, rest| self.then(inner, rest))).collect()
    }

    fn levels(&self, mut state: State) -> Way {
        let mut way = Way::new();
        while let Term::Then(first, rest) = self.term(state) {
            way.push(rest);
            state = first;
        }
        way.push(state);
        way.reverse();
        way
    }

    fn counter(&self, state: State) -> Option<Counter> {
        let Term::Repeat(item, min, max) = self.term(state) else { return None };
        Some(Counter { item, min, max: max.map_or(u64::MAX, u64::from) })
    }

    /// True only if `wide` matches all that `narrow` does.
    fn includes(&self, wide: &Way, narrow: &Way) -> bool {
        let covers = |wide: State, narrow: State| {
            wide == narrow
                || self.counter(wide).zip(self.counter(narrow)).is_some_and(|(wide, narrow)| {
                    wide.item == narrow.item && wide.min <= narrow.min && narrow.max <= wide.max
                })
        };
        let mut left = narrow.iter().peekable();
        wide.iter().all(|&level| left.next_if(|&&next| covers(level, next)).is_some() || self.can_end(level))
            && left.next().is_none()
    }

    /// Without the ways that others include.
    fn maximal(&self, ways: Vec<Way>) -> Vec<Way> {
        let is_crowded = ways.len() > MOST_COMPARED;
        let mut groups: FxHashMap<Way, Vec<Way>> = FxHashMap::default();
        for way in ways {
            let obligations = way.iter().copied().filter(|&level| is_crowded && !self.can_end(level)).collect();
            let kept = groups.entry(obligations).or_default();
            if !kept.iter().any(|wide| self.includes(wide, &way)) {
                kept.retain(|narrow| !self.includes(&way, narrow));
                kept.push(way);
            }
        }
        groups.into_values().flatten().collect()
    }

    /// Joins the ways that differ only in the counter at one level, where their ranges touch.
    fn joined(&mut self, ways: Vec<Way>, level: usize) -> Vec<Way> {
        let (mut joined, mut counted) = (Vec::new(), Vec::new());
        for mut way in ways {
            match way.get(level).and_then(|&state| self.counter(state)) {
                Some(counter) => {
                    way[level] = counter.item;
                    counted.push((way, counter));
                }
                None => joined.push(way),
            }
        }
        counted.sort_unstable();
        counted.dedup_by(|(way, next), (earlier, range)| {
            let touches = way == earlier && u64::from(next.min) <= range.max.saturating_add(1);
            if touches {
                range.max = range.max.max(next.max);
            }
            touches
        });
        joined.extend(counted.into_iter().map(|(mut way, Counter { item, min, max })| {
            way[level] = self.repeat(item, min, u32::try_from(max).ok());
            way
        }));
        joined
    }
}
