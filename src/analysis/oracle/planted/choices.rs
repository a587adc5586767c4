//! Seeded choices, and the odd corners that one seed visits.
//!
//! A seed turns only a few corners on, since features crowd each other out (Groce et al., "Swarm Testing").

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Corner {
    Comments,
    Instructions,
    References,
    /// IDs and references in XSD's lists and unions.
    NestedIds,
    Spellings,
    QNames,
    XsiType,
    Nil,
    ElementWildcards,
    AttributeWildcards,
    /// A DTD's `xmlns` attributes, and the `namespace` axis.
    Declarations,
    Keys,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    None,
    Dtd,
    Xsd,
}

pub struct Choices {
    rng: Xoshiro256PlusPlus,
    /// The first is the seed's own.
    pub corners: Vec<Corner>,
    pub language: Language,
}

impl Corner {
    pub const ALL: [Self; 12] = [
        Self::Comments,
        Self::Instructions,
        Self::References,
        Self::NestedIds,
        Self::Spellings,
        Self::QNames,
        Self::XsiType,
        Self::Nil,
        Self::ElementWildcards,
        Self::AttributeWildcards,
        Self::Declarations,
        Self::Keys,
    ];

    fn languages(self) -> &'static [Language] {
        use Language::{Dtd, None, Xsd};
        match self {
            Self::Comments | Self::Instructions => &[Dtd, Dtd, Xsd, None],
            Self::References => &[Dtd, Dtd, Xsd],
            Self::ElementWildcards | Self::AttributeWildcards => &[Xsd, Xsd, None],
            Self::Declarations => &[Dtd],
            Self::NestedIds | Self::Spellings | Self::QNames | Self::XsiType | Self::Nil | Self::Keys => &[Xsd],
        }
    }
}

impl Choices {
    pub fn new(seed: u64) -> Self {
        let own = Corner::ALL[seed as usize % Corner::ALL.len()];
        let mut choices =
            Self { rng: Xoshiro256PlusPlus::seed_from_u64(seed), corners: vec![own], language: Language::None };
        choices.language = choices.pick(own.languages());
        for corner in Corner::ALL {
            // Only a key tells typed values apart.
            let is_ally = corner == Corner::Keys && matches!(own, Corner::QNames | Corner::Nil);
            if corner.languages().contains(&choices.language) && choices.one_in(if is_ally { 1 } else { 10 }) {
                choices.corners.push(corner);
            }
        }
        choices
    }

    pub fn visits(&self, corner: Corner) -> bool {
        self.corners.contains(&corner)
    }

    /// One time in `times`, if the seed visits the corner.
    pub fn turns(&mut self, corner: Corner, times: usize) -> bool {
        self.visits(corner) && self.one_in(times)
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.rng.random_range(0..count as u32) as usize
    }

    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// One item or more, in their order.
    pub fn some_of<T: Clone>(&mut self, items: &[T]) -> Vec<T> {
        let sure = self.below(items.len());
        (0..items.len()).filter(|&at| at == sure || self.one_in(2)).map(|at| items[at].clone()).collect()
    }
}
