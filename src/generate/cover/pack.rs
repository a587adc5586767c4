//! Plants as many open entries in a tree as fit, whatever the rules say.

use rustc_hash::FxHashSet;

use super::checklist::Checklist;
use super::room::{Room, Ways};
use crate::generate::item::{HOSTS, Item, Pinned};
use crate::generate::repair::Repairer;
use crate::generate::tree::NodeId;

/// An entry that repairs have taken out so often waits until it leads a document.
pub const MOST_LOSSES: u8 = 2;
/// A tree is offered no more targets after so many that it had no place for.
const MOST_MISFITS: usize = 300;

pub struct Packer<'p> {
    list: &'p Checklist,
    room: Room<'p>,
    held: FxHashSet<usize>,
    /// The nodes that must keep their values, and those that must stay.
    pinned: Pinned,
    needed: Pinned,
    /// The nodes from here on have not been looked at.
    mark: NodeId,
}

impl<'p> Packer<'p> {
    pub fn new(list: &'p Checklist, ways: &'p Ways) -> Self {
        let (held, pinned, needed) = Default::default();
        Self { list, room: Room::new(ways), held, pinned, needed, mark: NodeId::DOCUMENT }
    }

    /// Gives the entries that it planted, at most `most` of them. It stops at a tree of `limit` elements.
    pub fn pack(mut self, order: &[usize], repairer: &mut Repairer, limit: u64, most: usize) -> Vec<usize> {
        let (list, mut planted, mut misfits) = (self.list, Vec::new(), 0);
        for &index in order.iter().filter(|&&index| list.is_open(index) && list.losses[index] < MOST_LOSSES) {
            let tree = &repairer.builder.tree;
            if planted.len() >= most || tree.size >= limit || repairer.builder.stop.check().is_err() {
                break;
            }
            for (found, node) in list.present(tree, self.mark) {
                if self.held.insert(found) && tree[node].has_value() {
                    self.needed.insert(node);
                    self.pinned.extend(list.entries[found].value.is_some().then_some(node));
                }
            }
            self.mark = tree.end();
            let version = tree.version;
            let is_planted = match &list.entries[index].places[0] {
                _ if self.held.contains(&index) => true,
                target @ Item::Target(_) => {
                    let fits = misfits < MOST_MISFITS && target.plant(repairer, &mut Pinned::default(), false);
                    misfits += usize::from(!fits);
                    fits
                }
                _ => self.plant(index, repairer, limit),
            };
            planted.extend((is_planted && repairer.builder.tree.version != version).then_some(index));
        }
        planted
    }

    /// At an element that is there already, or else at a new one.
    fn plant(&mut self, index: usize, repairer: &mut Repairer, limit: u64) -> bool {
        let (list, builder) = (self.list, &mut repairer.builder);
        let blueprint = builder.blueprint;
        let fits = |item: &Item| {
            let newest = if let Item::Child(_, child) = item { Some(*child) } else { item.owner() };
            newest.is_some_and(|id| blueprint[id].least <= limit) && list.inherited(item).is_none()
        };
        let items: Vec<Item> = list.entries[index].items().filter(fits).collect();
        // Any value of an attribute will do for the attribute itself.
        let mut unpinned = Pinned::default();
        let pins = match items.first() {
            Some(Item::Value(..)) => &mut self.pinned,
            Some(Item::WithoutAttribute(..)) => &mut self.needed,
            _ => &mut unpinned,
        };
        builder.allow(0);
        let is_planted = items.iter().any(|item| {
            let hosts = item.owner().map(|id| builder.newest(id, HOSTS)).unwrap_or_default();
            hosts.into_iter().any(|host| item.add_to(builder, host, pins, false))
        }) || self.room.make(builder, items.iter().filter_map(Item::owner)).is_some_and(|host| {
            let item = items.iter().find(|item| item.owner() == Some(builder.tree.type_id(host)));
            item.is_some_and(|item| item.add_to(builder, host, pins, true))
        });
        if is_planted && list.entries[index].value.is_some() {
            self.held.insert(index);
            self.needed.extend(builder.tree.touched.last());
        }
        is_planted
    }
}
