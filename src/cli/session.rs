//! One run of the program: the clock, Ctrl-C, progress, and printing the outcome.

use std::io::{self, IsTerminal};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde_json::{Map, Value, json};

use super::diagnostic::Diagnostic;
use super::output::{to_stderr, to_stdout};
use super::report::{Report, counted};
use super::signals::Signals;
use crate::api::on_large_stack;
use crate::solve::Progress;
use crate::source::{Error, ErrorKind, Place, Result, Stop};

const TICK: Duration = Duration::from_millis(100);
/// Quick commands show no progress at all.
const TICKS_BEFORE_PROGRESS: u32 = 5;
/// How long stopped work may take to wind up. It may be blocked on input that never comes.
const TICKS_OF_GRACE: u32 = 30;
const LATE_TIME: Duration = Duration::from_secs(2);
const WARNINGS_SHOWN: usize = 10;
const BAD_INPUT: u8 = 2;

pub struct Session {
    pub json: bool,
    pub stop: Stop,
    pub signals: Signals,
    /// Drawn only on a terminal, once the work has taken a while. A command may give it a length and a style.
    pub bar: ProgressBar,
    warnings: Mutex<Vec<Value>>,
}

impl Session {
    pub fn new(json: bool, timeout: Duration) -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden()).with_style(style);
        let signals = Signals::catch_interrupt();
        Self { json, stop: Stop::after(timeout).or_when(&signals.raised), signals, bar, warnings: Mutex::default() }
    }

    /// For what is written out after a search, which gets a little time even if the search used up the timeout.
    pub fn late_stop(&self) -> Stop {
        if self.stop.check().is_ok() { self.stop.clone() } else { Stop::after(LATE_TIME) }
    }

    pub fn progress(&self) -> Option<Progress> {
        let bar = self.bar.clone();
        io::stderr()
            .is_terminal()
            .then(|| Arc::new(move |activity: &str| bar.set_message(activity.to_owned())) as Progress)
    }

    /// Prints to standard error at once.
    pub fn show<'a>(&self, diagnostics: impl IntoIterator<Item = &'a Diagnostic>) {
        let in_colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        self.say(diagnostics.into_iter().map(|diagnostic| diagnostic.render(in_colour)));
    }

    pub fn say(&self, lines: impl IntoIterator<Item = impl std::fmt::Display>) {
        self.bar.suspend(|| to_stderr(lines));
    }

    pub fn warn(&self, warnings: &[Error]) {
        let shown =
            warnings.iter().take(WARNINGS_SHOWN).map(|warning| Diagnostic::warning(warning.message()).about(warning));
        let more = (warnings.len() > WARNINGS_SHOWN)
            .then(|| counted((warnings.len() - WARNINGS_SHOWN) as u64, "more warning"));
        self.show(&shown.chain(more.map(Diagnostic::note)).collect::<Vec<_>>());
        if self.json {
            self.warnings.lock().unwrap_or_else(PoisonError::into_inner).extend(warnings.iter().map(error_object));
        }
    }

    /// Does the work on another thread, so that this one can show progress and give up on it.
    pub fn run(self, work: impl FnOnce(&Self) -> Result<Report> + Send + 'static) -> ExitCode {
        let session = Arc::new(self);
        let (sender, receiver) = mpsc::channel();
        let shared = Arc::clone(&session);
        let worker = std::thread::Builder::new().spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| on_large_stack(|| work(&shared))));
            _ = sender.send(outcome.unwrap_or_else(|_| Err(Error::new(ErrorKind::Internal, "the program panicked"))));
        });
        let outcome =
            worker.map_err(|fault| Error::io("start", "a thread", &fault)).and_then(|_| session.wait(&receiver));
        session.bar.finish_and_clear();
        let report = outcome.or_else(|error| match error.kind() {
            ErrorKind::Stopped | ErrorKind::Undecided => Ok(Report::unknown(error.message())),
            ErrorKind::Internal => Ok(Report::unknown(format!("a bug in xwitness, please report it: {error}"))),
            _ => Err(error),
        });
        let code = report.and_then(|report| session.print(report)).unwrap_or_else(|error| session.fail(&error));
        session.signals.obey_termination();
        code.into()
    }

    fn wait(&self, receiver: &mpsc::Receiver<Result<Report>>) -> Result<Report> {
        let (mut ticks, mut overdue) = (0u32, 0);
        loop {
            match receiver.recv_timeout(TICK) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::new(ErrorKind::Internal, "the work vanished"));
                }
                Err(RecvTimeoutError::Timeout) => ticks = ticks.saturating_add(1),
            }
            if ticks == TICKS_BEFORE_PROGRESS {
                self.bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            self.bar.tick();
            if let Err(stopped) = self.stop.check() {
                overdue += 1;
                if overdue > TICKS_OF_GRACE {
                    return Err(stopped.into());
                }
            }
        }
    }

    fn print(&self, report: Report) -> Result<u8> {
        let code = report.exit_code();
        if let (true, Some(verdict)) = (self.json, report.verdict) {
            let mut object = Map::from_iter([("verdict".to_owned(), verdict.to_string().into())]);
            object.extend(report.is_document.then(|| ("document".to_owned(), report.output.into())));
            object.extend(report.keys);
            let warnings = std::mem::take(&mut *self.warnings.lock().unwrap_or_else(PoisonError::into_inner));
            object.extend((!warnings.is_empty()).then(|| ("warnings".to_owned(), warnings.into())));
            return print_json(&object.into()).map(|()| code);
        }
        to_stdout(|stdout| stdout.write_all(report.output.as_bytes()))?;
        let separator = if report.summary.is_empty() { "" } else { ": " };
        self.say(report.verdict.map(|verdict| format!("{verdict}{separator}{}", report.summary)));
        self.show(&report.diagnostics);
        self.say(&report.lines);
        Ok(code)
    }

    fn fail(&self, error: &Error) -> u8 {
        self.show([&Diagnostic::error(error.message()).about(error)]);
        if self.json {
            _ = print_json(&json!({"verdict": "error", "error": error_object(error)}));
        }
        BAD_INPUT
    }
}

/// Prints clap's help, version or complaint.
pub fn report_usage(fault: &clap::Error) -> ExitCode {
    _ = fault.print();
    if !fault.use_stderr() {
        return ExitCode::SUCCESS;
    }
    if std::env::args_os().take_while(|argument| argument != "--").any(|argument| argument == "--json") {
        let text = fault.to_string();
        let message = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        _ = print_json(&json!({"verdict": "error", "error": {"kind": "usage", "message": message}}));
    }
    BAD_INPUT.into()
}

fn print_json(value: &Value) -> Result<()> {
    to_stdout(|stdout| {
        serde_json::to_writer(&mut *stdout, value).map_err(io::Error::from).and_then(|()| writeln!(stdout))
    })
}

fn error_object(error: &Error) -> Value {
    let mut object = json!({"kind": format!("{:?}", error.kind()).to_lowercase(), "message": error.message()});
    if let Some(Place { file, line, column }) = error.place() {
        (object["file"], object["line"], object["column"]) = (file.into(), line.into(), column.into());
    }
    if let Some(help) = error.help() {
        object["help"] = help.into();
    }
    object
}
