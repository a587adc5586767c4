//! Regular expressions, in the dialects of XSD and of XPath's `matches()`.

use super::Language;

/// A compiled regular expression. Clones are cheap; patterns are equal when their text is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern(String);

impl Pattern {
    /// The dialect of `matches()`: XSD's, unanchored, with `^` and `$`. The error is the cause in words.
    pub fn xpath(text: &str) -> Result<Self, String> {
        todo!()
    }
    pub fn text(&self) -> &str {
        todo!()
    }
    pub fn is_match(&self, text: &str) -> bool {
        todo!()
    }
    /// The strings that match, or `None` if the automaton would be too large.
    pub fn language(&self) -> Option<Language> {
        todo!()
    }
}
