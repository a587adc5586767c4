//! Lowers XPath: resolves names, checks types, makes conversions explicit and brings paths into their normal form.

use std::sync::Arc;

use super::coercion;
use super::syntax::{self as xpath, Form, Origin, Test, XPath};
use crate::core::functions::{Declaration, Parameter};
use crate::core::{
    Atomic, Axis, Expr, Function, NodeTest, Operator, QName, SequenceType, SetOperator, Start, Step, ValueKind, Version,
};
use crate::datatypes::{Comparison, Pattern};
use crate::frontend::vocabulary::Vocabulary;
use crate::source::{Error, ErrorKind, Result, Span, limits};
use crate::xml::XML_NAMESPACE;

/// What XPath writes as functions, and the core has as operators and casts.
pub const OPERATOR_NAMES: [&str; 7] = ["true", "false", "boolean", "not", "string", "number", "matches"];

/// What names mean in an expression.
pub struct StaticContext<'a> {
    /// Prefixes and their namespaces. The first binding of a prefix counts.
    prefixes: &'a [(Arc<str>, Arc<str>)],
    vocabulary: Option<&'a Vocabulary>,
    /// Whether a name that the schema never declares is an error, and not a warning.
    pub is_strict: bool,
    pub warnings: Vec<Error>,
    /// Whether the context item is a string from `tokenize` or `distinct-values`.
    on_strings: bool,
    /// How deep the operators around this place nest.
    operators: u64,
}

impl<'a> StaticContext<'a> {
    /// Plain XPath 1.0, as in XSD and XSLT: a name without a prefix is in no namespace.
    pub fn new(prefixes: &'a [(Arc<str>, Arc<str>)]) -> Self {
        Self { prefixes, vocabulary: None, is_strict: false, warnings: Vec::new(), on_strings: false, operators: 0 }
    }

    pub fn of_schema(prefixes: &'a [(Arc<str>, Arc<str>)], vocabulary: &'a Vocabulary) -> Self {
        Self { vocabulary: Some(vocabulary), ..Self::new(prefixes) }
    }

    pub fn lower(&mut self, syntax: &XPath) -> Result<Expr> {
        Ok(match &syntax.form {
            Form::Chain(first, rest) => self.chain(first, rest).map_err(|error| error.at(syntax.span.clone()))?,
            Form::Negate(inner) => Expr::Negate(Box::new(coercion::number(self.lower(inner)?))),
            Form::Path(origin, steps) => self.path(origin, steps)?,
            Form::Filter(items, predicates) => {
                let items = self.items(items)?;
                let on_strings = items.kind() == ValueKind::Strings;
                Expr::Filter(Box::new(items), self.predicates(predicates, on_strings)?)
            }
            Form::Literal(text) => Expr::string(text),
            Form::Number(number) => Expr::number(*number),
            Form::Call(name, arguments) => self.call(name, arguments)?,
        })
    }

    /// Lowers an expression of which only the truth matters.
    pub fn condition(&mut self, syntax: &XPath) -> Result<Expr> {
        self.lower(syntax).map(coercion::boolean)
    }

    /// Lowers a field of a rule: to nodes, or else to strings.
    pub fn field(&mut self, syntax: &XPath) -> Result<Expr> {
        self.lower(syntax).map(|field| if field.kind() == ValueKind::Nodes { field } else { coercion::strings(field) })
    }

    /// Lowers an expression that must select nodes.
    pub fn nodes(&mut self, syntax: &XPath) -> Result<Expr> {
        self.of_kind(syntax, &[ValueKind::Nodes])
    }

    fn items(&mut self, syntax: &XPath) -> Result<Expr> {
        self.of_kind(syntax, &[ValueKind::Nodes, ValueKind::Strings])
    }

    fn of_kind(&mut self, syntax: &XPath, allowed: &[ValueKind]) -> Result<Expr> {
        let expr = self.lower(syntax)?;
        let found = match expr.kind() {
            kind if allowed.contains(&kind) => return Ok(expr),
            ValueKind::Boolean => "true or false",
            ValueKind::Number => "a number",
            ValueKind::String => "a string",
            ValueKind::Strings => "strings",
            ValueKind::Nodes | ValueKind::Numbers | ValueKind::Other => "other values",
        };
        Err(meaning(format!("nodes are needed here, but this gives {found}"), &syntax.span))
    }

    fn context_item(&self) -> Expr {
        if self.on_strings { Expr::ContextItem(SequenceType::STRINGS) } else { Expr::HERE }
    }

    fn predicates(&mut self, predicates: &[XPath], on_strings: bool) -> Result<Vec<Expr>> {
        let outer = std::mem::replace(&mut self.on_strings, on_strings);
        let lowered = predicates.iter().map(|predicate| self.lower(predicate).map(coercion::predicate)).collect();
        self.on_strings = outer;
        lowered
    }

    fn chain(&mut self, first: &XPath, rest: &[(&'static str, XPath)]) -> Result<Expr> {
        let operands = std::iter::once(first).chain(rest.iter().map(|(_, operand)| operand));
        match rest.first().map_or("", |&(operator, _)| operator) {
            "or" => return operands.map(|operand| self.condition(operand)).collect::<Result<_>>().map(Expr::Or),
            "and" => return operands.map(|operand| self.condition(operand)).collect::<Result<_>>().map(Expr::And),
            "|" => {
                let sets = operands.map(|operand| self.nodes(operand)).collect::<Result<_>>()?;
                return Ok(Expr::Set(SetOperator::Union, sets));
            }
            _ => {}
        }
        self.operators += rest.len() as u64;
        limits::OPERATOR_CHAIN.check(self.operators)?;
        let on_sets = matches!(rest[0].0, "intersect" | "except");
        let mut operand = |syntax| if on_sets { self.nodes(syntax) } else { self.lower(syntax) };
        let mut left = operand(first)?;
        for (operator, right) in rest {
            left = binary(operator, left, operand(right)?);
        }
        self.operators -= rest.len() as u64;
        Ok(left)
    }

    fn path(&mut self, origin: &Origin, written: &[xpath::Step]) -> Result<Expr> {
        let (start, mut steps) = match origin {
            Origin::Root => (Start::Root, Vec::new()),
            Origin::Context => (Start::Context, Vec::new()),
            Origin::Nodes(nodes) => match self.nodes(nodes)? {
                Expr::Path(start, steps) => (start, steps),
                nodes => (Start::Nodes(Box::new(nodes)), Vec::new()),
            },
        };
        for syntax in written {
            let mut step = self.step(syntax)?;
            let is_bare =
                |step: &Step, axis| step.axis == axis && step.test == NodeTest::Node && step.predicates.is_empty();
            if is_bare(&step, Axis::Itself) {
                continue;
            }
            if self.on_strings && start == Start::Context {
                let error = meaning("`.` is a string here, and no step can start from it", &syntax.span);
                return Err(error.with_help("start from `current()` or from the root"));
            }
            if step.axis == Axis::Child
                && !step.predicates.iter().any(Expr::is_positional)
                && steps.pop_if(|last| is_bare(last, Axis::DescendantOrSelf)).is_some()
            {
                step.axis = Axis::Descendant;
            }
            steps.push(step);
        }
        limits::OPERATOR_CHAIN.check(steps.len() as u64).map_err(|error| error.at(written[0].span.clone()))?;
        Ok(match start {
            Start::Nodes(nodes) if steps.is_empty() => *nodes,
            Start::Context if steps.is_empty() => self.context_item(),
            start => Expr::Path(start, steps),
        })
    }

    fn step(&mut self, step: &xpath::Step) -> Result<Step> {
        let Some(&(_, axis)) = Axis::NAMES.iter().find(|(name, _)| *name == step.axis) else {
            let error = meaning(format!("there is no axis `{}`", step.axis), &step.span);
            return Err(error.suggesting(&step.axis, Axis::NAMES.map(|(name, _)| name)));
        };
        let test = match &step.test {
            Test::Name(name) => self.name_test(name, axis)?,
            Test::Any => NodeTest::Any,
            Test::Node => NodeTest::Node,
            Test::Text => NodeTest::Text,
            Test::Comment => NodeTest::Comment,
            Test::Instruction(target) => NodeTest::Instruction(target.as_deref().map(Arc::from)),
        };
        Ok(Step { axis, test, predicates: self.predicates(&step.predicates, false)? })
    }

    fn name_test(&mut self, written: &Span, axis: Axis) -> Result<NodeTest> {
        let (prefix, local) = written.text().split_once(':').unwrap_or(("", written.text()));
        let declared = self.vocabulary.filter(|_| axis != Axis::Namespace).map(|vocabulary| match axis {
            Axis::Attribute => ("attribute", &vocabulary.attributes),
            _ => ("element", &vocabulary.elements),
        });
        let spelled = declared.map_or(&[][..], |(_, names)| names.with_local(written.text()));
        let name = match (prefix, self.namespace_of(prefix)) {
            ("", _) if axis == Axis::Attribute || spelled.iter().any(|name| name.namespace.is_empty()) => {
                QName::new("", local, "")
            }
            ("", _) => match spelled {
                [] => QName::new("", local, ""),
                [only] => only.clone(),
                several => return Err(ambiguous(written, several)),
            },
            (_, Some(namespace)) if local == "*" => return Ok(NodeTest::Namespace(namespace.into())),
            (_, namespace) => match (namespace.map(|namespace| QName::new(namespace, local, prefix)), spelled) {
                (Some(name), []) => name,
                (Some(name), _) if declared.is_some_and(|(_, names)| names.admits(&name)) => name,
                // The DTD cannot bind this prefix, so the colon is part of the name.
                (_, [unbound, ..]) => unbound.clone(),
                (None, []) => {
                    let error = meaning(format!("the prefix `{prefix}` is bound to no namespace"), written);
                    return Err(
                        error.with_help(format!("add `namespace {prefix} = \"URI\"`, or pass --ns {prefix}=URI"))
                    );
                }
            },
        };
        if let Some((kind, names)) = declared.filter(|(_, names)| !names.admits(&name)) {
            let fault = names.unknown(kind, &name).at(written.clone());
            if self.is_strict {
                return Err(fault);
            }
            self.warnings.push(fault);
        }
        Ok(NodeTest::Name { namespace: name.namespace, local: name.local })
    }

    fn namespace_of(&self, prefix: &str) -> Option<&'a str> {
        let bound = self.prefixes.iter().find(|(bound, _)| &**bound == prefix).map(|(_, namespace)| &**namespace);
        (prefix == "xml").then_some(XML_NAMESPACE).or(bound)
    }

    fn call(&mut self, name: &Span, arguments: &[XPath]) -> Result<Expr> {
        let (least, most, make): (_, _, fn(Expr) -> Expr) = match name.text() {
            "matches" => return self.matches(name, arguments),
            "true" => (0, 0, |_| Expr::TRUE),
            "false" => (0, 0, |_| Expr::Literal(Atomic::Boolean(false))),
            "boolean" => (1, 1, coercion::boolean),
            "not" => (1, 1, |operand| coercion::boolean(operand).not()),
            "string" => (0, 1, coercion::string),
            "number" => (0, 1, coercion::number),
            _ => return self.declared_call(name, arguments),
        };
        check_arity(name, arguments.len(), least, most)?;
        Ok(make(arguments.first().map_or(Ok(self.context_item()), |operand| self.lower(operand))?))
    }

    fn declared_call(&mut self, name: &Span, arguments: &[XPath]) -> Result<Expr> {
        let Some(function) = Function::named(name.text(), Version::First) else {
            let known = Function::all(Version::First).map(Function::name).chain(OPERATOR_NAMES);
            return Err(meaning(format!("there is no function `{}`", name.text()), name).suggesting(name.text(), known));
        };
        let Declaration { required, parameters, is_variadic, defaults_to_context, .. } = *function.declaration();
        check_arity(name, arguments.len(), required, if is_variadic { usize::MAX } else { parameters.len() })?;
        let mut lowered = Vec::new();
        for index in 0..arguments.len().max(if defaults_to_context { parameters.len() } else { 0 }) {
            let parameter = parameters[index.min(parameters.len() - 1)];
            let argument = match (arguments.get(index), parameter) {
                (None, Parameter::Of(SequenceType::NODE_SET)) if self.on_strings => {
                    return Err(meaning("`.` is a string here, which has no name", name));
                }
                (None, _) => self.context_item(),
                (Some(argument), Parameter::Of(SequenceType::NODE_SET)) => self.nodes(argument)?,
                (Some(argument), Parameter::Of(wanted))
                    if wanted.occurrence.may_be_many() && function != Function::Id =>
                {
                    self.items(argument)?
                }
                (Some(argument), _) => self.lower(argument)?,
            };
            lowered.push(match parameter {
                Parameter::Text | Parameter::AnyText | Parameter::Of(SequenceType::STRING) => {
                    coercion::string(argument)
                }
                Parameter::Of(SequenceType::STRINGS) => coercion::strings(argument),
                Parameter::Of(SequenceType::DOUBLE) => coercion::number(argument),
                Parameter::Of(SequenceType::DOUBLES) => coercion::numbers(argument),
                Parameter::Of(SequenceType::BOOLEAN) => coercion::boolean(argument),
                Parameter::Of(_) => argument,
            });
        }
        Ok(Expr::Call(function, lowered))
    }

    fn matches(&mut self, name: &Span, arguments: &[XPath]) -> Result<Expr> {
        check_arity(name, arguments.len(), 2, 2)?;
        let XPath { form: Form::Literal(text), span } = &arguments[1] else {
            return Err(meaning("the pattern of `matches` must be a string in quotes", &arguments[1].span));
        };
        let pattern =
            Pattern::xpath(text, "").map_err(|cause| meaning(format!("this pattern is wrong: {cause}"), span))?;
        Ok(Expr::Matches(Box::new(coercion::string(self.lower(&arguments[0])?)), pattern))
    }
}

fn binary(operator: &str, left: Expr, right: Expr) -> Expr {
    let arithmetic = match operator {
        "intersect" => return Expr::Set(SetOperator::Intersect, vec![left, right]),
        "except" => return Expr::Set(SetOperator::Except, vec![left, right]),
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "div" => Operator::Divide,
        "mod" => Operator::Modulo,
        _ => {
            let comparison = match operator {
                "=" => Comparison::Equal,
                "!=" => Comparison::NotEqual,
                "<" => Comparison::Less,
                "<=" => Comparison::LessOrEqual,
                ">" => Comparison::Greater,
                _ => Comparison::GreaterOrEqual,
            };
            return coercion::comparison(comparison, left, right);
        }
    };
    Expr::Arithmetic(arithmetic, Box::new(coercion::number(left)), Box::new(coercion::number(right)))
}

fn check_arity(name: &Span, given: usize, least: usize, most: usize) -> Result<()> {
    let wanted = match most {
        _ if (least..=most).contains(&given) => return Ok(()),
        usize::MAX => format!("at least {least} arguments"),
        1 if least == 1 => "1 argument".to_owned(),
        _ if least == most => format!("{least} arguments"),
        _ => format!("{least} or {most} arguments"),
    };
    Err(meaning(format!("`{}` takes {wanted}, not {given}", name.text()), name))
}

fn ambiguous(written: &Span, names: &[QName]) -> Error {
    let describe = |name: &QName| match &*name.prefix {
        "" => name.namespace.to_string(),
        _ => format!("{} (`{name}`)", name.namespace),
    };
    let namespaces: Vec<_> = names.iter().map(describe).collect();
    meaning(format!("`{}` is in several namespaces: {}", written.text(), namespaces.join(", ")), written)
        .with_help("give it a prefix; `namespace p = \"URI\"` or --ns p=URI binds one")
}

pub fn meaning(message: impl Into<String>, span: &Span) -> Error {
    Error::new(ErrorKind::Meaning, message).at(span.clone())
}
