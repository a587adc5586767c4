//! Which files a document may have us read through its DOCTYPE and entities.

use std::path::{Path, PathBuf};

use super::address::folder_of;
use super::resolver::Located;
use crate::source::{Error, ErrorKind, Result};

/// The extensions of files that hold declarations or entities.
const DTD_EXTENSIONS: [&str; 4] = ["dtd", "ent", "mod", "pe"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Any file: for schemas, which the user chose.
    Any,
    /// As `Catalogued`, and DTD files near the document.
    Nearby,
    /// What a catalog maps, and DTD files beside that.
    Catalogued,
    /// No file. An external subset is passed over.
    Nothing,
}

/// Decides for one document.
pub struct Gate {
    access: Access,
    /// The folders whose DTD files may be read.
    open: Vec<PathBuf>,
}

impl Gate {
    pub fn new(access: Access, document: &Path) -> Self {
        let mut gate = Self { access, open: Vec::new() };
        if access == Access::Nearby {
            gate.open_around(document);
        }
        gate
    }

    /// Opens the folder above the file's own, since DTDs often stand in a neighbouring one.
    fn open_around(&mut self, file: &Path) {
        if let Ok(folder) = Path::new(".").join(folder_of(file)).canonicalize() {
            let above = folder.parent().filter(|above| above.parent().is_some());
            self.open.push(above.unwrap_or(&folder).to_owned());
        }
    }

    pub fn admit(&mut self, file: &Located) -> Result<()> {
        match self.access {
            Access::Any => return Ok(()),
            Access::Nothing => {}
            Access::Nearby | Access::Catalogued if file.mapped => {
                self.open_around(&file.path);
                return Ok(());
            }
            Access::Nearby | Access::Catalogued => {
                // Links are followed first, so that a name cannot disguise its target.
                let real = file.path.canonicalize().ok();
                let inside = |real: &Path| real.is_file() && self.open.iter().any(|open| real.starts_with(open));
                let admitted = match &real {
                    Some(real) => is_dtd_file(real) && inside(real),
                    // Reading a file that is not there fails, with a better message than ours.
                    None => self.access == Access::Nearby && is_dtd_file(&file.path),
                };
                if admitted {
                    return Ok(());
                }
            }
        }
        let message = format!("the document asks for the file {}, which it may not read", file.path.display());
        Err(Error::new(ErrorKind::Io, message).with_help("if you trust the document, pass --allow-external-entities"))
    }
}

fn is_dtd_file(path: &Path) -> bool {
    path.extension().is_some_and(|found| DTD_EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
}
