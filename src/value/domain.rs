//! The values that an attribute or an element's text may take.

use super::Language;

/// A set of strings as XPath sees them, with their typed values. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Domain;

/// The part that a value plays in the document-wide ID table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IdRole {
    None,
    Id,
    Ref,
    Refs,
}

/// A value apart from its spelling: equal exactly when XSD's identity constraints say so.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TypedValue;

impl Domain {
    /// Any string: CDATA, or `#PCDATA`.
    pub fn any() -> Self {
        todo!()
    }
    /// The tokenized types of a DTD. Members are normalized already, as a parser delivers them.
    pub fn dtd_id() -> Self {
        todo!()
    }
    pub fn dtd_idref() -> Self {
        todo!()
    }
    pub fn dtd_idrefs() -> Self {
        todo!()
    }
    pub fn dtd_nmtoken() -> Self {
        todo!()
    }
    pub fn dtd_nmtokens() -> Self {
        todo!()
    }
    /// Exactly these strings: an enumeration, notations, or the names of unparsed entities.
    pub fn one_of(values: Vec<String>) -> Self {
        todo!()
    }
    /// One or more of these tokens, with single spaces between them: ENTITIES.
    pub fn list_of(values: Vec<String>) -> Self {
        todo!()
    }
    /// Only the spellings of this value. The ID role stays.
    pub fn fixed(&self, value: &str) -> Self {
        todo!()
    }

    /// Equal for clones of one domain, for use as a cache key.
    pub fn identity(&self) -> usize {
        todo!()
    }
    /// What messages call it, such as `xs:int` or `one of (a | b)`.
    pub fn describe(&self) -> String {
        todo!()
    }
    pub fn id_role(&self) -> IdRole {
        todo!()
    }
    pub fn accepts(&self, text: &str) -> bool {
        todo!()
    }
    /// `None` if the text is not accepted.
    pub fn typed(&self, text: &str) -> Option<TypedValue> {
        todo!()
    }
    /// Whether equal typed values are always equal strings.
    pub fn has_one_spelling(&self) -> bool {
        todo!()
    }
    /// All accepted strings, and for what is not regular (a range of dates, say) some more.
    pub fn language(&self) -> Language {
        todo!()
    }
    /// True only if it is certain that no string is accepted.
    pub fn is_empty(&self) -> bool {
        todo!()
    }
    /// An upper bound on the number of typed values, exact where that is feasible. `None`: no bound.
    pub fn count(&self) -> Option<u64> {
        todo!()
    }
    /// An upper bound on the number of typed values that both domains have.
    pub fn count_shared(&self, other: &Self) -> Option<u64> {
        todo!()
    }
    /// The listed values, if it is an enumeration or fixed.
    pub fn enumeration(&self) -> Option<Vec<String>> {
        todo!()
    }
    /// Accepted strings with pairwise different typed values, in a fixed order, the plainest first.
    pub fn members(&self) -> Box<dyn Iterator<Item = String>> {
        todo!()
    }
    /// As `members`, but only strings of `language`. It may give up before it has found them all.
    pub fn members_in(&self, language: &Language) -> Box<dyn Iterator<Item = String>> {
        todo!()
    }
    /// A random accepted string.
    pub fn sample(&self, rng: &mut dyn rand::Rng) -> Option<String> {
        todo!()
    }
    /// Accepted strings at the edges: least, greatest, shortest, longest.
    pub fn boundaries(&self) -> Vec<String> {
        todo!()
    }
    /// Strings that are only just not accepted. Empty if all are.
    pub fn near_misses(&self) -> Vec<String> {
        todo!()
    }
}
