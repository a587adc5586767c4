//! Puts facts about a planted document to the engines, and catches each verdict that denies it.

use super::facts::Fact;
use super::plant::Plant;
use crate::analysis::find::{Answer, find};
use crate::core::Bounds;
use crate::solve::{EngineId, Settings};

/// One engine, or with `None` all together.
pub type Engines = Option<EngineId>;

pub const ALL_ENGINES: [Engines; 12] = [
    Some(EngineId::Inference),
    Some(EngineId::Finite),
    Some(EngineId::Automaton),
    Some(EngineId::Parikh),
    Some(EngineId::Focus),
    Some(EngineId::Instantiation),
    Some(EngineId::Grounded),
    Some(EngineId::Seeded),
    Some(EngineId::Bounded),
    Some(EngineId::OpenSlots),
    Some(EngineId::Slices),
    None,
];

/// Leaves out each item that the fault does not need.
pub fn fewest<T: Clone>(items: &[T], is_faulty: impl Fn(&[T]) -> bool) -> Vec<T> {
    (0..items.len()).rev().fold(items.to_vec(), |needed, index| {
        let fewer = [&needed[..index], &needed[index + 1..]].concat();
        if is_faulty(&fewer) { fewer } else { needed }
    })
}

impl Plant {
    /// One engine gets the planted size as a bound, which makes a refusal of any lower bound above that. All together
    /// get none, and seek the smallest document.
    pub fn ask(&self, facts: &[Fact], only: Engines) -> Option<Answer> {
        let bounds = Bounds { elements: only.map(|_| self.document.element_count()), depth: None };
        let settings = Settings { only, rounds: Some(1), any_size: only.is_some(), ..Settings::default() };
        let answer = find(&self.problem(facts, bounds)?, &settings);
        Some(answer.unwrap_or_else(|error| panic!("{error}: {}", self.describe(facts, only))))
    }

    fn is_denied_by(&self, answer: &Answer) -> bool {
        let size = self.document.element_count();
        match answer {
            Answer::Found { document, smallest, .. } => *smallest && document.elements > size,
            Answer::Impossible(_) => true,
            Answer::NoneWithin(bounds, _) => bounds.elements.is_none_or(|most| most >= size),
            Answer::Unknown(_) => false,
        }
    }

    pub fn describe(&self, facts: &[Fact], only: Engines) -> String {
        let facts = facts.iter().map(|fact| format!("{}{}\n", if fact.holds { "" } else { "NOT " }, fact.text));
        format!("engine {only:?}\n{}{}{}\n", self.schema, String::from_iter(facts), self.text)
    }

    /// The witness, if one is found. An error describes the wrong verdict, with only the facts that it needs.
    pub fn search(&self, facts: &[Fact], only: Engines) -> Result<Option<String>, String> {
        match self.ask(facts, only) {
            Some(answer) if self.is_denied_by(&answer) => {
                let is_denied = |fewer: &[Fact]| self.ask(fewer, only).is_some_and(|answer| self.is_denied_by(&answer));
                Err(self.describe(&fewest(facts, is_denied), only))
            }
            Some(Answer::Found { document, .. }) => Ok(Some(document.text)),
            _ => Ok(None),
        }
    }
}
