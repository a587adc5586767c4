//! The table that an `xs:keyref` sees when its key is declared further down (XSD 1.0, part 1, 3.11.5).
//!
//! An element's table has its own key's tuples, and those of its children on which no two children conflict.

use std::collections::BTreeMap;

use super::Run;
use super::tuples::{Demand, Side, Table, Tuple};
use crate::core::{Axis, KeyScope};
use crate::document::{Node, NodeKind};
use crate::source::Result;

/// What an element has inherited so far.
#[derive(Default)]
struct Inherited<'a> {
    table: Table<'a>,
    conflicts: Vec<Tuple<'a>>,
    declares_key: bool,
}

impl<'a> Run<'_, 'a> {
    pub(super) fn scoped_table(&mut self, key: &Side<'_>, scope: &KeyScope, context: Node) -> Result<Table<'a>> {
        let (document, typing) = (self.evaluator.tree.document, self.evaluator.tree.typing);
        let mut pending = BTreeMap::new();
        document.along(Axis::DescendantOrSelf, context, |node| {
            if document.kind(node) == NodeKind::Element
                && typing.type_of(node).is_some_and(|id| scope.types.contains(&id))
            {
                pending.insert(node, Inherited { declares_key: true, ..Inherited::default() });
            }
            self.evaluator.spend(1)
        });
        while let Some((element, Inherited { mut table, conflicts, declares_key })) = pending.pop_last() {
            conflicts.iter().for_each(|tuple| _ = table.swap_remove(tuple));
            if declares_key {
                table.extend(self.table(key, element, Demand::Nothing)?);
            }
            let Some(parent) = document.parent(element).filter(|_| element != context) else { return Ok(table) };
            let above: &mut Inherited = pending.entry(parent).or_default();
            if above.table.len() < table.len() {
                std::mem::swap(&mut above.table, &mut table);
            }
            for (tuple, target) in table {
                if *above.table.entry(tuple.clone()).or_insert(target) != target {
                    above.conflicts.push(tuple);
                }
            }
        }
        Ok(Table::default())
    }
}
