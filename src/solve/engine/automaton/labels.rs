//! Merges the kinds that a formula cannot tell apart, and decides what a node of each can be by itself.

use fixedbitset::FixedBitSet;

use super::formula::{Formula, FormulaNode, Formulas};
use crate::solve::intern::Interner;
use crate::solve::preprocess::{Field, Key, KindId, Universe};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(u32);

pub struct Labels<'w> {
    universe: &'w Universe<'w>,
    of_kind: Vec<Label>,
    examples: Vec<KindId>,
}

impl<'w> Labels<'w> {
    pub fn new(universe: &'w Universe<'w>, formulas: &Formulas) -> Self {
        let mut keys: Vec<Key> = formulas.nodes().iter().filter_map(key_of).collect();
        keys.sort_unstable();
        keys.dedup();
        let mut labels = Self { universe, of_kind: Vec::new(), examples: Vec::new() };
        let mut signatures = Interner::default();
        for (index, kind) in universe.kinds.iter().enumerate() {
            let sets: Vec<bool> = formulas.kind_sets.values().iter().map(|set| set.contains(index)).collect();
            let asked = kind.fields.iter().filter(|field| keys.binary_search(&field.key).is_ok());
            let fields: Vec<_> = asked.map(|field| (field.key, field.seen, field.always, field.range)).collect();
            let number = signatures.intern((sets, fields));
            if number as usize == labels.examples.len() {
                labels.examples.push(KindId(index as u32));
            }
            labels.of_kind.push(Label(number));
        }
        labels
    }

    pub fn of(&self, kind: KindId) -> Label {
        self.of_kind[kind.index()]
    }

    fn field(&self, label: Label, key: Key) -> Option<&'w Field> {
        self.universe[self.examples[label.0 as usize]].field(key)
    }

    /// The value of a signed atom about the node itself, unless the node has a choice.
    pub fn decide(&self, formulas: &Formulas, atom: Formula, label: Label) -> Option<bool> {
        let value = match *formulas.node(atom) {
            FormulaNode::Kinds(set) => formulas.kind_sets[set].contains(self.examples[label.0 as usize].index()),
            FormulaNode::Has(key) => match self.field(label, key) {
                Some(field) if field.seen && !field.always => return None,
                field => field.is_some_and(|field| field.always),
            },
            FormulaNode::Passes(key, _) => match self.field(label, key) {
                Some(field) if field.range.is_some() => {
                    let can = |signed| has_class(self.classes(formulas, field, &[signed]));
                    return (can(atom) != can(!atom)).then(|| can(atom));
                }
                _ => false,
            },
            _ => return None,
        };
        Some(value == atom.is_positive())
    }

    /// Whether one node can satisfy all these signed atoms.
    pub fn allows(&self, formulas: &Formulas, atoms: &[Formula], label: Label) -> bool {
        let present = atoms.iter().filter_map(|&atom| self.field(label, key_of(formulas.node(atom))?));
        present
            .into_iter()
            .all(|field| is_absent(formulas, atoms, field) || has_class(self.classes(formulas, field, atoms)))
    }

    /// The classes that the atoms leave to a field. `None` if no rule reads its value.
    pub fn classes(&self, formulas: &Formulas, field: &Field, atoms: &[Formula]) -> Option<FixedBitSet> {
        let range = &self.universe[field.range?];
        let mut classes = range.classes.clone();
        for &atom in atoms {
            if let FormulaNode::Passes(key, test) = *formulas.node(atom)
                && key == field.key
                && let Some(passing) = self.universe.sorts[range.sort].passing(&formulas.tests[test])
            {
                if atom.is_positive() { classes.intersect_with(passing) } else { classes.difference_with(passing) }
            }
        }
        Some(classes)
    }
}

/// Whether the node does without an optional field, as it does unless the atoms ask for it.
pub fn is_absent(formulas: &Formulas, atoms: &[Formula], field: &Field) -> bool {
    !field.always
        && !atoms.iter().any(|&atom| atom.is_positive() && *formulas.node(atom) == FormulaNode::Has(field.key))
}

fn has_class(classes: Option<FixedBitSet>) -> bool {
    classes.is_none_or(|classes| !classes.is_clear())
}

fn key_of(node: &FormulaNode) -> Option<Key> {
    if let FormulaNode::Has(key) | FormulaNode::Passes(key, _) = node { Some(*key) } else { None }
}
