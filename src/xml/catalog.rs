//! OASIS XML Catalogs 1.1. A catalog file is read when a lookup first reaches it.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Element, XML_NAMESPACE, address, chars};
use crate::source::{Error, ErrorKind, Result, Source};

/// What is looked up. A system identifier is tried before a public one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    System,
    Public,
    Uri,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    Exact,
    Rewrite,
    Suffix,
    Delegate,
}

/// Each kind of entry: its element, the attribute that is matched, and the attribute that gives the answer.
const ENTRY_KINDS: [(&str, &str, &str, Key, Action); 10] = [
    ("public", "publicId", "uri", Key::Public, Action::Exact),
    ("system", "systemId", "uri", Key::System, Action::Exact),
    ("uri", "name", "uri", Key::Uri, Action::Exact),
    ("rewriteSystem", "systemIdStartString", "rewritePrefix", Key::System, Action::Rewrite),
    ("rewriteURI", "uriStartString", "rewritePrefix", Key::Uri, Action::Rewrite),
    ("systemSuffix", "systemIdSuffix", "uri", Key::System, Action::Suffix),
    ("uriSuffix", "uriSuffix", "uri", Key::Uri, Action::Suffix),
    ("delegatePublic", "publicIdStartString", "catalog", Key::Public, Action::Delegate),
    ("delegateSystem", "systemIdStartString", "catalog", Key::System, Action::Delegate),
    ("delegateURI", "uriStartString", "catalog", Key::Uri, Action::Delegate),
];

struct Entry {
    key: Key,
    action: Action,
    pattern: String,
    target: String,
    base: Arc<Path>,
    /// Whether it applies when there is a system identifier too.
    preferred: bool,
}

#[derive(Default)]
struct Catalog {
    entries: Vec<Entry>,
    next: Vec<PathBuf>,
}

/// The catalog files read so far.
#[derive(Default)]
pub struct Catalogs(Mutex<FxHashMap<PathBuf, Arc<Catalog>>>);

impl Catalogs {
    /// Reads a catalog that the user named, so that a fault in it is reported and not passed over.
    pub fn require(&self, path: &Path) -> Result<()> {
        let catalog = Arc::new(Catalog::read(path)?);
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned(), catalog);
        Ok(())
    }

    /// The standard says to ignore a catalog that cannot be read.
    fn get(&self, path: &Path) -> Arc<Catalog> {
        let mut read = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(read.entry(path.to_owned()).or_insert_with(|| Arc::new(Catalog::read(path).unwrap_or_default())))
    }

    /// The file that the catalogs give for one resource, known by these identifiers.
    pub fn find(&self, files: &[PathBuf], identifiers: &[(Key, &str)]) -> Option<PathBuf> {
        let normal: Vec<_> = identifiers.iter().map(|&(key, text)| normalized(key, text)).collect();
        self.search(files, &normal, &mut FxHashSet::default())
    }

    fn search(
        &self,
        files: &[PathBuf],
        identifiers: &[(Key, String)],
        visited: &mut FxHashSet<(PathBuf, Vec<Key>)>,
    ) -> Option<PathBuf> {
        let keys: Vec<Key> = identifiers.iter().map(|&(key, _)| key).collect();
        for file in files {
            if !visited.insert((file.canonicalize().unwrap_or_else(|_| file.clone()), keys.clone())) {
                continue;
            }
            let catalog = self.get(file);
            for identifier @ (key, text) in identifiers {
                let matching = |action| catalog.matching(*key, action, text, keys.contains(&Key::System));
                let direct = [Action::Exact, Action::Rewrite, Action::Suffix].into_iter().flat_map(matching).next();
                if let Some(entry) = direct {
                    return entry.answer(text);
                }
                let delegates: Vec<_> = matching(Action::Delegate).iter().filter_map(|to| to.answer(text)).collect();
                if let Some(found) = self.search(&delegates, std::slice::from_ref(identifier), visited) {
                    return Some(found);
                }
            }
            if let Some(found) = self.search(&catalog.next, identifiers, visited) {
                return Some(found);
            }
        }
        None
    }
}

impl Catalog {
    fn read(path: &Path) -> Result<Self> {
        let root = Element::parse(&Source::read(path)?)?;
        if &*root.name.local != "catalog" {
            let message = "this is no OASIS XML catalog: the root element must be `catalog`";
            return Err(Error::new(ErrorKind::Meaning, message).at(root.span));
        }
        let mut catalog = Self::default();
        catalog.add(&root, address::folder_of(path).into(), true);
        Ok(catalog)
    }

    fn add(&mut self, element: &Element, mut base: Arc<Path>, prefer_public: bool) {
        if let Some(stated) = element.attribute_in(XML_NAMESPACE, "base") {
            let folder = &stated.value[..stated.value.rfind('/').map_or(0, |slash| slash + 1)];
            let Some(path) = address::to_path(folder, &base) else { return };
            base = path.into();
        }
        let prefer_public = element.value("prefer").map_or(prefer_public, |prefer| prefer == "public");
        match &*element.name.local {
            "catalog" | "group" => {
                element.children.iter().for_each(|child| self.add(child, Arc::clone(&base), prefer_public));
            }
            "nextCatalog" => self.next.extend(element.value("catalog").and_then(|next| address::to_path(next, &base))),
            name => {
                if let Some(&(_, pattern, target, key, action)) = ENTRY_KINDS.iter().find(|kind| kind.0 == name)
                    && let (Some(pattern), Some(target)) = (element.value(pattern), element.value(target))
                {
                    let (key, pattern) = normalized(key, pattern);
                    let preferred = prefer_public || key != Key::Public;
                    self.entries.push(Entry { key, action, pattern, target: target.to_owned(), base, preferred });
                }
            }
        }
    }

    /// The entries that match, the longest pattern first.
    fn matching(&self, key: Key, action: Action, text: &str, has_system: bool) -> Vec<&Entry> {
        let applies = |entry: &&Entry| entry.key == key && entry.action == action && (entry.preferred || !has_system);
        let matches = |entry: &&Entry| match action {
            Action::Exact => text == entry.pattern,
            Action::Rewrite => text.strip_prefix(&entry.pattern).is_some_and(|rest| !address::climbs(rest)),
            Action::Suffix => text.ends_with(&entry.pattern),
            Action::Delegate => text.starts_with(&entry.pattern),
        };
        let mut found: Vec<&Entry> = self.entries.iter().filter(applies).filter(matches).collect();
        found.sort_by_key(|entry| Reverse(entry.pattern.len()));
        found
    }
}

impl Entry {
    fn answer(&self, text: &str) -> Option<PathBuf> {
        let rest = if self.action == Action::Rewrite { &text[self.pattern.len()..] } else { "" };
        address::to_path(&format!("{}{rest}", self.target), &self.base)
    }
}

/// The form in which identifiers are compared. A `urn:publicid:` is a public identifier (RFC 3151).
fn normalized(key: Key, text: &str) -> (Key, String) {
    match text.strip_prefix("urn:publicid:") {
        Some(urn) => {
            (Key::Public, address::percent_decoded(&urn.replace('+', " ").replace(':', "//").replace(';', "::")))
        }
        None if key == Key::Public => (key, chars::tokens(text).collect::<Vec<_>>().join(" ")),
        None => (key, address::percent_decoded(text)),
    }
}
