//! What is said of a function: its signature, how it is evaluated, and what a solver may know of it.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::core::{
    Atomic, AtomicType, Axis, Check, Evaluated, Expr, ItemType, Occurrence, Operator, Rewrite, SequenceType, Text,
    Value, scalar,
};
use crate::datatypes::{Comparison, IdRole};
use crate::document::{Node, NodeKind};
use crate::source::limits::Limit;

/// The versions of XPath whose meanings differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Version {
    #[default]
    First,
    /// 2.0 and up.
    Later,
}

pub struct Declaration {
    pub name: &'static str,
    pub only_in: Option<Version>,
    pub parameters: &'static [Parameter],
    /// How many arguments a call needs.
    pub required: usize,
    /// Whether the last parameter may be repeated.
    pub is_variadic: bool,
    /// Whether a call that leaves out the last argument passes the context item.
    pub defaults_to_context: bool,
    result: SequenceType,
    narrowing: Narrowing,
    /// Whether the result is a double that later versions see as an `xs:integer`.
    pub is_whole: bool,
    /// Whether it can raise an error on arguments of the right types.
    pub may_raise: bool,
    /// Tells the calls that raise none after all.
    is_safe: fn(&[Expr]) -> bool,
    pub evaluation: Evaluation,
    pub theory: Theory,
}

/// What the types of the arguments add to the declared type of the result.
#[derive(Clone, Copy)]
enum Narrowing {
    None,
    /// Its items are some of the first argument's.
    Selection,
    /// The type of its items, where that is known.
    Item(fn(&[SequenceType]) -> Option<AtomicType>),
    Whole(fn(&[SequenceType]) -> SequenceType),
}

/// The front end converts each argument, so the evaluation gets just this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parameter {
    /// One string. Later versions also take the empty sequence, as the empty string.
    Text,
    /// One string. Later versions take any atomic value or none, and cast it.
    AnyText,
    Of(SequenceType),
}

pub type ScalarFunction = for<'a> fn(&[Atomic<'a>]) -> Evaluated<Atomic<'a>>;
pub type SequenceFunction = for<'a> fn(&[Value<'a>], &dyn Context<'a>) -> Evaluated<Value<'a>>;

#[derive(Clone, Copy)]
pub enum Evaluation {
    /// From one atomic value for each argument. If an argument is empty, so is the result.
    Scalar(ScalarFunction),
    /// From sequences, in which nodes come in their right order.
    Sequences(SequenceFunction),
    /// By the evaluator itself.
    Intrinsic,
}

/// What solvers may know of a function. Its arguments are given as constants, with `None` for the one string that varies.
#[derive(Clone, Copy)]
pub enum Theory {
    /// It is relaxed for refusals. If it is scalar and raises no error, it is tried on samples for witnesses.
    Nothing,
    /// It is true of a regular set of strings.
    Test(fn(&[Option<Atomic>]) -> Option<Check>),
    /// It gives a string, and the pre-image of a regular set is regular.
    Rewrite(fn(&[Option<Atomic>]) -> Option<Rewrite>),
    /// It counts the characters of a string.
    Length,
    /// It rounds a number: to a whole one, or to so many decimals as a second argument says.
    Rounding(Rounding),
    /// On numbers, it is this operator.
    Arithmetic(Operator),
    Negation,
    Magnitude,
    /// It gives the same number, in another type.
    Conversion,
    /// It compares two values, or some pair from two sequences.
    Comparison(Comparison),
    /// It adds up a sequence.
    Total,
    /// It leaves out the values that have come before.
    Distinct,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Floor,
    Ceiling,
    HalfUp,
}

/// A node's name. An empty part is an absent one.
pub struct NodeName<'a> {
    pub namespace: Text<'a>,
    pub prefix: Text<'a>,
    pub local: Text<'a>,
}

/// What a function may ask of the evaluation that calls it.
pub trait Context<'a> {
    fn kind(&self, node: Node) -> NodeKind;
    fn name(&self, node: Node) -> NodeName<'a>;
    fn string_value(&self, node: Node) -> Text<'a>;
    /// That of the file that the node is in.
    fn document_uri(&self, node: Node) -> Option<String>;
    /// As `Document::id_role`.
    fn id_role(&self, node: Node) -> IdRole;
    /// The nodes on an axis, nearest first.
    fn axis(&self, axis: Axis, node: Node) -> Vec<Node>;
    fn put_in_document_order(&self, nodes: &mut [Node]);
    /// Counts work. Once it says no, loops should end, and the result is not looked at.
    fn spend(&self, work: usize) -> bool;
    /// Ends the whole run with an error if the amount is past the limit, and says whether to go on.
    fn is_within(&self, limit: Limit, amount: usize) -> bool;
}

impl Declaration {
    /// One that every version has, that needs all its arguments and raises no error, and that solvers know nothing of.
    pub const fn new(
        name: &'static str,
        parameters: &'static [Parameter],
        result: SequenceType,
        evaluation: Evaluation,
    ) -> Self {
        Self {
            name,
            only_in: None,
            parameters,
            required: parameters.len(),
            is_variadic: false,
            defaults_to_context: false,
            result,
            narrowing: Narrowing::None,
            is_whole: false,
            may_raise: false,
            is_safe: |_| false,
            evaluation,
            theory: Theory::Nothing,
        }
    }

    pub const fn only_in(self, version: Version) -> Self {
        Self { only_in: Some(version), ..self }
    }

    pub const fn requiring(self, required: usize) -> Self {
        Self { required, ..self }
    }

    pub const fn variadic(self) -> Self {
        Self { is_variadic: true, ..self }
    }

    pub const fn on_context(self) -> Self {
        Self { defaults_to_context: true, required: self.parameters.len() - 1, ..self }
    }

    pub const fn selecting(self) -> Self {
        Self { narrowing: Narrowing::Selection, ..self }
    }

    pub const fn whole(self) -> Self {
        Self { is_whole: true, ..self }
    }

    pub const fn raising(self) -> Self {
        Self { may_raise: true, ..self }
    }

    pub const fn raising_unless(self, is_safe: fn(&[Expr]) -> bool) -> Self {
        Self { is_safe, ..self.raising() }
    }

    pub const fn typed(self, item: fn(&[SequenceType]) -> Option<AtomicType>) -> Self {
        Self { narrowing: Narrowing::Item(item), ..self }
    }

    pub const fn with_result(self, result: fn(&[SequenceType]) -> SequenceType) -> Self {
        Self { narrowing: Narrowing::Whole(result), ..self }
    }

    pub const fn with_theory(self, theory: Theory) -> Self {
        Self { theory, ..self }
    }

    /// The parameter that takes the argument at this index, if there may be one.
    pub fn parameter(&self, index: usize) -> Option<Parameter> {
        self.parameters.get(index).or(self.parameters.last().filter(|_| self.is_variadic)).copied()
    }

    pub fn result_for(&self, arguments: &[Expr]) -> SequenceType {
        let may_be_one = self.scalar().is_some() && self.result.occurrence == Occurrence::Optional;
        if !may_be_one && matches!(self.narrowing, Narrowing::None) {
            return self.result;
        }
        let types: Vec<_> = arguments.iter().map(Expr::static_type).collect();
        let is_one = may_be_one && types.iter().all(|argument| !argument.occurrence.may_be_empty());
        let result = if is_one { SequenceType::new(self.result.item, Occurrence::One) } else { self.result };
        match self.narrowing {
            Narrowing::None => result,
            Narrowing::Selection => result.mapped_to(types[0].item),
            Narrowing::Item(item) => item(&types).map_or(result, |atomic| result.mapped_to(ItemType::Atomic(atomic))),
            Narrowing::Whole(whole) => whole(&types),
        }
    }

    /// Whether the call can raise an error, once its arguments have their values.
    pub fn may_raise_on(&self, arguments: &[Expr]) -> bool {
        self.may_raise && !(self.is_safe)(arguments)
    }

    pub fn scalar(&self) -> Option<ScalarFunction> {
        if let Evaluation::Scalar(apply) = self.evaluation { Some(apply) } else { None }
    }
}

impl Rounding {
    pub fn apply(self, number: f64) -> f64 {
        match self {
            Self::Floor => number.floor(),
            Self::Ceiling => number.ceil(),
            Self::HalfUp => scalar::round(number),
        }
    }
}

/// No version has two functions of one name.
impl PartialEq for Declaration {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.only_in) == (other.name, other.only_in)
    }
}

impl Eq for Declaration {}

impl Hash for Declaration {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl fmt::Debug for Declaration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
