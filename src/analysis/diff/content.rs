//! Whether a new content model takes all the children that an old one does. Exact, within a budget of states.
//!
//! Models of one shape are compared part by part. Otherwise the old automaton runs beside the subsets of the new one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::letters::{Alphabet, Index, Letter, NameKey};
use crate::core::content::{Regex, State, SymbolSet};
use crate::core::{TypeId, TypeName};
use crate::source::{Result, Stop};

const MOST_STATES: usize = 100_000;
/// A new all-group with more members is compared in one order, which can prove inclusion and cannot disprove it.
const MOST_MEMBERS: usize = 10;
/// No more missing children than this are blamed at one place.
const MOST_SUPPLIED: usize = 50;

/// A child, and the new type that it gets.
pub type Match = (Letter, TypeId);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Refusal {
    /// The new model has no place for the child, in that variant.
    Dropped(Letter),
    /// It has, but not there.
    Misplaced(NameKey),
    /// It wants a child of this new type first.
    Missing(TypeId),
}

/// The cheapest old children that show a refusal: these, and then the cheapest that an old state asks for.
#[derive(Clone)]
pub struct Word {
    pub start: Vec<Letter>,
    pub rest: State,
    pub cost: u64,
}

#[derive(Default)]
pub struct Comparison {
    pub matches: IndexSet<Match, FxBuildHasher>,
    pub refusals: IndexMap<Refusal, Word, FxBuildHasher>,
    pub is_cut_short: bool,
}

/// An old state beside new ones, and the cheapest way there.
struct Visit {
    cost: u64,
    from: Option<(usize, Letter)>,
}

impl Alphabet<'_> {
    pub fn compare(&self, old: State, new: State, stop: &Stop) -> Result<Comparison> {
        let mut matches = Vec::new();
        if self.has_shape_of(old, new, &mut matches) {
            return Ok(Comparison { matches: matches.into_iter().collect(), ..Comparison::default() });
        }
        let name = |name: &TypeName| if let TypeName::One(name) = name { Some(self.key(name)) } else { None };
        let (old_name, new_name) = (|id| name(&self.old.grammar[id].name), |id| name(&self.new.grammar[id].name));
        match (self.old.all_group(old), self.new.all_group(new)) {
            // If one order of some children fits an all-group, all do.
            (Some(_), Some(_)) => self.run(self.old.in_order(old, &old_name), self.new.in_order(new, &new_name), stop),
            (None, Some(members)) if members.len() > MOST_MEMBERS => {
                let order: IndexSet<_> = self.old.expressions.mentions(old).into_iter().map(old_name).collect();
                self.run(old, self.new.in_order(new, &|id| order.get_index_of(&new_name(id))), stop)
            }
            _ => self.run(old, new, stop),
        }
    }

    /// Whether each part of the old model lies within the like part of the new. Otherwise the matches mean nothing.
    fn has_shape_of(&self, old: State, new: State, matches: &mut Vec<Match>) -> bool {
        let (olds, news) = (self.old.expressions.parts(old), self.new.expressions.parts(new));
        let mut attempt = |old, new| {
            let length = matches.len();
            let fits = self.has_shape_of(old, new, matches);
            matches.truncate(if fits { usize::MAX } else { length });
            fits
        };
        match (self.old.expressions.regex(old), self.new.expressions.regex(new)) {
            (Regex::Nothing, _) => true,
            (Regex::Empty, _) => self.new.expressions.is_nullable(new),
            (Regex::OneOf(own), Regex::OneOf(theirs)) => {
                let index = self.index(theirs);
                let mut letters = self.letters(own, &index).into_iter();
                letters.all(|letter| self.partner(&letter, &index).map(|id| matches.push((letter, id))).is_some())
            }
            (Regex::Then(..), Regex::Then(..)) | (Regex::All(_), Regex::All(_)) => {
                // The new one may have further parts that are optional.
                let mut olds = olds.into_iter().peekable();
                news.into_iter().all(|part| {
                    olds.next_if(|&own| attempt(own, part)).is_some() || self.new.expressions.is_nullable(part)
                }) && olds.next().is_none()
            }
            (Regex::Choice(_), Regex::Choice(_)) => {
                olds.into_iter().all(|own| news.iter().any(|&part| attempt(own, part)))
            }
            (Regex::Repeat(own, min, max), Regex::Repeat(theirs, least, most)) => {
                min >= least && most.is_none_or(|most| max.is_some_and(|max| max <= most)) && attempt(own, theirs)
            }
            (_, Regex::Repeat(theirs, 0 | 1, _)) => attempt(old, theirs),
            _ => false,
        }
    }

    /// After a refusal it goes on as if the fault were mended, so that each is found and blamed once.
    fn run(&self, old: State, new: State, stop: &Stop) -> Result<Comparison> {
        let (olds, news, mut found) = (&self.old.expressions, &self.new.expressions, Comparison::default());
        let whole = self.index(news.set(news.mentions(new)));
        let mut visits =
            IndexMap::<_, _, FxBuildHasher>::from_iter([((old, vec![new]), Visit { cost: 0, from: None })]);
        let (mut queue, mut letters) = (BinaryHeap::from([Reverse((0u64, 0))]), FxHashMap::<SymbolSet, _>::default());
        while let Some(Reverse((cost, at))) = queue.pop() {
            stop.check()?;
            found.is_cut_short |= visits.len() > MOST_STATES;
            let Some(((state, partners), _)) =
                visits.get_index(at).filter(|visit| visit.1.cost == cost && !found.is_cut_short)
            else {
                continue;
            };
            let (state, partners) = (*state, partners.clone());
            let (mut onward, mut refusals) = (Vec::new(), Vec::new());
            let missing = self.first_wanted(&partners);
            if olds.is_nullable(state) {
                let wanted = self.supply(&partners, |_| false).0;
                refusals.extend(wanted.into_iter().map(|id| (Refusal::Missing(id), None, State::EMPTY)));
            }
            let offers = self.offers(&partners);
            for &(set, next) in olds.moves(state).iter() {
                for letter in letters.entry(set).or_insert_with(|| self.letters(set, &whole)).iter() {
                    let placed = offers.iter().find_map(|offer| self.partner(letter, offer));
                    let partner = placed.or_else(|| self.partner(letter, &whole));
                    found.matches.extend(partner.map(|id| (letter.clone(), id)));
                    let mut refuse = |refusal| refusals.push((refusal, Some(letter.clone()), next));
                    let after = match (placed, partner) {
                        (Some(id), _) => self.after(&partners, id),
                        (None, Some(id)) => {
                            let (wanted, there) = self.supply(&partners, |states| !self.after(states, id).is_empty());
                            let after = self.after(&there, id);
                            if after.is_empty() {
                                refuse(Refusal::Misplaced(self.key(&letter.name)));
                                partners.clone()
                            } else {
                                wanted.into_iter().for_each(|id| refuse(Refusal::Missing(id)));
                                after
                            }
                        }
                        (None, None) => {
                            refuse(Refusal::Dropped(letter.clone()));
                            // A variant has the place of its declaration. Any other child has been replaced, if the
                            // new model wants one that does not follow.
                            let declared = offers.iter().find_map(|offer| offer.declared.get(&self.key(&letter.name)));
                            let follows = |wanted: &TypeId| {
                                let mut later = olds
                                    .moves(next)
                                    .to_vec()
                                    .into_iter()
                                    .flat_map(|(set, _)| self.letters(set, &whole));
                                later.any(|later| self.partner(&later, &whole) == Some(*wanted))
                            };
                            let taken = declared.copied().or_else(|| missing.filter(|wanted| !follows(wanted)));
                            taken.map_or_else(|| partners.clone(), |id| self.after(&partners, id))
                        }
                    };
                    onward.push((letter.clone(), next, after));
                }
            }
            let with =
                |letter: &Option<Letter>| cost.saturating_add(letter.as_ref().map_or(0, |it| self.old.least(it.id)));
            for (refusal, letter, rest) in refusals {
                let cost = with(&letter).saturating_add(self.old.cost(rest));
                if found.refusals.get(&refusal).is_none_or(|known| cost < known.cost) {
                    let way = std::iter::successors(visits[at].from.as_ref(), |(from, _)| visits[*from].from.as_ref());
                    let mut start: Vec<Letter> = letter.into_iter().chain(way.map(|step| step.1.clone())).collect();
                    start.reverse();
                    found.refusals.insert(refusal, Word { start, rest, cost });
                }
            }
            for (letter, next, after) in onward {
                let (cost, key) = (cost.saturating_add(self.old.least(letter.id)), (next, after));
                if visits.get(&key).is_none_or(|known| cost < known.cost) {
                    queue.push(Reverse((cost, visits.insert_full(key, Visit { cost, from: Some((at, letter)) }).0)));
                }
            }
        }
        Ok(found)
    }

    fn after(&self, states: &[State], id: TypeId) -> Vec<State> {
        let mut next: Vec<State> = states.iter().flat_map(|&own| self.new.expressions.after(own, id)).collect();
        next.sort_unstable();
        next.dedup();
        next
    }

    fn offers(&self, states: &[State]) -> Vec<Rc<Index>> {
        states
            .iter()
            .flat_map(|&own| self.new.expressions.moves(own).to_vec())
            .map(|(set, _)| self.index(set))
            .collect()
    }

    /// The children that are wanted until some states are enough, or else until the end, and the states after them.
    fn supply(&self, states: &[State], is_enough: impl Fn(&[State]) -> bool) -> (Vec<TypeId>, Vec<State>) {
        let (mut wanted, mut states) = (Vec::new(), states.to_vec());
        while wanted.len() < MOST_SUPPLIED
            && !is_enough(&states)
            && let Some(id) = self.first_wanted(&states)
        {
            wanted.push(id);
            states = self.after(&states, id);
        }
        (wanted, states)
    }

    /// The first child on the cheapest way to an end, unless the children may end here.
    fn first_wanted(&self, states: &[State]) -> Option<TypeId> {
        states.iter().all(|&own| !self.new.expressions.is_nullable(own)).then_some(())?;
        let moves = states.iter().flat_map(|&own| self.new.expressions.moves(own).to_vec());
        let first = |(set, next): (SymbolSet, State)| {
            let id = self.new.expressions.members(set).iter().copied().min_by_key(|&id| self.new.least(id))?;
            Some((self.new.least(id).saturating_add(self.new.cost(next)), id))
        };
        moves.filter_map(first).min().map(|(_, id)| id)
    }
}
