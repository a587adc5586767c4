//! The source line of a place, for messages that show it.

use std::ops::Range;

use super::{Error, Place, Span};

/// How many characters of a long line are shown before a place, and from it on.
const SHOWN_BEFORE: usize = 50;
const SHOWN_FROM: usize = 100;
const CUT: &str = "...";

/// A place with its line of text.
///
/// ```
/// let error = xwitness::Spec::parse("# A title\nrequire size(//item)").unwrap_err();
/// let excerpt = error.excerpt().expect("a place");
/// assert_eq!((excerpt.place.line, excerpt.text.as_str()), (2, "require size(//item)"));
/// assert!(excerpt.text[excerpt.range].starts_with("size"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Excerpt {
    /// Where it is.
    pub place: Place,
    /// The line. The far ends of a long one are replaced with `...`. It may hold control characters.
    pub text: String,
    /// The bytes of `text` that are meant.
    pub range: Range<usize>,
}

impl Excerpt {
    pub(crate) fn of(span: &Span) -> Self {
        let (before, from) = span.source.text.split_at(span.range.start);
        let on_line = |characters: &mut dyn Iterator<Item = char>, most| -> usize {
            characters.take_while(|&next| next != '\n').take(most).map(char::len_utf8).sum()
        };
        let (hidden, before) = before.split_at(before.len() - on_line(&mut before.chars().rev(), SHOWN_BEFORE));
        let (from, rest) = from.split_at(on_line(&mut from.chars(), SHOWN_FROM));
        let opening = if hidden.is_empty() || hidden.ends_with('\n') { "" } else { CUT };
        let closing = if rest.is_empty() || rest.starts_with('\n') { "" } else { CUT };
        let start = opening.len() + before.len();
        let range = start..start + span.range.len().min(from.len());
        Self { place: Place::of(span), text: [opening, before, from, closing].concat(), range }
    }
}

impl Error {
    /// The [`place`](Self::place), with its line of text.
    pub fn excerpt(&self) -> Option<Excerpt> {
        self.span().map(Excerpt::of)
    }
}
