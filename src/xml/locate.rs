//! How the reader comes by other files. Catalogs are XML themselves, so it cannot know of them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::source::{Error, ErrorKind, Result, Source};

pub trait Locate: Sync {
    /// The file of an external identifier that stands in the file `referrer`.
    fn entity(&self, public: Option<&str>, system: Option<&str>, referrer: &Path) -> Result<Located>;

    fn read(&self, path: &Path) -> Result<Arc<Source>>;
}

pub struct Located {
    pub path: PathBuf,
    /// Whether a catalog gave the path.
    pub mapped: bool,
}

/// For text that must stand alone.
pub struct Nowhere;

impl Locate for Nowhere {
    fn entity(&self, public: Option<&str>, system: Option<&str>, _: &Path) -> Result<Located> {
        Err(out_of_reach(system.or(public).unwrap_or_default()))
    }

    fn read(&self, path: &Path) -> Result<Arc<Source>> {
        Err(out_of_reach(path.display()))
    }
}

fn out_of_reach(name: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Io, format!("`{name}` is another file, and none is read here"))
}

/// `cause` is why the system identifier was of no use either.
pub fn unmapped(public: &str, cause: Option<&Error>) -> Error {
    let cause = cause.map(|cause| format!("{}, and ", cause.message())).unwrap_or_default();
    Error::new(ErrorKind::Io, format!("{cause}no catalog has the public identifier `{public}`"))
        .with_help(how_to_map(&format!("public publicId=\"{public}\"")))
}

pub fn how_to_map(entry: &str) -> String {
    format!("map it to a local copy with <{entry} uri=\"FILE\"/> in an XML catalog, and name that with --catalog")
}
