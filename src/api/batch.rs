//! Many documents on all cores, and the shrinking of one that matters.

use super::{Generator, on_large_stack};
use crate::analysis::parallel::{cores, try_each};
use crate::generate::{Drawer, File, is_near};
use crate::source::{Error, ErrorKind, Result};

/// One document of a batch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sample {
    /// The seed of its batch.
    pub seed: u64,
    /// Its place in [`Generator::documents`], counted from 1.
    pub number: u64,
    /// The content of its file.
    pub bytes: Vec<u8>,
    /// How many elements it has.
    pub elements: u64,
    /// Whether it was drawn further from the generator's size than a tenth. [`Generator::size_obstacle`] says why.
    pub misses_size: bool,
    /// Whether it is an ordinary document, because none was found that follows [`Generator::like`] or
    /// [`Generator::optional`].
    pub misses_shape: bool,
    /// Whether it was shrunk until no step was left.
    pub is_shrunk: bool,
    /// Why the checker refused an earlier candidate for it. That does no harm, but is a bug in xwitness.
    pub rejection: Option<String>,
}

impl Generator {
    /// Draws the documents with these numbers on several threads, and hands each to `take` on the thread that drew
    /// it. The first error ends the batch, and the timeout is for all of it.
    ///
    /// Numbers are taken in order. If nothing fails, each that is taken reaches `take`.
    ///
    /// ```
    /// use std::sync::Mutex;
    /// use xwitness::{Error, Options, Spec};
    ///
    /// let spec = Spec::parse("<!ELEMENT list (item*)> <!ELEMENT item (#PCDATA)>")?;
    /// let generator = spec.generator(&Options::new())?.expect("a consistent spec").size(20);
    /// let samples = Mutex::new(Vec::new());
    /// generator.batch(7, 1..=10, |sample| Ok::<_, Error>(samples.lock().unwrap().push(sample)))?;
    /// let samples = samples.into_inner().unwrap();
    /// assert_eq!(samples.len(), 10);
    ///
    /// let has_item = |bytes: &[u8]| String::from_utf8_lossy(bytes).contains("<item");
    /// let shrunk = generator.shrink(&samples[0], has_item)?;
    /// assert_eq!((shrunk.elements, shrunk.is_shrunk), (2, true));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn batch<E: From<Error> + Send>(
        &self,
        seed: u64,
        numbers: impl Iterator<Item = u64> + Send,
        take: impl Fn(Sample) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let (stop, syntax) = (self.options.stop(), self.syntax()?);
        let draw = |drawer: &mut Drawer, number| {
            let File { bytes, elements, rejection, misses_shape, .. } =
                drawer.file(&self.request, syntax, seed, number)?;
            let misses_size = self.request.size.is_some_and(|size| !is_near(elements, size));
            take(Sample { seed, number, bytes, elements, misses_size, misses_shape, is_shrunk: false, rejection })
        };
        let threads = self.options.threads.map_or_else(cores, usize::from);
        on_large_stack(|| Ok(try_each(numbers, threads, || self.compiled.drawer(&stop), draw)))?
    }

    /// Makes a sample of this generator's batch smaller, for as long as it satisfies the spec and `still_fails` is
    /// true of it. If time runs out, the result is the smallest so far. [`batch`](Self::batch) has an example.
    pub fn shrink(&self, sample: &Sample, mut still_fails: impl FnMut(&[u8]) -> bool + Send) -> Result<Sample> {
        let (stop, syntax) = (self.options.stop(), self.syntax()?);
        let shrunk = on_large_stack(|| {
            let mut drawer = self.compiled.drawer(&stop);
            drawer.keeps_trees = true;
            // A sample holds no tree, and drawing it again gives the same one.
            let file = drawer.file(&self.request, syntax, sample.seed, sample.number)?;
            drawer.shrink(file, syntax, &mut |bytes| Ok(still_fails(bytes) || stop.check().map(|()| false)?))
        });
        match shrunk {
            Ok((File { bytes, elements, .. }, is_shrunk)) => {
                Ok(Sample { bytes, elements, is_shrunk, ..sample.clone() })
            }
            Err(error) if error.kind() == ErrorKind::Stopped => Ok(sample.clone()),
            Err(error) => Err(error),
        }
    }

    /// Why documents may miss the [`size`](Self::size), in words. `None` if no size is set.
    pub fn size_obstacle(&self) -> Result<Option<String>> {
        on_large_stack(|| self.request.size.map(|size| self.compiled.why_not(size, &self.options.stop())).transpose())
    }
}
