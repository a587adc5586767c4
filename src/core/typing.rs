//! Finds an expression's static type, and whether it can raise an error.

use super::{
    Atomic, AtomicType, Axis, Binder, Body, Cast, Definition, Expr, Function, ItemType, NodeTest, Occurrence, Operator,
    SequenceType, Start, Step, ValueKind,
};

impl Expr {
    pub fn static_type(&self) -> SequenceType {
        let each_of = |items: &Self, body: &Self| {
            let (outer, inner) = (items.static_type().occurrence, body.static_type());
            let (may_be_empty, may_be_many) = (inner.occurrence.may_be_empty(), inner.occurrence.may_be_many());
            let occurrence = Occurrence::of(may_be_empty || outer.may_be_empty(), may_be_many || outer.may_be_many());
            SequenceType::new(inner.item, occurrence)
        };
        match self {
            Self::Literal(value) => SequenceType::one(value.atomic_type()),
            Self::ContextItem(declared) => *declared,
            Self::Variable(variable) => variable.declared,
            Self::Or(_)
            | Self::And(_)
            | Self::Not(_)
            | Self::Exists(_)
            | Self::Compare(..)
            | Self::Matches(..)
            | Self::Opaque(_)
            | Self::Bind(Binder::Some | Binder::Every, ..) => SequenceType::BOOLEAN,
            Self::Arithmetic(..) | Self::Negate(_) => SequenceType::DOUBLE,
            Self::Cast(cast, operand) => cast.result(operand),
            Self::Path(Start::Root | Start::Context, steps) if steps.is_empty() => SequenceType::NODE,
            Self::Path(start, steps) => {
                let starts_from_one = match start {
                    Start::Nodes(nodes) => !nodes.static_type().occurrence.may_be_many(),
                    Start::Root | Start::Context => true,
                };
                let is_single = starts_from_one
                    && steps
                        .iter()
                        .all(|step| step.selects_at_most_one() || step.predicates.iter().any(Self::picks_one));
                if is_single { SequenceType::NODE.filtered() } else { SequenceType::NODE_SET }
            }
            Self::Set(..) | Self::Documents(..) => SequenceType::NODE_SET,
            Self::Filter(items, predicates) => match items.static_type() {
                own if predicates.iter().any(Self::picks_one) && own.item.is_within(ItemType::NODE) => {
                    SequenceType::new(own.item, Occurrence::Optional)
                }
                own => own.filtered(),
            },
            Self::Call(function, arguments) => function.declaration().result_for(arguments),
            Self::Sequence(items) => items.iter().map(Self::static_type).fold(SequenceType::EMPTY, SequenceType::then),
            Self::If(parts) => parts[1].static_type().or(parts[2].static_type()),
            Self::Bind(Binder::Let, _, _, body) => body.static_type(),
            Self::Bind(Binder::For, _, items, body) | Self::Map(items, body) => each_of(items, body),
            Self::Apply(definition, _) => definition.result,
        }
    }

    /// Whether, as a predicate, it holds at one position at most.
    fn picks_one(&self) -> bool {
        matches!(self.wanted_position(), Some(Self::Literal(_) | Self::Call(Function::Last, _)))
    }

    /// A bound on its magnitude, if it is a double that is always whole, and that no rounding has touched.
    pub fn whole_bound(&self) -> Option<f64> {
        let bound = match self {
            Self::Literal(Atomic::Double(number)) if number.fract() == 0.0 => number.abs(),
            Self::Call(function, _) if function.declaration().is_whole && self.kind() == ValueKind::Number => {
                u32::MAX.into()
            }
            Self::Negate(inner) => inner.whole_bound()?,
            Self::Arithmetic(Operator::Add | Operator::Subtract, left, right) => {
                left.whole_bound()? + right.whole_bound()?
            }
            Self::Arithmetic(Operator::Multiply, left, right) => left.whole_bound()? * right.whole_bound()?,
            Self::Arithmetic(Operator::Modulo, left, right) if right.constant_number()? != 0.0 => {
                left.whole_bound()?.min(right.whole_bound()?)
            }
            _ => return None,
        };
        Some(bound).filter(|&bound| bound < 2f64.powi(53))
    }

    pub fn kind(&self) -> ValueKind {
        self.static_type().kind()
    }

    /// Whether it gives any number of nodes, strings or doubles, rather than one value.
    pub fn is_sequence(&self) -> bool {
        matches!(self.kind(), ValueKind::Nodes | ValueKind::Strings | ValueKind::Numbers)
    }

    /// False only if no document makes it raise an error.
    pub fn may_raise(&self) -> bool {
        !matches!(self, Self::Cast(Cast::FalseOnError, _))
            && (self.may_raise_itself() || self.children().into_iter().any(Self::may_raise))
    }

    /// Whether it can raise an error that none of its parts has raised.
    pub fn may_raise_itself(&self) -> bool {
        match self {
            Self::Cast(cast, operand) => cast.may_raise(operand),
            Self::Call(function, arguments) => function.declaration().may_raise_on(arguments),
            Self::Apply(definition, _) => definition.body.get().is_none_or(|body| body.may_raise),
            Self::Literal(_)
            | Self::ContextItem(_)
            | Self::Or(_)
            | Self::And(_)
            | Self::Not(_)
            | Self::Exists(_)
            | Self::Compare(..)
            | Self::Arithmetic(..)
            | Self::Negate(_)
            | Self::Set(..)
            | Self::Path(..)
            | Self::Filter(..)
            | Self::Matches(..)
            | Self::Opaque(_)
            | Self::Sequence(_)
            | Self::If(_)
            | Self::Variable(_)
            | Self::Bind(..)
            | Self::Map(..)
            | Self::Documents(..) => false,
        }
    }
}

impl Cast {
    fn result(self, operand: &Expr) -> SequenceType {
        match self {
            Self::Boolean | Self::InstanceOf(_) | Self::Castable(_) | Self::FalseOnError => SequenceType::BOOLEAN,
            Self::String => SequenceType::STRING,
            Self::Number => SequenceType::DOUBLE,
            Self::Strings => SequenceType::STRINGS,
            Self::Numbers => SequenceType::DOUBLES,
            Self::Atomize => {
                let own = operand.static_type();
                own.mapped_to(ItemType::Atomic(match own.item {
                    ItemType::Item => AtomicType::AnyAtomic,
                    ItemType::Node(_) => AtomicType::Untyped,
                    ItemType::Atomic(atomic) => atomic,
                }))
            }
            Self::Nodes => SequenceType::NODE_SET,
            Self::NodesOrAtomics => operand.static_type().filtered(),
            Self::To(atomic) => operand.static_type().mapped_to(ItemType::Atomic(atomic)),
            Self::Argument(wanted) | Self::Treat(wanted) => {
                let own = operand.static_type();
                let item = if own.item.is_within(wanted.item) { own.item } else { wanted.item };
                let occurrence =
                    if own.occurrence.is_within(wanted.occurrence) { own.occurrence } else { wanted.occurrence };
                SequenceType::new(item, occurrence)
            }
        }
    }

    fn may_raise(self, operand: &Expr) -> bool {
        let is_of = |atomic| operand.static_type().item.is_within(ItemType::Atomic(atomic));
        match self {
            Self::Boolean => {
                operand.static_type().occurrence.may_be_many()
                    || ![AtomicType::Boolean, AtomicType::Numeric, AtomicType::String].into_iter().any(is_of)
            }
            Self::To(AtomicType::String | AtomicType::Untyped) => false,
            Self::To(AtomicType::Double) => !is_of(AtomicType::Numeric),
            Self::To(AtomicType::Integer) => operand.whole_bound().is_none(),
            Self::Nodes => !operand.static_type().item.is_within(ItemType::NODE),
            Self::NodesOrAtomics | Self::To(_) | Self::Argument(_) | Self::Treat(_) => true,
            Self::String
            | Self::Number
            | Self::Strings
            | Self::Numbers
            | Self::Atomize
            | Self::InstanceOf(_)
            | Self::Castable(_)
            | Self::FalseOnError => false,
        }
    }
}

impl Step {
    /// Whether, from one node, its axis and test alone leave at most one.
    pub fn selects_at_most_one(&self) -> bool {
        match self.axis {
            Axis::Itself | Axis::Parent => true,
            Axis::Attribute => matches!(self.test, NodeTest::Name { .. }),
            _ => false,
        }
    }
}

impl Definition {
    /// Gives it its body. A definition that uses itself counts as one that may raise an error.
    pub fn define(&self, expr: Expr) {
        let may_raise = expr.may_raise();
        self.body.get_or_init(|| Body { expr, may_raise });
    }
}
