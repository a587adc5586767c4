//! Finds what a Schematron schema declares, and which of its patterns a phase makes active. It reads no XPath.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::files::{Files, Kind, Tag};
use super::text::Parameters;
use crate::core::Version;
use crate::frontend::xpath::{meaning, unsupported};
use crate::source::{Error, Result, Span};
use crate::xml::{Attribute, chars};

/// Declarations that matter only to templates, which no assertion can reach.
const IDLE_DECLARATIONS: [&str; 8] = [
    "template",
    "output",
    "mode",
    "attribute-set",
    "character-map",
    "namespace-alias",
    "preserve-space",
    "accumulator",
];

pub struct Outline<'a> {
    pub root: Tag<'a>,
    pub version: Version,
    pub title: Option<String>,
    pub phase: Option<&'a str>,
    /// From `ns`, in order.
    pub prefixes: Vec<(Arc<str>, Arc<str>)>,
    /// Of the schema, its phase and its stylesheets.
    pub variables: Vec<Declared<'a>>,
    pub functions: Vec<Declared<'a>>,
    /// Each with the attribute that holds its pattern.
    pub keys: Vec<(Tag<'a>, &'a Attribute)>,
    /// All that are not abstract.
    pub patterns: Vec<Pattern<'a>>,
    pub abstract_rules: FxHashMap<&'a str, Tag<'a>>,
    pub diagnostics: FxHashMap<&'a str, Tag<'a>>,
    pub properties: FxHashMap<&'a str, Tag<'a>>,
    pub warnings: Vec<Error>,
}

#[derive(Clone, Copy)]
pub struct Declared<'a> {
    pub tag: Tag<'a>,
    /// Of two with one name, the lower number counts: an imported one gives way.
    pub rank: usize,
}

pub struct Pattern<'a> {
    pub tag: Tag<'a>,
    /// Itself, or the abstract pattern that it is an instance of.
    pub body: Tag<'a>,
    /// The children of `body`.
    pub children: Vec<Tag<'a>>,
    pub parameters: Parameters<'a>,
    pub is_active: bool,
}

impl<'a> Outline<'a> {
    pub fn read(files: &Files<'a>, root: Tag<'a>, phase: Option<&Span>) -> Result<Self> {
        if !root.is_schematron("schema") {
            let error = meaning(format!("this is no Schematron schema: its root is `{}`", root.name), &root.span);
            return Err(error.with_help(format!("the root must be `schema` in {}", super::files::NAMESPACES[0])));
        }
        let children = files.children(root)?;
        let mut outline = Self {
            root,
            version: binding(root)?,
            title: title(&children),
            phase: None,
            prefixes: Vec::new(),
            variables: Vec::new(),
            functions: Vec::new(),
            keys: Vec::new(),
            patterns: Vec::new(),
            abstract_rules: <_>::default(),
            diagnostics: <_>::default(),
            properties: <_>::default(),
            warnings: Vec::new(),
        };
        let (mut phases, mut patterns, mut stylesheets) = (Vec::new(), Vec::new(), Stylesheets::default());
        for tag in children {
            match tag.kind() {
                Kind::Schematron("ns") => {
                    let (prefix, namespace) = (&tag.required("prefix")?.value, &tag.required("uri")?.value);
                    outline.prefixes.push((prefix.trim().into(), namespace.trim().into()));
                }
                Kind::Schematron("let" | "param") => outline.variables.push(Declared { tag, rank: 0 }),
                Kind::Schematron("key") => outline.keys.push((tag, tag.required("match")?)),
                Kind::Schematron("phase") => phases.push(tag),
                Kind::Schematron("pattern" | "group") => patterns.push((tag, files.children(tag)?)),
                Kind::Schematron("rules") => outline.note_rules(files, &files.children(tag)?)?,
                Kind::Schematron("diagnostics") => outline.diagnostics.extend(by_id(files.children(tag)?)),
                Kind::Schematron("properties") => outline.properties.extend(by_id(files.children(tag)?)),
                Kind::Schematron("title" | "p") | Kind::Foreign => {}
                Kind::Schematron(_) => return Err(tag.refusal()),
                Kind::Xslt(_) => outline.declare(files, tag, 0, &mut stylesheets)?,
            }
        }
        // Of several imports, the last counts most.
        let mut rank = 0;
        while let Some(import) = stylesheets.imports.pop() {
            rank += 1;
            outline.include(files, import, rank, &mut stylesheets)?;
        }
        for (tag, children) in &patterns {
            outline.note_rules(files, children)?;
            if !tag.is_abstract() {
                outline.patterns.push(Pattern::of(*tag, children, &patterns)?);
            }
        }
        let chosen = phase.map(|name| (name.text(), name)).filter(|&(name, _)| name != "#DEFAULT");
        let default = root.element.attribute("defaultPhase").map(|name| (name.value.trim(), &name.span));
        if let Some((name, span)) = chosen.or(default).filter(|&(name, _)| name != "#ALL") {
            let found = phases.iter().find(|phase| phase.word("id") == Some(name));
            outline.activate(files, *found.ok_or_else(|| no_phase(name, span, root, &phases))?, &patterns)?;
        }
        Ok(outline)
    }

    /// Finds the abstract rules, and the keys that version 1.5 declares in rules.
    fn note_rules(&mut self, files: &Files<'a>, children: &[Tag<'a>]) -> Result<()> {
        for &rule in children.iter().filter(|child| child.is_schematron("rule")) {
            if rule.is_abstract() {
                self.abstract_rules.insert(rule.required("id")?.value.trim(), rule);
            }
            for key in rule.tags().filter(|child| child.is_schematron("key")) {
                self.keys.push((key, key.required("match").or_else(|_| rule.required("context"))?));
            }
        }
        Ok(files.stop.check()?)
    }

    fn activate(&mut self, files: &Files<'a>, phase: Tag<'a>, all: &[(Tag<'a>, Vec<Tag<'a>>)]) -> Result<()> {
        phase.refuse_attributes(&["from"])?;
        self.phase = phase.word("id");
        let mut is_active: FxHashMap<_, _> = all.iter().filter_map(|(tag, _)| Some((tag.word("id")?, false))).collect();
        self.variables.iter_mut().for_each(|variable| variable.rank += 1);
        for tag in files.children(phase)? {
            match tag.kind() {
                Kind::Schematron("active") => {
                    let name = tag.required("pattern")?;
                    match is_active.get_mut(name.value.trim()) {
                        Some(is_active) => *is_active = true,
                        None => {
                            self.warnings.push(unknown("pattern", &name.value, &name.span, is_active.keys().copied()))
                        }
                    }
                }
                Kind::Schematron("let") => self.variables.push(Declared { tag, rank: 0 }),
                Kind::Schematron("title" | "p") | Kind::Foreign => {}
                Kind::Schematron(_) | Kind::Xslt(_) => return Err(tag.refusal()),
            }
        }
        for pattern in &mut self.patterns {
            pattern.is_active = pattern.tag.word("id").is_some_and(|id| is_active[id]);
        }
        Ok(())
    }

    fn declare(&mut self, files: &Files<'a>, tag: Tag<'a>, rank: usize, sheets: &mut Stylesheets<'a>) -> Result<()> {
        tag.refuse_attributes(&["use-when"])?;
        match tag.kind() {
            Kind::Xslt("variable" | "param") => self.variables.push(Declared { tag, rank }),
            Kind::Xslt("function") => self.functions.push(Declared { tag, rank }),
            Kind::Xslt("key") => self.keys.push((tag, tag.required("match")?)),
            Kind::Xslt("include") => self.include(files, tag, rank, sheets)?,
            Kind::Xslt("import") => sheets.imports.push(tag),
            Kind::Xslt(name) if !IDLE_DECLARATIONS.contains(&name) => return Err(tag.refusal()),
            Kind::Xslt(_) | Kind::Schematron(_) | Kind::Foreign => {}
        }
        Ok(())
    }

    fn include(&mut self, files: &Files<'a>, link: Tag<'a>, rank: usize, sheets: &mut Stylesheets<'a>) -> Result<()> {
        let sheet = files.target(link)?;
        if !matches!(sheet.kind(), Kind::Xslt("stylesheet" | "transform")) {
            return Err(meaning(format!("{} is no stylesheet", sheet.file.path.display()), &link.span));
        }
        sheet.refuse_attributes(&["xpath-default-namespace", "default-collation", "expand-text"])?;
        link.enter(&mut sheets.links)?;
        if !sheets.read.contains(&sheet) {
            sheets.read.push(sheet);
            files.children(sheet)?.into_iter().try_for_each(|tag| self.declare(files, tag, rank, sheets))?;
        }
        sheets.links.pop();
        Ok(())
    }
}

#[derive(Default)]
struct Stylesheets<'a> {
    read: Vec<Tag<'a>>,
    /// The `xsl:include` elements that are being followed.
    links: Vec<Tag<'a>>,
    /// The `xsl:import` elements that are still to be followed.
    imports: Vec<Tag<'a>>,
}

impl<'a> Pattern<'a> {
    fn of(tag: Tag<'a>, own: &[Tag<'a>], all: &[(Tag<'a>, Vec<Tag<'a>>)]) -> Result<Self> {
        let Some(base) = tag.element.attribute("is-a") else {
            return Ok(Self { tag, body: tag, children: own.to_vec(), parameters: <_>::default(), is_active: true });
        };
        let bases = all.iter().filter(|(tag, _)| tag.attribute("is-a").is_none());
        let Some((body, children)) = bases.clone().find(|(tag, _)| tag.word("id") == Some(base.value.trim())) else {
            return Err(unknown(
                "abstract pattern",
                &base.value,
                &base.span,
                bases.filter_map(|base| base.0.word("id")),
            ));
        };
        // An abstract pattern may list its parameters, with defaults.
        let (defaults, mut children): (Vec<Tag>, Vec<Tag>) =
            children.iter().partition(|tag| tag.is_schematron("param"));
        let mut parameters = Parameters::default();
        for tag in defaults.iter().filter(|tag| tag.attribute("value").is_some()).chain(own) {
            match tag.kind() {
                Kind::Schematron("param") => {
                    parameters.insert(tag.required("name")?.value.trim(), tag.required("value")?);
                }
                Kind::Schematron("title" | "let") => children.insert(0, *tag),
                Kind::Schematron("p") | Kind::Foreign => {}
                Kind::Schematron(_) | Kind::Xslt(_) => return Err(tag.refusal()),
            }
        }
        Ok(Self { tag, body: *body, children, parameters, is_active: true })
    }
}

fn binding(root: Tag) -> Result<Version> {
    let Some(binding) = root.attribute("queryBinding") else { return Ok(Version::First) };
    match binding.value.trim().to_ascii_lowercase().as_str() {
        "" | "xslt" | "xslt1" | "xslt1.1" | "exslt" | "xpath" | "xpath1" => Ok(Version::First),
        "xslt2" | "xslt3" | "xpath2" | "xpath3" | "xpath31" => Ok(Version::Later),
        other => Err(unsupported(&format!("the query binding `{other}` is"), &binding.span)
            .with_help("use xslt, xslt2, xslt3, xpath, xpath2, xpath3 or xpath31")),
    }
}

pub fn title(children: &[Tag]) -> Option<String> {
    let title = children.iter().find(|child| child.is_schematron("title"))?;
    Some(chars::tokens(&title.string_value()).collect::<Vec<_>>().join(" "))
}

fn by_id(tags: Vec<Tag<'_>>) -> impl Iterator<Item = (&str, Tag<'_>)> {
    tags.into_iter().filter_map(|tag| Some((tag.word("id")?, tag)))
}

fn no_phase(name: &str, span: &Span, root: Tag, phases: &[Tag]) -> Error {
    let names: Vec<_> = phases.iter().filter_map(|phase| phase.word("id")).chain(["#ALL"]).collect();
    meaning(format!("{} has no phase `{name}`", root.span.source.name), span)
        .with_help(format!("use one of {}", names.join(", ")))
}

/// Says that nothing of a kind has this name, with the best guess at what was meant.
pub fn unknown<'n>(kind: &str, name: &str, span: &Span, known: impl IntoIterator<Item = &'n str>) -> Error {
    meaning(format!("there is no {kind} `{}`", name.trim()), span).suggesting(name.trim(), known)
}
