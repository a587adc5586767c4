//! Varied documents for tests and fuzzers.

use std::fmt;
use std::sync::Arc;

use arbitrary::Unstructured;

use super::{Answer, Options, Spec, on_large_stack};
use crate::analysis::proof::Question;
use crate::analysis::workbench::OptionalParts;
use crate::datatypes::plausible::Dice;
use crate::frontend;
use crate::generate::{self, Drawer, File, Request, Shard, Syntax, ValueStyle};
use crate::source::{Error, ErrorKind, Result};

/// Draws documents that satisfy a spec. Each has passed the checker. Clones are cheap, and threads can share it.
///
/// ```
/// use xwitness::{Options, Spec};
///
/// let dtd = "<!ELEMENT list (item+)> <!ELEMENT item EMPTY> <!ATTLIST item sku CDATA #REQUIRED>";
/// let spec = Spec::builder().rule("key //item {@sku}").parse(dtd)?;
/// let generator = spec.generator(&Options::new())?.expect("a consistent spec").size(8);
/// for document in generator.documents(1).take(20) {
///     assert_eq!(document?.matches("<item ").count(), 7);
/// }
/// # Ok::<(), xwitness::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Generator {
    pub(super) compiled: Arc<generate::Generator>,
    pub(super) spec: Arc<frontend::Spec>,
    pub(super) options: Options,
    pub(super) request: Request,
    pub(super) shard: Shard,
    pub(super) warnings: Vec<Error>,
    varies_syntax: bool,
    varies_encoding: bool,
}

impl Spec {
    /// Prepares to draw documents within the options' bounds. If none is found, the [`Answer`] says why.
    ///
    /// The timeout applies to this call, and then to each document or other call.
    pub fn generator(&self, options: &Options) -> Result<Result<Generator, Answer>> {
        let (spec, settings) = (self.searching()?, options.settings());
        options.doctype_for(spec)?;
        let problem = spec.problem(options.bounds);
        on_large_stack(|| match generate::Generator::new(&problem, &settings) {
            Ok(Ok(compiled)) => Ok(Ok(Generator {
                compiled: Arc::new(compiled),
                spec: Arc::clone(spec),
                options: options.clone(),
                request: Request::default(),
                shard: Shard::default(),
                warnings: Vec::new(),
                varies_syntax: false,
                varies_encoding: false,
            })),
            Ok(Err(found)) => Answer::new(&found, self, &Question::Check, &problem, options, &settings).map(Err),
            Err(error) if error.kind() == ErrorKind::Stopped => Ok(Err(Answer::unknown(error.message()))),
            Err(error) => Err(error),
        })
    }
}

impl Generator {
    /// Gives each document this many elements, give or take a tenth, or else as near to that as can be found.
    pub fn size(mut self, elements: u64) -> Self {
        self.request.size = Some(elements);
        self
    }

    /// Chooses between readable values and awkward ones.
    pub fn values(mut self, style: ValueStyle) -> Self {
        self.request.values = style;
        self
    }

    /// Chooses which optional elements and attributes documents get. A size is then reached by repeating records.
    ///
    /// ```
    /// use xwitness::{OptionalParts, Options, Spec};
    ///
    /// let spec = Spec::parse("<!ELEMENT a (b?, c*)> <!ELEMENT b EMPTY> <!ELEMENT c EMPTY>")?;
    /// let generator = spec.generator(&Options::new())?.expect("a consistent spec");
    /// assert!(generator.optional(OptionalParts::All).document(1)?.contains("<b/>\n  <c/>\n</a>"));
    /// # Ok::<(), xwitness::Error>(())
    /// ```
    pub fn optional(mut self, parts: OptionalParts) -> Self {
        self.request.optional = parts;
        self
    }

    /// Whether to vary quotes, references, CDATA sections, prefixes and line ends. The encoding stays UTF-8.
    pub fn vary_syntax(self, varies_syntax: bool) -> Self {
        Self { varies_syntax, ..self }
    }

    /// Whether varied syntax includes other encodings and byte-order marks. Only a [`batch`](Self::batch) can have
    /// them, since it gives bytes.
    pub fn vary_encoding(self, varies_encoding: bool) -> Self {
        Self { varies_encoding, ..self }
    }

    /// Leaves [`violate`](Self::violate) and [`cover`](Self::cover) only every `count`th fault, rule or item, starting
    /// with number `which`. The shards from 1 to `count` together do all the work.
    pub fn shard(self, which: u64, count: u64) -> Self {
        Self { shard: Shard::new(which, count), ..self }
    }

    /// The first of [`documents`](Self::documents) for this seed.
    pub fn document(&self, seed: u64) -> Result<String> {
        self.draw(|drawer, syntax| drawer.file(&self.request, syntax, seed, 1))
    }

    /// The documents of `xwitness generate --seed`, in their order and without end.
    pub fn documents(&self, seed: u64) -> impl Iterator<Item = Result<String>> + use<'_> {
        (1..).map(move |number| self.draw(|drawer, syntax| drawer.file(&self.request, syntax, seed, number)))
    }

    /// The document that a fuzzer's bytes choose. It takes all that are left, and any bytes will do.
    ///
    /// ```
    /// # let spec = xwitness::Spec::parse("<!ELEMENT list (item*)> <!ELEMENT item (#PCDATA)>")?;
    /// let generator = spec.generator(&xwitness::Options::new())?.expect("a consistent spec");
    /// let document = generator.arbitrary(&mut arbitrary::Unstructured::new(b"any bytes"))?;
    /// assert!(document.contains("<list"));
    /// # Ok::<(), xwitness::Error>(())
    /// ```
    pub fn arbitrary(&self, input: &mut Unstructured<'_>) -> Result<String> {
        let bytes = input.bytes(input.len()).unwrap_or_default();
        let backward: Vec<u8> = bytes.iter().rev().copied().collect();
        self.draw(|drawer, syntax| {
            let turn = bytes.last().map_or(0, |&last| last.into());
            drawer.file_from(&self.request, syntax, turn, [bytes, &backward].map(Dice::from_bytes))
        })
    }

    pub(super) fn syntax(&self) -> Result<Syntax<'_>> {
        let doctype = self.options.doctype_for(&self.spec)?;
        Ok(Syntax { varies: self.varies_syntax, is_text: !self.varies_encoding, doctype })
    }

    fn draw(&self, make: impl FnOnce(&mut Drawer, Syntax) -> Result<File> + Send) -> Result<String> {
        let (stop, syntax) = (self.options.stop(), Syntax { is_text: true, ..self.syntax()? });
        let bytes = on_large_stack(|| Ok(make(&mut self.compiled.drawer(&stop), syntax)?.bytes))?;
        String::from_utf8(bytes).map_err(|_| Error::new(ErrorKind::Internal, "a document is not UTF-8"))
    }
}

impl fmt::Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generator")
            .field("size", &self.request.size)
            .field("values", &self.request.values)
            .finish_non_exhaustive()
    }
}
