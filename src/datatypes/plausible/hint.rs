//! Reads from names what their values are about.

use super::clues::{self, Clue};
use super::theme::{NUMBER, Spelling, TRUTH, Theme};
use super::words::{CHARSETS, MEDIA_TYPES};

/// A shorter clue does not count at the end of a longer word, or `garage` would be an age.
const SHORTEST_ENDING: usize = 5;
const MOST_WORDS_IN_A_CLUE: usize = 3;
/// A name is read with at most so many of the names around it.
const CONTEXT: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hint {
    pub theme: Option<Theme>,
    /// Set while the theme is only a guess that the name around it may improve.
    pub vague: Option<Vague>,
    pub phase: Option<Phase>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Vague {
    Name,
    Code,
    Number,
    Value,
    Text,
}

/// Where a date or a number lies among its kind. Every start comes before every end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    Birth,
    Start,
    End,
}

/// The words of `camelCase`, `snake_case` or `XMLName`, in lower case.
fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let is_lower = |at: usize| letters.get(at).is_some_and(|letter| letter.is_lowercase());
    let mut words = vec![String::new()];
    for (at, letter) in letters.iter().enumerate() {
        let starts_word =
            letter.is_uppercase() && at > 0 && (is_lower(at - 1) || (is_lower(at + 1) && is_lower(at + 2)));
        if !letter.is_alphabetic() || starts_word {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| letter.is_alphabetic()) {
            word.extend(letter.to_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

fn phase_of(word: &str) -> Option<Phase> {
    clues::of(word).find_map(|clue| if let Clue::At(phase) = clue { Some(phase) } else { None })
}

/// Parts `startdate` and `minlat`.
fn split_phase(word: String) -> Vec<String> {
    let mut cuts =
        (3..word.len()).filter(|_| clues::of(&word).next().is_none()).filter_map(|at| word.split_at_checked(at));
    match cuts.find(|(head, tail)| phase_of(head).is_some() && Hint::of_word(tail).is_some()) {
        Some((head, tail)) => vec![head.to_owned(), tail.to_owned()],
        None => vec![word],
    }
}

impl Hint {
    pub fn of(name: &str) -> Self {
        let words: Vec<String> = words(name).into_iter().flat_map(split_phase).collect();
        let mut phases = words.iter().filter_map(|word| phase_of(word));
        let phase = phases.next().filter(|&first| phases.all(|other| other == first));
        // In `dateOfBirth`, the head comes first.
        let head = words.iter().position(|word| word == "of").filter(|&at| at > 0).unwrap_or(words.len());
        match &words[..] {
            [first, _, ..] if first == "is" || first == "has" => Self { theme: Some(TRUTH), ..Self::default() },
            _ => Self { phase, ..Self::of_words(&words[..head]) },
        }
    }

    /// For the name of a type, in which `Type` says nothing.
    pub fn of_type(name: &str) -> Self {
        Self::of(["Type", "_type", "-type"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(name))
    }

    /// For a node, from the hints of its own name and of those around it, the innermost first.
    pub fn nested(mut hints: impl Iterator<Item = Self>) -> Self {
        let mut hint = hints.next().unwrap_or_default();
        for _ in 0..CONTEXT {
            let was_vague = hint.vague.is_some();
            let is_open = was_vague || (hint.phase.is_none() && hint.theme.is_none_or(Theme::is_ordered));
            let Some(outer) = is_open.then(|| hints.next()).flatten() else { break };
            hint = hint.within(outer);
            if !was_vague {
                break;
            }
        }
        hint
    }

    fn of_word(word: &str) -> Option<Self> {
        clues::of(word).find_map(|clue| match clue {
            Clue::Is(theme) => Some(Self { theme: Some(theme), ..Self::default() }),
            Clue::Needs(vague) => Some(Self { theme: vague.theme(), vague: Some(vague), phase: None }),
            _ => None,
        })
    }

    fn of_words(words: &[String]) -> Self {
        let Some((last, before)) = words.split_last() else { return Self::default() };
        let mut cuts = words.len().saturating_sub(MOST_WORDS_IN_A_CLUE)..words.len();
        match cuts.find_map(|cut| Some((Self::of_word(&words[cut..].concat())?, &words[..cut]))) {
            Some((hint, qualifier @ [_, ..])) if hint.vague.is_some() => hint.within(Self::of_words(qualifier)),
            Some((hint, _)) => hint,
            None => {
                let is_telling = |end: &&str| end.len() >= SHORTEST_ENDING || ["name", "date"].contains(end);
                let mut endings = (1..last.len()).filter_map(|at| last.get(at..)).filter(is_telling);
                Self { vague: None, ..endings.find_map(Self::of_word).unwrap_or_else(|| Self::of_words(before)) }
            }
        }
    }

    /// The `name` of a `city` is a city, and the `value` of anything is that thing.
    pub fn within(self, outer: Self) -> Self {
        use Theme::*;
        let phase = self.phase.or(outer.phase);
        let theme = match (self.vague, outer.theme) {
            (None, _) => return Self { phase, ..self },
            (Some(Vague::Value), Some(_)) => return Self { phase, ..outer },
            (Some(Vague::Text), Some(theme)) if outer.vague.is_none() && !theme.is_numeric() && theme != Url => theme,
            (Some(Vague::Name), Some(Country(_))) => Country(Spelling::Name),
            (Some(Vague::Name), Some(theme @ (Person | Company | City | Region | Street | File))) => theme,
            (Some(Vague::Code), Some(Country(_))) => Country(Spelling::Two),
            (Some(Vague::Code), Some(theme @ (Currency(_) | Language(_) | OneOf(CHARSETS | MEDIA_TYPES)))) => theme,
            (Some(Vague::Code | Vague::Number), Some(theme @ (Postcode | Iban | Bic | Lei | Gtin(_) | Version))) => {
                theme
            }
            (Some(Vague::Number), Some(Phone)) => Phone,
            _ => return Self { vague: outer.vague.and(self.vague), phase, ..self },
        };
        Self { theme: Some(theme), vague: None, phase }
    }

    pub fn is_bare_value(self) -> bool {
        self.vague == Some(Vague::Value)
    }

    /// Whether it says more than that there is some name, code or text.
    pub fn is_specific(self) -> bool {
        !matches!(self.theme, None | Some(Theme::Title | Theme::Code | Theme::Sentence | NUMBER))
    }
}

impl Vague {
    fn theme(self) -> Option<Theme> {
        match self {
            Self::Name => Some(Theme::Title),
            Self::Code => Some(Theme::Code),
            Self::Number => Some(NUMBER),
            Self::Text => Some(Theme::Sentence),
            Self::Value => None,
        }
    }
}

impl Theme {
    /// For the name of a percentage that is levied or granted.
    pub fn of_rate(name: &str) -> Option<Self> {
        let is_rate = words(name).last().is_some_and(|last| ["percent", "percentage", "rate"].contains(&last.as_str()));
        is_rate.then_some(Self::OneOf(&["5", "7", "10", "19", "20", "21", "25"]))
    }
}

/// Whether it is the name of a signature or of a place for extensions.
pub fn is_aside(name: &str) -> bool {
    let words = words(name);
    let mut endings = (words.len().saturating_sub(2)..words.len()).map(|cut| words[cut..].concat());
    endings.any(|ending| clues::of(&ending).any(|clue| clue == Clue::Aside))
}

/// Whether it names another thing and then marks a reference, as `messageRef` and `customer_id` do.
pub fn is_pointer(name: &str) -> bool {
    matches!(&words(name)[..], [_, .., last] if clues::of(last).any(|clue| clue == Clue::Pointer))
}

/// A name without case, punctuation or plural, to be compared with a [`referent`].
pub fn plain_name(name: &str) -> String {
    singular(words(name).concat())
}

/// What a reference of this name goes to: `category` for `categoryRefs`. It is empty for a bare `ref`.
pub fn referent(name: &str) -> String {
    let mut words = words(name);
    words.retain(|word| clues::of(word).all(|clue| clue != Clue::Pointer));
    let whole = words.concat();
    let stem = ["idrefs", "idref", "refs", "ref"].iter().find_map(|end| whole.strip_suffix(end));
    singular(stem.unwrap_or(&whole).to_owned())
}

fn singular(word: String) -> String {
    match (word.strip_suffix("ies"), word.strip_suffix('s')) {
        (Some(stem), _) => format!("{stem}y"),
        (_, Some(stem)) if !stem.ends_with('s') => stem.to_owned(),
        _ => word,
    }
}
