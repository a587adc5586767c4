//! The rules for inclusions: transitivity, permutation, and the cycles that only finite documents have.

use super::claim::{Claim, nodes};
use super::containment::{is_covered, selects_within, stays_within};
use super::numerical::single_valued;
use super::rules::{Inference, Move, Theory};
use crate::core::{Axis, Expr, Selection, Start, Step};

impl Theory<'_> {
    /// Whether the first side's tuples are among the second's, by their paths alone.
    fn is_part(&self, within: &Expr, narrow: &Selection, wide: &Selection) -> bool {
        let cells = |side: &Selection| if let [field] = &side.fields[..] { side.target.then(field) } else { None };
        (narrow.fields == wide.fields && stays_within(self.universe, within, &narrow.target, &wide.target))
            || cells(narrow)
                .zip(cells(wide))
                .is_some_and(|(narrow, wide)| stays_within(self.universe, within, &narrow, &wide))
    }

    /// The sides of a given inclusion that holds in all these contexts.
    fn sides<'c>(&self, within: &Expr, given: Option<&'c Claim>) -> Option<(&'c Selection, &'c Selection)> {
        let Claim::Include { within: wide, from, to } = given? else { return None };
        selects_within(self.universe, within, wide).then_some((from, to))
    }

    /// What holds in each context below these holds of all their targets together.
    fn lifted(&self, within: &Expr, given: &Claim) -> Option<(Selection, Selection)> {
        let Claim::Include { within: inner @ Expr::Path(Start::Root, steps), from, to } = given else { return None };
        let last = [Step { axis: Axis::Descendant, ..steps.last()?.clone() }];
        let below = Expr::HERE.with_steps(if *within == Expr::ROOT { steps } else { &last });
        selects_within(self.universe, &within.then(&below)?, inner).then_some(())?;
        let side = |own: &Selection| Some(Selection { target: below.then(&own.target)?, fields: own.fields.clone() });
        side(from).zip(side(to))
    }

    pub fn include(
        &self,
        within: &Expr,
        from: &Selection,
        to: &Selection,
        by: Move,
        given: Option<&Claim>,
    ) -> Option<Inference> {
        let onwards = |from: Selection| Claim::Include { within: within.clone(), from, to: to.clone() };
        if by == Move::Trivial {
            return Inference::axiom_if(self.is_part(within, from, to));
        } else if let Move::Lift(_) = by {
            let (source, target) = self.lifted(within, given?)?;
            return self.is_part(within, from, &source).then(|| Inference::Each(vec![onwards(target)]));
        }
        let (source, target) = self.sides(within, given)?;
        match by {
            Move::Given(_) => {
                Inference::axiom_if(self.is_part(within, from, source) && self.is_part(within, target, to))
            }
            Move::Chain(_) if self.is_part(within, from, source) => {
                Some(Inference::Each(vec![onwards(target.clone())]))
            }
            // The fields in another order, or only some of them if each target has the others too.
            Move::Chain(_) => {
                let mut unused: Vec<(&Expr, &Expr)> = source.fields.iter().zip(&target.fields).collect();
                let mut partner =
                    |field: &Expr| Some(unused.remove(unused.iter().position(|pair| pair.0 == field)?).1.clone());
                let fields = from.fields.iter().map(&mut partner).collect::<Option<_>>()?;
                stays_within(self.universe, within, &from.target, &source.target).then_some(())?;
                let has =
                    |pair: (&Expr, _)| Some(Claim::One { nodes: within.then(&from.target)?, field: pair.0.clone() });
                let rest = onwards(Selection { target: target.target.clone(), fields });
                Some(Inference::Each(unused.into_iter().map(has).chain([Some(rest)]).collect::<Option<_>>()?))
            }
            Move::Converse(_) if source.fields.len() == 1 && self.is_part(within, from, target) => {
                let no_more = Claim::NoMore { within: within.clone(), lesser: target.clone(), greater: source.clone() };
                Some(Inference::Each(vec![no_more, onwards(source.clone())]))
            }
            _ => None,
        }
    }

    pub fn no_more(
        &self,
        within: &Expr,
        lesser: &Selection,
        greater: &Selection,
        by: Move,
        given: Option<&Claim>,
    ) -> Option<Inference> {
        let onwards = |lesser| Claim::NoMore { within: within.clone(), lesser, greater: greater.clone() };
        match (by, &lesser.fields[..]) {
            (Move::Trivial, _) => Inference::axiom_if(self.is_part(within, lesser, greater)),
            (Move::Chain(_), [_]) => {
                let (source, target) = self.sides(within, given)?;
                self.is_part(within, lesser, source).then(|| Inference::Each(vec![onwards(target.clone())]))
            }
            (Move::Nodes, [field]) => Some(Inference::Each(vec![
                single_valued(within, &lesser.target, field)?,
                onwards(nodes(&lesser.target)),
            ])),
            (Move::Keyed(_), []) => {
                let (Claim::Most { within: wide, selection: key }, universe) = (given?, self.universe) else {
                    return None;
                };
                let [field] = &key.fields[..] else { return None };
                is_covered(universe, (within, &lesser.target), (wide, &key.target)).then_some(())?;
                let selection = Selection { target: lesser.target.clone(), fields: vec![field.clone()] };
                Some(Inference::Each(vec![
                    Claim::One { nodes: within.then(&lesser.target)?, field: field.clone() },
                    Claim::Most { within: within.clone(), selection: selection.clone() },
                    onwards(selection),
                ]))
            }
            _ => None,
        }
    }
}
