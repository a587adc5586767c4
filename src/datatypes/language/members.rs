//! Lists a language's members, with the short and readable ones first.

use std::sync::OnceLock;

use super::Language;
use super::alphabet::Run;
use super::dfa::{DEAD, Dfa};

/// After everything that is merely long.
const LATE: u64 = 1 << 32;

/// Each string is in the first style that it matches, and ranks by its length plus that style's penalty.
const STYLES: [(&str, u64); 13] = [
    ("[a-z]+", 0),
    ("[A-Za-z]+", 2),
    ("0|[1-9][0-9]{0,14}", 2),
    (r"-[1-9][0-9]{0,14}|-?(0|[1-9][0-9]{0,8})\.[0-9]{0,5}[1-9]", 3),
    (r"(0|-?[1-9][0-9]{0,14})\.0+", 8),
    (r"-?0*[0-9]{1,9}(\.[0-9]{1,6}0*)?", 10),
    (r"-?[0-9]+(\.[0-9]+)?", LATE),
    // XPath processors differ on whether some of these are numbers.
    (r"\s*[0-9.\-][0-9.]*([eE][+\-]?[0-9]*)?\s*", 3 * LATE),
    (r"[A-Za-z0-9]+([\-_.:/@ ][A-Za-z0-9]+)*", 4),
    ("", 12),
    ("[!-~]+( [!-~]+)*", 10),
    ("[!-~\u{A1}-\u{D7FF}]+( +[!-~\u{A1}-\u{D7FF}]+)*", 16),
    (r"[\s\S]*", 2 * LATE),
];

/// The order in which characters are tried.
const PREFERENCE: [(char, char); 13] = [
    ('a', 'z'),
    ('A', 'Z'),
    ('0', '9'),
    ('-', '/'),
    ('[', '`'),
    (':', '@'),
    ('!', ','),
    ('{', '~'),
    (' ', ' '),
    ('\u{C0}', char::MAX),
    ('\u{A1}', '\u{BF}'),
    ('\t', '\r'),
    ('\u{7F}', '\u{A0}'),
];

/// The strings of this style, and those of this or an earlier one.
fn style(index: usize) -> &'static (Language, Language) {
    static BUILT: [OnceLock<(Language, Language)>; STYLES.len()] = [const { OnceLock::new() }; STYLES.len()];
    BUILT[index].get_or_init(|| {
        let matching = Language::built_in(STYLES[index].0);
        let Some(previous) = index.checked_sub(1) else { return (matching.clone(), matching) };
        let untaken = style(previous).1.complement();
        (matching.intersect_freely(&untaken), matching.complement().intersect_freely(&untaken).complement())
    })
}

pub struct Members {
    language: Language,
    /// For each style, once its turn has come.
    searches: [Option<Search>; STYLES.len()],
    /// How many more there are, if that is known. It saves looking for them in the remaining styles.
    left: Option<u64>,
}

impl Members {
    pub fn new(language: &Language) -> Self {
        Self { language: language.clone(), searches: Default::default(), left: language.count() }
    }
}

impl Iterator for Members {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        if self.left == Some(0) {
            return None;
        }
        loop {
            let rank = |index: usize| {
                let length = self.searches[index].as_ref().map_or(Some(0), |search| search.length)?;
                Some((STYLES[index].1 + u64::from(length), index))
            };
            let (_, index) = (0..STYLES.len()).filter_map(rank).min()?;
            let Some(search) = &mut self.searches[index] else {
                let styled = self.language.dfa().product(style(index).0.dfa(), false, usize::MAX)?;
                self.searches[index] = Some(Search::new(styled));
                continue;
            };
            if let Some(member) = search.next_of_this_length() {
                self.left = self.left.map(|left| left - 1);
                return Some(member);
            }
        }
    }
}

/// Iterative deepening with exact distances (Korf, 1985): every prefix that it tries starts some member.
struct Search {
    dfa: Dfa,
    distances: Vec<u32>,
    /// The characters that occur in members, in order of preference.
    runs: Vec<Run>,
    /// The length being listed. `None` when all are done.
    length: Option<u32>,
    next_length: Option<u32>,
    prefix: String,
    stack: Vec<Choice>,
}

/// The next character to try in a state.
struct Choice {
    state: u32,
    run: usize,
    offset: u32,
}

impl Search {
    fn new(dfa: Dfa) -> Self {
        let distances = dfa.distances();
        let mut used = vec![false; dfa.alphabet.len()];
        for (position, &to) in dfa.table.iter().enumerate() {
            used[position % dfa.alphabet.len()] |= distances[to as usize] != DEAD;
        }
        let clipped = |&(first, last): &(char, char)| {
            dfa.alphabet.runs.iter().map(move |run| Run {
                first: run.first.max(first),
                last: run.last.min(last),
                ..*run
            })
        };
        let runs = PREFERENCE.iter().flat_map(clipped).filter(|run| run.first <= run.last && used[run.class]).collect();
        let length = (distances[0] != DEAD).then_some(distances[0]);
        let stack = vec![Choice { state: 0, run: 0, offset: 0 }];
        Self { dfa, distances, runs, length, next_length: None, prefix: String::new(), stack }
    }

    /// `None` moves on to the next length that has members.
    fn next_of_this_length(&mut self) -> Option<String> {
        let length = self.length?;
        while let Some(depth) = (self.stack.len() as u32).checked_sub(1) {
            let choice = &mut self.stack[depth as usize];
            let Some(run) = self.runs.get(choice.run) else {
                let is_member = depth == length && self.dfa.accepts(choice.state);
                let member = is_member.then(|| self.prefix.clone());
                self.stack.pop();
                self.prefix.pop();
                if is_member {
                    return member;
                }
                continue;
            };
            let state = self.dfa.row(choice.state)[run.class];
            let shortest = self.distances[state as usize].saturating_add(depth + 1);
            match char::from_u32(run.first as u32 + choice.offset).filter(|&ch| ch <= run.last) {
                Some(ch) if shortest <= length => {
                    choice.offset += 1;
                    self.prefix.push(ch);
                    self.stack.push(Choice { state, run: 0, offset: 0 });
                }
                _ => {
                    if shortest > length && shortest < self.next_length.unwrap_or(DEAD) {
                        self.next_length = Some(shortest);
                    }
                    (choice.run, choice.offset) = (choice.run + 1, 0);
                }
            }
        }
        self.length = self.next_length.take();
        self.stack.push(Choice { state: 0, run: 0, offset: 0 });
        None
    }
}
