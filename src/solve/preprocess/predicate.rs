//! Recognises conditions that test one string against constants, by what each function's declaration says. Exact.

use super::interval;
use crate::core::{Atomic, Cast, Check, Expr, Number, Test, Theory, ValueKind};
use crate::datatypes::Comparison;

/// A condition taken apart.
#[derive(Debug)]
pub struct Predicate<'e> {
    /// Nodes, strings or one string.
    pub subject: &'e Expr,
    /// True: some item of the subject passes. False: its string value, which is that of the first item, passes.
    pub existential: bool,
    pub test: Test,
}

impl<'e> Predicate<'e> {
    pub fn of(condition: &'e Expr) -> Option<Self> {
        match condition {
            Expr::Compare(comparison, left, right) => {
                Self::comparing(left, *comparison, right).or_else(|| Self::comparing(right, comparison.flipped(), left))
            }
            Expr::Matches(subject, pattern) => Self::on_string(subject, Check::Matches(pattern.clone())),
            Expr::Call(function, arguments) if let Theory::Test(check) = function.theory() => {
                let (subject, constants) = one_variable(arguments)?;
                Self::on_string(subject, check(&constants)?)
            }
            Expr::Cast(Cast::Boolean, operand) => {
                Self::on_string(measured(operand).unwrap_or(operand), Check::Differs(String::new()))
            }
            _ => None,
        }
    }

    fn comparing(subject: &'e Expr, comparison: Comparison, constant: &Expr) -> Option<Self> {
        let check = match constant.constant()? {
            Atomic::String(text) if comparison == Comparison::Equal => Check::Equals(text.to_string()),
            Atomic::String(text) => Check::Differs(text.to_string()),
            Atomic::Double(bound) => Check::Number(comparison, Number(bound)),
            _ => return None,
        };
        match (subject, check) {
            (_, check) if subject.is_sequence() => {
                Some(Self { subject: subject.items(), existential: true, test: Test::plain(check) })
            }
            (Expr::Cast(Cast::Number, text), check) => Self::on_string(text, check),
            (_, Check::Number(comparison, bound)) => match measured(subject) {
                Some(text) => Self::on_string(text, Check::Length(comparison, bound)),
                None => {
                    interval::solve(subject, comparison, bound.0).and_then(|(text, check)| Self::on_string(text, check))
                }
            },
            (_, check) => Self::on_string(subject, check),
        }
    }

    fn on_string(mut subject: &'e Expr, check: Check) -> Option<Self> {
        let mut rewrites = Vec::new();
        while let Expr::Call(function, arguments) = subject
            && let Theory::Rewrite(rewrite) = function.theory()
            && let Some((inner, constants)) = one_variable(arguments)
            && let Some(rewrite) = rewrite(&constants)
        {
            rewrites.insert(0, rewrite);
            subject = inner;
        }
        if let Expr::Cast(Cast::String, items) = subject {
            subject = items;
        }
        let is_text = matches!(subject.kind(), ValueKind::Nodes | ValueKind::Strings | ValueKind::String);
        is_text.then_some(Self { subject, existential: false, test: Test { rewrites, check } })
    }
}

/// The string, if this is the length of one.
fn measured(number: &Expr) -> Option<&Expr> {
    let Expr::Call(function, arguments) = number else { return None };
    matches!(function.theory(), Theory::Length).then(|| &arguments[0])
}

/// The one argument that is not constant, if it is a string, and the values of the others.
fn one_variable(arguments: &[Expr]) -> Option<(&Expr, Vec<Option<Atomic<'static>>>)> {
    let constants: Vec<_> = arguments.iter().map(Expr::constant).collect();
    let mut varying = arguments.iter().zip(&constants).filter(|pair| pair.1.is_none());
    let (Some((only, _)), None) = (varying.next(), varying.next()) else { return None };
    (only.kind() == ValueKind::String).then_some((only, constants))
}
