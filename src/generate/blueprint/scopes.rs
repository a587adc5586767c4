//! The elements with an `xs:keyref` that a wildcard could put inside themselves.
//!
//! That is valid, but Xerces then loses the outer element's keys and refuses the document.

use std::sync::Arc;

use crate::core::{NodeTest, Problem, RuleKind, TypeId};

pub struct KeyrefScopes {
    /// The types of each such declaration.
    pub recurring: Vec<Arc<[TypeId]>>,
}

impl KeyrefScopes {
    pub fn of(problem: &Problem) -> Self {
        let grammar = &problem.grammar;
        let keyrefs = problem.goals.iter().map(|goal| &goal.rule);
        let keyrefs = keyrefs.filter(|rule| rule.typed && matches!(rule.kind, RuleKind::Include(..)));
        let mut recurring = Vec::new();
        for rule in keyrefs.filter(|_| !grammar.wildcards.is_empty()) {
            let scope = rule.within.as_ref().and_then(|within| within.last_step());
            if let Some(NodeTest::Types(types)) = scope.map(|step| &step.test) {
                recurring.extend((!recurring.contains(types)).then(|| Arc::clone(types)));
            }
        }
        recurring.retain(|types| grammar.can_hold(types, types));
        Self { recurring }
    }

    pub fn can_recur(&self, id: TypeId) -> bool {
        self.recurring.iter().any(|types| types.contains(&id))
    }
}
