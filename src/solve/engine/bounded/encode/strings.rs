//! Encodes single strings. A function that is no test against constants is tabulated over its arguments' values:
//! exactly where they are all constants, and otherwise over sample values, which only a narrow encoding may do.

use std::collections::BTreeMap;

use super::{Cases, Context, Encoded, Encoder, Gap, Item, SlotNode, Text};
use crate::core::{Atomic, Cast, Expr, Function, ValueKind, scalar};

use crate::solve::cnf::Lit;
use crate::solve::engine::bounded::frame::merged;
use crate::solve::preprocess::Key;

/// The most combinations of arguments that are tabulated.
const MOST_ROWS: usize = 200_000;

type Scalar = Atomic<'static>;

/// The value of a call or a cast, given those of its operands.
fn apply(expr: &Expr, operands: &[Scalar]) -> Option<Scalar> {
    match expr {
        Expr::Matches(_, pattern) => Some(Atomic::Boolean(pattern.is_match(&operands[0].text()))),
        Expr::Cast(Cast::Boolean, _) => operands[0].effective_boolean().ok().map(Atomic::Boolean),
        Expr::Call(function, _) => function.declaration().scalar()?(operands).ok(),
        _ => None,
    }
}

impl Encoder<'_> {
    pub(super) fn string(&mut self, expr: &Expr, context: &Context) -> Encoded<Cases<Text>> {
        if let Some(text) = expr.constant_string() {
            return Ok(vec![(Text::constant(&text), Lit::TRUE)]);
        }
        let cases = match expr {
            Expr::Cast(Cast::String, operand) => return self.string(operand, context),
            Expr::Call(function, arguments) if function.is_naming() => {
                self.of_first(&arguments[0], context, |this, item, _| this.name(*function, item))?
            }
            _ if expr.is_sequence() => {
                self.of_first(expr, context, |this, item, guard| Ok(this.value(item, guard)?.to_vec()))?
            }
            _ => self
                .scalars(expr, context)?
                .into_iter()
                .map(|(value, guard)| (Text::constant(&scalar::string_of(&value)), guard))
                .collect(),
        };
        Ok(merged(cases, &mut self.circuit))
    }

    /// A string that belongs to the first item, or the empty one if there is none.
    fn of_first(
        &mut self,
        items: &Expr,
        context: &Context,
        mut string_of: impl FnMut(&mut Self, &Item, Lit) -> Encoded<Cases<Text>>,
    ) -> Encoded<Cases<Text>> {
        let members = self.sequence(items, context)?;
        self.require_known_order(&members)?;
        let (mut cases, mut none_yet) = (Vec::new(), Lit::TRUE);
        for (item, guard) in members.iter() {
            let is_first = self.circuit.and([none_yet, *guard]);
            let strings = string_of(self, item, is_first)?;
            cases.extend(strings.into_iter().map(|(text, case)| (text, self.circuit.and([is_first, case]))));
            none_yet = self.circuit.and([none_yet, !*guard]);
        }
        cases.push((Text::constant(""), none_yet));
        Ok(cases)
    }

    fn name(&mut self, function: Function, item: &Item) -> Encoded<Cases<Text>> {
        let &Item::Node(SlotNode(slot, key)) = item else { return Ok(vec![(Text::constant(""), Lit::TRUE)]) };
        let mut cases = Vec::new();
        for &(kind, guard) in &self.frame.slots[slot].kinds {
            let kind = &self.universe[kind];
            let Some(name) =
                (if key == Key::TEXT { Some(&kind.name) } else { kind.field(key).map(|field| &field.name) })
            else {
                continue;
            };
            let (spelling, is_certain) = self.universe.spelling(function, name);
            if !is_certain && !self.is_narrow() {
                return Err(Gap::Unsupported);
            }
            cases.push((Text::constant(&spelling), guard));
        }
        Ok(cases)
    }

    /// Every value that an expression may have.
    fn scalars(&mut self, expr: &Expr, context: &Context) -> Encoded<Cases<Scalar>> {
        match expr.kind() {
            ValueKind::Boolean => {
                let holds = self.condition(expr, context)?;
                Ok(vec![(Atomic::Boolean(true), holds), (Atomic::Boolean(false), !holds)])
            }
            ValueKind::Number => {
                let number = self.number(expr, context)?;
                Ok(self
                    .tabulate(&number, true)?
                    .into_iter()
                    .map(|(value, guard)| (Atomic::Double(value), guard))
                    .collect())
            }
            _ if matches!(expr, Expr::Call(Function::Library(_), _)) => self.apply_to_samples(expr, context),
            _ => {
                let cases = self.string(expr, context)?;
                Ok(self
                    .samples(&cases, true)?
                    .into_iter()
                    .map(|(text, guard)| (Atomic::String(text.into()), guard))
                    .collect())
            }
        }
    }

    /// The strings as constants. If `may_narrow`, a narrow encoding confines the cells to their samples.
    pub(super) fn samples(&mut self, cases: &[(Text, Lit)], may_narrow: bool) -> Encoded<Cases<String>> {
        let mut samples = Vec::new();
        for (text, guard) in cases {
            match text {
                Text::Constant(text) => samples.push((text.to_string(), *guard)),
                Text::Cell(cell) => {
                    let constants = self.constants_of(*cell);
                    if constants.len() < self.cells[cell.0].allowed.count_ones(..) {
                        if !(may_narrow && self.is_narrow()) {
                            return Err(Gap::Unsupported);
                        }
                        self.circuit.implies_any(&[*guard], constants.iter().map(|constant| constant.1));
                    }
                    samples.extend(
                        constants.into_iter().map(|(text, is_it)| (text.to_owned(), self.circuit.and([*guard, is_it]))),
                    );
                }
            }
            self.pace()?;
        }
        Ok(merged(samples, &mut self.circuit))
    }

    /// The result of a function for each combination of its arguments' values.
    pub(super) fn apply_to_samples(&mut self, expr: &Expr, context: &Context) -> Encoded<Cases<Scalar>> {
        let mut rows: Vec<(Vec<Scalar>, Lit)> = vec![(Vec::new(), Lit::TRUE)];
        for operand in expr.operands() {
            let values = self.scalars(operand, context)?;
            if rows.len() * values.len() > MOST_ROWS {
                return Err(Gap::Unsupported);
            }
            let mut longer = Vec::new();
            for (row, guard) in &rows {
                let extend = |(value, case): &(Scalar, Lit)| {
                    ([&row[..], std::slice::from_ref(value)].concat(), self.circuit.and([*guard, *case]))
                };
                longer.extend(values.iter().map(extend));
                self.pace()?;
            }
            rows = longer;
        }
        let mut results: BTreeMap<String, (Scalar, Vec<Lit>)> = BTreeMap::new();
        for (row, guard) in rows {
            let result = apply(expr, &row).ok_or(Gap::Unsupported)?;
            results.entry(scalar::string_of(&result).to_string()).or_insert((result, Vec::new())).1.push(guard);
        }
        Ok(results.into_values().map(|(result, guards)| (result, self.circuit.or(guards))).collect())
    }
}
