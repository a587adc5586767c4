//! Finds an expression's static type, and whether it can raise an error.

use super::{
    AtomicType, Axis, Binder, Body, Cast, Definition, Expr, ItemType, NodeTest, Occurrence, SequenceType, Start, Step,
    ValueKind,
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
                let is_single = starts_from_one && steps.iter().all(Step::selects_at_most_one);
                if is_single { SequenceType::NODE.filtered() } else { SequenceType::NODE_SET }
            }
            Self::Set(..) | Self::Documents(..) => SequenceType::NODE_SET,
            Self::Filter(items, _) => items.static_type().filtered(),
            Self::Call(function, arguments) => function.declaration().result_for(arguments),
            Self::Sequence(items) => items.iter().map(Self::static_type).fold(SequenceType::EMPTY, SequenceType::then),
            Self::If(parts) => parts[1].static_type().or(parts[2].static_type()),
            Self::Bind(Binder::Let, _, _, body) => body.static_type(),
            Self::Bind(Binder::For, _, items, body) | Self::Map(items, body) => each_of(items, body),
            Self::Apply(definition, _) => definition.result,
        }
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
        let raises_itself = match self {
            Self::Cast(Cast::FalseOnError, _) => return false,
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
        };
        raises_itself || self.children().into_iter().any(Self::may_raise)
    }
}

impl Cast {
    fn result(self, operand: &Expr) -> SequenceType {
        let each = |atomic| operand.static_type().mapped_to(ItemType::Atomic(atomic));
        match self {
            Self::Boolean | Self::InstanceOf(_) | Self::Castable(_) | Self::FalseOnError => SequenceType::BOOLEAN,
            Self::String => SequenceType::STRING,
            Self::Number => SequenceType::DOUBLE,
            Self::Strings => SequenceType::STRINGS,
            Self::Numbers => SequenceType::DOUBLES,
            Self::Atomize => each(match operand.static_type().item {
                ItemType::Item => AtomicType::AnyAtomic,
                ItemType::Node(_) => AtomicType::Untyped,
                ItemType::Atomic(atomic) => atomic,
            }),
            Self::Nodes => SequenceType::NODE_SET,
            Self::NodesOrAtomics => operand.static_type().filtered(),
            Self::To(atomic) => each(atomic),
            Self::Argument(wanted) | Self::Treat(wanted) => wanted,
        }
    }

    fn may_raise(self, operand: &Expr) -> bool {
        match self {
            Self::Boolean => !matches!(operand.kind(), ValueKind::Boolean | ValueKind::Number | ValueKind::String),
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
