//! The variables and functions of a rule set. Each is lowered when it is first used, so their order is free.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::SchematronReader;
use super::documents::Library;
use super::files::{Files, Kind, Tag};
use super::keys::Keys;
use super::outline::{Declared, Outline};
use super::scope::Site;
use crate::core::{Definition, Expr, QName, SequenceType, Variable};
use crate::frontend::xpath::{self, StaticContext, meaning};
use crate::source::{Error, ErrorKind, Result, Span, limits};

/// A namespace and a local name.
pub type Key = (Arc<str>, Arc<str>);

/// The lowering of one rule set.
pub struct Lowering<'a> {
    pub reader: &'a SchematronReader<'a>,
    pub files: &'a Files<'a>,
    pub outline: &'a Outline<'a>,
    pub library: &'a Arc<Library>,
    pub keys: Keys<'a>,
    pub warnings: RefCell<Vec<Error>>,
    pub reads_now: Cell<bool>,
    /// Whether some expression has nodes of another document.
    pub reads_documents: Cell<bool>,
    /// Whether some expression is not of the version that the binding names.
    pub outgrows_binding: Cell<bool>,
    globals: Vec<Global<'a>>,
    /// The indices of the globals with each name, best first.
    variables: FxHashMap<Key, Vec<usize>>,
    functions: FxHashMap<Key, Vec<usize>>,
    /// How many globals and keys are being lowered.
    depth: Cell<u64>,
}

/// A function, or a variable of the schema, the phase or a pattern.
struct Global<'a> {
    declared: Declared<'a>,
    pattern: Option<usize>,
    /// `None` for a variable.
    arity: Option<usize>,
    is_begun: Cell<bool>,
    /// A function has it as soon as it is begun.
    definition: RefCell<Option<Arc<Definition>>>,
}

pub fn key_of(name: &QName) -> Key {
    (Arc::clone(&name.namespace), Arc::clone(&name.local))
}

/// One whose body is still to come.
fn declaration(name: &str, parameters: Vec<Variable>, result: SequenceType) -> Arc<Definition> {
    Arc::new(Definition { name: name.into(), parameters, result, body: OnceLock::new() })
}

/// A value that is worked out once a document.
pub fn defined(name: &str, body: Expr) -> Arc<Definition> {
    let definition = declaration(name, Vec::new(), body.static_type());
    definition.define(body);
    definition
}

impl<'a> Lowering<'a> {
    pub fn new(
        reader: &'a SchematronReader<'a>,
        files: &'a Files<'a>,
        outline: &'a Outline<'a>,
        library: &'a Arc<Library>,
        keys_stay_home: bool,
    ) -> Result<Self> {
        let (reads_now, reads_documents, outgrows_binding, globals, variables, functions, depth) = Default::default();
        let (keys, warnings) = (Keys::new(keys_stay_home), RefCell::new(outline.warnings.clone()));
        let mut lowering = Self {
            reader,
            files,
            outline,
            library,
            keys,
            warnings,
            reads_now,
            reads_documents,
            outgrows_binding,
            globals,
            variables,
            functions,
            depth,
        };
        let mut shared: Vec<_> = outline.variables.iter().chain(&outline.functions).collect();
        shared.sort_by_key(|declared| declared.rank);
        shared.into_iter().try_for_each(|&declared| lowering.add(declared, None))?;
        let mut patterns: Vec<_> = outline.patterns.iter().enumerate().collect();
        patterns.sort_by_key(|(_, pattern)| !pattern.is_active);
        for (index, pattern) in patterns {
            let mut variables = pattern.children.iter().filter(|tag| tag.is_variable());
            variables.try_for_each(|&tag| lowering.add(Declared { tag, rank: 0 }, Some(index)))?;
        }
        for &(tag, pattern) in &outline.keys {
            let name = lowering.name_of(tag)?;
            lowering.keys.declare(&name, tag, pattern);
        }
        Ok(lowering)
    }

    fn name_of(&self, tag: Tag<'a>) -> Result<QName> {
        let name = tag.required("name")?;
        StaticContext::new(&self.prefixes(tag)).qualified(name.value.trim(), &name.span)
    }

    fn add(&mut self, declared: Declared<'a>, pattern: Option<usize>) -> Result<()> {
        let Declared { tag, rank } = declared;
        let name = self.name_of(tag)?;
        let arity = (tag.kind() == Kind::Xslt("function")).then(|| parameters(tag).count());
        let alike = if arity.is_some() { &mut self.functions } else { &mut self.variables };
        let alike = alike.entry(key_of(&name)).or_default();
        let rivals = alike.iter().rev().map(|&index| &self.globals[index]);
        let mut rivals = rivals.take_while(|other| (other.pattern, other.declared.rank) == (pattern, rank));
        match rivals.find(|other| other.arity == arity).map(|other| other.declared.tag) {
            Some(first) if first == tag => return Ok(()),
            Some(first) => {
                let error = meaning(format!("`{name}` is defined twice"), &tag.span);
                return Err(error.with_help(format!("it is at {} too", first.file_and_line())));
            }
            None => alike.push(self.globals.len()),
        }
        self.globals.push(Global { declared, pattern, arity, is_begun: Cell::new(false), definition: <_>::default() });
        Ok(())
    }

    /// A pattern's own variable comes first, then the schema's, and then that of any pattern, as in the validators in
    /// use. In its own value, a name means the next of these.
    pub fn variable(&self, name: &QName, site: Site<'a>, at: &Span) -> Result<Option<Expr>> {
        let Some(alike) = self.variables.get(&key_of(name)) else { return Ok(None) };
        let alike = alike.iter().map(|&index| &self.globals[index]);
        let place = |global: &&Global| {
            let is_itself = (global.declared.tag, global.pattern) == (site.tag, site.pattern);
            (is_itself, global.pattern.is_none() || global.pattern != site.pattern)
        };
        let apply = |global| Ok(Expr::Apply(self.definition(global, at)?, Vec::new()));
        alike.min_by_key(place).map(apply).transpose()
    }

    /// A call of an `xsl:function`, if there is one of this name.
    pub fn call(&self, name: &QName, arguments: Vec<Expr>, at: &Span) -> Result<Option<Expr>> {
        let Some(alike) = self.functions.get(&key_of(name)) else { return Ok(None) };
        let alike = alike.iter().map(|&index| &self.globals[index]);
        let Some(function) = alike.clone().find(|function| function.arity == Some(arguments.len())) else {
            let arities: Vec<_> = alike.filter_map(|function| Some(function.arity?.to_string())).collect();
            let (arities, given) = (arities.join(" or "), arguments.len());
            let noun = if arities == "1" { "argument" } else { "arguments" };
            return Err(meaning(format!("`{name}` takes {arities} {noun}, not {given}"), at));
        };
        let definition = self.definition(function, at)?;
        let converted = |(argument, parameter): (Expr, &Variable)| xpath::converted(argument, parameter.declared);
        let arguments = arguments.into_iter().zip(&definition.parameters).map(converted).collect();
        Ok(Some(Expr::Apply(definition, arguments)))
    }

    fn definition(&self, global: &Global<'a>, at: &Span) -> Result<Arc<Definition>> {
        if let Some(known) = &*global.definition.borrow() {
            return Ok(Arc::clone(known));
        }
        let site = Site { tag: global.declared.tag, pattern: global.pattern };
        let name = site.tag.word("name").unwrap_or_default();
        let lowered = self.nested(&global.is_begun, name, at, || match global.arity {
            Some(_) => self.function(global, name),
            None => self.in_scope(site, |scope| Ok(defined(&format!("${name}"), scope.value_of_variable(site.tag)?))),
        });
        global.definition.replace(lowered.as_ref().ok().cloned());
        lowered
    }

    /// Lowers one declaration for the sake of another.
    pub fn nested<T>(
        &self,
        is_begun: &Cell<bool>,
        name: &str,
        at: &Span,
        lower: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        limits::NESTING.check(self.depth.get() + 1).map_err(|error| error.at(at.clone()))?;
        if is_begun.replace(true) {
            return Err(meaning(format!("`{name}` depends on itself"), at));
        }
        self.depth.set(self.depth.get() + 1);
        let lowered = lower();
        self.depth.set(self.depth.get() - 1);
        is_begun.set(false);
        lowered
    }

    fn function(&self, global: &Global<'a>, name: &str) -> Result<Arc<Definition>> {
        let tag = global.declared.tag;
        self.in_scope(Site { tag, pattern: None }, |scope| {
            scope.enter_function();
            let parameters = parameters(tag).map(|parameter| scope.bind_parameter(parameter)).collect::<Result<_>>()?;
            let result = scope.declared_type(tag)?;
            let mut definition = declaration(name, parameters, result.unwrap_or(SequenceType::ITEMS));
            global.definition.replace(Some(Arc::clone(&definition)));
            let body = xpath::converted(scope.function_body(tag)?, definition.result);
            global.definition.take();
            // Unless it has called itself, nothing relies on the declared type yet, and the body's tells more.
            if let Some(unused) = Arc::get_mut(&mut definition) {
                unused.result = body.static_type();
            }
            definition.define(body);
            Ok(definition)
        })
    }

    /// What no assertion uses need only parse. Stylesheets have much that is meant for other callers, and are spared.
    pub fn check_unused(&self) -> Result<()> {
        for global in &self.globals {
            let tag = global.declared.tag;
            let is_active = global.pattern.is_none_or(|pattern| self.outline.patterns[pattern].is_active);
            let is_own = !matches!(Tag::root(tag.file).kind(), Kind::Xslt(_));
            if is_active
                && is_own
                && let Err(fault) = self.definition(global, &tag.span)
            {
                if matches!(fault.kind(), ErrorKind::Syntax | ErrorKind::Stopped) {
                    return Err(fault);
                }
                self.warnings.borrow_mut().push(fault);
            }
        }
        Ok(())
    }
}

fn parameters(function: Tag) -> impl Iterator<Item = Tag> {
    function.tags().filter(|child| child.kind() == Kind::Xslt("param"))
}
