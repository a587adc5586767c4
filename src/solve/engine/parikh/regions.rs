//! The regions of the Venn diagram of value sets, with a variable for each that the rules leave possible.
//!
//! A value's region is the set of groups that have it. Diagrams are made only of groups that rules connect.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::groups::{Classes, Groups, size_of};
use super::quantities::{Model, Reason};
use super::tables::Equality;
use crate::solve::effort::{Effort, Work};
use crate::solve::preprocess::Universe;
use crate::solve::theory::integer::{Condition, Linear, Variable};

const MOST_REGIONS: usize = 1_500;
/// Bounds the search for the regions, and its depth.
const MOST_VISITS: usize = 50_000;
const MOST_GROUPS: usize = 400;

pub struct Region {
    /// The first column of its diagram.
    pub diagram: usize,
    pub groups: Vec<usize>,
    pub classes: Option<Classes>,
    pub count: Variable,
}

/// Classes that the groups of one diagram do not tell apart.
struct Block {
    classes: Classes,
    size: Option<u64>,
}

struct Diagram<'a> {
    groups: &'a Groups,
    model: &'a Model,
    members: Vec<usize>,
    blocks: Vec<Block>,
    visits: usize,
    found: Vec<(Vec<usize>, Option<usize>)>,
}

/// The columns that shared nodes, inclusions and set terms connect.
fn families(groups: &Groups, model: &Model) -> Vec<Vec<usize>> {
    let mut leaders: Vec<usize> = (0..model.columns.len()).collect();
    let links = groups.list.iter().map(|group| group.columns.clone());
    let links = links.chain(model.inclusions.iter().map(|&(from, to, _)| vec![from, to]));
    for link in links.chain(model.set_terms.iter().map(|term| term.test.sets().into_iter().copied().collect())) {
        let joined: Vec<usize> = link.iter().map(|&column| leaders[column]).collect();
        leaders.iter_mut().filter(|leader| joined.contains(leader)).for_each(|leader| *leader = joined[0]);
    }
    let mut families: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    leaders.into_iter().enumerate().for_each(|(column, leader)| families.entry(leader).or_default().push(column));
    families.into_values().collect()
}

pub fn state_regions(
    universe: &Universe,
    groups: &Groups,
    model: &mut Model,
    effort: &mut Effort,
) -> Work<Vec<Region>> {
    let mut regions = Vec::new();
    for family in families(groups, model) {
        let is_in_term = |column: &usize| model.set_terms.iter().any(|term| term.test.sets().contains(&column));
        let mut members: Vec<usize> = family.iter().flat_map(|&column| groups.members[column].clone()).collect();
        members.sort_unstable();
        members.dedup();
        if members.len() < 2 && !family.iter().any(is_in_term) {
            continue;
        }
        // A group that only refers to others can take its values from theirs afterwards.
        let matters = |column: &usize| {
            is_in_term(column)
                || groups.members[*column].len() > 1
                || model.inclusions.iter().any(|own| own.1 == *column)
        };
        let leading = members.iter().copied().filter(|&group| groups.list[group].columns.iter().any(matters)).collect();
        for members in [members, leading] {
            let mut diagram = Diagram::new(universe, groups, model, members);
            let is_whole = diagram.members.len() <= MOST_GROUPS && diagram.search(&mut Vec::new(), 0).is_some();
            effort.spend(diagram.visits * (4 + model.inclusions.len()))?;
            let Diagram { members, blocks, found, .. } = diagram;
            if is_whole {
                regions.extend(state_diagram(groups, model, &family, &members, &blocks, found));
                break;
            }
            model.is_relaxed = true;
        }
    }
    Ok(regions)
}

impl<'a> Diagram<'a> {
    fn new(universe: &Universe, groups: &'a Groups, model: &'a Model, members: Vec<usize>) -> Self {
        let mut diagram = Self { groups, model, members, blocks: Vec::new(), visits: 0, found: Vec::new() };
        let classed = || diagram.members.iter().filter_map(|&group| groups.list[group].value_classes());
        let Some(&(sort, _)) = classed().next() else { return diagram };
        let (count, mut blocks) = (universe.sorts[sort].classes.len(), BTreeMap::<Vec<bool>, Vec<usize>>::new());
        for class in 0..count {
            let holders = classed().filter(|own| own.0 == sort).map(|own| own.1.contains(class)).collect();
            blocks.entry(holders).or_default().push(class);
        }
        let block = |classes: Vec<usize>| Block {
            size: size_of(universe, sort, classes.iter().copied()),
            classes: (sort, classes.into_iter().collect()),
        };
        diagram.blocks = blocks.into_values().map(block).collect();
        diagram
    }

    /// The blocks that all these groups allow. `None` if none of them is bound to blocks.
    fn blocks_of(&self, chosen: &[usize]) -> Option<Vec<usize>> {
        let sort = self.blocks.first()?.classes.0;
        let classed =
            || chosen.iter().filter_map(|&group| self.groups.list[group].value_classes()).filter(|own| own.0 == sort);
        classed().next()?;
        Some(
            (0..self.blocks.len())
                .filter(|&at| classed().all(|own| !self.blocks[at].classes.1.is_disjoint(&own.1)))
                .collect(),
        )
    }

    /// Whether a value can be in the chosen groups, and in no other of the first `decided` members.
    fn is_possible(&self, chosen: &[usize], decided: usize) -> bool {
        let count_in =
            |column: usize| self.groups.members[column].iter().filter(|group| chosen.contains(group)).count();
        let is_decided =
            |column: usize| self.groups.members[column].iter().all(|group| self.members[..decided].contains(group));
        let mut columns = chosen.last().into_iter().flat_map(|&last| &self.groups.list[last].columns);
        columns.all(|&column| self.model.columns[column].most.is_none_or(|most| count_in(column) as u64 <= most.0))
            && self
                .model
                .inclusions
                .iter()
                .all(|&(from, to, _)| count_in(from) == 0 || count_in(to) > 0 || !is_decided(to))
    }

    /// `None` if there are too many.
    fn search(&mut self, chosen: &mut Vec<usize>, decided: usize) -> Option<()> {
        self.visits += 1;
        let blocks = self.blocks_of(chosen);
        if self.visits > MOST_VISITS || self.found.len() > MOST_REGIONS {
            return None;
        } else if blocks.as_ref().is_some_and(Vec::is_empty) || !self.is_possible(chosen, decided) {
            return Some(());
        } else if let Some(&next) = self.members.get(decided) {
            self.search(chosen, decided + 1)?;
            chosen.push(next);
            self.search(chosen, decided + 1)?;
            chosen.pop();
        } else if !chosen.is_empty() {
            // A block without end has room for all of the region's values.
            let endless = blocks.iter().flatten().copied().find(|&block| self.blocks[block].size.is_none());
            let blocks =
                blocks.filter(|_| endless.is_none()).map_or(vec![endless], |all| all.into_iter().map(Some).collect());
            self.found.extend(blocks.into_iter().map(|block| (chosen.clone(), block)));
        }
        Some(())
    }
}

fn state_diagram(
    groups: &Groups,
    model: &mut Model,
    family: &[usize],
    members: &[usize],
    blocks: &[Block],
    found: Vec<(Vec<usize>, Option<usize>)>,
) -> Vec<Region> {
    let counts: Vec<Variable> = found.iter().map(|_| model.variable(None)).collect();
    let sum = |is_counted: &dyn Fn(&[usize], Option<usize>) -> bool| {
        Linear::sum(found.iter().zip(&counts).filter(|(own, _)| is_counted(&own.0, own.1)).map(|(_, &count)| count))
    };
    let is_in =
        |region: &[usize], column: &usize| region.iter().any(|&group| groups.list[group].columns.contains(column));
    let mut facts: Vec<Condition> = Vec::new();
    facts.extend(
        members.iter().map(|own| Condition::equal(groups.list[*own].values, sum(&|region, _| region.contains(own)))),
    );
    for column in family.iter().filter(|&&column| groups.members[column].len() > 1) {
        facts.push(Condition::equal(model.columns[*column].values, sum(&|region, _| is_in(region, column))));
    }
    for term in model.set_terms.iter().filter(|term| term.test.sets().iter().any(|column| family.contains(column))) {
        facts.push(Condition::equal(term.count, sum(&|region, _| term.test.holds(&|column| is_in(region, column)))));
    }
    model.state(Condition::All(facts), Reason::Regions);
    let space = model.columns[family[0]].space.clone();
    for (number, block) in blocks.iter().enumerate() {
        model.limit_values(sum(&|_, own| own == Some(number)), block.size, &space);
    }
    let mut domains: Vec<_> = members.iter().map(|&group| &groups.list[group].domain).collect();
    let mut known = FxHashSet::default();
    domains.retain(|domain| space.equality == Equality::Typed && known.insert(domain.identity()));
    for (index, one) in domains.iter().enumerate() {
        for other in &domains[index..] {
            let has = |region: &[usize], identity| {
                region.iter().any(|&group| groups.list[group].domain.identity() == identity)
            };
            let most = if one.identity() == other.identity() { one.count() } else { one.count_shared(other) };
            model.limit_values(
                sum(&|region, _| has(region, one.identity()) && has(region, other.identity())),
                most,
                &space,
            );
        }
    }
    let region = |((groups, block), count): ((Vec<usize>, Option<usize>), Variable)| Region {
        diagram: family[0],
        groups,
        classes: block.map(|block| blocks[block].classes.clone()),
        count,
    };
    found.into_iter().zip(counts).map(region).collect()
}
