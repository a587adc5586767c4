//! Evaluates what binds a variable or the context item, and builds sequences.

use std::cell::OnceCell;
use std::iter::successors;
use std::rc::Rc;
use std::sync::Arc;

use super::evaluator::{Binding, Evaluator, Focus};
use super::navigator::Navigator;
use super::plan::{Callee, Plan};
use crate::core::{Binder, Definition, Value, Variable};
use crate::document::Node;
use crate::source::limits;

impl<'a, N: Navigator<'a>> Evaluator<'a, N> {
    pub(super) fn concatenate(&self, parts: impl Iterator<Item = Value<'a>>) -> Value<'a> {
        let mut items = Vec::new();
        for part in parts {
            if !self.spend(1 + part.len()) || !self.is_within(limits::SEQUENCE_ITEMS, items.len() + part.len()) {
                break;
            }
            items.extend(self.ordered(part).iter());
        }
        if items.len() == 1 { items.remove(0).into() } else { Value::Items(items) }
    }

    pub(super) fn variable(&self, id: u32, focus: Focus<'_, 'a>) -> Value<'a> {
        let mut bindings = successors(focus.bindings, |binding| binding.outer.bindings);
        let Some(binding) = bindings.find(|binding| binding.id == id) else { return Value::EMPTY };
        if let (None, Some(source)) = (binding.value.get(), binding.source) {
            let value = self.value(source, binding.outer);
            if !self.is_halted() {
                binding.value.get_or_init(|| kept(value));
            }
        }
        binding.value.get().cloned().unwrap_or(Value::EMPTY)
    }

    pub(super) fn bind(&self, binder: Binder, id: u32, value: &Plan, body: &Plan, outer: Focus<'_, 'a>) -> Value<'a> {
        let with = |known: OnceCell<Value<'a>>| {
            let binding = Binding { id, value: known, source: Some(value), outer };
            self.value(body, Focus { bindings: Some(&binding), ..outer })
        };
        if binder == Binder::Let {
            return with(OnceCell::new());
        }
        let items = self.ordered(self.value(value, outer));
        let mut results = items.iter().take_while(|_| self.spend(1)).map(|item| with(Value::from(item).into()));
        let is_true = |result: Value<'a>| self.effective_boolean(&result);
        match binder {
            Binder::Some => Value::boolean(results.any(is_true)),
            Binder::Every => Value::boolean(results.all(is_true)),
            Binder::For | Binder::Let => self.concatenate(results),
        }
    }

    pub(super) fn map(&self, items: &Plan, body: &Plan, focus: Focus<'_, 'a>) -> Value<'a> {
        let items = self.ordered(self.value(items, focus));
        let each = |(index, item)| self.value(body, focus.on_item(&item, index, items.len()));
        self.concatenate(items.iter().enumerate().map(each))
    }

    pub(super) fn apply(&self, definition: &Arc<Definition>, arguments: &[Plan], focus: Focus<'_, 'a>) -> Value<'a> {
        let Some(callee) = self.callee(definition) else { return Value::EMPTY };
        let epoch = self.memo.epoch.get();
        if let Some((known, result)) = &*callee.value.borrow()
            && *known == epoch
        {
            return self.noting(result.clone()).unwrap_or(Value::EMPTY);
        }
        let values: Vec<Value<'a>> = arguments.iter().map(|argument| kept(self.value(argument, focus))).collect();
        let run =
            || self.nested(|| self.enter(&definition.parameters, &values, &callee.body, Focus::at(Node::DOCUMENT)));
        if !arguments.is_empty() {
            return run();
        }
        let result = self.attempt(run).map(Value::shared);
        callee.value.replace((!self.is_halted()).then(|| (epoch, result.clone())));
        self.noting(result).unwrap_or(Value::EMPTY)
    }

    fn callee(&self, definition: &Arc<Definition>) -> Option<Rc<Callee>> {
        let mut callees = self.memo.callees.borrow_mut();
        let body = &definition.body.get()?.expr;
        let compile = || {
            let inherited = self.memo.inherited.borrow_mut().remove(&Arc::as_ptr(definition));
            let body = match inherited.and_then(|(_, callee)| Rc::into_inner(callee)) {
                Some(Callee { mut body, .. }) => {
                    self.adopt(&mut body);
                    body
                }
                None => self.compile(body),
            };
            (Arc::clone(definition), Rc::new(Callee { body, value: <_>::default() }))
        };
        Some(Rc::clone(&callees.entry(Arc::as_ptr(definition)).or_insert_with(compile).1))
    }

    fn enter(&self, parameters: &[Variable], values: &[Value<'a>], body: &Plan, outer: Focus<'_, 'a>) -> Value<'a> {
        let ([parameter, parameters @ ..], [value, values @ ..]) = (parameters, values) else {
            return self.value(body, outer);
        };
        let binding = Binding { id: parameter.id, value: value.clone().into(), source: None, outer };
        self.enter(parameters, values, body, Focus { bindings: Some(&binding), ..outer })
    }

    /// Makes one more call, unless they are too many or have taken half of the stack.
    fn nested(&self, call: impl FnOnce() -> Value<'a>) -> Value<'a> {
        let (depth, first) = self.memo.calls.get();
        let here = std::ptr::from_ref(&depth).addr();
        let first = if depth == 0 { here } else { first };
        if !self.spend(8)
            || !self.is_within(limits::CALL_DEPTH, depth + 1)
            || !self.is_within(limits::CALL_BYTES, here.abs_diff(first))
        {
            return Value::EMPTY;
        }
        self.memo.calls.set((depth + 1, first));
        let value = call();
        self.memo.calls.set((depth, first));
        value
    }
}

/// In a form that is cheap to clone.
fn kept(value: Value) -> Value {
    if value.len() > 2 { value.shared() } else { value }
}
