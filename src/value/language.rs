//! Regular sets of strings over the characters that XML allows. Every operation is exact.

use super::Comparison;

/// A regular language. Clones are cheap. Operations give `None` where the automaton would be too large.
#[derive(Clone, Debug)]
pub struct Language;

impl Language {
    pub fn all() -> Self {
        todo!()
    }
    pub fn none() -> Self {
        todo!()
    }
    pub fn of<'a>(strings: impl IntoIterator<Item = &'a str>) -> Self {
        todo!()
    }
    pub fn starting_with(prefix: &str) -> Self {
        todo!()
    }
    pub fn ending_with(suffix: &str) -> Self {
        todo!()
    }
    pub fn containing(part: &str) -> Self {
        todo!()
    }
    /// The strings whose length in characters compares so with `bound`.
    pub fn length(comparison: Comparison, bound: f64) -> Option<Self> {
        todo!()
    }
    /// The strings whose XPath `number()`, rounded as a double, compares so with `bound`.
    pub fn number(comparison: Comparison, bound: f64) -> Self {
        todo!()
    }
    /// The strings whose XPath `number()` is not NaN.
    pub fn numeric() -> Self {
        todo!()
    }
    /// The strings of nothing but white space, the empty one included.
    pub fn blank() -> Self {
        todo!()
    }
    /// The non-empty strings without white space.
    pub fn token() -> Self {
        todo!()
    }
    /// The strings `s` such that `before + s + after` is a member.
    pub fn between(&self, before: &str, after: &str) -> Self {
        todo!()
    }
    /// The strings `s` such that `normalize-space(s)` is a member.
    pub fn before_normalizing(&self) -> Option<Self> {
        todo!()
    }
    /// The strings `s` such that `translate(s, from, to)` is a member.
    pub fn before_translating(&self, from: &str, to: &str) -> Option<Self> {
        todo!()
    }
    pub fn complement(&self) -> Self {
        todo!()
    }
    pub fn intersect(&self, other: &Self) -> Option<Self> {
        todo!()
    }
    pub fn union(&self, other: &Self) -> Option<Self> {
        todo!()
    }
    pub fn contains(&self, text: &str) -> bool {
        todo!()
    }
    pub fn is_empty(&self) -> bool {
        todo!()
    }
    /// The number of members, or `None` if it is infinite or does not fit.
    pub fn count(&self) -> Option<u64> {
        todo!()
    }
    /// Every member once, in a fixed order: short and readable ones first.
    pub fn members(&self) -> impl Iterator<Item = String> + use<> {
        std::iter::empty()
    }
}
