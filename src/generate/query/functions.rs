//! XPath's functions.

use rustc_hash::FxHashSet;

use super::{Focus, Nodes, Query, Value};
use crate::core::{Expr, Function, scalar};
use crate::datatypes::string_to_number;
use crate::xml::XML_NAMESPACE;
use crate::xml::chars::tokens;

impl Query<'_> {
    pub(super) fn call(self, function: Function, arguments: &[Expr], focus: Focus) -> Value {
        use Function as F;
        let tree = self.tree;
        let string = |index: usize| self.string(&arguments[index], focus);
        let number = |index: usize| self.number(&arguments[index], focus);
        let set = || self.value(&arguments[0], focus);
        match function {
            F::Last => Value::Number(focus.size as f64),
            F::Position => Value::Number(focus.position as f64),
            F::Count => Value::Number(set().len().unwrap_or(0) as f64),
            F::Current => Value::Nodes(smallvec::smallvec![focus.current]),
            F::Id => {
                let mut nodes = Nodes::new();
                for text in self.strings(&set()) {
                    nodes.extend(tokens(&text).filter_map(|id| tree.owner(tree.holder_of(id)?)));
                }
                nodes.sort_unstable();
                nodes.dedup();
                Value::Nodes(nodes)
            }
            F::LocalName | F::NamespaceUri | F::Name => {
                let name =
                    self.first(&arguments[0], &self.nodes(&arguments[0], focus)).and_then(|node| tree.name(node));
                Value::String(name.map_or_else(String::new, |name| match function {
                    F::LocalName => name.local.to_string(),
                    F::NamespaceUri => name.namespace.to_string(),
                    _ => name.to_string(),
                }))
            }
            F::String => Value::String(string(0).into_owned()),
            F::Concat => Value::String((0..arguments.len()).map(string).collect()),
            F::StartsWith => Value::Boolean(string(0).starts_with(&*string(1))),
            F::EndsWith => Value::Boolean(string(0).ends_with(&*string(1))),
            F::Contains => Value::Boolean(string(0).contains(&*string(1))),
            F::SubstringBefore => Value::String(scalar::substring_before(&string(0), &string(1)).to_owned()),
            F::SubstringAfter => Value::String(scalar::substring_after(&string(0), &string(1)).to_owned()),
            F::Substring => {
                Value::String(scalar::substring(&string(0), number(1), (arguments.len() > 2).then(|| number(2))))
            }
            F::StringLength => Value::Number(string(0).chars().count() as f64),
            F::NormalizeSpace => Value::String(scalar::normalize_space(&string(0))),
            F::Translate => Value::String(scalar::translate(&string(0), &string(1), &string(2))),
            F::Boolean | F::Not => Value::Boolean(set().is_true() == (function == F::Boolean)),
            F::True | F::False => Value::Boolean(function == F::True),
            F::Lang => {
                let is_lang = |&id: &_| {
                    tree.name(id).is_some_and(|name| &*name.local == "lang" && &*name.namespace == XML_NAMESPACE)
                };
                let nearest = tree.lineage(focus.node).find_map(|node| tree.attributes(node).find(is_lang));
                Value::Boolean(nearest.is_some_and(|attribute| scalar::is_language(&self.text(attribute), &string(0))))
            }
            F::Number => Value::Number(number(0)),
            F::Sum => Value::Number(self.strings(&set()).fold(0.0, |sum, text| sum + string_to_number(&text))),
            F::Floor => Value::Number(number(0).floor()),
            F::Ceiling => Value::Number(number(0).ceil()),
            F::Round => Value::Number(scalar::round(number(0))),
            F::Tokenize => Value::Strings(tokens(&string(0)).map(str::to_owned).collect()),
            F::DistinctValues => {
                let (items, mut seen) = (set(), FxHashSet::default());
                Value::Strings(self.strings(&items).filter(|text| seen.insert(text.clone())).map(Into::into).collect())
            }
        }
    }
}
