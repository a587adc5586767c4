//! Encodes truth values. A condition with a part that has no encoding becomes an open question.

use super::numbers::Number;
use super::{Context, Encoded, Encoder, Gap, Item, SlotNode, Text};
use crate::core::{Atomic, Axis, Cast, Expr, Function, Test, ValueKind, general_form};
use crate::datatypes::Comparison;
use crate::solve::cnf::Lit;
use crate::solve::effort::Work;
use crate::solve::fidelity::Relaxation;
use crate::solve::preprocess::Predicate;
use crate::xml::XML_NAMESPACE;

impl Encoder<'_> {
    pub(super) fn condition(&mut self, expr: &Expr, context: &Context) -> Work<Lit> {
        let site = self.site(expr, context);
        if let Some(&known) = site.as_ref().and_then(|site| self.memo.conditions.get(site)) {
            return Ok(known);
        }
        let encoded = self.truth(expr, context);
        let lit = self.or_open_question(encoded, || Relaxation::Expression(expr.as_condition().to_string()))?;
        self.memo.conditions.extend(site.map(|site| (site, lit)));
        self.pace()?;
        Ok(lit)
    }

    fn truth(&mut self, expr: &Expr, context: &Context) -> Encoded<Lit> {
        if let Some(Predicate { subject, existential, test }) = Predicate::of(expr) {
            let strings = if existential { self.strings(subject, context)? } else { self.string(subject, context)? };
            return self.any(&strings, |this, text| Ok(this.passes(text, &test)));
        }
        let mut each =
            |items: &[Expr]| items.iter().map(|item| self.condition(item, context)).collect::<Work<Vec<Lit>>>();
        Ok(match expr {
            Expr::Or(items) => {
                let items = each(items)?;
                self.circuit.or(items)
            }
            Expr::And(items) => {
                let items = each(items)?;
                self.circuit.and(items)
            }
            Expr::Not(inner) => !self.condition(inner, context)?,
            Expr::Literal(value) => Lit::constant(*value == Atomic::Boolean(true)),
            Expr::Call(Function::Lang, items) => {
                self.language(&items[0].constant_string().ok_or(Gap::Unsupported)?, context)?
            }
            Expr::Compare(..)
                if expr.wants_last()
                    && let Some((guards, index)) = &context.position =>
            {
                !self.circuit.or(guards[index + 1..].iter().copied())
            }
            Expr::Compare(comparison, left, right) => self.comparison(*comparison, left, right, context)?,
            Expr::Exists(items) => self.exists(items, context)?,
            Expr::Cast(Cast::Boolean, number) if number.kind() == ValueKind::Number => {
                let (number, zero) = (self.number(number, context)?, Number::constant(0.0));
                let signs = [
                    self.compare(Comparison::Less, &number, &zero)?,
                    self.compare(Comparison::Greater, &number, &zero)?,
                ];
                self.circuit.or(signs)
            }
            Expr::Cast(..) | Expr::Call(..) | Expr::Matches(..) => {
                let results = self.apply_to_samples(expr, context)?;
                self.circuit
                    .or(results.into_iter().filter(|result| result.0 == Atomic::Boolean(true)).map(|result| result.1))
            }
            Expr::ContextItem(_)
            | Expr::Arithmetic(..)
            | Expr::Negate(_)
            | Expr::Set(..)
            | Expr::Path(..)
            | Expr::Filter(..)
            | Expr::Opaque(_)
            | general_form!() => return Err(Gap::Unsupported),
        })
    }

    fn comparison(&mut self, comparison: Comparison, left: &Expr, right: &Expr, context: &Context) -> Encoded<Lit> {
        if left.kind() == ValueKind::Boolean {
            let (left, right) = (self.condition(left, context)?, self.condition(right, context)?);
            return self.compare(comparison, &Number::of_truth(left), &Number::of_truth(right));
        }
        if left.is_numeric() {
            let (left, right) = (self.numbers(left, context)?, self.numbers(right, context)?);
            return self.any(&left, |this, one| this.any(&right, |this, other| this.compare(comparison, one, other)));
        }
        let (left, right) = (self.strings(left, context)?, self.strings(right, context)?);
        let is_equal = comparison == Comparison::Equal;
        self.any(&left, |this, one| this.any(&right, |this, other| Ok(this.equal(one, other).signed(is_equal))))
    }

    /// The numbers that a comparison tries in turn.
    fn numbers(&mut self, expr: &Expr, context: &Context) -> Encoded<Vec<(Number, Lit)>> {
        if !expr.is_sequence() {
            return Ok(vec![(self.number(expr, context)?, Lit::TRUE)]);
        }
        Ok(self
            .strings(expr, context)?
            .into_iter()
            .map(|(text, guard)| (Number::Texts(vec![(text, Lit::TRUE)]), guard))
            .collect())
    }

    fn language(&mut self, tag: &str, context: &Context) -> Encoded<Lit> {
        let (Item::Node(SlotNode(slot, _)), Some(key)) =
            (&context.item, self.universe.key_named(XML_NAMESPACE, "lang"))
        else {
            return Ok(Lit::FALSE);
        };
        let (test, mut holds) = (Test::language_tag(tag), Lit::FALSE);
        for (owner, edge) in self.frame.axis(Axis::AncestorOrSelf, *slot, &mut self.circuit, |_| true) {
            let present = self.is_present(SlotNode(owner, key));
            let decides = self.circuit.and([edge, present]);
            let cases: Vec<(Text, Lit)> = self.value(&Item::Node(SlotNode(owner, key)), decides)?.to_vec();
            let passes = self.any(&cases, |this, text| Ok(this.passes(text, &test)))?;
            holds = self.circuit.choose(decides, passes, holds);
        }
        Ok(holds)
    }
}
