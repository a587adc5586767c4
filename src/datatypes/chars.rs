//! The character classes of XML 1.0, fifth edition, and its treatment of white space.

use std::borrow::Cow;

/// Inclusive ranges, in order.
pub type Ranges = [(char, char)];

pub const XML_CHARS: &Ranges =
    &[('\t', '\n'), ('\r', '\r'), (' ', '\u{D7FF}'), ('\u{E000}', '\u{FFFD}'), ('\u{10000}', '\u{10FFFF}')];

pub const SPACES: [char; 4] = [' ', '\t', '\n', '\r'];

pub const NAME_START: &Ranges = &[
    (':', ':'),
    ('A', 'Z'),
    ('_', '_'),
    ('a', 'z'),
    ('\u{C0}', '\u{D6}'),
    ('\u{D8}', '\u{F6}'),
    ('\u{F8}', '\u{2FF}'),
    ('\u{370}', '\u{37D}'),
    ('\u{37F}', '\u{1FFF}'),
    ('\u{200C}', '\u{200D}'),
    ('\u{2070}', '\u{218F}'),
    ('\u{2C00}', '\u{2FEF}'),
    ('\u{3001}', '\u{D7FF}'),
    ('\u{F900}', '\u{FDCF}'),
    ('\u{FDF0}', '\u{FFFD}'),
    ('\u{10000}', '\u{EFFFF}'),
];

/// What a name may hold after its first character, besides those that may start it.
pub const NAME_REST: &Ranges =
    &[('-', '.'), ('0', '9'), ('\u{B7}', '\u{B7}'), ('\u{300}', '\u{36F}'), ('\u{203F}', '\u{2040}')];

pub fn within(ranges: &Ranges, ch: char) -> bool {
    ranges.get(ranges.partition_point(|range| range.1 < ch)).is_some_and(|range| range.0 <= ch)
}

pub fn is_space(ch: char) -> bool {
    SPACES.contains(&ch)
}

fn is_name_char(ch: char) -> bool {
    ch.is_ascii_alphanumeric() || within(NAME_REST, ch) || within(NAME_START, ch)
}

pub fn is_nmtoken(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_name_char)
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(|ch: char| ch.is_ascii_alphabetic() || within(NAME_START, ch)) && is_nmtoken(text)
}

/// XPath's `normalize-space()`, which is XSD's `collapse`.
pub fn collapse(text: &str) -> Cow<'_, str> {
    let trimmed = text.trim_matches(is_space);
    let is_odd = |pair: &[u8]| pair[0] < b' ' || pair == b"  ";
    if trimmed.as_bytes().windows(2).any(is_odd) {
        Cow::Owned(trimmed.split(is_space).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
    } else {
        Cow::Borrowed(trimmed)
    }
}
