//! Runs the program under test on one document, without a shell and with a time limit.

use std::ffi::OsString;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use super::error::{Error, Result};
use super::session::Session;

const PLACEHOLDER: &str = "{}";
/// So much of the end of its standard error is kept.
const KEPT_BYTES: usize = 2_000;
const LONGEST_NAP: Duration = Duration::from_millis(10);
/// A process that has left the group may keep standard error open for good.
const WAIT_FOR_OUTPUT: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Exit(i32),
    Signal(i32),
    Hang,
}

pub struct Consumer<'a> {
    /// The program and its arguments. Without a `{}` among those, the document is its standard input.
    pub words: &'a [OsString],
    pub limit: Duration,
    pub session: &'a Session,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exit(code) => write!(f, "exit code {code}"),
            Self::Signal(signal) => write!(f, "killed by signal {signal}"),
            Self::Hang => f.write_str("still running at the time limit"),
        }
    }
}

impl Consumer<'_> {
    /// Puts the document at `path` for it. If it fails: how, and the end of its standard error.
    pub fn run(&self, document: &[u8], path: &Path) -> Result<Option<(Failure, String)>> {
        self.session.check()?;
        fs::write(path, document).map_err(|fault| Error::io("write", path.display(), &fault))?;
        let failed = |fault| Error::io("run", self.words[0].display(), &fault);
        let mut child = self.command(path).and_then(|mut command| command.spawn()).map_err(failed)?;
        let (sender, output) = mpsc::channel();
        let stderr = child.stderr.take();
        let reader = std::thread::Builder::new().spawn(move || sender.send(stderr.map(tail)));
        let has_ended = reader.and_then(|_| self.wait(&mut child));
        let status = platform::end(&mut child).map_err(failed)?;
        let failure = if has_ended.map_err(failed)? {
            failure_of(status)
        } else {
            self.session.check()?;
            Some(Failure::Hang)
        };
        Ok(failure.map(|failure| (failure, output.recv_timeout(WAIT_FOR_OUTPUT).ok().flatten().unwrap_or_default())))
    }

    fn command(&self, path: &Path) -> io::Result<Command> {
        let (mut command, mut is_named) = (Command::new(&self.words[0]), false);
        for word in &self.words[1..] {
            let parts = word.to_str().filter(|word| word.contains(PLACEHOLDER)).map(|word| word.split(PLACEHOLDER));
            is_named |= parts.is_some();
            command.arg(parts.map_or_else(
                || word.clone(),
                |parts| parts.map(OsString::from).collect::<Vec<_>>().join(path.as_os_str()),
            ));
        }
        command
            .stdin(if is_named { Stdio::null() } else { File::open(path)?.into() })
            .stdout(Stdio::null())
            .stderr(Stdio::piped());
        platform::isolate(&mut command);
        Ok(command)
    }

    /// Says whether it ended in time.
    fn wait(&self, child: &mut Child) -> io::Result<bool> {
        let start = Instant::now();
        while !platform::has_ended(child)? {
            if start.elapsed() >= self.limit || self.session.check().is_err() {
                return Ok(false);
            }
            std::thread::sleep((start.elapsed() / 8).clamp(Duration::from_micros(100), LONGEST_NAP));
        }
        Ok(true)
    }
}

fn failure_of(status: ExitStatus) -> Option<Failure> {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return Some(Failure::Signal(signal));
    }
    status.code().filter(|&code| code != 0).map(Failure::Exit)
}

fn tail(mut stream: impl Read) -> String {
    let (mut kept, mut buffer) = (Vec::new(), [0; 8192]);
    while let Ok(length @ 1..) = stream.read(&mut buffer) {
        kept.extend_from_slice(&buffer[..length]);
        kept.drain(..kept.len().saturating_sub(KEPT_BYTES));
    }
    String::from_utf8_lossy(&kept).into_owned()
}

#[cfg(unix)]
mod platform {
    use std::io;
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command, ExitStatus};

    use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};

    pub fn isolate(command: &mut Command) {
        command.process_group(0);
    }

    /// The child is not reaped, so its group's number cannot pass to another process before `end`.
    pub fn has_ended(child: &mut Child) -> io::Result<bool> {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        Ok(waitid(WaitId::Pid(Pid::from_child(child)), options)?.is_some())
    }

    /// Kills the child, and whatever it has started.
    pub fn end(child: &mut Child) -> io::Result<ExitStatus> {
        _ = kill_process_group(Pid::from_child(child), Signal::KILL);
        _ = child.kill();
        child.wait()
    }
}

#[cfg(not(unix))]
mod platform {
    use std::io;
    use std::process::{Child, Command, ExitStatus};

    pub fn isolate(_: &mut Command) {}

    pub fn has_ended(child: &mut Child) -> io::Result<bool> {
        Ok(child.try_wait()?.is_some())
    }

    pub fn end(child: &mut Child) -> io::Result<ExitStatus> {
        _ = child.kill();
        child.wait()
    }
}
