//! The documents that a rule set reads, such as code lists, and which files those may be.

use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::core::DocumentSource;
use crate::document::Document;
use crate::source::{Error, ErrorKind, Result, Span, Stop};
use crate::xml::{self, Access, Locate, Resolver, Subset};

/// Reads each file once, however many documents are checked.
pub struct Library {
    /// The Schematron file that the spec names.
    schematron: PathBuf,
    resolver: Arc<Resolver>,
    /// By their real paths.
    documents: Mutex<FxHashMap<PathBuf, Arc<Document>>>,
}

/// One call of `document()`, `doc()` or `doc-available()`.
pub struct Call {
    library: Arc<Library>,
    /// The file that the call stands in.
    file: PathBuf,
    span: Span,
    /// Whether a document that cannot be read is left out, and no error.
    is_optional: bool,
    /// By address, so that a call that is made again does not ask the file system.
    found: Mutex<FxHashMap<Box<str>, Arc<Document>>>,
}

/// XML that a variable holds. It is at every address.
pub struct Literal(pub Arc<Document>);

impl Library {
    pub fn new(schematron: &Path, resolver: &Arc<Resolver>) -> Arc<Self> {
        Arc::new(Self { schematron: schematron.to_owned(), resolver: Arc::clone(resolver), documents: <_>::default() })
    }

    pub fn call(self: &Arc<Self>, file: &Path, span: &Span, is_optional: bool) -> Call {
        let (library, file, span) = (Arc::clone(self), file.to_owned(), span.clone());
        Call { library, file, span, is_optional, found: <_>::default() }
    }

    /// Validators compile a rule set to one stylesheet, so an address starts from the main file. Authors who think
    /// otherwise mean the file that it stands in.
    fn locate(&self, address: &str, file: &Path) -> Result<PathBuf> {
        let address = address.split('#').next().unwrap_or_default().trim();
        if address.is_empty() {
            return Ok(file.to_owned());
        }
        let from = |referrer| self.resolver.entity(None, Some(address), referrer);
        let first = from(&self.schematron)?;
        let found = if first.path.exists() { None } else { from(file).ok().filter(|second| second.path.exists()) };
        let found = found.unwrap_or(first);
        if found.mapped || self.is_at_home(&found.path) {
            return Ok(found.path);
        }
        let message = format!("a rule asks for the file {}, which it may not read", found.path.display());
        Err(Error::new(ErrorKind::Io, message).with_help(format!(
            "rules read only files in or below the folder of {}, and those that a catalog maps",
            self.schematron.display()
        )))
    }

    /// Links are followed, so a name cannot disguise its target.
    fn is_at_home(&self, path: &Path) -> bool {
        let folder = self.schematron.parent().unwrap_or(Path::new(""));
        let Ok(home) = Path::new(".").join(folder).canonicalize() else { return false };
        let is_below =
            |below: &Path| below.components().all(|step| matches!(step, Component::Normal(_) | Component::CurDir));
        match path.canonicalize() {
            Ok(real) => real.starts_with(home) && real.is_file(),
            // Reading a file that is not there fails, with a better message than ours.
            Err(_) => [folder, &home].iter().any(|start| path.strip_prefix(start).is_ok_and(is_below)),
        }
    }

    fn read(&self, path: &Path, stop: &Stop) -> Result<Arc<Document>> {
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let mut documents = self.documents.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = documents.get(&real) {
            return Ok(Arc::clone(known));
        }
        let (resolver, access, subset) = (&*self.resolver, Access::Catalogued, Subset::IfAvailable);
        let mut document =
            Document::read(&resolver.read(path)?, xml::Options { path, resolver, access, subset, stop })?;
        document.namespace_fault.take().map_or(Ok(()), Err)?;
        Ok(Arc::clone(documents.entry(real).or_insert(Arc::new(document))))
    }
}

/// A call remembers so many spellings of addresses, which checked documents can make up without end.
const MOST_ADDRESSES: usize = 1024;

impl DocumentSource for Call {
    fn origin(&self) -> Option<String> {
        let files = [&self.library.schematron, &self.file].into_iter().chain(self.library.resolver.named_catalogs());
        let real = files.map(|path| path.canonicalize().ok()).collect::<Option<Vec<_>>>()?;
        Some(format!("{real:?} {}", self.is_optional))
    }

    fn load(&self, address: &str, stop: &Stop) -> Result<Option<Arc<Document>>> {
        let mut found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = found.get(address) {
            return Ok(Some(Arc::clone(known)));
        }
        match self.library.locate(address, &self.file).and_then(|path| self.library.read(&path, stop)) {
            Ok(document) => {
                if found.len() < MOST_ADDRESSES {
                    found.insert(address.into(), Arc::clone(&document));
                }
                Ok(Some(document))
            }
            Err(error) if self.is_optional && matches!(error.kind(), ErrorKind::Io | ErrorKind::Syntax) => Ok(None),
            Err(error) => Err(error.at(self.span.clone())),
        }
    }
}

impl DocumentSource for Literal {
    fn load(&self, _: &str, _: &Stop) -> Result<Option<Arc<Document>>> {
        Ok(Some(Arc::clone(&self.0)))
    }
}
