//! Splits all strings into the few classes that the rules and domains can tell apart.
//!
//! Values that are compared with each other share a sort. Within a sort, each constant is a class of its own, and
//! the other classes are the non-empty intersections of the tests and domains with their complements. So a value
//! is a class and a number within that class, and nothing is lost. A test or domain that is too costly is left open,
//! which relaxes. Samples only add constants.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::relevance::Reading;
use super::{Field, Mentions};
use crate::core::{Check, Test};
use crate::datatypes::{Domain, IdRole, Language, Pattern, number_to_string};
use crate::source::{Result, Stop};

/// A test that would split a sort into more classes than this is left open.
const MOST_CLASSES: usize = 600;
/// About how many automaton states may be built to split a sort by its domains, and by its tests.
const STATES_FOR_DOMAINS: usize = 30_000;
const STATES_FOR_TESTS: usize = 3_000_000;
/// Samples are built from at most this many literals.
const MOST_SAMPLED_LITERALS: usize = 6;

#[derive(Clone, Debug)]
pub enum Class {
    Constant(String),
    /// The members of `language` that are not constants: `size` of them, or without bound.
    Others {
        language: Language,
        size: Option<u64>,
    },
}

#[derive(Debug, Default)]
pub struct Sort {
    /// The constants first. Class 0 is the empty string.
    pub classes: Vec<Class>,
    constants: BTreeMap<String, usize>,
    /// The classes that pass each test, in the order of the rules.
    pub tests: Vec<(Test, FixedBitSet)>,
    open_tests: Vec<Test>,
    domains: FxHashMap<usize, FixedBitSet>,
    whole_numbers: OnceCell<FixedBitSet>,
    pub is_numeric: bool,
    /// Whether a rule splits these values into tokens.
    pub is_tokenized: bool,
}

/// A class under construction, with its side of each language so far.
struct Piece {
    language: Language,
    inside: Vec<bool>,
}

impl Class {
    /// How many strings it has, if finitely many.
    pub fn size(&self) -> Option<u64> {
        match self {
            Self::Constant(_) => Some(1),
            Self::Others { size, .. } => *size,
        }
    }
}

impl Sort {
    pub const EMPTY_STRING: usize = 0;

    /// The fields that matter most come first, since later domains may be left open.
    pub fn new(fields: &[&Field], readings: &[&Reading], mentions: &Mentions, stop: &Stop) -> Result<Self> {
        let has = |wanted: fn(&Reading) -> bool| readings.iter().any(|reading| wanted(reading));
        let mut sort = Self {
            is_numeric: has(|reading| matches!(reading, Reading::Number)),
            is_tokenized: has(|reading| matches!(reading, Reading::Tokens)),
            ..Self::default()
        };
        let mut domains: Vec<&Domain> = Vec::new();
        for field in fields {
            if !domains.iter().any(|known| known.identity() == field.domain.identity()) {
                domains.push(&field.domain);
            }
        }
        let tests = sort.tests_for(&domains, readings);
        let mut constants = BTreeSet::from([String::new()]);
        constants.extend(tests.iter().filter_map(Test::constants).flatten().cloned());
        constants.extend(domains.iter().filter_map(|domain| listed(domain)).flatten());
        if has(|reading| matches!(reading, Reading::Samples)) {
            constants.extend(samples(&domains, mentions));
        }
        if sort.is_tokenized || domains.iter().any(|domain| domain.id_role() == IdRole::Refs) {
            let tokens: Vec<String> =
                constants.iter().flat_map(|c| c.split_ascii_whitespace()).map(str::to_owned).collect();
            constants.extend(tokens);
        }
        constants.retain(|constant| Language::all().contains(constant));
        sort.constants = constants.iter().cloned().zip(0..).collect();
        sort.classes = constants.into_iter().map(Class::Constant).collect();
        sort.partition(&domains, tests, stop)?;
        Ok(sort)
    }

    fn tests_for(&self, domains: &[&Domain], readings: &[&Reading]) -> Vec<Test> {
        let mut tests: Vec<Test> = Vec::new();
        let mut add = |test: Test| {
            if !tests.contains(&test) {
                tests.push(test);
            }
        };
        let is_reference = |domain: &&Domain| match domain.id_role() {
            IdRole::Refs => true,
            IdRole::Ref | IdRole::Id => !domain.has_one_spelling(),
            IdRole::None => false,
        };
        if self.is_tokenized || domains.iter().any(is_reference) {
            add(Test::plain(Check::Token));
            add(Test::plain(Check::Blank));
        }
        if self.is_numeric {
            add(Test::plain(Check::Numeric));
        }
        for reading in readings {
            if let Reading::Test(test) = reading {
                add(test.clone());
            }
        }
        tests
    }

    fn partition(&mut self, domains: &[&Domain], tests: Vec<Test>, stop: &Stop) -> Result<()> {
        let mut pieces = vec![Piece { language: Language::all(), inside: Vec::new() }];
        let (mut domain_sides, mut allowance) = (Vec::new(), STATES_FOR_DOMAINS);
        for domain in domains {
            stop.check()?;
            domain_sides.push(if listed(domain).is_some() {
                Side::Outside
            } else {
                split(&mut pieces, Some(domain.language()), &mut allowance)
            });
        }
        if !self.is_tokenized && domains.iter().all(|domain| domain.id_role() != IdRole::Refs) {
            pieces.retain(|piece| domain_sides.iter().any(|side| side.holds(piece)));
        }
        let (mut test_sides, mut allowance) = (Vec::new(), STATES_FOR_TESTS);
        for test in &tests {
            stop.check()?;
            test_sides.push(match (test.constants(), &test.check) {
                (Some(_), Check::Differs(_)) => Side::Inside,
                (Some(_), _) => Side::Outside,
                (None, _) if pieces.is_empty() => Side::Outside,
                (None, _) => split(&mut pieces, test.language(), &mut allowance),
            });
        }
        // Engines try classes in order, so those of ordinary strings go first.
        let is_odd = |text: String| !text.chars().all(|ch| ch.is_ascii_graphic());
        pieces.sort_by_cached_key(|piece| piece.language.members().find(|text| !text.is_empty()).is_none_or(is_odd));
        pieces.retain(|piece| self.add_others(&piece.language));
        for (domain, side) in domains.iter().zip(domain_sides) {
            let members = self.select(&pieces, &side, |text| domain.accepts(text));
            self.domains.insert(domain.identity(), members);
        }
        for (test, side) in tests.into_iter().zip(test_sides) {
            if matches!(side, Side::Unknown) {
                self.open_tests.push(test);
                continue;
            }
            let members = self.select(&pieces, &side, |text| test.holds(text));
            self.tests.push((test, members));
        }
        Ok(())
    }

    /// Adds the class of a piece, unless it holds nothing but constants.
    fn add_others(&mut self, language: &Language) -> bool {
        let size =
            language.count().map(|all| all - self.constants.keys().filter(|c| language.contains(c)).count() as u64);
        if size != Some(0) {
            self.classes.push(Class::Others { language: language.clone(), size });
        }
        size != Some(0)
    }

    fn select(&self, pieces: &[Piece], side: &Side, accepts: impl Fn(&str) -> bool) -> FixedBitSet {
        let mut members = FixedBitSet::with_capacity(self.classes.len());
        members.extend(self.constants.iter().filter(|(text, _)| accepts(text)).map(|(_, &class)| class));
        members.extend(
            (self.constants.len()..).zip(pieces).filter(|(_, piece)| side.holds(piece)).map(|(class, _)| class),
        );
        members
    }

    pub fn class_of_constant(&self, text: &str) -> Option<usize> {
        self.constants.get(text).copied()
    }

    /// The classes that pass, or `None` if the test is left open.
    pub fn passing(&self, test: &Test) -> Option<&FixedBitSet> {
        self.tests.iter().find(|(known, _)| known == test).map(|(_, classes)| classes)
    }

    pub fn has_open_tests(&self) -> bool {
        !self.open_tests.is_empty()
    }

    /// Whether some endless class is like the empty string to every test and domain.
    pub fn has_twin_of_empty(&self) -> bool {
        let sets = || self.tests.iter().map(|test| &test.1).chain(self.domains.values());
        let is_twin = |class: usize| sets().all(|set| set.contains(class) == set.contains(Self::EMPTY_STRING));
        let is_endless_text = |class: usize| {
            self.classes[class].size().is_none()
                && self.members(class, &Domain::any()).next().is_some_and(|text| !text.trim().is_empty())
        };
        self.open_tests.is_empty() && (0..self.classes.len()).any(|class| is_twin(class) && is_endless_text(class))
    }

    pub fn leaves_open(&self, test: &Test) -> bool {
        self.open_tests.contains(test)
    }

    pub fn is_constant(&self, class: usize) -> bool {
        class < self.constants.len()
    }

    /// The classes, other than constants, that have no number with a fraction.
    pub fn whole_numbers(&self) -> &FixedBitSet {
        self.whole_numbers.get_or_init(|| {
            let fractions = Pattern::xpath(r"\.[0-9]*[1-9]", "").ok().and_then(|pattern| pattern.language());
            let is_whole = |class: &Class| match (class, &fractions) {
                (Class::Others { language, .. }, Some(fractions)) => {
                    language.intersect(fractions).is_some_and(|both| both.is_empty())
                }
                _ => false,
            };
            let mut whole = FixedBitSet::with_capacity(self.classes.len());
            whole.extend((0..self.classes.len()).filter(|&class| is_whole(&self.classes[class])));
            whole
        })
    }

    /// The classes in which the field may have a value.
    pub fn allowed(&self, field: &Field) -> FixedBitSet {
        let mut classes = self.domains[&field.domain.identity()].clone();
        if field.or_empty {
            classes.insert(Self::EMPTY_STRING);
        }
        classes
    }

    /// Strings of a class that the domain accepts, with different typed values.
    pub fn members<'s>(&'s self, class: usize, domain: &Domain) -> Box<dyn Iterator<Item = String> + 's> {
        match &self.classes[class] {
            Class::Constant(text) => Box::new(std::iter::once(text.clone())),
            Class::Others { language, .. } => {
                Box::new(domain.members_in(language).filter(|text| !self.constants.contains_key(text)))
            }
        }
    }
}

/// How a language relates to the classes that are no constants.
enum Side {
    Inside,
    Outside,
    /// Each piece records its side at this index.
    Split(usize),
    /// The split was too costly. For a domain, that admits too much.
    Unknown,
}

impl Side {
    fn holds(&self, piece: &Piece) -> bool {
        match self {
            Self::Inside | Self::Unknown => true,
            Self::Outside => false,
            Self::Split(index) => piece.inside[*index],
        }
    }
}

fn split(pieces: &mut Vec<Piece>, language: Option<Language>, allowance: &mut usize) -> Side {
    let Some(language) = language else { return Side::Unknown };
    let states: usize = pieces.iter().map(|piece| piece.language.state_count()).sum();
    // A product has between the sum and the product of its factors' states, and mostly about this many.
    let estimate = states.max(language.state_count()) * states.min(language.state_count()).isqrt()
        + pieces.len() * language.state_count();
    let Some(left) = allowance.checked_sub(estimate).or((pieces.len() == 1).then_some(0)) else { return Side::Unknown };
    *allowance = left;
    let sides = [(language.complement(), false), (language, true)];
    let mut finer = Vec::new();
    for piece in pieces.iter() {
        for (side, inside) in &sides {
            let Some(language) = piece.language.intersect(side) else { return Side::Unknown };
            if !language.is_empty() {
                finer.push(Piece { language, inside: [&piece.inside[..], &[*inside]].concat() });
            }
        }
    }
    if finer.len() > MOST_CLASSES {
        return Side::Unknown;
    }
    *pieces = finer;
    Side::Split(pieces.first().map_or(0, |piece| piece.inside.len() - 1))
}

/// All strings of a domain, if it lists them and they have no other spellings.
fn listed(domain: &Domain) -> Option<Vec<String>> {
    domain.enumeration().filter(|_| domain.has_one_spelling())
}

/// Values to try where a function is not encoded: members of the domains, the literals, and joins of them.
fn samples(domains: &[&Domain], mentions: &Mentions) -> Vec<String> {
    let mut samples: Vec<String> = domains.iter().take(8).flat_map(|domain| domain.members().take(4)).collect();
    samples.extend(["a", "b", "ab", "ba", "a b", "0", "1", "2"].map(str::to_owned));
    samples.extend(mentions.elements.iter().chain(&mentions.attributes).take(16).map(|name| name.1.to_string()));
    for &number in mentions.numbers.iter().take(MOST_SAMPLED_LITERALS) {
        samples.push(number_to_string(number));
        if (1.0..100_000.0).contains(&number) {
            samples.extend([number as usize, number as usize + 1].map(|length| "a".repeat(length)));
        }
    }
    let literals: Vec<&String> =
        mentions.literals.iter().filter(|text| !text.is_empty()).take(MOST_SAMPLED_LITERALS).collect();
    for first in &literals {
        samples.extend([
            (*first).clone(),
            format!("a{first}"),
            format!("{first}a"),
            format!("a{first}a"),
            format!("aa{first}"),
        ]);
        for second in &literals {
            samples.push(format!("{first}{second}"));
            samples.extend(literals.iter().map(|third| format!("{first}{second}{third}")));
        }
    }
    samples
}
