//! Which files a document may have us read through its DOCTYPE, entities and schema locations.

use std::path::{Path, PathBuf};

use super::address::folder_of;
use super::locate::Located;
use crate::source::{Error, ErrorKind, Result};

/// The extensions of files that hold declarations or entities.
const DTD_EXTENSIONS: [&str; 4] = ["dtd", "ent", "mod", "pe"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Any file: for schemas, which the user chose.
    Any,
    /// As `Catalogued`, and DTD and XML files near the document: for a document that is its own spec.
    Nearby,
    /// What a catalog maps, and DTD files near that.
    Catalogued,
    /// No file.
    Nothing,
}

/// Decides for one document. Paths are compared after links are followed, so a name cannot disguise its target.
pub struct Gate {
    access: Access,
    /// The document's folder, for `Access::Nearby`.
    home: Option<PathBuf>,
    /// The folders of the files that catalogs gave.
    catalogued: Vec<PathBuf>,
}

impl Gate {
    pub fn new(access: Access, document: &Path) -> Self {
        Self {
            access,
            home: (access == Access::Nearby).then(|| real_folder(document)).flatten(),
            catalogued: Vec::new(),
        }
    }

    pub fn admit(&mut self, file: &Located) -> Result<()> {
        self.admit_as(file, &DTD_EXTENSIONS)
    }

    /// For an XSD that a document names, or that such an XSD names. It may be wherever a DTD may.
    pub fn admit_schema(&mut self, file: &Located) -> Result<()> {
        self.admit_as(file, &["xsd"])
    }

    fn admit_as(&mut self, file: &Located, extensions: &[&str]) -> Result<()> {
        let is_admitted = match self.access {
            Access::Any => true,
            Access::Nothing => false,
            _ if file.mapped => {
                self.catalogued.extend(real_folder(&file.path));
                true
            }
            _ => match file.path.canonicalize() {
                Ok(real) => real.is_file() && self.is_open(&real, extensions),
                // Reading a file that is not there fails, with a better message than ours.
                Err(_) => self.home.is_some() && has_extension(&file.path, extensions),
            },
        };
        if is_admitted {
            return Ok(());
        }
        let message = format!("the document asks for the file {}, which it may not read", file.path.display());
        Err(Error::new(ErrorKind::Io, message).with_help("if you trust the document, pass --allow-external-entities"))
    }

    fn is_open(&self, file: &Path, extensions: &[&str]) -> bool {
        if has_extension(file, extensions) {
            let is_near = |folder: &PathBuf| depth_below(above(folder), file).or(depth_below(folder, file)).is_some();
            self.home.iter().chain(&self.catalogued).any(is_near)
        } else {
            let is_near =
                |home: &PathBuf| depth_below(home, file).is_some() || depth_below(above(home), file) == Some(2);
            has_extension(file, &["xml"]) && self.home.iter().any(is_near)
        }
    }
}

fn real_folder(file: &Path) -> Option<PathBuf> {
    Path::new(".").join(folder_of(file)).canonicalize().ok()
}

/// The folder above, unless that is the root of the file system.
fn above(folder: &Path) -> &Path {
    folder.parent().filter(|above| above.parent().is_some()).unwrap_or(folder)
}

/// How many steps lead from the folder down to the file, if none of them is hidden.
fn depth_below(folder: &Path, file: &Path) -> Option<usize> {
    let steps = file.strip_prefix(folder).ok()?.iter();
    let depth = steps.clone().count();
    let is_hidden = steps.into_iter().any(|step| step.as_encoded_bytes().starts_with(b"."));
    (!is_hidden && (depth == 1 || folder.parent().is_some())).then_some(depth)
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
}
