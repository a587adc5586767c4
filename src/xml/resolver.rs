//! Finds the file behind an identifier: in the user's catalogs, on the disk, then in the system's catalogs.

use std::path::{Path, PathBuf};

use super::address;
use super::catalog::{Catalogs, Key};
use crate::source::{Error, ErrorKind, Result};

const SYSTEM_CATALOGS: [&str; 3] = ["/etc/xml/catalog", "/usr/local/etc/xml/catalog", "/opt/homebrew/etc/xml/catalog"];

/// The default one has no catalogs. None uses the network.
#[derive(Default)]
pub struct Resolver {
    named: Vec<PathBuf>,
    system: Vec<PathBuf>,
    catalogs: Catalogs,
}

pub struct Located {
    pub path: PathBuf,
    /// Whether a catalog gave the path.
    pub mapped: bool,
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

    /// The file of an external identifier that stands in the file `referrer`.
    pub fn entity(&self, public: Option<&str>, system: Option<&str>, referrer: &Path) -> Result<Located> {
        let find = |files: &[PathBuf]| {
            let identifiers = [system.map(|text| (Key::System, text)), public.map(|text| (Key::Public, text))];
            let identifiers: Vec<_> = identifiers.into_iter().flatten().collect();
            let path =
                self.catalogs.find(files, &identifiers).or_else(|| self.catalogs.find(files, &[(Key::Uri, system?)]));
            path.map(|path| Located { path, mapped: true })
        };
        let local = || {
            let path = address::to_path(system?, address::folder_of(referrer))?;
            Some(Located { path, mapped: false })
        };
        let existing = || local().filter(|found| found.path.exists());
        let found = find(&self.named).or_else(existing).or_else(|| find(&self.system)).or_else(local);
        found.ok_or_else(|| unmapped(public, system))
    }

    /// The file of a location, such as a `schemaLocation` or an `href`, that stands in the file `referrer`.
    /// The file need not exist. A remote address that no catalog maps is an error.
    pub fn location(&self, location: &str, referrer: &Path) -> Result<PathBuf> {
        Ok(self.entity(None, Some(location), referrer)?.path)
    }

    /// The file that a catalog gives for a URI, such as a namespace name.
    pub fn mapped(&self, uri: &str) -> Option<PathBuf> {
        let find = |files, key| self.catalogs.find(files, &[(key, uri)]);
        [&self.named, &self.system]
            .into_iter()
            .find_map(|files| find(files, Key::Uri).or_else(|| find(files, Key::System)))
    }
}

fn unmapped(public: Option<&str>, system: Option<&str>) -> Error {
    let (message, entry) = match (system, public.unwrap_or_default()) {
        (Some(system), _) => (
            format!("`{system}` is a remote address, and xwitness never uses the network"),
            format!("<system systemId=\"{system}\" uri=\"FILE\"/>"),
        ),
        (None, public) => (
            format!("no catalog has the public identifier `{public}`"),
            format!("<public publicId=\"{public}\" uri=\"FILE\"/>"),
        ),
    };
    Error::new(ErrorKind::Io, message)
        .with_help(format!("map it to a local copy with {entry} in an XML catalog, and name that with --catalog"))
}
