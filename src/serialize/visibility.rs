//! What rules can see of a document's spelling: indentation, defaulted attributes, unused namespaces.
//!
//! It may say that something is seen when it is not, and never the reverse.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::core::functions::{Declaration, Evaluation};
use crate::core::{
    Attribute, Axis, Cast, Definition, Expr, Function, Grammar, ItemType, NodeTest, Problem, Rule, RuleKind, Start,
    Step, TypeName,
};
use crate::datatypes::IdRole;

/// The default value sees nothing.
#[derive(Clone, Debug, Default)]
pub struct Visibility {
    /// Whether white space between elements makes a difference.
    pub white_space: bool,
    pub namespaces: bool,
    all_attributes: bool,
    /// By local name.
    attributes: FxHashSet<Arc<str>>,
}

impl Visibility {
    pub fn of(problem: &Problem) -> Self {
        Self::of_rules(&problem.grammar, problem.goals.iter().map(|goal| &*goal.rule))
    }

    pub fn of_rules<'a, 'g>(grammar: &'g Grammar, rules: impl IntoIterator<Item = &'a Rule>) -> Self {
        let parents = grammar.types.iter().filter(|element| element.content.particle().is_some());
        let local = |name: &'g TypeName| if let TypeName::One(name) = name { Some(&*name.local) } else { None };
        let parents = parents.map(|element| local(&element.name)).collect();
        let mut survey = Survey { parents, seen: Self::default(), current: true, definitions: <_>::default() };
        let (assertions, others): (Vec<_>, Vec<_>) = rules.into_iter().partition(|rule| rule.assertion.is_some());
        assertions.into_iter().for_each(|rule| survey.rule(rule));
        // An assertion sees an attribute only where it is written.
        (survey.seen.all_attributes, survey.seen.attributes, survey.definitions) = Default::default();
        others.into_iter().for_each(|rule| survey.rule(rule));
        survey.seen
    }

    /// Whether it matters that this attribute's default is supplied.
    pub fn sees(&self, attribute: &Attribute) -> bool {
        self.all_attributes
            || self.attributes.contains(&attribute.name.local)
            || attribute.domain.id_role() != IdRole::None
    }
}

/// Throughout, a node set is "branching" if it may hold a node with element children.
struct Survey<'a> {
    /// The local names of the elements that may have children. `None` stands for a wildcard.
    parents: FxHashSet<Option<&'a str>>,
    seen: Visibility,
    /// Whether `current()` is branching.
    current: bool,
    /// Those that have been visited.
    definitions: FxHashSet<*const Definition>,
}

impl Survey<'_> {
    fn rule(&mut self, rule: &Rule) {
        self.current = true;
        let context = rule.within.as_ref().is_none_or(|within| self.visit(within, true));
        self.current = context;
        if let RuleKind::Require(condition) | RuleKind::Forbid(condition) = &rule.kind {
            self.visit(condition, context);
        }
        let determined = if let RuleKind::Functional { determined, .. } = &rule.kind { &determined[..] } else { &[] };
        for selection in rule.selections() {
            self.current = context;
            let target = self.visit(&selection.target, context);
            self.current = target;
            for field in selection.fields.iter().chain(determined) {
                // A whole subtree has its attributes, but not its indentation.
                self.seen.all_attributes |= self.visit(field, target) && !matches!(rule.kind, RuleKind::Inverse(..));
            }
        }
    }

    /// Says whether the expression is a branching node set.
    fn visit(&mut self, expr: &Expr, context: bool) -> bool {
        use Function as F;
        match expr {
            Expr::Path(start, steps) => {
                let mut branching = match start {
                    Start::Root => true,
                    Start::Context => context,
                    Start::Nodes(nodes) => self.visit(nodes, context),
                };
                for (index, step) in steps.iter().enumerate() {
                    branching = self.step(step, steps.get(index + 1), branching);
                }
                branching
            }
            Expr::Filter(items, predicates) => {
                let branching = self.visit(items, context);
                predicates.iter().for_each(|predicate| _ = self.visit(predicate, branching));
                branching
            }
            Expr::Apply(definition, arguments)
                if let Some(body) = definition.body.get().filter(|body| arguments.is_empty() && !body.may_raise) =>
            {
                if self.definitions.insert(Arc::as_ptr(definition)) {
                    self.visit(&body.expr, true);
                }
                true
            }
            Expr::Map(items, body) => {
                let branching = self.visit(items, context);
                self.visit(body, branching)
            }
            Expr::Sequence(_) | Expr::If(_) | Expr::Bind(..) => {
                let branching = expr.operands().into_iter().filter(|operand| self.visit(operand, context)).count() > 0;
                branching && may_have_nodes(expr)
            }
            Expr::Variable(_) => may_have_nodes(expr),
            Expr::Apply(..) | Expr::Documents(..) => self.everything(),
            Expr::Call(F::Library(Declaration { evaluation: Evaluation::Sequences(_), .. }), arguments)
                if arguments.iter().any(may_have_nodes) =>
            {
                self.everything()
            }
            _ => {
                let branching = expr.operands().into_iter().filter(|operand| self.visit(operand, context)).count() > 0;
                match expr {
                    Expr::Set(..)
                    | Expr::Cast(Cast::Nodes | Cast::NodesOrAtomics | Cast::Argument(_) | Cast::Treat(_), _) => {
                        return branching;
                    }
                    Expr::ContextItem(_) => return context,
                    Expr::Call(F::Current, _) => return self.current,
                    Expr::Exists(_) | Expr::Call(F::Count | F::Name | F::LocalName | F::NamespaceUri, _) => {}
                    _ => self.seen.white_space |= branching,
                }
                if matches!(expr, Expr::Call(F::Lang, _)) {
                    self.seen.attributes.insert("lang".into());
                }
                matches!(expr, Expr::Call(F::Id, _))
            }
        }
    }

    /// For what may look at any part of a document, and give any node.
    fn everything(&mut self) -> bool {
        self.seen =
            Visibility { white_space: true, namespaces: true, all_attributes: true, attributes: <_>::default() };
        true
    }

    fn step(&mut self, step: &Step, next: Option<&Step>, context: bool) -> bool {
        let branching = match (step.axis, &step.test) {
            (Axis::Attribute, NodeTest::Name { local, .. }) => {
                self.seen.attributes.insert(Arc::clone(local));
                false
            }
            (Axis::Attribute, _) => {
                self.seen.all_attributes = true;
                false
            }
            (Axis::Namespace, _) => {
                self.seen.namespaces = true;
                false
            }
            (Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf | Axis::Itself, NodeTest::Node) => true,
            (axis, NodeTest::Text | NodeTest::Node) => {
                let is_passed_through = step.predicates.is_empty()
                    && next.is_some_and(|next| matches!(next.axis, Axis::Child | Axis::Attribute | Axis::Descendant));
                let stays_inside =
                    matches!(axis, Axis::Child | Axis::Descendant | Axis::DescendantOrSelf | Axis::Itself);
                self.seen.white_space |= !is_passed_through && (context || !stays_inside);
                step.test == NodeTest::Node
            }
            (_, NodeTest::Name { local, .. }) => self.parents.contains(&None) || self.parents.contains(&Some(local)),
            (_, NodeTest::Comment | NodeTest::Instruction(_)) => false,
            (_, NodeTest::Any | NodeTest::Namespace(_) | NodeTest::Types(_)) => true,
        };
        step.predicates.iter().for_each(|predicate| _ = self.visit(predicate, branching));
        branching
    }
}

fn may_have_nodes(expr: &Expr) -> bool {
    !matches!(expr.static_type().item, ItemType::Atomic(_))
}
