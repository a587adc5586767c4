//! Rearranges assigned values so that the tuples of composite keys differ and those of composite references match.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::assign::{Assigner, Cell};

/// A target's cell in each field, with the cell's group.
type Row = Vec<(usize, Cell)>;

impl Assigner<'_, '_> {
    /// The rows of each context, for columns that lie a fixed number of levels below their targets.
    fn rows(&self, columns: &[(usize, Option<usize>)]) -> Option<BTreeMap<usize, Vec<Row>>> {
        let mut targets: BTreeMap<(usize, usize), Row> = BTreeMap::new();
        for (field, &(column, levels)) in columns.iter().enumerate() {
            for &group in &self.encoding.groups.members[column] {
                for (&context, cell) in
                    self.cells[group].iter().flat_map(|(at, own)| own.iter().map(move |cell| (at, cell)))
                {
                    let target = (0..levels?).fold(cell.0, |node, _| self.derivation.parents[node]);
                    let row = targets.entry((context, target)).or_default();
                    row.extend((row.len() == field && self.values.contains_key(cell)).then_some((group, *cell)));
                }
            }
        }
        let mut rows: BTreeMap<usize, Vec<Row>> = BTreeMap::new();
        for ((context, _), row) in targets.into_iter().filter(|(_, row)| row.len() == columns.len()) {
            rows.entry(context).or_default().push(row);
        }
        Some(rows)
    }

    fn tuple(&self, row: &Row) -> Vec<String> {
        row.iter().map(|(_, cell)| self.values[cell].clone()).collect()
    }

    fn set_tuple(&mut self, row: &Row, tuple: &[String]) {
        self.values.extend(row.iter().map(|own| own.1).zip(tuple.iter().cloned()));
    }

    pub fn arrange_tuples(&mut self) {
        let model = &self.encoding.model;
        for table in model.tables.iter().filter(|table| table.is_unique && table.columns.len() > 1) {
            for (context, rows) in self.rows(&table.columns).unwrap_or_default() {
                self.separate(context, &rows);
            }
        }
        let located = |columns: &Vec<usize>| {
            let levels = |column: &usize| {
                model.tables.iter().flat_map(|table| &table.columns).find(|own| own.0 == *column).copied()
            };
            columns.iter().filter_map(levels).collect::<Vec<_>>()
        };
        // Each pass carries tuples at least one step further along a chain of references.
        for _ in 0..model.references.len() {
            for [from, to] in &model.references {
                let (Some(sources), Some(targets)) = (self.rows(&located(from)), self.rows(&located(to))) else {
                    continue;
                };
                for (context, rows) in sources {
                    let tuples: Vec<_> =
                        targets.get(&context).into_iter().flatten().map(|row| self.tuple(row)).collect();
                    rows.iter().zip(tuples.iter().cycle()).for_each(|(row, tuple)| self.set_tuple(row, tuple));
                }
            }
        }
    }

    /// Gives each row that repeats a tuple the next unused combination of its groups' values. First uses stay, and
    /// with them every value.
    fn separate(&mut self, context: usize, rows: &[Row]) {
        let mut used = FxHashSet::default();
        let repeats: Vec<&Row> = rows.iter().filter(|row| !used.insert(self.tuple(row))).collect();
        let mut odometers: FxHashMap<Vec<usize>, usize> = FxHashMap::default();
        for row in repeats {
            let pool = |own: &(usize, Cell)| self.pools[own.0].as_ref()?.get(&context).filter(|pool| !pool.is_empty());
            let Some(pools) = row.iter().map(pool).collect::<Option<Vec<_>>>() else { continue };
            let total = pools.iter().fold(1, |total: usize, pool| total.saturating_mul(pool.len()));
            let reading = odometers.entry(row.iter().map(|own| own.0).collect()).or_default();
            while *reading < total {
                let mut rest = *reading;
                let digit = |pool: &&Vec<String>| {
                    let text = pool[rest % pool.len()].clone();
                    rest /= pool.len();
                    text
                };
                let tuple: Vec<String> = pools.iter().map(digit).collect();
                *reading += 1;
                if used.insert(tuple.clone()) {
                    self.set_tuple(row, &tuple);
                    break;
                }
            }
        }
    }
}
