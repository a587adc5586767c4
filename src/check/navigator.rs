//! A validated document, as the evaluator sees it.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::schema::Typing;
use crate::core::{Axis, Expr, NodeTest, SetOperator, Step, Text};
use crate::document::{Document, Node, NodeKind};
use crate::eval::{self, Focus, Memo, Navigator, Test};
use crate::source::{Error, ErrorKind, Result, Stop};
use crate::xml::NameId;

/// Once searches by name have scanned the document so many times over, its elements are listed by name.
/// The same goes for types.
const SCANS_BEFORE_LISTING: usize = 16;

pub type Evaluator<'a> = eval::Evaluator<'a, TypedDocument<'a>>;

pub struct TypedDocument<'a> {
    pub document: &'a Document,
    pub typing: &'a Typing<'a>,
    /// The document's names, by their local part. A name has several if it is written with several prefixes.
    names: FxHashMap<&'a str, Vec<u32>>,
    scanned: Cell<usize>,
    by_name: OnceCell<Vec<Vec<Node>>>,
    by_type: OnceCell<FxHashMap<u32, Vec<Node>>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(typing: &'a Typing<'a>, stop: &'a Stop) -> Self {
        Self::with_memo(typing, Rc::default(), stop)
    }

    pub fn with_memo(typing: &'a Typing<'a>, memo: Rc<Memo>, stop: &'a Stop) -> Self {
        let document = typing.document;
        let mut names: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (name, id) in document.names().iter().zip(0..) {
            names.entry(&*name.local).or_default().push(id);
        }
        let (scanned, by_name, by_type) = Default::default();
        let tree = TypedDocument { document, typing, names, scanned, by_name, by_type };
        Self::over(tree, memo, stop)
    }

    /// The nodes that an expression selects from a node, in document order.
    pub fn select(&self, expr: &Expr, node: Node) -> Result<Vec<Node>> {
        self.without_error(expr, || self.nodes(&self.compile(expr), Focus::at(node)).to_vec())
    }

    pub fn is_true(&self, condition: &Expr, node: Node) -> Result<bool> {
        self.without_error(condition, || self.boolean(&self.compile(condition), Focus::at(node)))
    }

    fn without_error<T>(&self, expr: &Expr, evaluate: impl FnOnce() -> T) -> Result<T> {
        self.finished(self.attempt(evaluate))?
            .map_err(|raised| Error::new(ErrorKind::Meaning, format!("`{expr}` raises an error: {raised}")))
    }
}

impl<'a> Navigator<'a> for TypedDocument<'a> {
    #[inline(always)]
    fn parsed(&self) -> Option<&'a Document> {
        Some(self.document)
    }

    fn kind(&self, node: Node) -> NodeKind {
        self.document.kind(node)
    }

    fn name(&self, node: Node) -> (&'a str, &'a str, &'a str) {
        self.document.name_parts(node)
    }

    #[inline]
    fn string_value(&self, node: Node) -> (Text<'a>, usize) {
        let text = match self.document.string_value(node) {
            Cow::Borrowed(text) => Text::Borrowed(text),
            Cow::Owned(text) => text.into(),
        };
        (text, self.document.end(node) - node.index())
    }

    fn by_id(&self, id: &str) -> Option<Node> {
        self.typing.by_id(id)
    }

    #[inline(always)]
    fn along(&self, axis: Axis, node: Node, visit: impl FnMut(Node) -> bool) -> bool {
        self.document.along(axis, node, visit)
    }

    fn resolve(&self, test: &mut Test) {
        match &test.written {
            NodeTest::Name { namespace, local } => {
                let alike = self.names.get(&**local).into_iter().flatten();
                test.ids.extend(alike.filter(|&&id| self.document.names()[id as usize].namespace == *namespace));
            }
            NodeTest::Types(types) => {
                test.ids.extend(types.iter().map(|id| id.0));
                test.ids.sort_unstable();
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn passes(&self, test: &Test, node: Node) -> bool {
        let kind = self.document.kind(node);
        match &test.written {
            NodeTest::Name { .. } if kind != NodeKind::Namespace => {
                test.kind == Some(kind) && test.ids.contains(&self.document.name_id(node).0)
            }
            NodeTest::Types(_) => {
                kind == NodeKind::Element
                    && self.typing.type_of(node).is_some_and(|id| test.ids.binary_search(&id.0).is_ok())
            }
            _ => test.accepts(kind, || self.document.name_parts(node)),
        }
    }

    #[inline]
    fn lacks(&self, test: &Test) -> bool {
        test.ids.is_empty() && matches!(test.written, NodeTest::Name { .. }) && test.kind != Some(NodeKind::Namespace)
    }

    fn find_below(
        &self,
        test: &Test,
        node: Node,
        _: bool,
        mut visit: impl FnMut(Node) -> bool,
    ) -> Option<(bool, usize)> {
        let document = self.document;
        let name = match (&test.written, test.ids.as_slice()) {
            (NodeTest::Name { .. }, []) => return Some((true, 0)),
            (NodeTest::Name { .. }, &[name]) => NameId(name),
            (NodeTest::Types(_), types) if node == Node::DOCUMENT => return self.find_typed(types, visit),
            _ => return None,
        };
        if self.scanned.get() > SCANS_BEFORE_LISTING * document.len() {
            let named = &self.by_name.get_or_init(|| elements_by_name(document))[name.0 as usize];
            let place = |bound| named.partition_point(|found| found.index() < bound);
            let below = &named[place(node.index() + 1)..place(document.end(node))];
            let ended = below.iter().position(|&found| !visit(found));
            return Some((ended.is_none(), ended.unwrap_or(below.len())));
        }
        let ended = document.descendants_named(node, name).find(|&found| !visit(found));
        let scanned = ended.map_or(document.end(node), Node::index) - node.index();
        self.scanned.set(self.scanned.get() + scanned);
        Some((ended.is_none(), scanned))
    }
}

impl TypedDocument<'_> {
    /// Whether each path of a selector has a step that asks for a name that is nowhere in the document.
    pub fn has_no_name_for(&self, selector: &Expr) -> bool {
        let is_absent =
            |step: &Step| matches!(&step.test, NodeTest::Name { local, .. } if !self.names.contains_key(&**local));
        match selector {
            Expr::Path(_, steps) => steps.iter().any(is_absent),
            Expr::Set(SetOperator::Union, paths) => paths.iter().all(|path| self.has_no_name_for(path)),
            _ => false,
        }
    }

    /// Each identity constraint looks for the elements that declare it, and a schema may have a thousand.
    fn find_typed(&self, types: &[u32], visit: impl FnMut(Node) -> bool) -> Option<(bool, usize)> {
        let scanned = self.scanned.replace(self.scanned.get() + self.document.len());
        let by_type = (scanned > SCANS_BEFORE_LISTING * self.document.len()).then(|| {
            self.by_type.get_or_init(|| {
                let mut by_type = FxHashMap::<u32, Vec<Node>>::default();
                for element in self.document.elements() {
                    self.typing.type_of(element).inspect(|id| by_type.entry(id.0).or_default().push(element));
                }
                by_type
            })
        })?;
        let mut found: Vec<Node> = types.iter().filter_map(|id| by_type.get(id)).flatten().copied().collect();
        found.sort_unstable();
        found.dedup();
        Some((found.iter().copied().all(visit), found.len()))
    }
}

fn elements_by_name(document: &Document) -> Vec<Vec<Node>> {
    let mut by_name = vec![Vec::new(); document.names().len()];
    document.elements().for_each(|element| by_name[document.name_id(element).0 as usize].push(element));
    by_name
}
