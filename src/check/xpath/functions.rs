//! XPath's function library.

use rustc_hash::FxHashSet;

use super::steps::put_in_order;
use super::value::NodeList;
use super::{Evaluator, Focus, Plan, Text, Value};
use crate::core::{Function, scalar};
use crate::document::Node;
use crate::xml::XML_NAMESPACE;
use crate::xml::chars::tokens;

impl<'a> Evaluator<'a> {
    pub(super) fn call(&self, function: Function, arguments: &[Plan<'a>], focus: Focus<'_, 'a>) -> Value<'a> {
        let value = |index: usize| self.value(&arguments[index], focus);
        let number = |index: usize| self.number(&arguments[index], focus);
        let string = |index: usize| {
            let text = self.string(&arguments[index], focus);
            self.spend(text.len() / 16);
            text
        };
        let name =
            || self.nodes(&arguments[0], focus).first().map_or(("", "", ""), |&node| self.document.name_parts(node));
        let made = |text: String| Value::String(text.into());
        match function {
            Function::Last => Value::Number(focus.size as f64),
            Function::Position => Value::Number(focus.position as f64),
            Function::Count => Value::Number(value(0).len().unwrap_or(0) as f64),
            Function::Id => Value::Nodes(self.by_ids(&value(0))),
            Function::Current => Value::Nodes(smallvec::smallvec![focus.current]),
            Function::LocalName => Value::String(Text::Borrowed(name().2)),
            Function::NamespaceUri => Value::String(Text::Borrowed(name().0)),
            Function::Name => match name() {
                (_, "", local) => Value::String(Text::Borrowed(local)),
                (_, prefix, local) => made(format!("{prefix}:{local}")),
            },
            Function::String => Value::String(string(0)),
            Function::Concat => made((0..arguments.len()).fold(String::new(), |whole, index| whole + &string(index))),
            Function::StartsWith => Value::Boolean(string(0).starts_with(&*string(1))),
            Function::EndsWith => Value::Boolean(string(0).ends_with(&*string(1))),
            Function::Contains => Value::Boolean(string(0).contains(&*string(1))),
            Function::SubstringBefore => {
                Value::String(string(0).part(|text| scalar::substring_before(text, &string(1))))
            }
            Function::SubstringAfter => Value::String(string(0).part(|text| scalar::substring_after(text, &string(1)))),
            Function::Substring => {
                made(scalar::substring(&string(0), number(1), (arguments.len() > 2).then(|| number(2))))
            }
            Function::StringLength => Value::Number(string(0).chars().count() as f64),
            Function::NormalizeSpace => made(scalar::normalize_space(&string(0))),
            Function::Translate => made(scalar::translate(&string(0), &string(1), &string(2))),
            Function::Boolean => Value::Boolean(value(0).to_boolean()),
            Function::Not => Value::Boolean(!value(0).to_boolean()),
            Function::True => Value::Boolean(true),
            Function::False => Value::Boolean(false),
            Function::Lang => {
                let language = self.language_at(focus.node).filter(|_| focus.text.is_none());
                Value::Boolean(language.is_some_and(|language| scalar::is_language(language, &string(0))))
            }
            Function::Number => Value::Number(number(0)),
            Function::Sum => Value::Number(self.numbers(&value(0)).fold(0.0, |sum, term| sum + term)),
            Function::Floor => Value::Number(number(0).floor()),
            Function::Ceiling => Value::Number(number(0).ceil()),
            Function::Round => Value::Number(scalar::round(number(0))),
            Function::Tokenize => Value::Strings(match string(0) {
                Text::Borrowed(text) => tokens(text).map(Text::Borrowed).collect(),
                Text::Shared(text) => tokens(&text).map(|token| Text::Shared(token.into())).collect(),
            }),
            Function::DistinctValues => {
                let mut seen = FxHashSet::default();
                Value::Strings(self.strings(&value(0)).filter(|text| seen.insert(text.clone())).collect())
            }
        }
    }

    fn by_ids(&self, ids: &Value<'a>) -> NodeList {
        let mut nodes = NodeList::new();
        self.strings(ids).for_each(|text| nodes.extend(tokens(&text).filter_map(|id| self.typing.by_id(id))));
        put_in_order(&mut nodes);
        nodes
    }

    fn language_at(&self, node: Node) -> Option<&'a str> {
        let upward = std::iter::successors(Some(node), |&inner| self.document.parent(inner));
        upward.take_while(|_| self.spend(1)).find_map(|element| self.document.attribute(element, XML_NAMESPACE, "lang"))
    }
}
