//! Which conditions mean the same in XPath 1.0 and in later versions.
//!
//! An error in a pattern is no match. So it is enough that the versions agree wherever the later one has a value.

use crate::core::{Expr, Function, Operator, ValueKind};

/// True only if they agree. Later versions read more spellings as numbers, write numbers in other ways, compute in
/// decimals, order strings, and cast a node to the type of what it is compared with.
pub fn means_the_same(condition: &Expr) -> bool {
    let mut agrees = true;
    condition.walk(&mut |expr| {
        let kinds: Vec<ValueKind> = expr.operands().into_iter().map(Expr::kind).collect();
        let all_are = |allowed: &[ValueKind]| kinds.iter().all(|kind| allowed.contains(kind));
        agrees &= match expr {
            Expr::Compare(comparison, ..) => {
                all_are(&[ValueKind::Number])
                    || all_are(&[ValueKind::Boolean])
                    || (comparison.is_equality() && all_are(&[ValueKind::Nodes, ValueKind::String]))
            }
            Expr::Arithmetic(Operator::Divide, ..) => false,
            Expr::Number(number) => number.0.fract() == 0.0 && number.0 < f64::from(u32::MAX),
            Expr::Or(_) | Expr::And(_) => true,
            Expr::Call(Function::Not | Function::Boolean | Function::Count, _) => true,
            Expr::Call(Function::StringLength, _) => !kinds.contains(&ValueKind::Number),
            _ => match expr.kind() {
                ValueKind::Number => all_are(&[ValueKind::Number]),
                ValueKind::Strings => false,
                ValueKind::Nodes | ValueKind::String | ValueKind::Boolean => !kinds.contains(&ValueKind::Number),
            },
        };
    });
    agrees
}

/// Whether anything but the shape of the tree can make a difference to it.
pub fn reads_values(condition: &Expr) -> bool {
    let mut found = false;
    condition.walk(&mut |expr| {
        found |= match expr {
            Expr::Or(_) | Expr::And(_) | Expr::Set(..) | Expr::Path(..) | Expr::Filter(..) => false,
            Expr::Call(Function::Not | Function::Boolean | Function::Count, _) => false,
            _ => {
                expr.operands().iter().any(|operand| !matches!(operand.kind(), ValueKind::Number | ValueKind::Boolean))
            }
        };
    });
    found
}

/// Whether it has a `<` or `>` that compares numbers in XPath 1.0 and strings later.
pub fn orders_strings(path: &Expr) -> bool {
    let mut found = false;
    path.walk(&mut |expr| {
        if let Expr::Compare(comparison, left, right) = expr {
            found |= !comparison.is_equality() && [left, right].iter().all(|side| side.kind() != ValueKind::Number);
        }
    });
    found
}
