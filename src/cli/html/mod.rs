//! Writes a survey, or near misses, as one self-contained web page.
//!
//! All that comes from the user is JSON, which the script puts on the page only as text.

mod near_misses;

use std::io::Read;
use std::path::Path;

use indexmap::IndexSet;
use serde_json::json;
use xwitness::{ErrorKind, Status, Survey};

use super::destination::Destination;
use super::error::{Error, Result};
pub use near_misses::near_misses;

const PAGE: &str = include_str!("page.html");

/// Near the top of every page that we write.
const MARK: &str = r#"<meta name="generator" content="xwitness">"#;

/// An earlier report may be replaced, and no other file.
pub fn check_free(path: &Path) -> Result<()> {
    let mut start = Vec::new();
    if path.is_file() && matches!(Destination::of(path), Destination::File(_)) {
        let read = std::fs::File::open(path).and_then(|file| file.take(500).read_to_end(&mut start));
        read.map_err(|fault| Error::io("read", path.display(), &fault))?;
    }
    if start.is_empty() || String::from_utf8_lossy(&start).contains(MARK) {
        return Ok(());
    }
    let error = Error::new(ErrorKind::Io, format!("{} exists and is not a report", path.display()));
    Err(error.with_help("remove it, or give the report another name"))
}

/// `name` gives the name of the document with an index.
pub fn page(command: &str, spec: &Path, survey: &Survey, name: impl Fn(usize) -> String) -> String {
    let (mut files, mut shown, mut items) = (IndexSet::new(), IndexSet::new(), Vec::new());
    for item in survey.items() {
        let (status, detail) = match &item.status {
            Status::Covered(document) => ("covered", json!(shown.insert_full(*document).0)),
            Status::Impossible(reason) => ("impossible", json!(reason)),
            Status::Unknown(reason) => ("unknown", json!(reason)),
        };
        let place = item.place.as_ref().map(|it| (files.insert_full(&it.file).0, it.line));
        items.push(json!([item.kind, item.element, item.name, status, detail, place]));
    }
    let data = json!({
        "command": command,
        "spec": spec.display().to_string(),
        "elements": survey.nesting().iter().map(|it| json!([it.element, it.depth, it.children])).collect::<Vec<_>>(),
        "items": items,
        "files": files.into_iter().collect::<Vec<_>>(),
        "documents": shown.into_iter().map(|index| (name(index), &survey.documents()[index])).collect::<Vec<_>>(),
    });
    filled(&data)
}

fn filled(data: &serde_json::Value) -> String {
    PAGE.replace("/* style */", include_str!("page.css"))
        .replace("/* script */", include_str!("page.js"))
        .replace("/* data */", &data.to_string().replace('<', "\\u003c"))
}
