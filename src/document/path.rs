//! Names a node by its path from the root, such as `/a/b[2]/@c`.

use rustc_hash::FxHashMap;

use super::{Document, Node, NodeKind};

/// Names many nodes of one document, and goes through the children of each parent only once for each name.
pub struct Paths<'d> {
    document: &'d Document,
    alike: FxHashMap<(Node, NodeKind, &'d str, &'d str), Vec<Node>>,
}

impl Document {
    /// A step has a position only where it needs one.
    pub fn path(&self, node: Node) -> String {
        Paths::new(self).of(node)
    }
}

impl<'d> Paths<'d> {
    pub fn new(document: &'d Document) -> Self {
        Self { document, alike: FxHashMap::default() }
    }

    /// As `Document::path`.
    pub fn of(&mut self, node: Node) -> String {
        let document = self.document;
        let steps = document.lineage(node).filter_map(|inner| Some(self.step(document.parent(inner)?, inner)));
        let mut steps: Vec<String> = steps.collect();
        steps.reverse();
        format!("/{}", steps.join("/"))
    }

    fn step(&mut self, parent: Node, node: Node) -> String {
        let document = self.document;
        let (kind, (namespace, _, local)) = (document.kind(node), document.name_parts(node));
        let test = match kind {
            NodeKind::Attribute | NodeKind::Declaration => return format!("@{}", document.name(node)),
            NodeKind::Namespace if local.is_empty() => return "namespace::*[not(name())]".to_owned(),
            NodeKind::Namespace => return format!("namespace::{local}"),
            NodeKind::Element | NodeKind::Document => document.name(node).to_string(),
            NodeKind::Text => "text()".to_owned(),
            NodeKind::Comment => "comment()".to_owned(),
            NodeKind::Instruction => format!("processing-instruction('{local}')"),
        };
        let is_alike = |&other: &Node| {
            document.kind(other) == kind && {
                let name = document.name_parts(other);
                (name.2, name.0) == (local, namespace)
            }
        };
        let siblings = || document.children(parent).filter(is_alike).collect();
        let alike = self.alike.entry((parent, kind, namespace, local)).or_insert_with(siblings);
        if alike.len() > 1 { format!("{test}[{}]", alike.partition_point(|&other| other <= node)) } else { test }
    }
}
