//! Sample documents for a generator to follow.

use std::path::{Path, PathBuf};

use super::{Generator, on_large_stack};
use crate::document::Document;
use crate::generate::Likeness;
use crate::source::{Error, ErrorKind, Result};
use crate::xml::Locate;

impl Generator {
    /// Has documents follow samples in their optional parts, repeats and values. Values of the samples appear in them.
    ///
    /// Each path is a document, or a folder whose `.xml` files are. A sample that does not fit the schema is left out,
    /// with one of the [`warnings`](Self::warnings), and it is an error if all are. The samples take the place of
    /// [`optional`](Self::optional).
    ///
    /// ```
    /// use xwitness::{Options, Spec};
    ///
    /// let generator = Spec::load("corpus/shop/shop.xw")?.generator(&Options::new())?.expect("a consistent spec");
    /// assert!(generator.like(["corpus/shop/faulty.xml"])?.document(1)?.contains("\"tea\""));
    /// # Ok::<(), xwitness::Error>(())
    /// ```
    pub fn like(mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let files = paths.into_iter().map(|path| documents_at(path.as_ref())).collect::<Result<Vec<_>>>()?.concat();
        let mut samples = self.request.like.as_ref().map(|likeness| likeness.samples()).unwrap_or_default();
        let stop = self.options.stop();
        let unfit = on_large_stack(|| {
            let mut unfit = Vec::new();
            for path in &files {
                let source = self.spec.resolver.read(path)?;
                let document = Document::read(&source, self.spec.reading(&source, path, &stop))?;
                unfit.extend(samples.add(&self.compiled, &document, &stop)?.err());
            }
            Ok(unfit)
        })?;
        if samples.is_empty() {
            return unfit.into_iter().next().map_or(Ok(self), Err);
        }
        self.warnings.extend(unfit);
        self.request.like = Some(Likeness::of(samples));
        Ok(self)
    }

    /// The samples that [`like`](Self::like) has left out, each with its place and the cause.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }
}

/// In the order of their names, so that it is the same on every machine.
fn documents_at(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|fault| Error::io("read", path.display(), &fault))?;
    files.retain(|file| file.is_file() && file.extension().is_some_and(|it| it.eq_ignore_ascii_case("xml")));
    files.sort();
    if files.is_empty() {
        let error = Error::new(ErrorKind::Io, format!("the folder {} has no .xml file", path.display()));
        return Err(error.with_help("name each sample with --like FILE"));
    }
    Ok(files)
}
