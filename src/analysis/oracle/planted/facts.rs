//! Random rules about the nodes of a document. Whether one is true is for the checker to say.

use super::choices::{Choices, Corner};
use super::schema::NAMESPACES;
use crate::core::Axis;
use crate::document::{Document, Node, NodeKind};

/// A rule, and whether it is to hold.
#[derive(Clone)]
pub struct Fact {
    pub text: String,
    pub holds: bool,
}

/// What rules can speak of. Some of it makes the engines give up, so each seed takes only a part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Names,
    Values,
    Functions,
    Joins,
    Counts,
    Positions,
    Tokens,
    Ids,
    Keys,
    Contexts,
    Namespaces,
    /// Without it, no rule tells in which namespace a planted node is, only in which it is not.
    Uris,
}

pub struct Author<'a> {
    pub document: &'a Document,
    pub is_planted: bool,
    pub topics: &'a [Topic],
    pub choices: &'a mut Choices,
}

impl Topic {
    pub fn draw(choices: &mut Choices) -> Vec<Self> {
        let own: &[Self] = match choices.corners[0] {
            Corner::Comments => &[Self::Joins, Self::Positions],
            Corner::QNames => &[Self::Joins, Self::Positions, Self::Values],
            Corner::Instructions | Corner::ElementWildcards => &[Self::Names],
            Corner::References => &[Self::Tokens, Self::Joins, Self::Values],
            Corner::NestedIds | Corner::Spellings => &[Self::Ids, Self::Values],
            Corner::XsiType => &[Self::Values],
            Corner::Nil | Corner::Keys => &[Self::Counts, Self::Keys],
            Corner::AttributeWildcards => &[Self::Contexts, Self::Values],
            Corner::Declarations => &[Self::Names, Self::Namespaces, Self::Counts, Self::Uris],
        };
        let others = [
            Self::Names,
            Self::Values,
            Self::Functions,
            Self::Joins,
            Self::Counts,
            Self::Positions,
            Self::Tokens,
            Self::Ids,
            Self::Keys,
            Self::Contexts,
            Self::Uris,
        ];
        let mut topics = own.to_vec();
        topics.extend(others.into_iter().filter(|_| choices.one_in(6)));
        topics
    }
}

impl Fact {
    pub fn new(text: String) -> Self {
        Self { text, holds: true }
    }
}

impl Author<'_> {
    fn covers(&mut self, topic: Topic, times: usize) -> bool {
        self.topics.contains(&topic) && self.choices.one_in(times)
    }

    /// The node, and the nodes and attributes below it.
    fn inside(&self, top: Node) -> Vec<Node> {
        let mut nodes = Vec::new();
        self.document.along(Axis::DescendantOrSelf, top, |node| {
            nodes.push(node);
            self.document.along(Axis::Attribute, node, |attribute| {
                nodes.push(attribute);
                true
            })
        });
        nodes.retain(|&node| node != Node::DOCUMENT);
        nodes
    }

    fn any_inside(&mut self, top: Node) -> Node {
        let nodes = self.inside(top);
        self.choices.pick(&nodes)
    }

    pub fn any_element(&mut self) -> Node {
        let elements: Vec<Node> = self.document.elements().collect();
        self.choices.pick(&elements)
    }

    /// A test that the node passes.
    pub fn test(&mut self, node: Node) -> String {
        let (namespace, _, local) = self.document.name_parts(node);
        let prefix = NAMESPACES.iter().position(|&own| own == namespace).map(|at| format!("n{}:", at + 1));
        let has_uris = self.topics.contains(&Topic::Uris);
        let name = match prefix {
            _ if self.choices.one_in(3) => "*".to_owned(),
            None if namespace.is_empty() => local.to_owned(),
            Some(_) if self.is_planted && !has_uris => "*".to_owned(),
            Some(prefix) if has_uris && self.choices.one_in(4) => prefix + "*",
            Some(prefix) => prefix + local,
            None => "*".to_owned(),
        };
        match self.document.kind(node) {
            NodeKind::Attribute => format!("@{name}"),
            NodeKind::Element => name,
            _ if self.choices.one_in(8) => "node()".to_owned(),
            NodeKind::Comment => "comment()".to_owned(),
            NodeKind::Instruction if self.choices.one_in(3) => format!("processing-instruction('{local}')"),
            NodeKind::Instruction => "processing-instruction()".to_owned(),
            _ => "text()".to_owned(),
        }
    }

    /// A path from `from` that is likely to select `node`, which lies inside it.
    fn path(&mut self, from: Node, node: Node) -> String {
        let Some(parent) = self.document.parent(node).filter(|_| node != from) else { return ".".to_owned() };
        let mut step = self.test(node);
        if self.document.is_child(node) && self.covers(Topic::Positions, 2) {
            let is_first = self.document.children(parent).next() == Some(node);
            step += if is_first { "[1]" } else { self.choices.pick(&["[1]", "[2]", "[2]", "[last()]"]) };
        }
        match from {
            Node::DOCUMENT if self.choices.one_in(2) => format!("//{step}"),
            Node::DOCUMENT if parent == from => format!("/{step}"),
            _ if parent == from => step,
            _ => format!("{}/{step}", self.path(from, parent)),
        }
    }

    fn anywhere(&mut self, node: Node) -> String {
        self.path(Node::DOCUMENT, node)
    }

    fn comparison(&mut self) -> &'static str {
        self.choices.pick(&["=", "=", "=", "!=", "<", ">", ">="])
    }

    /// A condition on the node, from an element around it.
    fn condition_on(&mut self, context: Node, node: Node) -> String {
        let (path, value) = (self.path(context, node), self.document.string_value(node));
        let (namespace, _, local) = self.document.name_parts(node);
        let other = self.any_inside(context);
        let near = if self.choices.one_in(2) { value.clone() } else { self.document.string_value(other) };
        let token = self
            .choices
            .pick(&near.split_whitespace().chain(near.trim().is_empty().then_some("i")).collect::<Vec<_>>());
        let foreign: Vec<usize> = (1..=NAMESPACES.len()).filter(|at| NAMESPACES[at - 1] != namespace).collect();
        let (other, comparison, number) = (self.path(context, other), self.comparison(), self.choices.below(4));
        let forms = match self.choices.pick(self.topics) {
            _ if self.choices.one_in(5) => vec![path],
            Topic::Names => vec![
                format!("{path}[local-name() = '{local}']"),
                format!("{path}[local-name() = '{local}']"),
                format!("{path}[name() = '{local}']"),
                format!(".//n{}:{local}", self.choices.pick(&foreign)),
                format!(".//n{}:{local}", self.choices.pick(&foreign)),
                path,
            ],
            Topic::Uris => vec![format!("{path}[namespace-uri() = '{namespace}']")],
            Topic::Values | Topic::Contexts => {
                vec![format!("{path} = '{value}'"), format!("{path} != '{token}'")]
            }
            Topic::Functions => vec![
                format!("normalize-space({path}) = '{token}'"),
                format!("string-length({path}) = {}", value.len()),
                format!("starts-with({path}, '{token}')"),
                format!("contains({path}, {other})"),
                format!("{path} {comparison} {number}"),
                format!("sum({path}) {comparison} {other} + {number}"),
            ],
            Topic::Joins | Topic::Keys => vec![format!("{path} {comparison} {other}")],
            Topic::Counts => vec![
                format!("count({path}) {comparison} {number}"),
                format!("count({path}) {comparison} count({other})"),
                format!("count(distinct-values({path})) {comparison} {number}"),
            ],
            Topic::Positions => vec![format!("{path}/following-sibling::node()"), path],
            Topic::Tokens => vec![
                format!("tokenize({path}) = '{token}'"),
                format!("tokenize({path}) = '{token}'"),
                format!("tokenize({path}) = {other}"),
                format!("count(tokenize({path})) {comparison} {number}"),
            ],
            Topic::Ids => vec![
                format!("id('{token}')"),
                format!("id({path})"),
                format!("id('{token}')/{} {comparison} '{token}'", self.test(node)),
                format!("id('{token}')/{} = '{value}'", self.test(node)),
            ],
            Topic::Namespaces => vec![
                format!("count(//namespace::*{}) {comparison} {number}", self.choices.pick(&["", "/.."])),
                format!("namespace::* = '{}'", self.choices.pick(&NAMESPACES)),
            ],
        };
        self.choices.pick(&forms)
    }

    /// A condition on something inside the element.
    pub fn condition(&mut self, context: Node) -> String {
        let node = self.any_inside(context);
        self.condition_on(context, node)
    }

    fn selection(&mut self) -> String {
        let target = self.any_element();
        let field = self.any_inside(target);
        let field = self.path(target, field);
        let field = if self.covers(Topic::Tokens, 3) { format!("tokenize({field})") } else { field };
        format!("{} {{{field}}}", self.anywhere(target))
    }

    /// One step that must find another attribute from each context.
    fn by_context(&mut self) -> String {
        let (owner, mut values) = (self.any_element(), Vec::new());
        self.document.along(Axis::Attribute, owner, |attribute| {
            values.push(self.document.value(attribute));
            true
        });
        let (mut cases, mut contexts) = (Vec::new(), Vec::new());
        for (value, context) in values.into_iter().zip(self.document.elements()) {
            let test = self.test(context);
            cases.push(format!("(. = '{value}' and current()/self::{test})"));
            contexts.push(format!("//{test}"));
        }
        format!("require {}/@*[{}] within {}", self.anywhere(owner), cases.join(" or "), contexts.join(" | "))
    }

    /// That an element like this one is there.
    pub fn presence(&mut self, element: Node) -> Fact {
        Fact::new(format!("require //{}", self.test(element)))
    }

    pub fn fact(&mut self) -> Fact {
        let (element, node) = (self.any_element(), self.any_inside(Node::DOCUMENT));
        let sign = self.choices.pick(&["boolean", "boolean", "not"]);
        Fact::new(match self.choices.below(6) {
            0 | 1 if self.topics.contains(&Topic::Keys) => {
                let (one, other) = (self.selection(), self.selection());
                self.choices.pick(&[
                    format!("unique {one}"),
                    format!("key {one}"),
                    format!("card {one} 2..*"),
                    format!("include {one} -> {other}"),
                    format!("keyref {one} -> {other}"),
                ])
            }
            0..=2 if self.topics.contains(&Topic::Contexts) => self.by_context(),
            2 => format!("require {sign}({}) within {}", self.condition(element), self.anywhere(element)),
            3 => format!("require {}", self.anywhere(node)),
            4 => format!("require {}", self.condition_on(Node::DOCUMENT, node)),
            _ => format!("require {}[{sign}({})]", self.anywhere(element), self.condition(element)),
        })
    }
}
