//! Readies a plan for another parsed document, which costs far less than compiling it again.

use super::evaluator::Evaluator;
use super::navigator::{Navigator, Test};
use super::plan::{Cached, Lookup, Plan, SidewaysJoin, StepPlan};

impl<'a, N: Navigator<'a>> Evaluator<'a, N> {
    /// Makes a plan that was compiled for one parsed document forget all that it has learnt of that.
    pub fn adopt(&self, plan: &mut Plan) {
        match plan {
            Plan::Literal(_) | Plan::Root | Plan::Context | Plan::Variable(_) => {}
            Plan::Or(items)
            | Plan::And(items)
            | Plan::Set(_, items)
            | Plan::Call(_, items)
            | Plan::Sequence(items)
            | Plan::Apply(_, items) => self.adopt_all(items),
            Plan::Not(inner)
            | Plan::Exists(inner)
            | Plan::Negate(inner)
            | Plan::Cast(_, inner)
            | Plan::Matches(inner, _)
            | Plan::Documents(_, inner) => self.adopt(inner),
            Plan::Compare(_, _, left, right)
            | Plan::Arithmetic(_, left, right)
            | Plan::Bind(_, _, left, right)
            | Plan::Map(left, right) => self.adopt_all([&mut **left, &mut **right]),
            Plan::If(parts) => self.adopt_all(&mut **parts),
            Plan::Attribute(test) | Plan::AttributeAgainst(test, ..) => self.adopt_test(test),
            Plan::Path(start, steps) => {
                self.adopt(start);
                steps.iter_mut().for_each(|step| self.adopt_step(step));
            }
            Plan::Filter(items, predicates, _) => self.adopt_all(predicates.iter_mut().chain([&mut **items])),
            Plan::SelectsAny(start, step) => {
                self.adopt(start);
                self.adopt_step(step);
            }
            Plan::Count(step) => self.adopt_step(step),
            Plan::Cached(cached) => {
                let Cached { anchor, inner, reads_current: _, latest } = &mut **cached;
                latest.take();
                self.adopt_all([anchor, inner]);
            }
            Plan::Lookup(lookup) => {
                let Lookup { anchor, nodes, key, probe, others, scan, newcomers: _, index } = &mut **lookup;
                index.take();
                self.adopt_all(others.iter_mut().chain([anchor, nodes, key, probe, scan]));
            }
            Plan::SidewaysJoin(join) => {
                let SidewaysJoin { axis: _, nodes, key, probe, scan, extremes } = &mut **join;
                extremes.take();
                self.adopt_all([nodes, key, probe, scan]);
            }
        }
    }

    fn adopt_all<'p>(&self, plans: impl IntoIterator<Item = &'p mut Plan>) {
        plans.into_iter().for_each(|plan| self.adopt(plan));
    }

    fn adopt_step(&self, step: &mut StepPlan) {
        let StepPlan { axis: _, test, fixed, varying, positional, limit: _, scanned, index, memo } = step;
        scanned.set(0);
        index.take();
        memo.get_mut().clear();
        self.adopt_test(test);
        for predicates in [fixed, varying, positional] {
            self.adopt_all(predicates);
        }
    }

    fn adopt_test(&self, test: &mut Test) {
        test.ids.clear();
        self.tree.resolve(test);
    }
}
