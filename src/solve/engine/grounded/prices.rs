//! What a model of a revision costs in edits, and which of equally cheap ones is the best.

use super::excerpt::{Excerpt, Freedom, Standing};
use super::grounder::Grounder;
use super::skeleton::CellId;
use super::structure::Source;
use super::terms::{NodeIndex, Scalar};
use crate::document::NodeKind;
use crate::solve::cnf::Lit;

/// Ranks of preferences, above those for values. A reluctance is added to `UNCHANGED`.
const NOT_REMOVED: u8 = 250;
const NOT_ADDED: u8 = 240;
const UNCHANGED: u8 = 100;
const AS_CHOSEN: u8 = 50;

#[derive(Default)]
pub struct Prices {
    /// Each literal that holds costs so many edits.
    pub costs: Vec<(Lit, u64)>,
    /// The cost of leaving all as it stands.
    pub at_start: u64,
    pub preferences: Vec<(Lit, u8)>,
}

impl Grounder<'_, '_> {
    /// To be called when all rules are grounded, since a value that none reads cannot change.
    pub fn prices(&mut self, excerpt: &Excerpt) -> Prices {
        let (mut prices, mut departures) = (Prices::default(), Vec::new());
        for index in 1..self.nodes.len() {
            let Source::Cell(cell) = self.nodes[index].source else { break };
            departures.push(self.price(index, cell, excerpt, &mut prices));
        }
        for (index, node) in self.nodes.iter().enumerate().filter(|(_, node)| node.kind == NodeKind::Element) {
            if matches!(node.source, Source::Cell((slot, _)) if excerpt.shown(slot).is_some_and(|own| own.must_change))
            {
                self.formula.require_any(departures[index - 1..node.end - 1].iter().copied());
            }
        }
        prices.costs.retain(|cost| cost.0 != Lit::FALSE && cost.1 > 0);
        prices
    }

    /// Gives the condition under which the node departs from the start.
    fn price(&mut self, node: NodeIndex, cell: CellId, excerpt: &Excerpt, prices: &mut Prices) -> Lit {
        let (kind, is_present, shown) = (self.nodes[node].kind, self.nodes[node].presence, excerpt.shown(cell.0));
        let (standing, is_same, is_written) = if kind == NodeKind::Element {
            prices.costs.extend(shown.map(|shown| (!is_present, shown.hidden)));
            (shown.map(|shown| shown.standing), Lit::TRUE, is_present)
        } else {
            let is_same = self.cells.get(&cell).map_or(Lit::TRUE, |own| own.term.cases[0].1);
            let is_filled = if kind == NodeKind::Text { self.is_filled(cell, excerpt) } else { Lit::TRUE };
            self.supply_default(node, cell);
            (excerpt.held(cell).map(|held| held.standing), is_same, self.formula.and([is_present, is_filled]))
        };
        let stays = self.formula.and([is_present, is_same]);
        match standing {
            Some(Standing::Unedited) => {
                prices.costs.push((!stays, 1));
                let reluctance = shown.map_or(0, |shown| shown.reluctance);
                prices.preferences.extend([(is_present, NOT_REMOVED), (is_same, UNCHANGED + reluctance)]);
                !stays
            }
            Some(Standing::Edited) => {
                prices.preferences.extend([(is_present, NOT_REMOVED), (is_same, AS_CHOSEN)]);
                !stays
            }
            Some(Standing::Added) => {
                prices.costs.push((is_written, 1));
                prices.at_start += u64::from(self.holds_at_start(is_written));
                prices.preferences.push((stays, AS_CHOSEN));
                !stays
            }
            Some(Standing::Implied) | None => {
                prices.costs.push((is_written, 1));
                prices.preferences.push((!is_written, NOT_ADDED));
                is_written
            }
        }
    }

    fn is_filled(&mut self, cell: CellId, excerpt: &Excerpt) -> Lit {
        if self.cells.contains_key(&cell) {
            return self.has_text(cell);
        }
        Lit::constant(!excerpt.starting_value(self.skeleton, self.vocabulary, cell).is_empty())
    }

    /// An attribute that is not written has its default.
    fn supply_default(&mut self, node: NodeIndex, cell: CellId) {
        let default = cell.1.and_then(|index| self.skeleton[cell.0].attributes[index].declared.default.as_deref());
        let (Some(default), Some(own), Some(element)) = (default, self.cells.get(&cell), self.nodes[node].parent)
        else {
            return;
        };
        let is_default =
            |case: &&(Scalar, Lit)| matches!(&case.0, Scalar::Known(value) if value.as_str() == Some(default));
        let ways = own.term.cases.iter().filter(is_default).map(|case| case.1);
        self.formula.require_any(ways.chain([self.nodes[node].presence, !self.nodes[element].presence]));
    }

    /// Whether a slot is left out of what the rules see.
    pub fn is_placeholder(&self, cell: CellId) -> bool {
        self.given.as_ref().is_some_and(|given| given.excerpt.freedom(cell.0) == Freedom::Placeholder)
    }
}
