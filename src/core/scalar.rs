//! XPath 1.0's functions on strings and numbers, where they differ from Rust's.

use super::{Atomic, Text};
use crate::datatypes::{number_to_string, string_to_number};
use crate::xml::chars::tokens;

/// What XPath 1.0's `string()` makes of a value.
pub fn string_of<'a>(value: &Atomic<'a>) -> Text<'a> {
    if let Atomic::Double(number) = value { number_to_string(*number).into() } else { value.text() }
}

/// What XPath 1.0's `number()` makes of a value.
pub fn number_of(value: &Atomic) -> f64 {
    match value {
        Atomic::Double(number) => *number,
        Atomic::Boolean(truth) => f64::from(*truth),
        other => other.to_f64().unwrap_or_else(|| string_to_number(&other.text())),
    }
}

/// The nearest integer. Halves go up, and the sign of zero is kept.
pub fn round(number: f64) -> f64 {
    let floor = number.floor();
    (if number - floor >= 0.5 { floor + 1.0 } else { floor }).copysign(number)
}

/// The characters at the positions, counted from 1, that lie in the rounded range.
pub fn substring(text: &str, start: f64, length: Option<f64>) -> String {
    let first = round(start);
    let end = length.map_or(f64::INFINITY, |length| first + round(length));
    let numbered = text.chars().zip(1u32..).map(|(character, position)| (character, f64::from(position)));
    numbered.filter(|&(_, position)| position >= first && position < end).map(|(character, _)| character).collect()
}

pub fn substring_before<'a>(text: &'a str, mark: &str) -> &'a str {
    text.split_once(mark).map_or("", |(before, _)| before)
}

pub fn substring_after<'a>(text: &'a str, mark: &str) -> &'a str {
    text.split_once(mark).map_or("", |(_, after)| after)
}

pub fn normalize_space(text: &str) -> String {
    tokens(text).collect::<Vec<_>>().join(" ")
}

pub fn translate(text: &str, from: &str, to: &str) -> String {
    let replace = |character| match from.chars().position(|listed| listed == character) {
        Some(index) => to.chars().nth(index),
        None => Some(character),
    };
    text.chars().filter_map(replace).collect()
}

/// Whether an `xml:lang` value is this language, or a variant of it.
pub fn is_language(value: &str, language: &str) -> bool {
    let rest = value.to_lowercase().strip_prefix(&language.to_lowercase()).map(str::to_owned);
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_sends_halves_up() {
        assert_eq!([2.5, -2.5, 0.499_999_999_999_999_94, f64::INFINITY].map(round), [3.0, -2.0, 0.0, f64::INFINITY]);
        assert!(round(-0.5) == 0.0 && round(-0.5).is_sign_negative());
    }

    #[test]
    fn substrings_follow_the_rounded_range() {
        assert_eq!(substring("abcdé", 1.5, Some(2.6)), "bcd");
        assert_eq!(substring("abcdé", 0.0, Some(3.0)), "ab");
        assert_eq!(substring("abcdé", f64::NEG_INFINITY, Some(f64::INFINITY)), "");
        assert_eq!(substring("abcdé", 5.0, None), "é");
    }
}
