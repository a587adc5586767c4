//! Finds the name that was probably meant.

use super::Error;

/// The candidate that is closest to `word`, if any is close enough to be a slip.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let tolerance = (word.chars().count() / 3).clamp(1, 4);
    let near = candidates.into_iter().filter(|candidate| candidate.len().abs_diff(word.len()) <= 4 * tolerance);
    let scored = near.map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate));
    scored.min().filter(|&(distance, _)| distance <= tolerance).map(|(_, candidate)| candidate)
}

/// Orders texts by how much they look like one: the least is the most alike. Only the start of a long difference counts.
pub fn resemblance(text: &str, other: &str) -> (usize, usize) {
    const LONGEST: usize = 64;
    let common = text.bytes().zip(other.bytes()).take_while(|(one, other)| one == other).count();
    let rest = |whole: &str| {
        whole.bytes().skip(common).take(LONGEST).map(|byte| byte.to_ascii_lowercase()).collect::<Vec<_>>()
    };
    (strsim::generic_levenshtein(&rest(text), &rest(other)), usize::MAX - common)
}

impl Error {
    /// Adds "did you mean" if one of the candidates is close to `word`.
    pub(crate) fn suggesting<'a>(self, word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(word, candidates) {
            Some(meant) => self.with_help(format!("did you mean `{meant}`?")),
            None => self,
        }
    }
}
