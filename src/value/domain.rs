//! The values that an attribute or an element's text may take.

use std::sync::{Arc, LazyLock, OnceLock};

use rand::RngExt;

use super::Language;
use super::dtd::{DtdType, Listed};

/// A set of strings as XPath sees them, with their typed values. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Domain(Arc<Definition>);

#[derive(Debug)]
struct Definition {
    name: &'static str,
    role: IdRole,
    kind: DtdType,
    language: OnceLock<Language>,
}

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
pub struct TypedValue(String);

macro_rules! shared {
    ($name:literal, $role:ident, $kind:ident) => {{
        static DOMAIN: LazyLock<Domain> = LazyLock::new(|| Domain::new($name, IdRole::$role, DtdType::$kind));
        DOMAIN.clone()
    }};
}

impl Domain {
    fn new(name: &'static str, role: IdRole, kind: DtdType) -> Self {
        Self(Arc::new(Definition { name, role, kind, language: OnceLock::new() }))
    }

    /// Any string: CDATA, or `#PCDATA`.
    pub fn any() -> Self {
        shared!("CDATA", None, Cdata)
    }
    /// The tokenized types of a DTD. Members are normalized already, as a parser delivers them.
    pub fn dtd_id() -> Self {
        shared!("ID", Id, Name)
    }
    pub fn dtd_idref() -> Self {
        shared!("IDREF", Ref, Name)
    }
    pub fn dtd_idrefs() -> Self {
        shared!("IDREFS", Refs, Names)
    }
    pub fn dtd_nmtoken() -> Self {
        shared!("NMTOKEN", None, Nmtoken)
    }
    pub fn dtd_nmtokens() -> Self {
        shared!("NMTOKENS", None, Nmtokens)
    }
    /// Exactly these strings: an enumeration, notations, or the names of unparsed entities.
    pub fn one_of(values: Vec<String>) -> Self {
        Self::new("one of", IdRole::None, DtdType::OneOf(Listed::new(values)))
    }
    /// One or more of these tokens, with single spaces between them: ENTITIES.
    pub fn list_of(values: Vec<String>) -> Self {
        Self::new("a list of", IdRole::None, DtdType::ListOf(Listed::new(values)))
    }
    /// Only the spellings of this value. The ID role stays.
    pub fn fixed(&self, value: &str) -> Self {
        let values = self.accepts(value).then(|| value.to_owned()).into_iter().collect();
        Self::new("the fixed value", self.0.role, DtdType::OneOf(Listed::new(values)))
    }

    /// Equal for clones of one domain, for use as a cache key.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }
    /// What messages call it, such as `xs:int` or `one of (a | b)`.
    pub fn describe(&self) -> String {
        match &self.0.kind {
            DtdType::OneOf(listed) | DtdType::ListOf(listed) => {
                format!("{} ({})", self.0.name, listed.values.join(" | "))
            }
            _ => self.0.name.to_owned(),
        }
    }
    pub fn id_role(&self) -> IdRole {
        self.0.role
    }
    pub fn accepts(&self, text: &str) -> bool {
        self.0.kind.accepts(text)
    }
    /// `None` if the text is not accepted.
    pub fn typed(&self, text: &str) -> Option<TypedValue> {
        self.accepts(text).then(|| TypedValue(text.to_owned()))
    }
    /// Whether equal typed values are always equal strings.
    pub fn has_one_spelling(&self) -> bool {
        true
    }
    /// All accepted strings, and for what is not regular (a range of dates, say) some more.
    pub fn language(&self) -> Language {
        self.0.language.get_or_init(|| self.0.kind.language()).clone()
    }
    /// True only if it is certain that no string is accepted.
    pub fn is_empty(&self) -> bool {
        self.count() == Some(0)
    }
    /// An upper bound on the number of typed values, exact where that is feasible. `None`: no bound.
    pub fn count(&self) -> Option<u64> {
        match &self.0.kind {
            DtdType::OneOf(listed) => Some(listed.values.len() as u64),
            DtdType::ListOf(listed) if listed.values.is_empty() => Some(0),
            _ => None,
        }
    }
    /// An upper bound on the number of typed values that both domains have.
    pub fn count_shared(&self, other: &Self) -> Option<u64> {
        for (listed, rest) in [(self, other), (other, self)] {
            if let Some(values) = listed.enumeration() {
                return Some(values.iter().filter(|value| rest.accepts(value)).count() as u64);
            }
        }
        self.language().intersect(&other.language())?.count()
    }
    /// The listed values, if it is an enumeration or fixed.
    pub fn enumeration(&self) -> Option<Vec<String>> {
        match &self.0.kind {
            DtdType::OneOf(listed) => Some(listed.values.clone()),
            _ => None,
        }
    }
    /// Accepted strings with pairwise different typed values, in a fixed order, the plainest first.
    pub fn members(&self) -> Box<dyn Iterator<Item = String>> {
        self.members_in(&Language::all())
    }
    /// As `members`, but only strings of `language`. It may give up before it has found them all.
    pub fn members_in(&self, language: &Language) -> Box<dyn Iterator<Item = String>> {
        if let Some(mut values) = self.enumeration() {
            values.retain(|value| language.contains(value));
            return Box::new(values.into_iter());
        }
        let domain = self.clone();
        let candidates = self.language().intersect(language).into_iter().flat_map(|both| both.members());
        Box::new(candidates.take_while(move |text| domain.accepts(text)))
    }
    /// A random accepted string.
    pub fn sample(&self, rng: &mut dyn rand::Rng) -> Option<String> {
        match &self.0.kind {
            DtdType::OneOf(Listed { values, .. }) | DtdType::ListOf(Listed { values, .. }) => {
                (!values.is_empty()).then(|| values[rng.random_range(0..values.len())].clone())
            }
            _ => Some((0..rng.random_range(3..9)).map(|_| rng.random_range('a'..='z')).collect()),
        }
    }
    /// Accepted strings at the edges: least, greatest, shortest, longest.
    pub fn boundaries(&self) -> Vec<String> {
        let mut edges: Vec<String> = match &self.0.kind {
            DtdType::OneOf(Listed { values, .. }) | DtdType::ListOf(Listed { values, .. }) => {
                values.first().into_iter().chain(values.last()).cloned().collect()
            }
            _ => ["", "a", "_", "0", "a a"].into_iter().filter(|text| self.accepts(text)).map(str::to_owned).collect(),
        };
        edges.dedup();
        edges
    }
    /// Strings that are only just not accepted. Empty if all are.
    pub fn near_misses(&self) -> Vec<String> {
        let member = self.members().next().unwrap_or_default();
        let misses = [
            format!("{member}x"),
            format!("1{member}"),
            format!("{member}!"),
            format!("{member} {member}"),
            String::new(),
        ];
        misses.into_iter().filter(|text| !self.accepts(&super::chars::collapse(text)) && !self.accepts(text)).collect()
    }
}
