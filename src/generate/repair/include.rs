//! Resolves references for `include` and `keyref`: spread over their targets, and each target once where a key says so.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Repairer;
use super::agenda::Inclusion;
use super::probe::Focus;
use super::rows::{Cell, Need, Row};
use crate::core::{Axis, Expr, NodeTest, Rule, Selection, TypeId};
use crate::datatypes::IdRole;
use crate::generate::tree::NodeId;

const RANDOM_PICKS: usize = 6;
/// Targets that a reference's domain refuses are passed over this many times at most.
const REFUSALS: usize = 200;

/// The tuples that may be referred to.
#[derive(Default)]
struct Table {
    rows: Vec<Row>,
    keys: FxHashSet<u64>,
    /// Keys that a new reference should not have, although they are valid.
    avoided: FxHashSet<u64>,
    /// For each group, how far the rows have been searched for one that it has not used.
    searched: FxHashMap<u32, usize>,
}

/// Sets of targets whose tuples must differ: one for each context of each key on the references.
#[derive(Default)]
struct Groups {
    of_target: FxHashMap<NodeId, SmallVec<[u32; 2]>>,
    used: FxHashSet<(u32, u64)>,
}

/// An inclusion at one context.
#[derive(Clone, Copy)]
struct Scene<'r> {
    rule: &'r Rule,
    from: &'r Selection,
    to: &'r Selection,
    context: NodeId,
    is_reversed: bool,
    is_chained: bool,
}

impl Table {
    fn has(&self, row: &Row, new: NodeId) -> bool {
        self.keys.contains(&row.key) && (row.target < new || !self.avoided.contains(&row.key))
    }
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

/// For an `xs:keyref` whose key's selector reaches into nested scopes: the types that declare the key.
fn deep_scope(rule: &Rule, to: &Selection) -> Option<Arc<[TypeId]>> {
    let (types, selector) = match (&rule.key_scope, rule.within.as_ref().filter(|_| rule.typed)?) {
        (Some(scope), _) => (&scope.types, &scope.selector),
        (None, Expr::Path(_, steps)) if let NodeTest::Types(types) = &steps.last()?.test => (types, &to.target),
        _ => return None,
    };
    let mut is_deep = false;
    selector.walk(&mut |expr| {
        is_deep |= matches!(expr, Expr::Path(_, steps) if steps.iter().any(|step| step.axis != Axis::Child))
    });
    is_deep.then(|| Arc::clone(types))
}

impl Repairer<'_> {
    pub(super) fn repair_inclusion(&mut self, inclusion: &Inclusion) -> usize {
        let rule = &*self.builder.blueprint.problem.goals[inclusion.goal].rule;
        let [from, to] = rule.selections()[..] else { return 0 };
        let (mut table, mut groups): (Option<Table>, Option<Groups>) = (None, None);
        let is_shared = to.target.is_fixed();
        let need = if rule.typed { Need::AtMostOne } else { Need::Nothing };
        self.in_each_context(rule, |this, context| {
            let mut faults = 0;
            let rows = this.rows(from, context, rule.typed, need, &mut faults);
            if rows.is_empty() {
                return faults;
            }
            table.take_if(|_| !is_shared);
            let table = table.get_or_insert_with(|| this.table(rule, to, context));
            let dangling = rows.iter().filter(|row| !table.has(row, this.new)).count();
            if dangling > 0 {
                let groups = groups.get_or_insert_with(|| this.groups(inclusion));
                let Inclusion { is_reversed, is_chained, .. } = *inclusion;
                this.serve(&Scene { rule, from, to, context, is_reversed, is_chained }, &rows, table, groups);
            }
            faults + dangling
        })
    }

    /// Whether some `xs:keyref` has a value to look up.
    pub fn has_typed_references(&mut self) -> bool {
        self.memo = <_>::default();
        let rules = self.builder.blueprint.problem.goals.iter().map(|goal| &*goal.rule);
        rules.filter(|rule| rule.typed).any(|rule| {
            let [from, _] = rule.selections()[..] else { return false };
            self.contexts(rule)
                .into_iter()
                .any(|context| !self.rows(from, context, true, Need::Nothing, &mut 0).is_empty())
        })
    }

    /// Finds each reference a target. Where they run out, it fills in those that lack fields, then adds more, and
    /// in the end takes out the references that are left.
    fn serve(&mut self, scene: &Scene, rows: &[Row], table: &mut Table, groups: &mut Groups) {
        let Scene { rule, from, to, context, .. } = *scene;
        let is_sound = |row: &&Row| table.has(row, self.new) && groups.claim(row.target, row.key);
        let (sound, mut waiting): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(is_sound);
        let tree = &self.builder.tree;
        let is_id = |cell: &Cell| tree[cell.node].has_value() && tree.slot(cell.node).role == IdRole::Id;
        let is_reversed = scene.is_reversed || waiting.iter().flat_map(|row| &row.cells).any(is_id);
        let is_scarce = is_reversed || waiting.iter().any(|row| groups.of_target.contains_key(&row.target));
        // References that other rules keep sending back have too few targets to choose from.
        let restless = waiting.iter().filter(|row| self.adds && !is_reversed && tree[row.node()].heat >= 2).count();
        for stage in 0..3 {
            let share = if self.adds { waiting.len() } else { (waiting.len() + self.builder.dice.below(2)) / 2 };
            let added = match stage {
                0 => self.supply_tuples(to, context, restless),
                1 => self.complete_tuples(to, context, NodeId::DOCUMENT, waiting.len()),
                _ if is_scarce => self.supply_tuples(to, context, share),
                // With no targets at all, a few will serve many references.
                _ => self.supply_tuples(to, context, usize::from(sound.is_empty()) * share.div_ceil(3).max(1)),
            };
            if added > 0 {
                *table = self.table(rule, to, context);
            } else if stage > 0 {
                continue;
            }
            if !is_reversed {
                waiting.retain(|row| !self.is_gone(row.target) && !self.resolve_row(row, table, groups));
            }
            // A target that repeats another's tuple, or has one that no reference may have, can take a reference's.
            let mut hopeless: Vec<&Row> =
                waiting.extract_if(.., |row| self.builder.tree[row.node()].heat > 3).collect();
            if !waiting.is_empty() && (is_reversed || !scene.is_chained) {
                let referring = self.rows(from, context, rule.typed, Need::Nothing, &mut 0);
                self.refer_to(&mut waiting, &referring, table);
            }
            waiting.append(&mut hopeless);
            if waiting.is_empty() {
                return;
            }
        }
        waiting.into_iter().for_each(|row| self.discard_row(row));
    }

    fn table(&mut self, rule: &Rule, to: &Selection, context: NodeId) -> Table {
        let mut rows = self.rows(to, context, rule.typed, Need::Nothing, &mut 0);
        let mut keys = FxHashSet::with_capacity_and_hasher(rows.len(), <_>::default());
        let repeated: FxHashSet<u64> = rows.iter().map(|row| row.key).filter(|&key| !keys.insert(key)).collect();
        // XSD drops a tuple that two scopes hand up.
        if rule.key_scope.is_some() {
            keys.retain(|key| !repeated.contains(key));
            rows.retain(|row| !repeated.contains(&row.key));
        }
        // libxml2 refuses a reference to what is in a key's table at two nested elements, so none is made.
        let mut avoided = FxHashSet::default();
        if let Some(types) = deep_scope(rule, to) {
            let tree = &self.builder.tree;
            let is_scope = |&above: &NodeId| above != NodeId::DOCUMENT && types.contains(&tree.type_id(above));
            let is_nested = |row: &mut Row| tree.lineage(row.target).skip(1).filter(is_scope).nth(1).is_some();
            avoided.extend(rows.extract_if(.., is_nested).map(|row| row.key));
        }
        Table { keys, avoided, rows, searched: FxHashMap::default() }
    }

    fn groups(&self, inclusion: &Inclusion) -> Groups {
        let (mut groups, mut count) = (Groups::default(), 0);
        for (rule, selection, _) in inclusion.uniques.iter().map(|unique| unique.parts(self.builder.blueprint)) {
            for context in self.contexts(rule) {
                let targets = self.probe().nodes(&selection.target, Focus::at(context));
                targets.into_iter().for_each(|target| groups.of_target.entry(target).or_default().push(count));
                count += 1;
            }
        }
        groups
    }

    /// Gives a reference the tuple of some target, and says whether there was one for it.
    fn resolve_row(&mut self, row: &Row, table: &mut Table, groups: &mut Groups) -> bool {
        if table.rows.is_empty() || self.is_hopeless(row.node()) {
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
