//! Finds the file behind an identifier: in the user's catalogs, on the disk, then in the system's catalogs.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashSet;

use super::address;
use super::catalog::{Catalogs, Query, Resolution};
use super::locate::{Locate, Located, how_to_map, unmapped};
use crate::source::{Error, Result, Source};

const SYSTEM_CATALOGS: [&str; 3] = ["/etc/xml/catalog", "/usr/local/etc/xml/catalog", "/opt/homebrew/etc/xml/catalog"];

/// The default one has no catalogs. None uses the network.
#[derive(Default)]
pub struct Resolver {
    named: Vec<PathBuf>,
    system: Vec<PathBuf>,
    catalogs: Catalogs,
    read: Mutex<FxHashSet<PathBuf>>,
}

impl Resolver {
    /// With the catalogs of XML_CATALOG_FILES and of the system.
    pub fn new() -> Self {
        let listed = std::env::var("XML_CATALOG_FILES").unwrap_or_default();
        let addresses = listed.split_whitespace().chain(SYSTEM_CATALOGS);
        let system = addresses.filter_map(|address| address::to_path(address, Path::new(""))).collect();
        Self { system, ..Self::default() }
    }

    /// Adds a catalog that is asked after those added before, and before the system's.
    pub fn add_catalog(&mut self, path: &Path) -> Result<()> {
        self.catalogs.require(path)?;
        self.named.push(path.to_owned());
        Ok(())
    }

    pub fn named_catalogs(&self) -> &[PathBuf] {
        &self.named
    }

    pub fn remember(&self, path: &Path) {
        if path.exists() {
            self.read.lock().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned());
        }
    }

    /// Every input so far, and the catalogs that are there, in no order.
    pub fn files(&self) -> Vec<PathBuf> {
        let catalogs =
            self.catalogs.files().into_iter().chain(self.system.iter().cloned()).filter(|path| path.exists());
        self.read.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().chain(catalogs).collect()
    }

    /// The file of a location, such as a `schemaLocation` or an `href`, that stands in the file `referrer`.
    /// The file need not exist. A remote address that no catalog maps is an error.
    pub fn location(&self, location: &str, referrer: &Path) -> Result<PathBuf> {
        self.locate(location, referrer).map(|found| found.path)
    }

    /// As `location`, and says whether a catalog gave the file.
    pub fn locate(&self, location: &str, referrer: &Path) -> Result<Located> {
        let found = self.find(as_uri(location), address::to_path(location, address::folder_of(referrer)));
        let remote = || Error::remote(location).with_help(how_to_map(&format!("uri name=\"{location}\"")));
        found.ok_or_else(remote)
    }

    /// The schema for a namespace: at its location if that is there, or else where a catalog has the namespace.
    pub fn schema(&self, namespace: &str, location: Option<&str>, referrer: &Path) -> Option<Result<Located>> {
        match location.map(|location| self.locate(location, referrer)) {
            Some(Ok(found)) if found.path.exists() => Some(Ok(found)),
            absent => self.mapped(namespace).map(|path| Ok(Located { path, mapped: true })).or(absent),
        }
    }

    /// The file that a catalog gives for a URI, such as a namespace name.
    pub fn mapped(&self, uri: &str) -> Option<PathBuf> {
        self.find(as_uri(uri), None).map(|found| found.path)
    }

    /// A query that the user's catalogs end without a file is not put to the system's.
    fn find(&self, mut queries: Vec<Query>, local: Option<PathBuf>) -> Option<Located> {
        let mut ask = |files: &[PathBuf]| {
            for query in std::mem::take(&mut queries) {
                match self.catalogs.resolve(files, &query) {
                    Some(Resolution::File(path)) => return Some(Located { path, mapped: true }),
                    Some(Resolution::Nothing) => {}
                    None => queries.push(query),
                }
            }
            None
        };
        let is_here = || local.as_ref().is_some_and(|path| path.exists());
        let mapped = ask(&self.named).or_else(|| if is_here() { None } else { ask(&self.system) });
        mapped.or(local.map(|path| Located { path, mapped: false }))
    }
}

impl Locate for Resolver {
    fn entity(&self, public: Option<&str>, system: Option<&str>, referrer: &Path) -> Result<Located> {
        let queries = [Query::external(public, system)].into_iter().chain(system.map(Query::uri));
        let local = system.and_then(|system| address::to_path(system, address::folder_of(referrer)));
        self.find(queries.collect(), local).ok_or_else(|| match system {
            Some(system) => Error::remote(system).with_help(how_to_map(&format!("system systemId=\"{system}\""))),
            None => unmapped(public.unwrap_or_default(), None),
        })
    }

    /// Remembers the file as an input.
    fn read(&self, path: &Path) -> Result<Arc<Source>> {
        self.remember(path);
        Source::read(path)
    }
}

/// `uri` entries are the ones for a location, but many catalogs have only `system` entries.
fn as_uri(uri: &str) -> Vec<Query> {
    vec![Query::uri(uri), Query::external(None, Some(uri))]
}
