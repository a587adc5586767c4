//! Which conditions of an XSLT 1.0 module mean the same when a later processor runs it.
//!
//! An error in a pattern is no match. So it is enough that the versions agree wherever the later one has a value.

use crate::core::{Cast, Expr, Function, Operator, ValueKind};

/// True only if they agree. Later versions read more spellings as numbers, write numbers in other ways, compute in
/// decimals, order strings, and cast a node to the type of what it is compared with.
pub fn means_the_same(condition: &Expr) -> bool {
    let mut agrees = true;
    condition.walk(&mut |expr| {
        agrees &= match expr {
            Expr::Arithmetic(Operator::Divide, ..) | Expr::Cast(Cast::Number | Cast::Numbers, _) => false,
            Expr::Literal(value) => {
                value.to_f64().is_none_or(|number| number.fract() == 0.0 && number < f64::from(u32::MAX))
            }
            Expr::Cast(Cast::String, operand) => operand.kind() != ValueKind::Number,
            Expr::Compare(_, left, right) => {
                [left, right].iter().all(|side| !matches!(***side, Expr::Exists(_) | Expr::Cast(Cast::Boolean, _)))
            }
            Expr::Call(function, _) => !matches!(function, Function::Tokenize | Function::DistinctValues),
            _ => true,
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
            Expr::Exists(_) | Expr::Call(Function::Count, _) => false,
            _ => {
                expr.operands().iter().any(|operand| !matches!(operand.kind(), ValueKind::Number | ValueKind::Boolean))
            }
        };
    });
    found
}
