//! The expressions that give one atomic value, and the first item of those that give more.

use super::conditions::is_condition;
use super::encoder::Encoder;
use super::focus::{Focus, Occasion, Want};
use super::items::{Coverage, Item, Member, Sequence, is_itemwise};
use super::nodes::Purpose;
use super::numbers::Number;
use crate::core::{Atomic, AtomicType, Cast, Expr, Function, ItemType, Operator, Theory};
use crate::solve::cnf::Lit;
use crate::solve::engine::operation::Operation;

/// The number of the search for the first item. Smaller ones are for the sides of a condition.
const FIRST_ITEM: usize = 2;

fn is_computed(expr: &Expr) -> bool {
    match expr {
        Expr::Call(Function::Current, _) | Expr::Cast(Cast::Nodes | Cast::NodesOrAtomics, _) => false,
        Expr::Literal(_)
        | Expr::Arithmetic(..)
        | Expr::Negate(_)
        | Expr::Cast(..)
        | Expr::Call(..)
        | Expr::Matches(..) => true,
        _ => is_condition(expr),
    }
}

impl<'p> Encoder<'p, '_> {
    /// The first item as an atomic value, and whether there is one. `None` if there is no symbol for its type.
    pub fn first(&mut self, expr: &'p Expr, focus: &Focus<'p>) -> Option<(Item, Lit)> {
        if let Some((inner, focus)) = self.unfolded(expr, focus) {
            return self.within(expr, |this| this.first(inner, &focus));
        }
        match expr {
            Expr::Cast(cast, items) if is_itemwise(*cast, items) && !matches!(cast, Cast::Atomize) => {
                let converted = self
                    .first(items, focus)
                    .and_then(|(item, is_there)| Some((self.convert(*cast, item, expr)?, is_there)));
                converted.or_else(|| self.unknown(expr))
            }
            Expr::Cast(Cast::Atomize, items) => self.first(items, focus),
            _ if is_computed(expr) => self.computed(expr, focus),
            _ => self.once(expr, focus, Self::pick_first),
        }
    }

    fn once(
        &mut self,
        expr: &'p Expr,
        focus: &Focus<'p>,
        work: impl FnOnce(&mut Self, &'p Expr, &Focus<'p>) -> Option<(Item, Lit)>,
    ) -> Option<(Item, Lit)> {
        let (occasion, focus) = self.occasion(expr, &focus.wanting(Want::Either));
        if let Some(known) = self.values.get(&occasion) {
            return known.clone();
        }
        let value = self.afford(1).then(|| work(self, expr, &focus)).flatten().or_else(|| self.unknown(expr));
        if let Occasion::Closed(..) = occasion {
            self.values.insert(occasion, value.clone());
        }
        value
    }

    fn pick_first(&mut self, expr: &'p Expr, focus: &Focus<'p>) -> Option<(Item, Lit)> {
        let search = self.search(expr, focus, FIRST_ITEM, Purpose::Sought(self.goal));
        let Sequence { members, coverage } = self.select(expr, focus, search.as_ref());
        let (leading, others): (Vec<_>, Vec<_>) = members.into_iter().partition(|member| member.leads);
        let (item, is_there) = match (&leading[..], coverage) {
            (_, Coverage::Part) => self.unknown(expr)?,
            ([only], _) => (self.atomized(only.item.clone()), only.is_in),
            _ => {
                let (item, is_there) = (self.unknown(expr)?.0, self.formula.or(leading.iter().map(|own| own.is_in)));
                let mut ways = vec![!is_there];
                for member in &leading {
                    let own = self.atomized(member.item.clone());
                    let is_it = self.same_item(&item, &own)?;
                    ways.push(self.formula.and([member.is_in, is_it]));
                }
                self.formula.require_any(ways);
                (item, is_there)
            }
        };
        for other in others.iter().chain(&leading) {
            self.imply(&[other.is_in], is_there);
            if let (Expr::Path(..), Item::Node(node), [Member { item: Item::Node(first), .. }], Coverage::Sought) =
                (expr, &other.item, &leading[..], coverage)
            {
                let is_earlier = self.before(*node, *first);
                self.imply(&[other.is_in], !is_earlier);
            }
        }
        Some((item, is_there))
    }

    /// For what is no mere selection of items. `None` if it may have several.
    pub fn computed(&mut self, expr: &'p Expr, focus: &Focus<'p>) -> Option<(Item, Lit)> {
        match expr {
            Expr::Literal(value) => Some((Item::Known(value.clone()), Lit::TRUE)),
            _ if expr.static_type().occurrence.may_be_many() => None,
            _ if is_condition(expr) => Some((Item::Truth(self.truth(expr, &focus.wanting(Want::Either))), Lit::TRUE)),
            _ if expr.static_type().item.is_within(ItemType::Atomic(AtomicType::AnyAtomic)) => {
                self.once(expr, focus, Self::compute)
            }
            _ => None,
        }
    }

    /// `None` for what the engine does not know.
    fn compute(&mut self, expr: &'p Expr, focus: &Focus<'p>) -> Option<(Item, Lit)> {
        let sure = |item| Some((item, Lit::TRUE));
        let (operation, operands): (_, Vec<&'p Expr>) = match expr {
            Expr::Arithmetic(operator, left, right) => (Operation::Arithmetic(*operator), vec![left, right]),
            Expr::Matches(text, pattern) => (Operation::Matches(pattern), vec![text]),
            Expr::Negate(inner) => {
                let operands = [self.first(inner, focus)?.0, Item::Known(Atomic::Double(-1.0))];
                return sure(self.operate(Operation::Arithmetic(Operator::Multiply), operands.into(), expr)?);
            }
            Expr::Cast(cast @ (Cast::String | Cast::Number), inner) => {
                let (item, is_there) = self.first(inner, focus)?;
                let nothing = if *cast == Cast::String { Atomic::String("".into()) } else { Atomic::Double(f64::NAN) };
                let converted = self.operate(Operation::Cast(*cast), vec![item], expr)?;
                return sure(self.or_else(converted, is_there, nothing, expr)?);
            }
            Expr::Call(Function::Position, _) => return sure(Number::whole_double(self.position(focus.position))),
            Expr::Call(Function::Last, _) => return sure(Number::whole_double(self.last(focus.position))),
            Expr::Call(Function::Count, items) => {
                return sure(Number::whole_double(self.count(expr, &items[0], focus)));
            }
            Expr::Call(function, items) if *function == Function::Sum || matches!(function.theory(), Theory::Total) => {
                return sure(self.total(expr, items.first().filter(|_| items.len() == 1)?, focus)?);
            }
            Expr::Call(Function::Library(declaration), arguments) if declaration.scalar().is_some() => {
                (Operation::Function(declaration), arguments.iter().collect())
            }
            Expr::Call(function, arguments) if matches!(function.theory(), Theory::Conversion) => {
                let (item, is_there) = self.first(&arguments[0], focus)?;
                let converted = self.lenient_double(item)?;
                return sure(self.or_else(converted, is_there, Atomic::Double(f64::NAN), expr)?);
            }
            _ => return None,
        };
        let operands = operands.into_iter().map(|operand| self.first(operand, focus)).collect::<Option<Vec<_>>>()?;
        let (items, are_there): (Vec<Item>, Vec<Lit>) = operands.into_iter().unzip();
        Some((self.operate(operation, items, expr)?, self.formula.and(are_there)))
    }
}
