//! The bounds and the effort of one question.

use std::fmt;
use std::num::NonZeroUsize;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::Verdict;
use crate::analysis::doctype::Doctype;
use crate::core::Bounds;
use crate::frontend;
use crate::solve::{Settings, Solver};
use crate::source::{Result, Stop};

/// How work is getting on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// What a search is doing, in a few words for people.
    Activity(&'a str),
    /// Work that comes in parts has got this far.
    Steps {
        /// The parts that are settled.
        done: u64,
        /// All of them.
        total: u64,
    },
    /// There is no document, and this will be the verdict. What remains is to find the rules to blame.
    Refuted(Verdict),
}

#[derive(Clone)]
struct Listener(Arc<dyn Fn(Progress) + Send + Sync>);

// We never look at the caller's state, so a listener takes nothing from what `Options` promises.
impl UnwindSafe for Listener {}
impl RefUnwindSafe for Listener {}

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Listener")
    }
}

/// How far to search, and for how long.
///
/// ```
/// use std::time::Duration;
///
/// let options = xwitness::Options::new().timeout(Duration::from_secs(5)).max_elements(40);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    timeout: Duration,
    deadline: Option<Instant>,
    cancelled: Option<Arc<AtomicBool>>,
    listener: Option<Listener>,
    solver: Solver,
    has_doctype: bool,
    /// Whether the root names its XSD, and as what if not by its path.
    schema_location: Option<Option<String>>,
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) bounds: Bounds,
    pub(crate) minimal_core: bool,
}

impl Options {
    const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

    /// No bounds, and a timeout of 60 seconds.
    pub fn new() -> Self {
        Self {
            timeout: Self::DEFAULT_TIMEOUT,
            deadline: None,
            cancelled: None,
            listener: None,
            has_doctype: false,
            schema_location: None,
            threads: None,
            solver: Solver::default(),
            bounds: Bounds::default(),
            minimal_core: true,
        }
    }

    /// Gives up after this long. `Duration::MAX` never does.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Also gives up at this moment. The timeout is for each call, and a deadline can be shared by many.
    pub fn deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Also gives up once the flag is set, as by another thread or a signal handler. What was found by then is kept,
    /// as at the timeout.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use std::sync::atomic::{AtomicBool, Ordering};
    /// use xwitness::{Options, Spec, Verdict};
    ///
    /// let flag = Arc::new(AtomicBool::new(false));
    /// let options = Options::new().cancel_on(Arc::clone(&flag));
    /// flag.store(true, Ordering::Relaxed);
    /// let answer = Spec::parse("require //item")?.check(&options)?;
    /// assert_eq!(answer.verdict(), Verdict::Unknown);
    /// # Ok::<(), xwitness::Error>(())
    /// ```
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancelled: Some(flag), ..self }
    }

    /// Tells the listener how the work is getting on. It is called on the working threads, and should return soon.
    ///
    /// ```
    /// use xwitness::{Options, Progress, Spec};
    ///
    /// let (sender, steps) = std::sync::mpsc::channel();
    /// let options = Options::new().progress(move |progress| {
    ///     if let Progress::Steps { done, total } = progress {
    ///         _ = sender.send((done, total));
    ///     }
    /// });
    /// Spec::parse("require //item")?.generator(&options)?.expect("a consistent spec").violate(0, 0)?;
    /// assert!(steps.try_iter().last().is_some_and(|(done, total)| done == total));
    /// # Ok::<(), xwitness::Error>(())
    /// ```
    pub fn progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Listener(Arc::new(listener))), ..self }
    }

    /// Draws a [`batch`](crate::Generator::batch) on at most this many threads. The default is one for each core.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Whether documents get a DOCTYPE, with the DTD's public identifier and its absolute path. That needs a spec
    /// with a DTD and without `rename`.
    pub fn doctype(self, has_doctype: bool) -> Self {
        Self { has_doctype, ..self }
    }

    /// Has the root of each document name its XSD in `xsi:schemaLocation` or `xsi:noNamespaceSchemaLocation`, unless a
    /// rule forbids that. `location` stands for the main file. Without it, that file's absolute path does.
    ///
    /// ```
    /// use xwitness::{Options, Spec};
    ///
    /// let spec = Spec::parse("<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='r'/></schema>")?;
    /// let answer = spec.check(&Options::new().schema_location(Some("r.xsd")))?;
    /// assert!(answer.document().is_some_and(|text| text.contains("xsi:noNamespaceSchemaLocation=\"r.xsd\"")));
    /// # Ok::<(), xwitness::Error>(())
    /// ```
    pub fn schema_location(self, location: Option<&str>) -> Self {
        Self { schema_location: Some(location.map(str::to_owned)), ..self }
    }

    /// Considers only documents of at most this many elements.
    pub fn max_elements(mut self, elements: u64) -> Self {
        self.bounds.elements = Some(elements);
        self
    }

    /// Considers only documents of at most this depth. The root has depth 1.
    pub fn max_depth(mut self, depth: u64) -> Self {
        self.bounds.depth = Some(depth);
        self
    }

    /// Uses this SAT solver.
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// Whether to work out which rules conflict when there is no document. On by default.
    pub fn core(self, minimal_core: bool) -> Self {
        Self { minimal_core, ..self }
    }

    /// Starts the clock.
    pub(crate) fn stop(&self) -> Stop {
        let left = self.deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()));
        self.cancelled.iter().fold(Stop::after(self.timeout.min(left)), Stop::or_when)
    }

    /// Starts the clock.
    pub(crate) fn settings(&self) -> Settings {
        let tell = |Listener(listener)| Arc::new(move |activity: &str| listener(Progress::Activity(activity))) as _;
        Settings {
            stop: self.stop(),
            solver: self.solver,
            progress: self.listener.clone().map(tell),
            ..Settings::default()
        }
    }

    pub(crate) fn tell_steps(&self, done: usize, total: usize) {
        self.tell(Progress::Steps { done: done as u64, total: total as u64 });
    }

    pub(crate) fn tell(&self, progress: Progress) {
        self.listener.iter().for_each(|Listener(listener)| listener(progress));
    }

    pub(crate) fn doctype_for<'a>(&'a self, spec: &'a frontend::Spec) -> Result<Option<Doctype<'a>>> {
        let doctype = self.has_doctype.then(|| Doctype::of(spec)).transpose()?;
        let located = self.schema_location.as_ref().map(|location| Doctype::located(spec, location.as_deref()));
        Ok(located.transpose()?.or(doctype))
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
