//! Spells forms of later XPath in the engines' fragment. The evaluator is better off with the originals.
//!
//! Exact wherever the original raises no error.

use std::sync::Arc;

use crate::core::{AtomicType, Cast, Expr, Function, ItemType, Occurrence, SequenceType, Step, ValueKind, Version};
use crate::datatypes::Comparison;

/// Each copy that it makes of a part is taken from `copies`.
pub fn reduced(expr: &Expr, copies: &mut usize) -> Option<Expr> {
    let mut copy = |times: usize| copies.checked_sub(times).map(|left| *copies = left);
    let open = || Expr::Opaque(Arc::new(expr.clone()));
    match expr {
        _ if let Some((nodes, _)) = counted(expr) => Some(nodes.clone()),
        _ if let Some(numerals) = Numerals::of(expr) => {
            copy(3).map(|()| Expr::Or(vec![numerals.holds_as_read(), Expr::And(vec![numerals.has_unread(), open()])]))
        }
        Expr::Call(function, sides) if let Some(ordered) = in_string_order(function.name(), sides) => {
            copy(1).map(|()| ordered)
        }
        Expr::Cast(Cast::FalseOnError, condition) => {
            let mut hazards = Vec::new();
            let is_known = add_hazards(condition, &mut hazards).is_some() && copy(hazards.len()).is_some();
            let is_safe = is_known.then(|| Expr::And(hazards.into_iter().map(Expr::not).collect()));
            let succeeds = is_safe.map_or_else(open, |is_safe| Expr::Or(vec![is_safe, open()]));
            copy(1).map(|()| Expr::And(vec![Expr::clone(condition), succeeds]))
        }
        Expr::ContextItem(SequenceType::STRING) => Some(Expr::ContextItem(SequenceType::STRINGS).cast(Cast::String)),
        Expr::If(parts) if parts.iter().all(|part| part.kind() == ValueKind::Boolean) => {
            let [condition, then, otherwise] = parts.as_ref().clone();
            let branches = [[condition.clone(), then], [condition.not(), otherwise]];
            copy(1).map(|()| Expr::Or(branches.map(|branch| Expr::And(branch.into())).into()))
        }
        Expr::Compare(comparison, left, right) => on_strings(*comparison, left, right, &mut copy)
            .or_else(|| on_strings(comparison.flipped(), right, left, &mut copy)),
        _ => None,
    }
}

fn on_strings(
    comparison: Comparison,
    side: &Expr,
    other: &Expr,
    copy: &mut impl FnMut(usize) -> Option<()>,
) -> Option<Expr> {
    let compared = |item: &Expr| item.clone().compared(comparison, other.clone());
    let is_string = |item: &Expr| item.kind() == ValueKind::String;
    match side {
        Expr::ContextItem(SequenceType::STRING) => Some(compared(&Expr::ContextItem(SequenceType::STRINGS))),
        Expr::Sequence(items) if !items.is_empty() && items.iter().all(is_string) => {
            copy(items.len()).map(|()| Expr::Or(items.iter().map(compared).collect()))
        }
        Expr::Map(nodes, item) if nodes.kind() == ValueKind::Nodes && is_string(item) && !item.is_positional() => {
            matches!(other, Expr::Literal(_)).then(|| nodes.filtered(&[compared(item)]).exists())
        }
        _ => None,
    }
}

/// A general comparison of two sides with one string at most, as a function that can be tried on samples.
fn in_string_order(symbol: &str, sides: &[Expr]) -> Option<Expr> {
    let (_, word) = [("<", "lt"), ("<=", "le"), (">", "gt"), (">=", "ge")].into_iter().find(|it| it.0 == symbol)?;
    let (mut conditions, mut strings) = (Vec::new(), Vec::new());
    for side in sides {
        strings.push(match side {
            Expr::Cast(Cast::Atomize, node)
                if node.kind() == ValueKind::Nodes && !node.static_type().occurrence.may_be_many() =>
            {
                conditions.push(Expr::clone(node).exists());
                Expr::clone(node).cast(Cast::String)
            }
            _ => Some(side.clone()).filter(|side| side.kind() == ValueKind::String)?,
        });
    }
    conditions.push(Expr::Call(Function::named(word, Version::Later)?, strings));
    Some(Expr::And(conditions))
}

/// A general comparison of nodes with a number. What XPath 1.0 can read as a number has the same value later, so it is
/// open only where some node is spelled otherwise, as `+1` and `1e3` are.
struct Numerals<'e> {
    nodes: &'e Expr,
    comparison: Comparison,
    number: Expr,
}

impl<'e> Numerals<'e> {
    fn of(expr: &'e Expr) -> Option<Self> {
        let Expr::Call(function, sides) = expr else { return None };
        let (comparison, nodes, other) = match (Comparison::written(function.name())?, &sides[..]) {
            (comparison, [Expr::Cast(Cast::Atomize, nodes), other]) => (comparison, nodes, other),
            (comparison, [other, Expr::Cast(Cast::Atomize, nodes)]) => (comparison.flipped(), nodes, other),
            _ => return None,
        };
        let number = match other {
            Expr::Literal(value) => Expr::number(value.to_f64().filter(|number| number.is_finite())?),
            Expr::Cast(Cast::To(AtomicType::Integer), double) if double.whole_bound().is_some() => Expr::clone(double),
            _ => return None,
        };
        (nodes.kind() == ValueKind::Nodes).then_some(Self { nodes, comparison, number })
    }

    fn holds_as_read(&self) -> Expr {
        let some = |comparison| self.nodes.clone().cast(Cast::Numbers).compared(comparison, self.number.clone());
        match self.comparison {
            // What cannot be read would be unequal to everything.
            Comparison::NotEqual => Expr::Or(vec![some(Comparison::Less), some(Comparison::Greater)]),
            comparison => some(comparison),
        }
    }

    fn has_unread(&self) -> Expr {
        let is = |comparison| Expr::HERE.cast(Cast::Numbers).compared(comparison, Expr::number(0.0));
        self.nodes.filtered(&[Expr::Or(vec![is(Comparison::Less), is(Comparison::GreaterOrEqual)]).not()]).exists()
    }
}

/// The nodes and how many there must be, if this raises an error just when they are too many or too few.
fn counted(expr: &Expr) -> Option<(&Expr, Occurrence)> {
    let Expr::Cast(Cast::Argument(wanted), nodes) = expr else { return None };
    (wanted.item == ItemType::NODE && nodes.kind() == ValueKind::Nodes).then_some((nodes, wanted.occurrence))
}

/// Adds conditions, one of which holds wherever it raises an error. `None` if that takes more than the engines know.
fn add_hazards(expr: &Expr, hazards: &mut Vec<Expr>) -> Option<()> {
    let mut among = |nodes: Expr, predicates: &[Expr]| {
        let mut inner = Vec::new();
        predicates.iter().try_for_each(|predicate| add_hazards(predicate, &mut inner))?;
        for hazard in inner {
            hazards.push(nodes.filtered(&[Some(hazard).filter(|hazard| !hazard.is_positional())?]).exists());
        }
        Some(())
    };
    match expr {
        _ if !expr.may_raise() => return Some(()),
        Expr::Path(start, steps) => {
            let mut nodes = Expr::Path(start.clone(), Vec::new());
            for step in steps {
                nodes = nodes.with_steps(&[Step::new(step.axis, step.test.clone())]);
                among(nodes.clone(), &step.predicates)?;
            }
        }
        Expr::Filter(nodes, predicates) if nodes.kind() == ValueKind::Nodes => among(Expr::clone(nodes), predicates)?,
        Expr::Filter(..) | Expr::Map(..) | Expr::Bind(..) | Expr::Apply(..) => return None,
        _ if let Some((nodes, occurrence)) = counted(expr) => {
            hazards.extend((!occurrence.allows(0)).then(|| nodes.clone().exists().not()));
            hazards.extend((!occurrence.allows(1)).then(|| nodes.clone().exists()));
            hazards.extend((!occurrence.allows(2)).then(|| nodes.clone().count_is(Comparison::Greater, 1.0)));
        }
        _ if let Some(numerals) = Numerals::of(expr) => hazards.push(numerals.has_unread()),
        _ if expr.may_raise_itself() => return None,
        _ => {}
    }
    expr.operands().into_iter().try_for_each(|operand| add_hazards(operand, hazards))
}
