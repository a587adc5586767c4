//! The functions of every rule language. Each is declared once: its signature, its evaluation and its theory.

mod aggregates;
mod calendar;
mod declaration;
mod equality;
mod intrinsics;
mod locations;
mod names;
mod nodes;
mod numbers;
mod numerics;
mod operators;
mod patterns;
mod sequences;
mod signature;
mod strings;
mod unicode;
mod uris;

pub use declaration::{Context, Declaration, Evaluation, NodeName, Parameter, Rounding, Theory, Version};
pub use intrinsics::Function;
pub use locations::ADDRESSES;
pub use nodes::{IS_ID, IS_IDREFS};

const LIBRARY: &[&[Declaration]] = &[
    strings::FUNCTIONS,
    numbers::FUNCTIONS,
    aggregates::FUNCTIONS,
    calendar::FUNCTIONS,
    equality::FUNCTIONS,
    locations::FUNCTIONS,
    names::FUNCTIONS,
    nodes::FUNCTIONS,
    numerics::FUNCTIONS,
    operators::FUNCTIONS,
    patterns::FUNCTIONS,
    sequences::FUNCTIONS,
    unicode::FUNCTIONS,
    uris::FUNCTIONS,
];

impl Function {
    /// All that this version of XPath has.
    pub fn all(version: Version) -> impl Iterator<Item = Self> {
        let library = LIBRARY.iter().flat_map(|functions| functions.iter().map(Self::Library));
        let all = Self::intrinsics().chain(library);
        all.filter(move |function| function.declaration().only_in.is_none_or(|only| only == version))
    }

    pub fn named(name: &str, version: Version) -> Option<Self> {
        Self::all(version).find(|function| function.name() == name)
    }
}
