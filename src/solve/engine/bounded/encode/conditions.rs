//! Encodes truth values. A condition with a part that has no encoding becomes an open question.

use super::numbers::Number;
use super::{Context, Encoded, Encoder, Gap, Item, Node, Text};
use crate::core::{Axis, Expr, Function, ValueKind};
use crate::datatypes::Comparison;
use crate::solve::cnf::Lit;
use crate::solve::effort::Work;
use crate::solve::fidelity::Relaxation;
use crate::solve::preprocess::{Predicate, Test, constant_string, is_sequence};
use crate::xml::XML_NAMESPACE;

impl Encoder<'_> {
    pub(super) fn condition(&mut self, expr: &Expr, context: &Context) -> Work<Lit> {
        let site = self.site(expr, context);
        if let Some(&known) = site.as_ref().and_then(|site| self.memo.conditions.get(site)) {
            return Ok(known);
        }
        let encoded = self.truth(expr, context);
        let lit = self.or_open_question(encoded, || Relaxation::Expression(expr.to_string()))?;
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
            Expr::And(items) | Expr::Call(Function::Boolean, items) => {
                let items = each(items)?;
                self.circuit.and(items)
            }
            Expr::Call(Function::Not, items) => !each(items)?[0],
            Expr::Call(function @ (Function::True | Function::False), _) => Lit::constant(*function == Function::True),
            Expr::Call(Function::Lang, items) => {
                self.language(&constant_string(&items[0]).ok_or(Gap::Unsupported)?, context)?
            }
            Expr::Compare(comparison, left, right) => self.comparison(*comparison, left, right, context)?,
            _ if is_sequence(expr) => self.exists(expr, context)?,
            _ if expr.kind() == ValueKind::Number => {
                let (number, zero) = (self.number(expr, context)?, Number::constant(0.0));
                let signs = [
                    self.compare(Comparison::Less, &number, &zero)?,
                    self.compare(Comparison::Greater, &number, &zero)?,
                ];
                self.circuit.or(signs)
            }
            _ => {
                let results = self.apply_to_samples(expr, context)?;
                self.circuit.or(results.into_iter().filter(|result| result.0.is_true()).map(|result| result.1))
            }
        })
    }

    fn comparison(&mut self, comparison: Comparison, left: &Expr, right: &Expr, context: &Context) -> Encoded<Lit> {
        let has = |kind| left.kind() == kind || right.kind() == kind;
        if has(ValueKind::Boolean) && (comparison.is_equality() || is_sequence(left) || is_sequence(right)) {
            let (left, right) = (self.condition(left, context)?, self.condition(right, context)?);
            return self.compare(comparison, &Number::of_truth(left), &Number::of_truth(right));
        }
        if has(ValueKind::Number) || !comparison.is_equality() {
            let (left, right) = (self.numbers(left, context)?, self.numbers(right, context)?);
            return self.any(&left, |this, one| this.any(&right, |this, other| this.compare(comparison, one, other)));
        }
        let (left, right) = (self.strings(left, context)?, self.strings(right, context)?);
        let is_equal = comparison == Comparison::Equal;
        self.any(&left, |this, one| this.any(&right, |this, other| Ok(this.equal(one, other).signed(is_equal))))
    }

    /// The numbers that a comparison tries in turn.
    fn numbers(&mut self, expr: &Expr, context: &Context) -> Encoded<Vec<(Number, Lit)>> {
        if !is_sequence(expr) {
            return Ok(vec![(self.number(expr, context)?, Lit::TRUE)]);
        }
        Ok(self
            .strings(expr, context)?
            .into_iter()
            .map(|(text, guard)| (Number::Texts(vec![(text, Lit::TRUE)]), guard))
            .collect())
    }

    /// A numeric predicate.
    pub(super) fn is_at_position(&mut self, predicate: &Expr, context: &Context) -> Work<Lit> {
        let encoded = match (predicate, &context.position) {
            (Expr::Call(Function::Last, _), Some((guards, index))) => {
                Ok(!self.circuit.or(guards[index + 1..].iter().copied()))
            }
            _ => self
                .number(predicate, context)
                .and_then(|wanted| self.compare(Comparison::Equal, &Number::position(context), &wanted)),
        };
        self.or_open_question(encoded, || Relaxation::Expression(format!("[{predicate}]")))
    }

    fn language(&mut self, tag: &str, context: &Context) -> Encoded<Lit> {
        let (Item::Node(Node(slot, _)), Some(key)) = (&context.item, self.universe.key_named(XML_NAMESPACE, "lang"))
        else {
            return Ok(Lit::FALSE);
        };
        let (test, mut holds) = (Test::language_tag(tag), Lit::FALSE);
        for (owner, edge) in self.frame.axis(Axis::AncestorOrSelf, *slot, &mut self.circuit, |_| true) {
            let present = self.is_present(Node(owner, key));
            let decides = self.circuit.and([edge, present]);
            let cases: Vec<(Text, Lit)> = self.value(&Item::Node(Node(owner, key)), decides)?.to_vec();
            let passes = self.any(&cases, |this, text| Ok(this.passes(text, &test)))?;
            holds = self.circuit.choose(decides, passes, holds);
        }
        Ok(holds)
    }
}
