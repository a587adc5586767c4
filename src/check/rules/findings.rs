//! Collects the violations of one rule, in space linear in the document.

use rustc_hash::FxHashMap;

use crate::check::Violation;
use crate::document::Node;

/// Set-valued fields and nested contexts can make one node break a rule any number of times.
const MOST_FOR_ONE_NODE: usize = 100;

#[derive(Default)]
pub struct Findings {
    violations: Vec<Violation>,
    /// For each node: how often it was reported, and where its latest violation is.
    by_node: FxHashMap<Node, (usize, usize)>,
}

impl Findings {
    pub fn count(&self) -> usize {
        self.violations.len()
    }

    pub fn add(&mut self, node: Node, other: Option<Node>, message: impl FnOnce() -> String) {
        let (times, latest) = self.by_node.entry(node).or_default();
        *times += 1;
        if *times > MOST_FOR_ONE_NODE {
            return;
        }
        let message = message();
        if *times == 1 || self.violations[*latest].message != message {
            *latest = self.violations.len();
            self.violations.push(Violation { message, node, other });
        }
    }

    /// In document order, each once.
    pub fn into_list(mut self) -> Vec<Violation> {
        self.violations.sort_by(|one, other| (one.node, &one.message).cmp(&(other.node, &other.message)));
        self.violations.dedup_by(|one, other| (one.node, &one.message) == (other.node, &other.message));
        self.violations
    }
}
