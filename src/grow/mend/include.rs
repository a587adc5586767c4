//! Deals references for `include` and `keyref`: spread over their targets, and each target once where a key says so.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Mender;
use super::agenda::{Inclusion, is_fixed};
use super::rows::{Need, Row};
use crate::grow::query::Focus;
use crate::grow::tree::NodeId;
use crate::model::Selection;
use crate::value::IdRole;

const RANDOM_PICKS: usize = 6;
/// Targets that a reference's domain refuses are passed over this many times at most.
const REFUSALS: usize = 200;

/// The tuples that may be referred to.
#[derive(Default)]
struct Table {
    rows: Vec<Row>,
    keys: FxHashSet<u64>,
    /// For each group, how far the rows have been searched for one that it has not used.
    searched: FxHashMap<u32, usize>,
}

/// Sets of targets whose tuples must differ: one for each context of each key on the references.
#[derive(Default)]
struct Groups {
    of_target: FxHashMap<NodeId, SmallVec<[u32; 2]>>,
    used: FxHashSet<(u32, u64)>,
}

impl Groups {
    /// Records that the target has this tuple, unless one of its groups has it already.
    fn claim(&mut self, target: NodeId, key: u64) -> bool {
        let groups = self.of_target.get(&target).map_or(&[][..], |groups| groups);
        let is_free = groups.iter().all(|&group| !self.used.contains(&(group, key)));
        self.used.extend(groups.iter().filter(|_| is_free).map(|&group| (group, key)));
        is_free
    }
}

impl Mender<'_> {
    pub(super) fn mend_inclusion(&mut self, inclusion: &Inclusion) -> usize {
        let rule = &*self.builder.plan.problem.goals[inclusion.goal].rule;
        let [from, to] = rule.selections()[..] else { return 0 };
        let (mut table, mut groups): (Option<Table>, Option<Groups>) = (None, None);
        let is_shared = is_fixed(&to.target);
        let need = if rule.typed { Need::AtMostOne } else { Need::Nothing };
        self.in_each_context(rule, |this, context| {
            let mut faults = 0;
            let rows = this.rows(from, context, rule.typed, need, &mut faults);
            if rows.is_empty() {
                return faults;
            }
            table.take_if(|_| !is_shared);
            let table = table.get_or_insert_with(|| this.table(to, context, rule.typed));
            let dangling = rows.iter().filter(|row| !table.keys.contains(&row.key)).count();
            if dangling == 0 {
                return faults;
            }
            let groups = groups.get_or_insert_with(|| this.groups(inclusion));
            let (sound, mut waiting): (Vec<&Row>, Vec<&Row>) =
                rows.iter().partition(|row| table.keys.contains(&row.key) && groups.claim(row.target, row.key));
            let is_id = |row: &&Row| {
                let tree = &this.builder.tree;
                row.cells.iter().any(|cell| tree[cell.node].has_value() && tree.slot(cell.node).role == IdRole::Id)
            };
            let is_reversed = inclusion.is_reversed || waiting.iter().any(is_id);
            for is_last_round in [false, true] {
                if is_reversed {
                    this.refer_to(&mut waiting, &rows, table);
                } else {
                    waiting.retain(|row| !this.is_gone(row.target) && !this.deal(row, table, groups));
                }
                if waiting.is_empty() || is_last_round {
                    break;
                }
                // With no targets at all, a few will serve many references.
                let is_scarce = is_reversed || waiting.iter().any(|row| groups.of_target.contains_key(&row.target));
                let share = if this.adds { waiting.len() } else { (waiting.len() + this.builder.dice.below(2)) / 2 };
                let count = if is_scarce { share } else { usize::from(sound.is_empty()) * share.div_ceil(3).max(1) };
                if this.supply_tuples(to, context, count) > 0 {
                    *table = this.table(to, context, rule.typed);
                }
            }
            if !is_reversed && this.adds {
                // The targets' values are none that these references may have, so the targets take theirs.
                waiting
                    .retain(|row| this.builder.tree[row.cells.first().map_or(row.target, |cell| cell.node)].heat <= 3);
                this.refer_to(&mut waiting, &rows, table);
            }
            waiting.into_iter().for_each(|row| this.discard_row(row));
            faults + dangling
        })
    }

    fn table(&mut self, to: &Selection, context: NodeId, typed: bool) -> Table {
        let rows = self.rows(to, context, typed, Need::Nothing, &mut 0);
        Table { keys: rows.iter().map(|row| row.key).collect(), rows, searched: FxHashMap::default() }
    }

    fn groups(&self, inclusion: &Inclusion) -> Groups {
        let (mut groups, mut count) = (Groups::default(), 0);
        for (rule, selection, _) in inclusion.uniques.iter().map(|unique| unique.parts(self.builder.plan)) {
            for context in self.contexts(rule) {
                let targets = self.query().nodes(&selection.target, Focus::at(context));
                targets.into_iter().for_each(|target| groups.of_target.entry(target).or_default().push(count));
                count += 1;
            }
        }
        groups
    }

    /// Gives a reference the tuple of some target, and says whether there was one for it.
    fn deal(&mut self, row: &Row, table: &mut Table, groups: &mut Groups) -> bool {
        if table.rows.is_empty() || self.is_hopeless(row.cells.first().map_or(row.target, |cell| cell.node)) {
            return false;
        }
        let group = groups.of_target.get(&row.target).map(|groups| groups[0]);
        // Whether it was taken, or else whether it was free.
        let mut offer =
            |this: &mut Self, found: &Row| match !this.is_gone(found.target) && groups.claim(row.target, found.key) {
                true if this.copy_row(found, row) => Ok(()),
                is_free => Err(is_free),
            };
        // Where a field is in other rules too, it is best left as it is.
        let agrees = |found: &&Row| found.cells.iter().zip(&row.cells).any(|(theirs, ours)| theirs.hash == ours.hash);
        let start = self.builder.dice.below(table.rows.len());
        let mut nearby =
            table.rows[start..].iter().chain(&table.rows[..start]).take(if row.cells.len() > 1 { REFUSALS } else { 0 });
        if nearby.find(agrees).is_some_and(|found| offer(self, found).is_ok()) {
            return true;
        }
        for _ in 0..RANDOM_PICKS {
            let found = &table.rows[self.builder.dice.below(table.rows.len())];
            if offer(self, found).is_ok() {
                return true;
            }
        }
        let mut anywhere = start.min(table.rows.len().saturating_sub(REFUSALS));
        let (next, mut refusals) = (group.map_or(&mut anywhere, |group| table.searched.entry(group).or_default()), 0);
        while let Some(found) = table.rows.get(*next).filter(|_| refusals < REFUSALS) {
            *next += 1;
            match offer(self, found) {
                Ok(()) => return true,
                Err(is_free) => refusals += usize::from(is_free),
            }
        }
        false
    }

    /// Gives the waiting tuples to rows of the table that nothing needs as they are.
    fn refer_to(&mut self, waiting: &mut Vec<&Row>, referring: &[Row], table: &mut Table) {
        if waiting.is_empty() {
            return;
        }
        let mut needed: FxHashSet<u64> = referring.iter().map(|row| row.key).collect();
        let mut spare: Vec<usize> =
            (0..table.rows.len()).filter(|&index| !needed.remove(&table.rows[index].key)).collect();
        self.builder.dice.shuffle(&mut spare);
        let mut served = FxHashSet::default();
        waiting.retain(|row| {
            if served.contains(&row.key) {
                return false;
            }
            let Some(index) = spare.pop().filter(|&index| self.copy_row(row, &table.rows[index])) else { return true };
            table.rows[index].key = row.key;
            table.keys.insert(row.key);
            !served.insert(row.key)
        });
    }
}
