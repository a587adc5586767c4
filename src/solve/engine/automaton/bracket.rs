//! A pair of formulas that enclose a condition. They coincide where the logic can say it exactly.

use std::ops::Not;

use super::formula::{Direction, Formula, Formulas, Line};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bracket {
    /// Holds wherever the condition does.
    pub upper: Formula,
    /// Holds only where the condition does.
    pub lower: Formula,
}

impl Bracket {
    pub const TRUE: Self = Self::exact(Formula::TRUE);
    pub const FALSE: Self = Self::exact(Formula::FALSE);
    pub const UNKNOWN: Self = Self { upper: Formula::TRUE, lower: Formula::FALSE };

    pub const fn exact(formula: Formula) -> Self {
        Self { upper: formula, lower: formula }
    }

    pub fn constant(value: bool) -> Self {
        Self::exact(Formula::constant(value))
    }

    pub fn is_exact(self) -> bool {
        self.upper == self.lower
    }

    /// For a condition that implies this one.
    pub fn necessary(self) -> Self {
        Self { upper: self.upper, lower: Formula::FALSE }
    }

    /// For a condition that follows from this one.
    pub fn sufficient(self) -> Self {
        Self { upper: Formula::TRUE, lower: self.lower }
    }

    /// Applies a monotone operation to both ends.
    pub fn map(self, mut operation: impl FnMut(Formula) -> Formula) -> Self {
        Self { upper: operation(self.upper), lower: operation(self.lower) }
    }
}

impl Not for Bracket {
    type Output = Self;

    fn not(self) -> Self {
        Self { upper: !self.lower, lower: !self.upper }
    }
}

impl Formulas {
    pub fn all(&mut self, items: &[Bracket]) -> Bracket {
        Bracket {
            upper: self.and(items.iter().map(|item| item.upper)),
            lower: self.and(items.iter().map(|item| item.lower)),
        }
    }

    pub fn any(&mut self, items: &[Bracket]) -> Bracket {
        Bracket {
            upper: self.or(items.iter().map(|item| item.upper)),
            lower: self.or(items.iter().map(|item| item.lower)),
        }
    }

    /// At least `count` nodes of a line satisfy `of`. The line starts here, or one step away.
    pub fn counting(&mut self, entry: Option<Direction>, line: Line, count: u32, of: Bracket) -> Bracket {
        of.map(|of| {
            let enough = self.at_least(line, count, of);
            self.entering(entry, enough)
        })
    }

    pub fn entering(&mut self, entry: Option<Direction>, formula: Formula) -> Formula {
        entry.map_or(formula, |direction| self.step(direction, formula))
    }

    pub fn at_some_ancestor_or_self(&mut self, of: Bracket) -> Bracket {
        self.counting(None, Line::Along(Direction::Parent), 1, of)
    }

    pub fn at_some_descendant(&mut self, of: Bracket) -> Bracket {
        self.counting(Some(Direction::First), Line::Deep, 1, of)
    }
}
