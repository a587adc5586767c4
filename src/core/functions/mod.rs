//! The functions of every rule language. Each is declared once: its signature, its evaluation and its theory.

mod declaration;
mod intrinsics;
mod numbers;
mod strings;

pub use declaration::{Context, Declaration, Evaluation, NodeName, Parameter, Rounding, Theory, Version};
pub use intrinsics::Function;

const LIBRARY: &[&[Declaration]] = &[strings::FUNCTIONS, numbers::FUNCTIONS];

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
