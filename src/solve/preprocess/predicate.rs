//! Recognises conditions that test one string against constants. Each is a regular language, exactly.

use super::interval;
use crate::core::{Expr, Function, Number, ValueKind, scalar};
use crate::datatypes::chars::is_space;
use crate::datatypes::{Comparison, Language, Pattern, number_to_string, string_to_number};

/// A property of a string: some rewrites, innermost first, and then a check.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    rewrites: Vec<Rewrite>,
    pub check: Check,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Rewrite {
    Normalize,
    Surround(String, String),
    Translate(String, String),
    /// From an index up to another, both from 0.
    Slice(usize, Option<usize>),
    Before(String),
    After(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Check {
    Equals(String),
    Differs(String),
    Number(Comparison, Number),
    /// The number is in a closed interval; or, if not `inside`, it is not, or is NaN.
    Between {
        low: Number,
        high: Number,
        inside: bool,
    },
    Length(Comparison, Number),
    StartsWith(String),
    EndsWith(String),
    Contains(String),
    OneOf(Vec<String>),
    Matches(Pattern),
    Numeric,
    Blank,
    Token,
}

/// A condition taken apart.
#[derive(Debug)]
pub struct Predicate<'e> {
    pub subject: &'e Expr,
    /// True: some item of the subject passes. False: its string value, which is that of the first item, passes.
    pub existential: bool,
    pub test: Test,
}

/// `contains('a b c', x)` lists the parts of its first argument, so that must be short.
const LONGEST_LISTED_STRING: usize = 60;

impl Test {
    pub fn plain(check: Check) -> Self {
        Self { rewrites: Vec::new(), check }
    }

    /// The check, if it applies to the string as it is.
    pub fn direct(&self) -> Option<&Check> {
        self.rewrites.is_empty().then_some(&self.check)
    }

    /// The only strings that can give another result than all the rest.
    pub fn constants(&self) -> Option<&[String]> {
        match self.direct()? {
            Check::Equals(text) | Check::Differs(text) => Some(std::slice::from_ref(text)),
            Check::OneOf(texts) => Some(texts),
            _ => None,
        }
    }

    pub fn holds(&self, text: &str) -> bool {
        let text = self.rewrites.iter().fold(text.to_owned(), |text, rewrite| match rewrite {
            Rewrite::Normalize => scalar::normalize_space(&text),
            Rewrite::Surround(before, after) => format!("{before}{text}{after}"),
            Rewrite::Translate(from, to) => scalar::translate(&text, from, to),
            Rewrite::Slice(start, end) => text.chars().take(end.unwrap_or(usize::MAX)).skip(*start).collect(),
            Rewrite::Before(separator) => scalar::substring_before(&text, separator).to_owned(),
            Rewrite::After(separator) => scalar::substring_after(&text, separator).to_owned(),
        });
        match &self.check {
            Check::Equals(other) => text == *other,
            Check::Differs(other) => text != *other,
            Check::Number(comparison, bound) => comparison.holds(string_to_number(&text), bound.0),
            Check::Between { low, high, inside } => (low.0..=high.0).contains(&string_to_number(&text)) == *inside,
            Check::Length(comparison, bound) => comparison.holds(text.chars().count() as f64, bound.0),
            Check::StartsWith(part) => text.starts_with(part),
            Check::EndsWith(part) => text.ends_with(part),
            Check::Contains(part) => text.contains(part),
            Check::OneOf(texts) => texts.contains(&text),
            Check::Matches(pattern) => pattern.is_match(&text),
            Check::Numeric => !string_to_number(&text).is_nan(),
            Check::Blank => text.chars().all(is_space),
            Check::Token => !text.is_empty() && !text.contains(is_space),
        }
    }

    /// `None` if its automaton would be too large.
    pub fn language(&self) -> Option<Language> {
        let checked = match &self.check {
            Check::Equals(text) => Language::of([text.as_str()]),
            Check::Differs(text) => Language::of([text.as_str()]).complement(),
            Check::Number(comparison, bound) => Language::number(*comparison, bound.0),
            Check::Between { low, high, inside } => {
                let within = Language::number(Comparison::GreaterOrEqual, low.0)
                    .intersect(&Language::number(Comparison::LessOrEqual, high.0))?;
                if *inside { within } else { within.complement() }
            }
            Check::Length(comparison, bound) => Language::length(*comparison, bound.0)?,
            Check::StartsWith(part) => Language::starting_with(part),
            Check::EndsWith(part) => Language::ending_with(part),
            Check::Contains(part) => Language::containing(part),
            Check::OneOf(texts) => Language::of(texts.iter().map(String::as_str)),
            Check::Matches(pattern) => pattern.language()?,
            Check::Numeric => Language::numeric(),
            Check::Blank => Language::blank(),
            Check::Token => Language::token(),
        };
        self.rewrites.iter().rev().try_fold(checked, |language, rewrite| match rewrite {
            Rewrite::Normalize => language.before_normalizing(),
            Rewrite::Surround(before, after) => Some(language.between(before, after)),
            Rewrite::Translate(from, to) => language.before_translating(from, to),
            Rewrite::Slice(start, end) => language.before_slicing(*start, *end),
            Rewrite::Before(separator) => language.before_cutting(separator, true),
            Rewrite::After(separator) => language.before_cutting(separator, false),
        })
    }

    /// What `lang(wanted)` asks of an `xml:lang` value.
    pub fn language_tag(wanted: &str) -> Self {
        let (upper, lower) = (('A'..='Z').collect(), ('a'..='z').collect());
        let rewrites = vec![Rewrite::Translate(upper, lower), Rewrite::Surround(String::new(), "-".to_owned())];
        Self { rewrites, check: Check::StartsWith(format!("{}-", wanted.to_ascii_lowercase())) }
    }
}

/// The value of an expression that is a number whatever the document.
pub fn constant_number(expr: &Expr) -> Option<f64> {
    match expr {
        Expr::Number(number) => Some(number.0),
        Expr::Literal(text) => Some(string_to_number(text)),
        Expr::Negate(inner) => constant_number(inner).map(|number| -number),
        Expr::Arithmetic(operator, left, right) => {
            Some(operator.apply(constant_number(left)?, constant_number(right)?))
        }
        _ => None,
    }
}

pub fn constant_string(expr: &Expr) -> Option<String> {
    match expr {
        Expr::Literal(text) => Some(text.clone()),
        Expr::Call(Function::Concat, parts) => parts.iter().map(constant_string).collect(),
        _ => constant_number(expr).map(number_to_string),
    }
}

pub fn is_sequence(expr: &Expr) -> bool {
    matches!(expr.kind(), ValueKind::Nodes | ValueKind::Strings)
}

impl<'e> Predicate<'e> {
    /// Takes apart an expression that is used as a truth value.
    pub fn of(expr: &'e Expr) -> Option<Self> {
        match expr {
            Expr::Compare(comparison, left, right) => {
                Self::comparing(left, *comparison, right).or_else(|| Self::comparing(right, comparison.flipped(), left))
            }
            Expr::Matches(subject, pattern) => Self::on_string(subject, Check::Matches(pattern.clone())),
            Expr::Call(function @ (Function::StartsWith | Function::EndsWith | Function::Contains), arguments) => {
                Self::searching(*function, &arguments[0], &arguments[1])
            }
            Expr::Call(Function::StringLength, arguments) => {
                Self::on_string(&arguments[0], Check::Differs(String::new()))
            }
            _ if expr.kind() == ValueKind::String => Self::on_string(expr, Check::Differs(String::new())),
            _ => None,
        }
    }

    fn searching(function: Function, whole: &'e Expr, part: &'e Expr) -> Option<Self> {
        if let Some(part) = constant_string(part) {
            let check = match function {
                Function::StartsWith => Check::StartsWith(part),
                Function::EndsWith => Check::EndsWith(part),
                _ => Check::Contains(part),
            };
            return Self::on_string(whole, check);
        }
        let whole: Vec<char> =
            constant_string(whole).filter(|text| text.len() <= LONGEST_LISTED_STRING)?.chars().collect();
        let ranges = (0..=whole.len()).flat_map(|start| (start..=whole.len()).map(move |end| start..end));
        let fitting = ranges.filter(|range| match function {
            Function::StartsWith => range.start == 0,
            Function::EndsWith => range.end == whole.len(),
            _ => true,
        });
        let mut parts: Vec<String> = fitting.map(|range| whole[range].iter().collect()).collect();
        parts.sort();
        parts.dedup();
        Self::on_string(part, Check::OneOf(parts))
    }

    fn comparing(subject: &'e Expr, comparison: Comparison, constant: &Expr) -> Option<Self> {
        let as_strings =
            comparison.is_equality() && constant.kind() == ValueKind::String && subject.kind() != ValueKind::Number;
        let check = match comparison {
            Comparison::Equal if as_strings => Check::Equals(constant_string(constant)?),
            _ if as_strings => Check::Differs(constant_string(constant)?),
            _ => Check::Number(comparison, Number(constant_number(constant)?)),
        };
        match (subject, check) {
            (_, check) if is_sequence(subject) => Some(Self { subject, existential: true, test: Test::plain(check) }),
            (Expr::Call(Function::StringLength, arguments), Check::Number(comparison, bound)) => {
                Self::on_string(&arguments[0], Check::Length(comparison, bound))
            }
            (Expr::Call(Function::Number, arguments), check) => Self::on_string(&arguments[0], check),
            (_, Check::Number(comparison, bound)) if subject.kind() == ValueKind::Number => {
                let (text, check) = interval::solve(subject, comparison, bound.0)?;
                Self::on_string(text, check)
            }
            (_, check) => Self::on_string(subject, check),
        }
    }

    fn on_string(mut subject: &'e Expr, check: Check) -> Option<Self> {
        let mut rewrites = Vec::new();
        while let Some((inner, rewrite)) = peel(subject) {
            rewrites.splice(0..0, rewrite);
            subject = inner;
        }
        let is_text = is_sequence(subject) || subject.kind() == ValueKind::String;
        is_text.then_some(Self { subject, existential: false, test: Test { rewrites, check } })
    }
}

/// The one variable argument of a string function, and what the function does to it.
fn peel(expr: &Expr) -> Option<(&Expr, Option<Rewrite>)> {
    let Expr::Call(function, arguments) = expr else { return None };
    match function {
        Function::String => Some((&arguments[0], None)),
        Function::NormalizeSpace => Some((&arguments[0], Some(Rewrite::Normalize))),
        Function::Translate => {
            let rewrite = Rewrite::Translate(constant_string(&arguments[1])?, constant_string(&arguments[2])?);
            Some((&arguments[0], Some(rewrite)))
        }
        Function::SubstringBefore | Function::SubstringAfter => {
            let separator = constant_string(&arguments[1]).filter(|separator| !separator.is_empty())?;
            let cut = if *function == Function::SubstringBefore { Rewrite::Before } else { Rewrite::After };
            Some((&arguments[0], Some(cut(separator))))
        }
        Function::Substring => {
            let position =
                |argument: &Expr| constant_number(argument).map(scalar::round).filter(|number| number.abs() < 1e6);
            let start = position(&arguments[1])? - 1.0;
            let end = arguments.get(2).map_or(Some(None), |length| Some(Some((start + position(length)?) as usize)))?;
            Some((&arguments[0], Some(Rewrite::Slice(start as usize, end))))
        }
        Function::Concat => {
            let variable = arguments.iter().position(|argument| constant_string(argument).is_none())?;
            let join = |parts: &[Expr]| parts.iter().map(constant_string).collect::<Option<String>>();
            let rewrite = Rewrite::Surround(join(&arguments[..variable])?, join(&arguments[variable + 1..])?);
            Some((&arguments[variable], Some(rewrite)))
        }
        _ => None,
    }
}
