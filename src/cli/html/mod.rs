//! Writes a survey as one self-contained web page.
//!
//! All that comes from the user is JSON, which the script puts on the page only as text.

use std::collections::VecDeque;
use std::io::Read;
use std::path::Path;

use indexmap::{IndexMap, IndexSet};
use serde_json::{Value, json};

use super::output::{Existing, write_file};
use crate::analysis::survey::{ItemKind, Status, Survey};
use crate::core::{Grammar, TypeId};
use crate::frontend::Spec;
use crate::source::{Error, ErrorKind, Place, Result};

const PAGE: &str = include_str!("page.html");

/// Near the top of every page that we write.
const MARK: &str = r#"<meta name="generator" content="xwitness">"#;

/// An earlier report may be replaced, and no other file.
pub fn check_free(path: &Path) -> Result<()> {
    let mut start = Vec::new();
    if path.is_file() {
        let read = std::fs::File::open(path).and_then(|file| file.take(500).read_to_end(&mut start));
        read.map_err(|fault| Error::io("read", path.display(), &fault))?;
    }
    if start.is_empty() || String::from_utf8_lossy(&start).contains(MARK) {
        return Ok(());
    }
    let error = Error::new(ErrorKind::Io, format!("{} exists and is not a report", path.display()));
    Err(error.with_help("remove it, or give the report another name"))
}

pub fn write(path: &Path, command: &str, spec: &Spec, survey: &Survey) -> Result<()> {
    let places = Place::of_all(&survey.items.iter().filter_map(|item| item.span.as_ref()).collect::<Vec<_>>());
    let (mut places, mut files, mut shown) = (places.into_iter(), IndexSet::new(), IndexSet::new());
    let mut items = Vec::new();
    for item in &survey.items {
        let (status, detail) = match &item.status {
            Status::Covered(document) => ("covered", json!(shown.insert_full(*document).0)),
            Status::Impossible(reason) => ("impossible", json!(reason)),
            Status::Unknown(reason) => ("unknown", json!(reason)),
        };
        let place = item.span.as_ref().and_then(|_| places.next()).map(|it| (files.insert_full(it.file).0, it.line));
        items.push(json!([item.kind, item.element, item.name, status, detail, place]));
    }
    let data = json!({
        "command": command,
        "spec": spec.path.display().to_string(),
        "elements": layout(&spec.grammar, survey),
        "items": items,
        "files": files.into_iter().collect::<Vec<_>>(),
        "documents": shown.into_iter().map(|index| &survey.documents[index]).collect::<Vec<_>>(),
    });
    let page = PAGE
        .replace("/* style */", include_str!("page.css"))
        .replace("/* script */", include_str!("page.js"))
        .replace("/* data */", &data.to_string().replace('<', "\\u003c"));
    write_file(path, page.as_bytes(), Existing::Replace)
}

/// For each element of the survey: its label, its least depth if it has one, and the indices of its children.
fn layout(grammar: &Grammar, survey: &Survey) -> Vec<Value> {
    let elements = survey.items.iter().filter(|item| item.kind == ItemKind::Element);
    let mut tiles: IndexMap<&str, (Option<u32>, IndexSet<usize>)> =
        elements.map(|item| (&*item.element, Default::default())).collect();
    let tile_of: Vec<Option<usize>> = grammar
        .types
        .iter()
        .map(|it| tiles.get_index_of(&*it.label).or_else(|| tiles.get_index_of(it.declared_label())))
        .collect();
    let children = |id: TypeId| {
        let mut children = IndexSet::new();
        grammar[id]
            .content
            .particle()
            .inspect(|particle| particle.for_each_type(&mut |child| _ = children.insert(child)));
        children
    };
    let mut depths = vec![None; grammar.types.len()];
    let mut pending: VecDeque<(TypeId, u32)> = grammar.roots.iter().map(|&root| (root, 1)).collect();
    while let Some((id, depth)) = pending.pop_front() {
        if depths[id.index()].is_none() {
            depths[id.index()] = Some(depth);
            pending.extend(
                children(id)
                    .into_iter()
                    .filter(|child| depths[child.index()].is_none())
                    .map(|child| (child, depth + 1)),
            );
        }
    }
    for id in grammar.type_ids().filter(|&id| !grammar[id].is_incidental) {
        let Some((depth, inside)) = tile_of[id.index()].map(|tile| &mut tiles[tile]) else { continue };
        *depth = [*depth, depths[id.index()]].into_iter().flatten().min();
        inside.extend(children(id).into_iter().filter_map(|child| tile_of[child.index()]));
    }
    tiles.into_iter().map(|(label, (depth, inside))| json!([label, depth, Vec::from_iter(inside)])).collect()
}
