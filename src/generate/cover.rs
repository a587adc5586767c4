//! Finds a small set of documents that together hold all that a spec allows.
//!
//! Each document starts as a small one for the first item that is still open, and then takes in as many others as
//! the rules let it keep. An item that repairs cannot place goes to the solver, which may prove it impossible.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::blueprint::Blueprint;
use super::drawer::Drawer;
use super::inventory::{Entry, inventory, left_out, ruled_out};
use super::item::{Item, Pinned, Ruling};
use super::repair::Repairer;
use super::shard::Shard;
use super::tree::{Kind, NodeId, Tree};
use super::values::ValueStyle;
use crate::analysis::judge::Checked;
use crate::analysis::parallel::{answer_all_with, cores};
use crate::analysis::survey::Status;
use crate::analysis::workbench::{Tour, Worker};
use crate::core::{Expr, TypeId};
use crate::datatypes::plausible::dice::Dice;
use crate::document::Node;
use crate::source::{ErrorKind, Result};

/// A document takes in no more items once it has this many elements.
const DOCUMENT_SIZE: u64 = 600;
/// Nor after so many that found no place, or so many batches.
const MOST_MISFITS: usize = 300;
const MOST_BATCHES: usize = 6;
/// An item that repairs have taken out so often waits until it is the first.
const MOST_LOSSES: u8 = 2;
/// Under a rule set, a document tries so many items.
const ITEMS_ON_TOUR: usize = 16;
/// So many tours set out together, whatever the number of cores.
const TOURS_AT_ONCE: usize = 8;
/// Just enough for some text and a few attributes.
pub(super) const RICHNESS: f64 = 0.12;

/// Something to cover besides the schema: a condition at the document node.
pub struct Target {
    pub label: String,
    pub condition: Expr,
}

pub struct Coverage {
    pub documents: Vec<Checked>,
    /// The schema's items, and then the targets in their order.
    pub entries: Vec<Entry>,
}

#[derive(Clone, Copy, Default)]
pub struct CoverRequest<'a> {
    pub seed: u64,
    pub values: ValueStyle,
    /// Whether to cover the schema's own items.
    pub with_schema: bool,
    pub targets: &'a [Target],
    /// The items of other shards stay unknown.
    pub shard: Shard,
}

#[derive(Default)]
struct Progress {
    status: Option<Status>,
    losses: u8,
}

struct Covering<'d, 'a> {
    drawer: &'d mut Drawer<'a>,
    items: IndexMap<Item, Progress, FxBuildHasher>,
    documents: Vec<Checked>,
}

impl Drawer<'_> {
    /// If time runs out, what is still open is unknown. `report` is told how many items are settled, of how many.
    pub fn cover(&mut self, request: CoverRequest, report: &dyn Fn(usize, usize)) -> Result<Coverage> {
        let (generator, stop) = (self.generator, self.stop);
        let mut listed = if request.with_schema { inventory(&generator.blueprint, stop)? } else { Vec::new() };
        listed.extend(
            request
                .targets
                .iter()
                .map(|target| (Item::Target(Arc::new(target.condition.clone())), target.label.clone())),
        );
        let is_certain = generator.blueprint.slots.are_judged_exactly();
        let valid = match generator.blueprint.omits_types {
            true => Blueprint::of_all_valid(&generator.blueprint.problem, stop)?,
            false => Arc::clone(&generator.blueprint),
        };
        let progress = |index, item| {
            if !request.shard.has(index) {
                return Progress { status: Some(Status::Unknown("it is another shard's".to_owned())), losses: 0 };
            }
            let impossible = ruled_out(&valid, item).filter(|_| is_certain).map(Status::Impossible);
            Progress {
                status: impossible.or_else(|| left_out(&generator.blueprint, item).map(Status::Unknown)),
                losses: 0,
            }
        };
        let items = listed.iter().enumerate().map(|(index, (item, _))| (item.clone(), progress(index, item)));
        // Two targets may be one item, which is then open if either is.
        let mut merged = IndexMap::<Item, Progress, FxBuildHasher>::default();
        for (item, own) in items {
            let is_open = own.status.is_none();
            merged.entry(item).or_insert(own).status.take_if(|_| is_open);
        }
        let mut covering = Covering { drawer: self, items: merged, documents: Vec::new() };
        let mut cause = String::new();
        let mut order: Vec<usize> = (0..covering.items.len()).collect();
        // Under a rule set each item is slow, and its own contexts matter most.
        order.sort_by_key(|&index| generator.workbench.is_some() && covering.items.keys()[index].owner().is_some());
        match covering.take_tours(&order, report) {
            Err(error) if error.kind() == ErrorKind::Stopped => cause = error.message().to_owned(),
            outcome => outcome?,
        }
        for first in order {
            if cause.is_empty() && covering.items[first].status.is_none() {
                covering.tell(report);
                let mut repairer =
                    generator.repairer(request.values, Dice::new(request.seed, first as u64), DOCUMENT_SIZE, stop);
                repairer.builder.richness = RICHNESS;
                match covering.settle_item(first, &mut repairer) {
                    Err(error) if error.kind() == ErrorKind::Stopped => cause = error.message().to_owned(),
                    outcome => outcome?,
                }
            }
        }
        let entry = |(item, label): (Item, String)| {
            let status = covering.items[&item].status.clone().unwrap_or_else(|| Status::Unknown(cause.clone()));
            Entry { item, label, status }
        };
        Ok(Coverage { entries: listed.into_iter().map(entry).collect(), documents: covering.documents })
    }
}

impl Covering<'_, '_> {
    fn item(&self, index: usize) -> Item {
        self.items.keys()[index].clone()
    }

    /// Gives the item a status, and with luck many others too.
    fn settle_item(&mut self, first: usize, repairer: &mut Repairer) -> Result<()> {
        let (generator, item) = (self.drawer.generator, self.item(first));
        if let Some(status) = self.inherited(&item) {
            self.items[first].status = Some(status);
            return Ok(());
        } else if generator.workbench.is_none()
            && generator.show(repairer, std::slice::from_ref(&item))?
            && self.fill_and_keep(first, repairer)?
        {
            return Ok(());
        }
        self.items[first].status = Some(match generator.rule_on(std::slice::from_ref(&item), self.drawer.stop)? {
            Ruling::Impossible(reason) => Status::Impossible(reason),
            Ruling::Unknown(reason) => Status::Unknown(reason),
            Ruling::Found(tree, document) => {
                repairer.builder.tree = *tree;
                if !repairer.builder.tree.recurrences(NodeId::DOCUMENT).is_empty() && repairer.has_typed_references() {
                    let reason =
                        "left out, since Xerces refuses references where a wildcard puts their scope inside itself";
                    self.items[first].status = Some(Status::Unknown(reason.to_owned()));
                    return Ok(());
                }
                // A default that only the item can see has to be written out.
                if item.plant(repairer, &mut Pinned::default(), false)
                    && repairer.settle_all()?
                    && self.fill_and_keep(first, repairer)?
                {
                    return Ok(());
                }
                self.documents.push(document);
                Status::Covered(self.documents.len() - 1)
            }
        });
        Ok(())
    }

    fn tell(&self, report: &dyn Fn(usize, usize)) {
        report(self.items.values().filter(|progress| progress.status.is_some()).count(), self.items.len());
    }

    /// Under a rule set: gives each item one tour that it leads, unless an earlier tour has taken it along.
    fn take_tours(&mut self, order: &[usize], report: &dyn Fn(usize, usize)) -> Result<()> {
        let (generator, stop) = (self.drawer.generator, self.drawer.stop);
        let Some(bench) = &generator.workbench else { return Ok(()) };
        let mut waiting = order.to_vec();
        loop {
            self.tell(report);
            waiting.retain(|&index| self.items[index].status.is_none());
            let parties: Vec<&[usize]> = waiting
                .chunks(ITEMS_ON_TOUR.min(waiting.len().div_ceil(TOURS_AT_ONCE)).max(1))
                .take(TOURS_AT_ONCE)
                .collect();
            let conditions =
                |party: &&[usize]| party.iter().map(|&own| self.item(own).condition(&generator.blueprint)).collect();
            let conditions: Vec<Vec<Expr>> = parties.iter().map(conditions).collect();
            let tour = |worker: &mut Worker, conditions: &Vec<Expr>| Tour::new(worker).gather(conditions);
            let drafts = answer_all_with(&conditions, cores(), || bench.worker(stop), tour)?;
            let leaders: Vec<usize> = parties.iter().map(|party| party[0]).collect();
            for (&leader, draft) in leaders.iter().zip(drafts) {
                if let Some(tree) = draft.and_then(|draft| Tree::adopt(&generator.blueprint, &draft)) {
                    self.keep(leader, &tree)?;
                }
            }
            waiting.retain(|index| !leaders.contains(index));
            if leaders.is_empty() {
                return Ok(());
            }
        }
    }

    /// What is part of something impossible is impossible too.
    fn inherited(&self, item: &Item) -> Option<Status> {
        let wholes = match *item {
            Item::Child(parent, child) => vec![Item::Element(parent), Item::Element(child)],
            Item::Attribute(id, _) => vec![Item::Element(id)],
            Item::Value(id, slot, _) => vec![Item::Element(id), Item::Attribute(id, slot)],
            Item::Element(_) | Item::Target(_) => Vec::new(),
        };
        wholes
            .iter()
            .filter_map(|whole| self.items.get(whole)?.status.clone())
            .find(|status| matches!(status, Status::Impossible(_)))
    }

    /// Adds open items to a tree that holds the first, and keeps it as a document. Says whether the first is in it.
    fn fill_and_keep(&mut self, first: usize, repairer: &mut Repairer) -> Result<bool> {
        let blueprint = repairer.builder.blueprint;
        let condition = self.item(first).condition(blueprint);
        let limit =
            DOCUMENT_SIZE.min(blueprint.problem.bounds.elements.unwrap_or(u64::MAX)).max(repairer.builder.tree.size);
        let (small, mut room) = (repairer.builder.tree.clone(), usize::MAX);
        for _ in 0..MOST_BATCHES {
            let before = repairer.builder.tree.clone();
            let planted = self.plant_open(first, repairer, limit, room);
            if planted.is_empty() {
                repairer.builder.tree = before;
                break;
            }
            repairer.adds = true;
            if repairer.settle(before.end())? && repairer.holds(&condition) {
                let kept: FxHashSet<usize> =
                    self.held(&repairer.builder.tree, NodeId::DOCUMENT).map(|(index, _)| index).collect();
                for index in planted.into_iter().filter(|index| !kept.contains(index)) {
                    self.items[index].losses += 1;
                }
            } else {
                self.items[planted[0]].losses += u8::from(planted.len() <= 4);
                (repairer.builder.tree, room) = (before, planted.len().div_ceil(4));
            }
        }
        Ok(self.keep(first, &repairer.builder.tree)? || self.keep(first, &small)?)
    }

    /// Gives the items that it planted, at most `room` of them.
    fn plant_open(&self, first: usize, repairer: &mut Repairer, limit: u64, room: usize) -> Vec<usize> {
        let (mut held, mut pinned) = (FxHashSet::default(), Pinned::default());
        let (mut planted, mut misfits, mut mark) = (Vec::new(), 0, NodeId::DOCUMENT);
        for (index, (item, progress)) in self.items.iter().enumerate().skip(first + 1) {
            if planted.len() >= room || misfits >= MOST_MISFITS || repairer.builder.tree.size >= limit {
                break;
            } else if progress.status.is_some() || progress.losses >= MOST_LOSSES || self.inherited(item).is_some() {
                continue;
            }
            let newest = if let Item::Child(_, child) = item { Some(*child) } else { item.owner() };
            if newest.is_some_and(|id| repairer.builder.blueprint[id].least > DOCUMENT_SIZE) {
                continue;
            }
            for (found, node) in self.held(&repairer.builder.tree, mark) {
                if held.insert(found) && matches!(self.items.keys()[found], Item::Value(..)) {
                    pinned.insert(node);
                }
            }
            mark = repairer.builder.tree.end();
            // Any value of an attribute will do for the attribute itself.
            let mut unpinned = Pinned::default();
            let pins = if matches!(item, Item::Value(..)) { &mut pinned } else { &mut unpinned };
            let version = repairer.builder.tree.version;
            if !held.contains(&index) && !item.plant(repairer, pins, false) {
                misfits += 1;
            } else if repairer.builder.tree.version != version {
                planted.push(index);
            }
        }
        planted
    }

    /// The open items of the schema that the nodes from `mark` on stand for.
    fn held<'t>(&'t self, tree: &'t Tree, mark: NodeId) -> impl Iterator<Item = (usize, NodeId)> + 't {
        tree.live_from(mark).flat_map(move |node| {
            let above = tree.owner(node).filter(|&owner| owner != NodeId::DOCUMENT).map(|owner| tree.type_id(owner));
            let (label, kind) = (tree[node].label, tree[node].kind);
            let items = match kind {
                Kind::Element => {
                    [Some(Item::Element(TypeId(label))), above.map(|parent| Item::Child(parent, TypeId(label)))]
                }
                Kind::Attribute | Kind::Text => [
                    above.filter(|_| kind == Kind::Attribute).map(|id| Item::Attribute(id, label)),
                    above.map(|id| Item::Value(id, label, tree.value(node).into())),
                ],
                _ => [None, None],
            };
            let open = items.into_iter().flatten().filter_map(|item| self.items.get_index_of(&item));
            open.filter(|&index| !matches!(self.items[index].status, Some(Status::Covered(_))))
                .map(move |index| (index, node))
        })
    }

    /// Keeps the tree as a document, if it passes the checker and holds the first item.
    fn keep(&mut self, first: usize, tree: &Tree) -> Result<bool> {
        let Ok(document) = self.drawer.judge(tree)? else { return Ok(false) };
        let mut covered: Vec<usize> = self.held(tree, NodeId::DOCUMENT).map(|(index, _)| index).collect();
        let is_open = |progress: &Progress| matches!(progress.status, None | Some(Status::Unknown(_)));
        let targets: Vec<(usize, &Expr)> = (self.items.iter().enumerate())
            .filter_map(|(index, (item, progress))| {
                if let (Item::Target(condition), true) = (item, is_open(progress)) {
                    Some((index, &**condition))
                } else {
                    None
                }
            })
            .collect();
        if !targets.is_empty() {
            self.drawer.examiner.inspect(document.text.clone(), &tree.hints(), |_, evaluator| {
                for (index, condition) in targets {
                    covered.extend(evaluator.is_true(condition, Node::DOCUMENT)?.then_some(index));
                }
                Ok(())
            })?;
        }
        if !covered.contains(&first) && (self.items[first].status.is_none() || covered.is_empty()) {
            return Ok(false);
        }
        covered.into_iter().for_each(|index| self.items[index].status = Some(Status::Covered(self.documents.len())));
        self.documents.push(document);
        Ok(true)
    }
}
