//! A system of constraints on natural numbers, and the case distinctions that are valid for it.

use serde::{Deserialize, Serialize};

use super::linear::{Condition, Linear, Variable};
use crate::datatypes::Rational;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct System {
    pub variables: u32,
    /// None of them is an `All`.
    pub facts: Vec<Condition>,
    pub products: Vec<Product>,
    /// The edges that are in use must all be reachable from vertex 0.
    pub edges: Vec<Edge>,
    /// What is minimised. Its factors are not negative.
    pub size: Linear,
}

/// `bounded <= factors[0] * factors[1]`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Product {
    pub bounded: Variable,
    pub factors: [Variable; 2],
}

/// An edge of a directed hypergraph, in use when its variable is not zero.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edge {
    pub uses: Variable,
    pub from: u32,
    pub to: Vec<u32>,
}

/// Names some cases, one of which holds in every solution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Lemma {
    /// The cases of the fact of this number.
    Fact(usize),
    /// A form with whole factors is at most `at`, or above it.
    Split { form: Vec<(Variable, i64)>, at: i128 },
    /// One factor of a product is at most `at`, which makes the bound linear, or above it.
    Product { product: usize, factor: usize, at: u64 },
    /// No edge starts from these vertices, or some edge enters them.
    Cut(Vec<u32>),
}

impl System {
    pub fn variable(&mut self) -> Variable {
        self.variables += 1;
        Variable(self.variables - 1)
    }

    /// The system's own facts are numbered first, and those that the cases so far assume follow.
    pub fn fact<'a>(&'a self, assumed: &'a [Condition], number: usize) -> Option<&'a Condition> {
        self.facts.get(number).or_else(|| assumed.get(number - self.facts.len()))
    }

    /// `None` if the lemma is not valid here.
    pub fn cases(&self, lemma: &Lemma, assumed: &[Condition]) -> Option<Vec<Condition>> {
        let either = |form: Linear, at: i128| (Condition::at_most(form.clone(), at), Condition::at_least(form, at + 1));
        match lemma {
            Lemma::Fact(number) => match self.fact(assumed, *number)? {
                Condition::Any(cases) => Some(cases.clone()),
                _ => None,
            },
            Lemma::Split { form, at } => {
                let form = Linear::new(form.iter().map(|&(variable, factor)| (variable, factor.into())), 0);
                (at.unsigned_abs() < 1 << 126).then(|| <[_; 2]>::from(either(form, *at)).into())
            }
            &Lemma::Product { product, factor, at } => {
                let Product { bounded, factors } = self.products.get(product)?;
                let (low, high) = either((*factors.get(factor)?).into(), at.into());
                let linear = Condition::at_most(*bounded, factors[1 - factor] * at);
                Some(vec![Condition::All(vec![low, linear]), high])
            }
            Lemma::Cut(vertices) => {
                let is_inside = |vertex: &u32| vertices.binary_search(vertex).is_ok();
                let inside = self.edges.iter().filter(|edge| is_inside(&edge.from));
                let entering = self.edges.iter().filter(|edge| !is_inside(&edge.from) && edge.to.iter().any(is_inside));
                (vertices.is_sorted() && !is_inside(&0)).then(|| {
                    vec![
                        Condition::at_least(Linear::sum(entering.map(|edge| edge.uses)), 1),
                        Condition::at_most(Linear::sum(inside.map(|edge| edge.uses)), 0),
                    ]
                })
            }
        }
    }

    pub fn vertex_count(&self) -> usize {
        self.edges.iter().flat_map(|edge| edge.to.iter().chain([&edge.from])).max().map_or(1, |&last| last as usize + 1)
    }

    /// Vertices that edges in use start from, though none enters them. `None` if all is reachable.
    ///
    /// The set grows backwards until it borders on what is reachable, so that one cut covers all the detours.
    pub fn detached(&self, point: &[Rational]) -> Option<Vec<u32>> {
        let count = self.vertex_count();
        let in_use = || self.edges.iter().filter(|edge| !point[edge.uses.index()].is_zero());
        let mut next = vec![Vec::new(); count];
        in_use().for_each(|edge| next[edge.from as usize].extend(&edge.to));
        let (mut reached, mut pending) = (vec![false; count], vec![0]);
        while let Some(vertex) = pending.pop() {
            if !std::mem::replace(&mut reached[vertex as usize], true) {
                pending.extend::<&[u32]>(&next[vertex as usize]);
            }
        }
        let mut layer: Vec<u32> = in_use().map(|edge| edge.from).filter(|&from| !reached[from as usize]).collect();
        layer.first()?;
        let mut earlier = vec![Vec::new(); count];
        self.edges.iter().for_each(|edge| edge.to.iter().for_each(|&to| earlier[to as usize].push(edge.from)));
        let mut inside = vec![false; count];
        while !layer.is_empty() && layer.iter().all(|&vertex| !reached[vertex as usize]) {
            layer.retain(|&vertex| !std::mem::replace(&mut inside[vertex as usize], true));
            layer = layer.iter().flat_map(|&vertex| &earlier[vertex as usize]).copied().collect();
        }
        Some((0..count as u32).filter(|&vertex| inside[vertex as usize]).collect())
    }
}
