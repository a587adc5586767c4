//! The gist of a certificate: the facts that it uses, in terms of the quantities that rules speak of.

use std::collections::{BTreeMap, BTreeSet};

use super::encoding::Encoding;
use super::quantities::{Quantity, Reason};
use crate::datatypes::Rational;
use crate::solve::theory::integer::{Certificate, Condition, Lemma, Linear, Step, Variable};

pub struct Argument {
    pub claims: Vec<Claim>,
    /// What each variable counts, where that has a name.
    pub quantities: Vec<Option<Quantity>>,
    /// The goals that stand behind `Reason::Automaton`, with the schema.
    pub automaton_goals: Vec<usize>,
    /// The goals that stand behind `Reason::Regions`.
    pub region_reasons: Vec<Reason>,
    pub needs_whole_numbers: bool,
    pub needs_connection: bool,
    pub needs_size: bool,
}

#[derive(PartialEq)]
pub struct Claim {
    pub reason: Reason,
    pub relation: Relation,
}

#[derive(PartialEq)]
pub enum Relation {
    Holds(Condition),
    /// The first is at most the product of the others.
    Product([Variable; 3]),
    /// It has no short form in named quantities.
    Other,
}

impl Encoding<'_> {
    /// The grammar's equations are many and mean little one by one, so each leaf's are added up. The variables of
    /// single productions, which the sum never favours, are then left out. The same goes for regions.
    fn summed(&self, facts: &[(usize, Rational)], reason: Reason) -> Option<Relation> {
        let mut sum = Linear::default();
        for (number, times) in facts.iter().filter(|fact| self.model.reasons.get(fact.0) == Some(&reason)) {
            let (Condition::NotNegative(form) | Condition::Zero(form)) = &self.model.system.facts[*number] else {
                continue;
            };
            let Some(times) = times.to_i64() else { return Some(Relation::Other) };
            sum = sum + form.clone() * times.into();
        }
        let quantities = &self.model.quantities;
        let is_named = |term: &(Variable, i128)| quantities[term.0.index()].is_some();
        if sum.terms.iter().any(|term| !is_named(term) && term.1 > 0) {
            return Some(Relation::Other);
        }
        let first_named = |(variable, factor): (Variable, i128)| {
            let name = &quantities[variable.index()];
            let same = quantities.iter().position(|other| other == name && matches!(name, Some(Quantity::Nodes(_))));
            (same.map_or(variable, |first| Variable(first as u32)), factor)
        };
        let condition =
            Condition::at_least(Linear::new(sum.terms.into_iter().filter(is_named).map(first_named), sum.constant), 0);
        (condition != Condition::TRUE).then_some(Relation::Holds(condition))
    }

    pub fn argument(&self, certificate: &Certificate) -> Argument {
        let model = &self.model;
        let mut argument = Argument {
            claims: Vec::new(),
            quantities: model.quantities.clone(),
            automaton_goals: self.automaton_goals.clone(),
            region_reasons: Vec::new(),
            needs_whole_numbers: false,
            needs_connection: false,
            needs_size: false,
        };
        let (mut used, mut sums) = (BTreeSet::new(), BTreeMap::<Reason, Vec<Relation>>::new());
        for step in &certificate.0 {
            match step {
                Step::Sum { facts, size } => {
                    argument.needs_size |= !size.is_zero();
                    used.extend(facts.iter().map(|fact| fact.0));
                    for reason in [Reason::Automaton, Reason::Regions] {
                        sums.entry(reason).or_default().extend(self.summed(facts, reason));
                    }
                }
                Step::Cases(Lemma::Fact(number)) => drop(used.insert(*number)),
                Step::Cases(Lemma::Split { .. }) => argument.needs_whole_numbers = true,
                Step::Cases(Lemma::Cut(_)) => argument.needs_connection = true,
                Step::Cases(Lemma::Product { product, .. }) => {
                    let product = model.system.products[*product];
                    sums.entry(Reason::Sets).or_default().push(Relation::Product([
                        product.bounded,
                        product.factors[0],
                        product.factors[1],
                    ]));
                }
            }
        }
        let is_named = |fact: &Condition| fact.variables().iter().all(|own| model.quantities[own.index()].is_some());
        let stated =
            used.into_iter().filter_map(|number| Some((*model.reasons.get(number)?, &model.system.facts[number])));
        let stated = stated.filter(|(reason, _)| !matches!(reason, Reason::Automaton | Reason::Regions));
        let stated = stated.map(|(reason, fact)| {
            (reason, if is_named(fact) { Relation::Holds(fact.clone()) } else { Relation::Other })
        });
        let summed = sums.into_iter().flat_map(|(reason, all)| all.into_iter().map(move |relation| (reason, relation)));
        for (reason, relation) in summed.chain(stated) {
            let claim = Claim { reason, relation };
            if !argument.claims.contains(&claim) {
                argument.claims.push(claim);
            }
        }
        argument.claims.sort_by_key(|claim| claim.reason);
        let bounds = model.columns.iter().filter_map(|column| Some(column.most?.1));
        argument.region_reasons =
            Vec::from_iter(BTreeSet::from_iter(bounds.chain(model.inclusions.iter().map(|own| own.2))));
        argument
    }
}
