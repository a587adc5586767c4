//! The strings that have a member as a given part: the inverse images of XPath's three substring functions.

use super::alphabet::Alphabet;
use super::dfa::Dfa;
use super::{Language, MOST_TRANSITIONS};

/// How many characters of the separator end the text, after `ch` follows a match of `matched` of them.
fn advance(separator: &[char], matched: usize, ch: char) -> usize {
    let text = [&separator[..matched], &[ch]].concat();
    (0..=text.len()).rev().find(|&length| text.ends_with(&separator[..length])).unwrap_or(0)
}

impl Language {
    /// The strings whose characters from index `start` up to `end`, both from 0, are a member.
    pub fn before_slicing(&self, start: usize, end: Option<usize>) -> Option<Self> {
        let (dfa, last) = (self.dfa(), end.unwrap_or(start).max(start));
        let step = |state: &Option<(usize, u32)>, ch| {
            let (index, state) = (*state)?;
            let is_inside = index >= start && end.is_none_or(|end| index < end);
            Some(((index + 1).min(last), if is_inside { dfa.step(state, ch)? } else { state }))
        };
        let accepts = |state: &Option<(usize, u32)>| state.is_some_and(|(_, state)| dfa.accepts(state));
        Some(Self::new(&Dfa::explore(dfa.alphabet.clone(), MOST_TRANSITIONS, Some((0, 0)), step, accepts)?))
    }

    /// The strings whose part before the first `separator`, or else after it, is a member. Without a separator in
    /// the string, that part is empty. The separator is not.
    pub fn before_cutting(&self, separator: &str, keeps_before: bool) -> Option<Self> {
        let (dfa, chars): (_, Vec<char>) = (self.dfa(), separator.chars().collect());
        // The inner state lags behind by the characters that may still turn out to be the separator.
        let step = |&(matched, state): &(usize, Option<u32>), ch| {
            if matched == chars.len() {
                return (matched, if keeps_before { state } else { state.and_then(|state| dfa.step(state, ch)) });
            }
            let next = advance(&chars, matched, ch);
            let mut passed =
                chars[..matched].iter().copied().chain([ch]).take(if keeps_before { matched + 1 - next } else { 0 });
            (next, state.and_then(|state| passed.try_fold(state, |state, ch| dfa.step(state, ch))))
        };
        let accepts = |&(matched, state): &(usize, Option<u32>)| {
            if matched == chars.len() { state } else { Some(0) }.is_some_and(|state| dfa.accepts(state))
        };
        let alphabet = dfa.alphabet.refined_by(&Alphabet::singling_out(separator.chars()));
        Some(Self::new(&Dfa::explore(alphabet, MOST_TRANSITIONS, (0, Some(0)), step, accepts)?))
    }
}

#[cfg(test)]
mod tests {
    use super::Language;

    #[test]
    fn inverse_images_agree_with_the_functions() {
        let words = (0..6).flat_map(|length| (0..1 << length).map(move |bits| (length, bits)));
        let words: Vec<String> =
            words.map(|(length, bits)| (0..length).map(|at| ['a', 'b'][bits >> at & 1]).collect()).collect();
        for inner in [Language::of(["", "ab"]), Language::containing("ba"), Language::ending_with("a")] {
            for separator in ["a", "ab", "aab", "bab"] {
                let [before, after] =
                    [true, false].map(|keeps_before| inner.before_cutting(separator, keeps_before).unwrap());
                for word in &words {
                    let (head, tail) = word.split_once(separator).unwrap_or_default();
                    assert_eq!(
                        (before.contains(word), after.contains(word)),
                        (inner.contains(head), inner.contains(tail)),
                        "{word}"
                    );
                }
            }
            for (start, end) in [(0, Some(2)), (1, None), (2, Some(4)), (3, Some(3))] {
                let sliced = inner.before_slicing(start, end).unwrap();
                for word in &words {
                    let part: String = word.chars().take(end.unwrap_or(usize::MAX)).skip(start).collect();
                    assert_eq!(sliced.contains(word), inner.contains(&part), "{word}");
                }
            }
        }
    }
}
