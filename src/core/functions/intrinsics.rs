//! The few functions that are part of the core itself, because they read the focus or the tree, or aggregate.

use super::declaration::Parameter::{self, Of, Text};
use super::declaration::{Declaration, Evaluation, Theory, Version};
use crate::core::SequenceType;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Last,
    Position,
    Count,
    /// Of doubles.
    Sum,
    /// The elements of the checked document whose IDs are among the tokens of some strings.
    Id,
    /// These three name the first node, and give the empty string if there is none.
    LocalName,
    NamespaceUri,
    Name,
    Lang,
    /// The target in a field, and the rule's context node elsewhere.
    Current,
    /// The parts of a string between white space, repeats included.
    Tokenize,
    /// Of strings.
    DistinctValues,
    Library(&'static Declaration),
}

const fn intrinsic(name: &'static str, parameters: &'static [Parameter], result: SequenceType) -> Declaration {
    Declaration::new(name, parameters, result, Evaluation::Intrinsic)
}

const fn of_node(name: &'static str) -> Declaration {
    intrinsic(name, &[Of(SequenceType::NODE_SET)], SequenceType::STRING).on_context().only_in(Version::First)
}

impl Function {
    pub(super) fn intrinsics() -> impl Iterator<Item = Self> {
        use Function::*;
        [Last, Position, Count, Sum, Id, LocalName, NamespaceUri, Name, Lang, Current, Tokenize, DistinctValues]
            .into_iter()
    }

    pub fn declaration(self) -> &'static Declaration {
        use SequenceType as T;
        use Version::First;
        match self {
            Self::Last => const { &intrinsic("last", &[], T::DOUBLE).whole() },
            Self::Position => const { &intrinsic("position", &[], T::DOUBLE).whole() },
            Self::Count => const { &intrinsic("count", &[Of(T::ITEMS)], T::DOUBLE).whole() },
            Self::Sum => const { &intrinsic("sum", &[Of(T::DOUBLES)], T::DOUBLE).only_in(First) },
            Self::Id => const { &intrinsic("id", &[Of(T::STRINGS)], T::NODE_SET) },
            Self::LocalName => const { &of_node("local-name") },
            Self::NamespaceUri => const { &of_node("namespace-uri") },
            Self::Name => const { &of_node("name") },
            Self::Lang => const { &intrinsic("lang", &[Text], T::BOOLEAN) },
            Self::Current => const { &intrinsic("current", &[], T::NODE) },
            Self::Tokenize => const { &intrinsic("tokenize", &[Text], T::STRINGS).only_in(First) },
            Self::DistinctValues => {
                const { &intrinsic("distinct-values", &[Of(T::STRINGS)], T::STRINGS).only_in(First) }
            }
            Self::Library(declaration) => declaration,
        }
    }

    pub fn name(self) -> &'static str {
        self.declaration().name
    }

    pub fn theory(self) -> Theory {
        self.declaration().theory
    }

    /// Whether it gives a part of a node's name.
    pub fn is_naming(self) -> bool {
        matches!(self, Self::Name | Self::LocalName | Self::NamespaceUri)
    }
}
