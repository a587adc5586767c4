//! Lowers XML Schema 1.0: from documents to components, and from those to a grammar and rules.

mod ambiguity;
mod attributes;
mod builder;
mod complex;
mod components;
mod consistency;
mod elements;
mod grammar;
mod identity;
mod node;
mod prefixes;
mod retyping;
mod simple;
mod symbols;
pub mod syntax;

use std::path::Path;
use std::sync::Arc;

use crate::core::{Grammar, Rule};
use crate::source::{Error, Result, Source, Stop};
use crate::xml::Resolver;
use components::Components;
pub use retyping::{Detail, XsiTypes};

/// A schema that has been read and checked.
pub struct Xsd(Components);

impl Xsd {
    pub fn read(source: &Arc<Source>, path: &Path, resolver: &Resolver, stop: &Stop) -> Result<Self> {
        let components = builder::build(&syntax::read(source, path, resolver, stop)?, stop)?;
        consistency::check(&components, stop)?;
        Ok(Self(components))
    }

    pub fn warnings(&self) -> Vec<Error> {
        ambiguity::warnings(&self.0)
    }

    /// The prefixes that its documents declare, each for one namespace.
    pub fn prefixes(&self) -> &[(Arc<str>, Arc<str>)] {
        &self.0.prefixes.bindings
    }

    /// A grammar whose roots are all global elements, and the identity constraints.
    pub fn lower(&self, detail: &Detail, stop: &Stop) -> Result<(Grammar, Vec<Rule>)> {
        let lowered = grammar::lower(&self.0, detail, stop)?;
        let rules = identity::rules(&self.0, &lowered);
        Ok((lowered.grammar, rules))
    }
}
