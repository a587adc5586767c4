//! The opposite of a repair: a change that is likely to break one rule.

use super::Repairer;
use super::probe::Focus;
use super::rows::Need;
use crate::core::{Rule, RuleKind};
use crate::generate::tree::NodeId;

impl Repairer<'_> {
    pub fn breach(&mut self, rule: &Rule) {
        self.memo = <_>::default();
        rule.within.iter().for_each(|within| _ = self.attain(&within.clone().exists()));
        self.memo = <_>::default();
        let contexts = self.contexts(rule);
        let context = self.builder.dice.pick(&contexts).copied().unwrap_or(NodeId::DOCUMENT);
        let focus = Focus::at(context);
        match &rule.kind {
            RuleKind::Require(condition) => _ = self.repair(condition, focus, false),
            RuleKind::Forbid(condition) => _ = self.repair(condition, focus, true),
            // No repair looks after these, so their values are as good as random.
            RuleKind::Include(from, _) | RuleKind::Keyref(from, _) | RuleKind::Inverse(from, _) => {
                self.supply_tuples(from, context, 1);
            }
            RuleKind::Unique(selection)
            | RuleKind::Key(selection)
            | RuleKind::Functional { selection, .. }
            | RuleKind::Card { selection, .. } => {
                let wanted = match rule.kind {
                    RuleKind::Card { max: Some(max), .. } => (max as usize).saturating_add(1),
                    RuleKind::Card { .. } => 1,
                    _ => 2,
                };
                let present = self.rows(selection, context, rule.typed, Need::Nothing, &mut 0).len();
                self.supply_tuples(selection, context, wanted.saturating_sub(present));
                let mut rows = self.rows(selection, context, rule.typed, Need::Nothing, &mut 0);
                self.builder.dice.shuffle(&mut rows);
                rows.iter().take(wanted).skip(1).for_each(|row| _ = self.copy_row(&rows[0], row));
            }
        }
    }
}
