//! Names a node by its path from the root, such as `/a/b[2]/@c`.

use super::{Document, Node, NodeKind};

impl Document {
    /// A step has a position only where it needs one.
    pub fn path(&self, node: Node) -> String {
        let upward = std::iter::successors(Some(node), |&inner| self.parent(inner));
        let mut steps: Vec<String> = upward.filter_map(|inner| Some(self.step(self.parent(inner)?, inner))).collect();
        steps.reverse();
        format!("/{}", steps.join("/"))
    }

    fn step(&self, parent: Node, node: Node) -> String {
        let (namespace, _, local) = self.name_parts(node);
        let test = match self.kind(node) {
            NodeKind::Attribute | NodeKind::Declaration => return format!("@{}", self.name(node)),
            NodeKind::Namespace if local.is_empty() => return "namespace::*[not(name())]".to_owned(),
            NodeKind::Namespace => return format!("namespace::{local}"),
            NodeKind::Element | NodeKind::Document => self.name(node).to_string(),
            NodeKind::Text => "text()".to_owned(),
            NodeKind::Comment => "comment()".to_owned(),
            NodeKind::Instruction => format!("processing-instruction('{local}')"),
        };
        let is_alike = |&other: &Node| {
            let name = self.name_parts(other);
            self.kind(other) == self.kind(node) && (name.0, name.2) == (namespace, local)
        };
        let alike: Vec<Node> = self.children(parent).filter(is_alike).collect();
        if alike.len() > 1 { format!("{test}[{}]", alike.partition_point(|&other| other <= node)) } else { test }
    }
}
