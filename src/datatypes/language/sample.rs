//! Single members of a language: a random one, and the longest.

use rand::RngExt;

use super::Language;
use super::dfa::{DEAD, Dfa};

/// What a random walk needs to know of an automaton.
#[derive(Debug)]
pub struct Guide {
    distances: Vec<u32>,
    /// For each class, its plainest characters, and how plain they are: the less, the plainer.
    plainest: Vec<(u8, Vec<char>)>,
}

fn oddness(ch: char) -> u8 {
    match ch {
        _ if ch.is_ascii_alphanumeric() => 0,
        '-' | '.' => 1,
        _ if ch.is_ascii_graphic() => 2,
        ' ' => 3,
        _ if ch.is_alphabetic() => 4,
        _ => 5,
    }
}

impl Guide {
    fn new(dfa: &Dfa) -> Self {
        let mut plainest = vec![(u8::MAX, Vec::new()); dfa.alphabet.len()];
        for run in &dfa.alphabet.runs {
            let (least, chars) = &mut plainest[run.class];
            for ch in (run.first..=run.last).take(96) {
                if oddness(ch) < *least {
                    (*least, *chars) = (oddness(ch), Vec::new());
                }
                if oddness(ch) == *least && chars.len() < 64 {
                    chars.push(ch);
                }
            }
        }
        Self { distances: dfa.distances(), plainest }
    }
}

impl Language {
    fn guide(&self) -> &Guide {
        self.0.guide.get_or_init(|| Guide::new(self.dfa()))
    }

    /// A random member, made of plain characters where there is a choice.
    pub fn sample(&self, rng: &mut dyn rand::Rng) -> Option<String> {
        let (dfa, guide) = (self.dfa(), self.guide());
        let shortest = Some(guide.distances[0]).filter(|&distance| distance != DEAD)?;
        let wanted = shortest + rng.random_range(0..8) + u32::from(shortest == 0) * 2;
        let (mut state, mut length, mut text) = (0, 0, String::new());
        loop {
            let hurry = length >= wanted;
            if hurry && dfa.accepts(state) {
                return Some(text);
            }
            let row = dfa.row(state);
            let reach = if hurry { guide.distances[state as usize] } else { guide.distances[state as usize] + 64 };
            let open = || (0..row.len()).filter(|&class| guide.distances[row[class] as usize] < reach);
            let least = open().map(|class| guide.plainest[class].0).min().unwrap_or(u8::MAX);
            if least > 2 && dfa.accepts(state) {
                return Some(text);
            }
            let weight = |class: usize| match &guide.plainest[class] {
                (oddness, chars) if *oddness == least => 2 * chars.len(),
                (oddness, _) => usize::from(*oddness <= 1),
            };
            let mut pick = rng.random_range(0..open().map(weight).sum::<usize>());
            let class = open().find(|&class| pick.checked_sub(weight(class)).map(|rest| pick = rest).is_none())?;
            let chars = &guide.plainest[class].1;
            text.push(chars[rng.random_range(0..chars.len())]);
            (state, length) = (row[class], length + 1);
        }
    }

    /// A longest member, if the language is finite.
    pub fn longest(&self) -> Option<String> {
        let (dfa, guide) = (self.dfa(), self.guide());
        let mut lengths: Vec<Option<u32>> = vec![None; dfa.len()];
        for state in dfa.last_to_first()? {
            let onward = dfa.row(state).iter().filter_map(|&to| lengths[to as usize]).max();
            lengths[state as usize] = Some(onward.map_or(0, |length| length + 1));
        }
        let (mut state, mut text) = (0, String::new());
        for left in (0..lengths[0]?).rev() {
            let fitting =
                (0..dfa.alphabet.len()).filter(|&class| lengths[dfa.row(state)[class] as usize] == Some(left));
            let class = fitting.min_by_key(|&class| guide.plainest[class].0)?;
            text.extend(guide.plainest[class].1.last());
            state = dfa.row(state)[class];
        }
        Some(text)
    }
}
