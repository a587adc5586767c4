//! Writes expressions as XPath text, and holds the names of axes and functions.

use std::fmt::{self, Display, Formatter};

use super::{Axis, Expr, Function, NodeTest, Operator, SetOperator, Start, Step};
use crate::datatypes::number_to_string;
use crate::xml::XML_NAMESPACE;

impl Axis {
    pub const NAMES: [(&str, Self); 13] = [
        ("child", Self::Child),
        ("descendant", Self::Descendant),
        ("descendant-or-self", Self::DescendantOrSelf),
        ("parent", Self::Parent),
        ("ancestor", Self::Ancestor),
        ("ancestor-or-self", Self::AncestorOrSelf),
        ("following-sibling", Self::FollowingSibling),
        ("preceding-sibling", Self::PrecedingSibling),
        ("following", Self::Following),
        ("preceding", Self::Preceding),
        ("attribute", Self::Attribute),
        ("namespace", Self::Namespace),
        ("self", Self::Itself),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES.iter().find(|&&(_, axis)| axis == self).map_or("", |&(name, _)| name)
    }
}

impl Function {
    /// Each function's name, and its least and greatest number of arguments.
    pub const SIGNATURES: [(&str, Self, usize, usize); 31] = [
        ("last", Self::Last, 0, 0),
        ("position", Self::Position, 0, 0),
        ("count", Self::Count, 1, 1),
        ("id", Self::Id, 1, 1),
        ("local-name", Self::LocalName, 0, 1),
        ("namespace-uri", Self::NamespaceUri, 0, 1),
        ("name", Self::Name, 0, 1),
        ("string", Self::String, 0, 1),
        ("concat", Self::Concat, 2, usize::MAX),
        ("starts-with", Self::StartsWith, 2, 2),
        ("ends-with", Self::EndsWith, 2, 2),
        ("contains", Self::Contains, 2, 2),
        ("substring-before", Self::SubstringBefore, 2, 2),
        ("substring-after", Self::SubstringAfter, 2, 2),
        ("substring", Self::Substring, 2, 3),
        ("string-length", Self::StringLength, 0, 1),
        ("normalize-space", Self::NormalizeSpace, 0, 1),
        ("translate", Self::Translate, 3, 3),
        ("boolean", Self::Boolean, 1, 1),
        ("not", Self::Not, 1, 1),
        ("true", Self::True, 0, 0),
        ("false", Self::False, 0, 0),
        ("lang", Self::Lang, 1, 1),
        ("number", Self::Number, 0, 1),
        ("sum", Self::Sum, 1, 1),
        ("floor", Self::Floor, 1, 1),
        ("ceiling", Self::Ceiling, 1, 1),
        ("round", Self::Round, 1, 1),
        ("current", Self::Current, 0, 0),
        ("tokenize", Self::Tokenize, 1, 1),
        ("distinct-values", Self::DistinctValues, 1, 1),
    ];

    pub fn name(self) -> &'static str {
        Self::SIGNATURES.iter().find(|signature| signature.1 == self).map_or("", |signature| signature.0)
    }
}

const UNARY: u8 = 6;
const PATH: u8 = 9;
const PRIMARY: u8 = 10;

impl Expr {
    /// How tightly it binds, and its operator if it has one.
    fn binding(&self) -> (u8, &'static str) {
        match self {
            Self::Or(_) => (0, "or"),
            Self::And(_) => (1, "and"),
            Self::Compare(comparison, ..) => (if comparison.is_equality() { 2 } else { 3 }, comparison.symbol()),
            Self::Arithmetic(Operator::Add, ..) => (4, "+"),
            Self::Arithmetic(Operator::Subtract, ..) => (4, "-"),
            Self::Arithmetic(Operator::Multiply, ..) => (5, "*"),
            Self::Arithmetic(Operator::Divide, ..) => (5, "div"),
            Self::Arithmetic(Operator::IntegerDivide, ..) => (5, "idiv"),
            Self::Arithmetic(Operator::Modulo, ..) => (5, "mod"),
            Self::Negate(_) => (UNARY, ""),
            Self::Number(number) if number.0.is_sign_negative() => (UNARY, ""),
            Self::Set(SetOperator::Union, _) => (7, "|"),
            Self::Set(SetOperator::Intersect, _) => (8, "intersect"),
            Self::Set(SetOperator::Except, _) => (8, "except"),
            // A lone `/` would take the operator after it for a name.
            Self::Path(Start::Root, steps) if steps.is_empty() => (0, ""),
            Self::Path(..) | Self::Filter(..) => (PATH, ""),
            Self::Literal(_) | Self::Number(_) | Self::Call(..) | Self::Matches(..) => (PRIMARY, ""),
        }
    }

    fn write_operand(&self, f: &mut Formatter<'_>, least: u8) -> fmt::Result {
        if self.binding().0 < least { write!(f, "({self})") } else { self.fmt(f) }
    }
}

/// Element names are written without their namespace, as users may write them.
impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Or(_) | Self::And(_) | Self::Compare(..) | Self::Arithmetic(..) | Self::Set(..) => {
                let (strength, operator) = self.binding();
                self.operands().into_iter().enumerate().try_for_each(|(index, operand)| {
                    if index > 0 {
                        write!(f, " {operator} ")?;
                    }
                    operand.write_operand(f, (strength + u8::from(index > 0)).max(1))
                })
            }
            Self::Negate(inner) => f.write_str("-").and_then(|()| inner.write_operand(f, UNARY)),
            Self::Path(start, steps) => write_path(f, start, steps),
            Self::Filter(items, predicates) => {
                items.write_operand(f, PRIMARY)?;
                predicates.iter().try_for_each(|predicate| write!(f, "[{predicate}]"))
            }
            Self::Literal(text) => f.write_str(&quoted(text)),
            Self::Number(number) if number.0.is_nan() => f.write_str("(0 div 0)"),
            Self::Number(number) if number.0.is_infinite() => write!(f, "({} div 0)", number.0.signum()),
            Self::Number(number) => f.write_str(&number_to_string(number.0)),
            Self::Call(function, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(Self::to_string).collect();
                write!(f, "{}({})", function.name(), arguments.join(", "))
            }
            Self::Matches(text, pattern) => write!(f, "matches({text}, {})", quoted(pattern.text())),
        }
    }
}

fn quoted(text: &str) -> String {
    match (text.contains('\''), text.contains('"')) {
        (false, _) => format!("'{text}'"),
        (true, false) => format!("\"{text}\""),
        (true, true) => format!("concat('{}')", text.replace('\'', "', \"'\", '")),
    }
}

fn write_path(f: &mut Formatter<'_>, start: &Start, steps: &[Step]) -> fmt::Result {
    match start {
        Start::Root if steps.is_empty() => return f.write_str("/"),
        Start::Context if steps.is_empty() => return f.write_str("."),
        Start::Nodes(nodes) if matches!(**nodes, Expr::Filter(..)) => nodes.fmt(f)?,
        Start::Nodes(nodes) => nodes.write_operand(f, PRIMARY)?,
        Start::Root | Start::Context => {}
    }
    let mut after_gap = false;
    for (index, step) in steps.iter().enumerate() {
        let is_bare = step.test == NodeTest::Node && step.predicates.is_empty();
        let is_gap = !after_gap && step.axis == Axis::DescendantOrSelf && is_bare && index + 1 < steps.len();
        let is_fused = !after_gap && step.axis == Axis::Descendant && !step.predicates.iter().any(Expr::is_positional);
        let leads = index == 0 && *start == Start::Context;
        f.write_str(match (leads, is_gap || is_fused) {
            (true, true) => "./",
            (true, false) => "",
            (false, _) => "/",
        })?;
        after_gap = is_gap;
        match step.axis {
            _ if is_gap => continue,
            _ if is_fused => write!(f, "/{}", step.test)?,
            Axis::Parent if is_bare => f.write_str("..")?,
            Axis::Child => step.test.fmt(f)?,
            Axis::Attribute => write!(f, "@{}", step.test)?,
            axis => write!(f, "{}::{}", axis.name(), step.test)?,
        }
        step.predicates.iter().try_for_each(|predicate| write!(f, "[{predicate}]"))?;
    }
    Ok(())
}

impl Display for NodeTest {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name { namespace, local } if &**namespace == XML_NAMESPACE => write!(f, "xml:{local}"),
            Self::Name { local, .. } => f.write_str(local),
            Self::Namespace(namespace) => write!(f, "*[namespace-uri() = {}]", quoted(namespace)),
            Self::Any | Self::Types(_) => f.write_str("*"),
            Self::Node => f.write_str("node()"),
            Self::Text => f.write_str("text()"),
            Self::Comment => f.write_str("comment()"),
            Self::Instruction(target) => {
                write!(f, "processing-instruction({})", target.as_deref().map(quoted).unwrap_or_default())
            }
        }
    }
}
