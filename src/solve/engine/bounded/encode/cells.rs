//! The values of nodes. A cell is a class of strings and an index within it, so equality loses nothing.

use std::collections::BTreeMap;
use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::{Cases, Encoder, Item, Mode, SlotNode, Text};
use crate::core::Test;
use crate::solve::cnf::{Bits, Lit};
use crate::solve::effort::Work;
use crate::solve::fidelity::Relaxation;
use crate::solve::preprocess::{Class, Field, Key, KindId, Sort};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CellId(pub usize);

pub struct Cell {
    pub sort: usize,
    pub slot: usize,
    /// The classes that it may be in.
    pub allowed: FixedBitSet,
    pub class: Bits,
    pub index: Bits,
    /// Its value as a number: a rank if the encoding is relaxed, and a scaled integer if it is narrow.
    pub number: Option<Bits>,
    pub tokens: Option<Rc<[(Text, Lit)]>>,
    /// The fields that it may be the value of. A token has none.
    pub fields: Vec<(KindId, Key)>,
}

#[derive(Clone)]
pub struct Values {
    pub cases: Rc<[(Text, Lit)]>,
    /// Set where a rule needs the string value of this node.
    is_needed: Lit,
}

impl<'w> Encoder<'w> {
    pub(super) fn sort_of(&self, cell: CellId) -> &'w Sort {
        &self.universe.sorts[self.cells[cell.0].sort]
    }

    pub(super) fn fields_of(&self, cell: CellId) -> Vec<&'w Field> {
        self.cells[cell.0].fields.iter().filter_map(|&(kind, key)| self.universe[kind].field(key)).collect()
    }

    /// Whether the node exists.
    pub(super) fn is_present(&mut self, node: SlotNode) -> Lit {
        let (universe, SlotNode(slot, key)) = (self.universe, node);
        if key == Key::TEXT {
            return self.frame.slots[slot].present;
        }
        if let Some(&known) = self.memo.attributes.get(&node) {
            return known;
        }
        let always =
            self.frame.is(slot, &mut self.circuit, |kind| universe[kind].field(key).is_some_and(|field| field.always));
        let may = self.frame.is(slot, &mut self.circuit, |kind| {
            universe[kind].field(key).is_some_and(|field| field.seen && !field.always)
        });
        let chosen = if may == Lit::FALSE { may } else { self.circuit.fresh() };
        self.circuit.implies(&[chosen], may);
        let present = self.circuit.or([always, chosen]);
        self.memo.attributes.insert(node, present);
        present
    }

    /// The string value of an item, which a rule reads wherever `needed` holds.
    pub(super) fn value(&mut self, item: &Item, needed: Lit) -> Work<Rc<[(Text, Lit)]>> {
        let node = match item {
            Item::Text(text) => return Ok(Rc::new([(text.clone(), Lit::TRUE)])),
            Item::Node(node) => *node,
        };
        if !self.memo.values.contains_key(&node) {
            let cases = self.new_value(node);
            let is_needed = if node.1 == Key::TEXT { self.join_pieces(node.0, &cases)? } else { Lit::TRUE };
            self.memo.values.insert(node, Values { cases: cases.into(), is_needed });
        }
        let values = &self.memo.values[&node];
        self.circuit.implies(&[needed], values.is_needed);
        Ok(Rc::clone(&values.cases))
    }

    /// One cell for each sort that the slot's kinds may give the node. What no rule reads is empty.
    fn new_value(&mut self, node: SlotNode) -> Cases<Text> {
        let (universe, SlotNode(slot, key)) = (self.universe, node);
        let range_of = |kind: KindId| universe[kind].field(key).and_then(|field| field.range);
        let mut by_sort: BTreeMap<Option<usize>, Vec<KindId>> = BTreeMap::new();
        for &(kind, _) in self.frame.slots[slot].kinds.iter().filter(|kind| universe[kind.0].field(key).is_some()) {
            by_sort.entry(range_of(kind).map(|range| universe[range].sort)).or_default().push(kind);
        }
        let (present, is_only) = (self.is_present(node), by_sort.len() == 1);
        let mut cases = Vec::new();
        for (sort, kinds) in by_sort {
            let guard =
                if is_only { Lit::TRUE } else { self.frame.is(slot, &mut self.circuit, |kind| kinds.contains(&kind)) };
            let Some(sort) = sort else {
                cases.push((Text::constant(""), guard));
                continue;
            };
            let mut ranges: Vec<_> = kinds.iter().filter_map(|&kind| range_of(kind)).collect();
            ranges.sort_unstable();
            ranges.dedup();
            let mut allowed = FixedBitSet::with_capacity(universe.sorts[sort].classes.len());
            ranges.iter().for_each(|&range| allowed.union_with(&universe[range].classes));
            let cell = self.new_cell(sort, slot, allowed, kinds.iter().map(|&kind| (kind, key)).collect());
            for range in ranges {
                let has_range = self.frame.is(slot, &mut self.circuit, |kind| range_of(kind) == Some(range));
                let is_inside = self.is_in(cell, &universe[range].classes);
                self.circuit.implies(&[has_range, present], is_inside);
            }
            cases.push((Text::Cell(cell), guard));
        }
        cases
    }

    /// The caller keeps the cell within `allowed` wherever it is used.
    pub(super) fn new_cell(
        &mut self,
        sort: usize,
        slot: usize,
        allowed: FixedBitSet,
        fields: Vec<(KindId, Key)>,
    ) -> CellId {
        let classes = &self.universe.sorts[sort].classes;
        // The solver tries false first, so that is made to spell a class of ordinary, non-empty strings.
        let is_joined = fields.iter().any(|&(kind, key)| key == Key::TEXT && !self.universe[kind].holds_text);
        let preferred = allowed.ones().find(|&class| !is_joined && classes[class].size().is_none()).unwrap_or(0);
        let class = self.circuit.fresh_up_to(allowed.maximum().unwrap_or(0));
        let class =
            Bits::unsigned((0..class.width() - 1).map(|place| class.bit(place).signed(preferred >> place & 1 == 0)));
        // Indices within a class are interchangeable, so the k-th cell needs none above k.
        let is_open = allowed.ones().any(|class| classes[class].size() != Some(1));
        let highest = if is_open { self.open_cells[sort] } else { 0 };
        self.open_cells[sort] += usize::from(is_open);
        let index = self.circuit.fresh_up_to(highest);
        let is_too_high = self.circuit.less(&Bits::constant(highest as i128), &index);
        self.circuit.require(!is_too_high);
        let mut sizes: Vec<u64> =
            allowed.ones().filter_map(|class| classes[class].size()).filter(|&size| size <= highest as u64).collect();
        sizes.sort_unstable();
        sizes.dedup();
        for size in sizes {
            let has_size = self.circuit.is_among(&class, classes.len(), &|class| classes[class].size() == Some(size));
            let fits = self.circuit.less(&index, &Bits::constant(size.into()));
            self.circuit.implies(&[has_size], fits);
        }
        let cell = CellId(self.cells.len());
        self.cells.push(Cell { sort, slot, allowed, class, index, number: None, tokens: None, fields });
        if self.is_narrow() && self.universe.sorts[sort].is_numeric {
            self.number_bits(cell);
        }
        cell
    }

    pub(super) fn is_in(&mut self, cell: CellId, classes: &FixedBitSet) -> Lit {
        self.circuit.is_among(&self.cells[cell.0].class, classes.len(), &|class| classes.contains(class))
    }

    pub(super) fn has_class(&mut self, cell: CellId, class: usize) -> Lit {
        let cell = &self.cells[cell.0];
        if cell.allowed.contains(class) {
            self.circuit.equal(&cell.class, &Bits::constant(class as i128))
        } else {
            Lit::FALSE
        }
    }

    /// Ties a string value to the text below it. Exact unless several pieces are not empty; a narrow encoding
    /// forbids that where the value is needed, and returns the literal that says so.
    fn join_pieces(&mut self, slot: usize, whole: &[(Text, Lit)]) -> Work<Lit> {
        let universe = self.universe;
        let is_read = |kind: KindId| universe[kind].fields[0].range.is_some();
        let has_own_text = self.frame.is(slot, &mut self.circuit, |kind| universe[kind].holds_text);
        let is_joined = |kind: KindId| {
            is_read(kind) && universe.family.children(kind).iter().any(|&child| universe.family.may_hold_text(child))
        };
        let applies = self.frame.is(slot, &mut self.circuit, is_joined);
        if applies == Lit::FALSE {
            return Ok(Lit::TRUE);
        }
        let is_needed = if self.is_narrow() { self.circuit.fresh() } else { Lit::TRUE };
        let is_empty = self.same_value(whole, &[(Text::constant(""), Lit::TRUE)]);
        let mut pieces = Vec::new();
        for (child, edge) in self.frame.slots[slot].children.clone() {
            let adds = self.frame.is(child, &mut self.circuit, |kind| universe.family.may_hold_text(kind));
            let counts = self.circuit.and([applies, edge, adds]);
            if counts != Lit::FALSE {
                let needed = self.circuit.and([is_needed, counts]);
                let piece = self.value(&Item::Node(SlotNode(child, Key::TEXT)), needed)?;
                let is_blank = self.same_value(&piece, &[(Text::constant(""), Lit::TRUE)]);
                pieces.push((self.same_value(whole, &piece), self.circuit.and([counts, !is_blank])));
            }
        }
        let filled: Vec<Lit> = pieces.iter().map(|piece| piece.1).collect();
        let (some, several) = (self.circuit.at_least(&filled, 1), self.circuit.at_least(&filled, 2));
        self.circuit.implies(&[applies, !some, !has_own_text], is_empty);
        self.circuit.implies(&[some], !is_empty);
        let has_more = self.circuit.or([several, has_own_text]);
        for (is_whole, is_filled) in pieces {
            self.circuit.implies(&[is_filled, !has_more], is_whole);
            self.circuit.implies(&[is_filled, several], !is_whole);
            if self.is_narrow() {
                self.circuit.implies(&[is_filled, is_needed], is_whole);
            }
        }
        if some != Lit::FALSE && has_more != Lit::FALSE {
            self.approximate(|| Relaxation::JoinedText);
        }
        self.pace()?;
        Ok(is_needed)
    }

    /// Whether some alternative of one is equal to some alternative of the other.
    pub(super) fn same_value(&mut self, left: &[(Text, Lit)], right: &[(Text, Lit)]) -> Lit {
        let mut matches = Vec::with_capacity(left.len() * right.len());
        for (one, guard) in left {
            for (other, other_guard) in right {
                let equal = self.equal(one, other);
                matches.push(self.circuit.and([*guard, *other_guard, equal]));
            }
        }
        self.circuit.or(matches)
    }

    pub(super) fn equal(&mut self, left: &Text, right: &Text) -> Lit {
        let pair = if left <= right { (left.clone(), right.clone()) } else { (right.clone(), left.clone()) };
        if let Some(&known) = self.memo.equalities.get(&pair) {
            return known;
        }
        let equal = match &pair {
            _ if left == right => Lit::TRUE,
            (Text::Cell(one), Text::Cell(other)) => self.equal_cells(*one, *other),
            (Text::Cell(cell), Text::Constant(text)) => match self.sort_of(*cell).class_of_constant(text) {
                Some(class) => self.has_class(*cell, class),
                None if self.is_narrow() => Lit::FALSE,
                None => self.open_question(|| Relaxation::ComputedString(text.to_string())),
            },
            _ => Lit::FALSE,
        };
        self.memo.equalities.insert(pair, equal);
        equal
    }

    /// Cells of different sorts meet only where the result cannot matter.
    fn equal_cells(&mut self, left: CellId, right: CellId) -> Lit {
        let (left, right) = (&self.cells[left.0], &self.cells[right.0]);
        if left.sort != right.sort || left.allowed.is_disjoint(&right.allowed) {
            return Lit::FALSE;
        }
        let mut parts =
            vec![self.circuit.equal(&left.class, &right.class), self.circuit.equal(&left.index, &right.index)];
        if let (Mode::Narrow { .. }, Some(one), Some(other)) = (self.mode, &left.number, &right.number) {
            parts.push(self.circuit.equal(one, other));
        }
        self.circuit.and(parts)
    }

    pub(super) fn passes(&mut self, text: &Text, test: &Test) -> Lit {
        let cell = match text {
            Text::Constant(text) => return Lit::constant(test.holds(text)),
            Text::Cell(cell) => *cell,
        };
        let key = (cell, test.clone());
        if let Some(&known) = self.memo.tests.get(&key) {
            return known;
        }
        let (sort, allowed) = (self.sort_of(cell), &self.cells[cell.0].allowed);
        let passes = match sort.passing(test) {
            Some(classes) if allowed.is_subset(classes) => Lit::TRUE,
            Some(classes) if allowed.is_disjoint(classes) => Lit::FALSE,
            Some(classes) => self.is_in(cell, classes),
            // Either its automaton is too large, or no rule applies the test to such a node.
            None if !sort.leaves_open(test) => Lit::FALSE,
            None => self.open_question(|| Relaxation::LargeAutomaton),
        };
        self.memo.tests.insert(key, passes);
        passes
    }

    /// The constants that a cell may be, each with its literal.
    pub(super) fn constants_of(&mut self, cell: CellId) -> Cases<&'w str> {
        let classes = &self.sort_of(cell).classes;
        let constant = |class: usize| {
            if let Class::Constant(text) = &classes[class] { Some((class, text.as_str())) } else { None }
        };
        let constants: Vec<(usize, &str)> = self.cells[cell.0].allowed.ones().filter_map(constant).collect();
        constants.into_iter().map(|(class, text)| (text, self.has_class(cell, class))).collect()
    }
}
