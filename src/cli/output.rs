//! Writes files whole or not at all, and standard output without minding a closed pipe.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::source::{Error, Result};

/// What to do about a file that is there already.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Replace,
    Refuse,
}

/// Whether `-o` with this path means a file rather than a folder.
pub fn names_a_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml"))
}

pub fn write_file(path: &Path, contents: &[u8], existing: Existing) -> Result<()> {
    #[cfg(target_os = "linux")]
    if existing == Existing::Refuse && link_new(path, contents).is_ok() {
        return Ok(());
    }
    write_with(path, existing, |file| {
        file.write_all(contents).map_err(|fault| Error::io("write", path.display(), &fault))
    })
}

/// Fills a file that has no name, and then gives it one. In a large folder that costs much less than a rename.
#[cfg(target_os = "linux")]
fn link_new(path: &Path, contents: &[u8]) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let mut file = File::from(open(path.parent().unwrap_or(path), flags, Mode::from_raw_mode(0o666))?);
    file.write_all(contents)?;
    Ok(linkat(CWD, format!("/proc/self/fd/{}", file.as_raw_fd()), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

/// Fills a temporary file beside `path`, and renames it. Folders on the way are made.
pub fn write_with<T>(path: &Path, existing: Existing, fill: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let failed = |fault: io::Error| match fault.kind() {
        io::ErrorKind::AlreadyExists if existing == Existing::Refuse => {
            Error::io("write", path.display(), &fault).with_help("pass --force to overwrite it")
        }
        _ => Error::io("write", path.display(), &fault),
    };
    let filled = |file: &File| {
        let mut buffer = BufWriter::new(file);
        let result = fill(&mut buffer)?;
        buffer.flush().map_err(failed).map(|()| result)
    };
    // Renaming would replace a device or a pipe, or a link, instead of writing to it.
    if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return filled(&File::create(path).map_err(failed)?);
    }
    let target = if path.is_symlink() { path.canonicalize().map_err(failed)? } else { path.to_owned() };
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        fs::create_dir_all(folder).map_err(|fault| Error::io("make the folder", folder.display(), &fault))?;
    }
    // A file made by `create_new` has the usual permissions, where a temporary one would be private.
    let file =
        tempfile::Builder::new().prefix(".xwitness-").make_in(folder, |name| File::create_new(name)).map_err(failed)?;
    let result = filled(file.as_file())?;
    let kept = if existing == Existing::Replace { file.persist(&target) } else { file.persist_noclobber(&target) };
    kept.map(|_| result).map_err(|fault| failed(fault.error))
}

/// A reader that has closed the pipe has had all that it wanted.
pub fn to_stdout(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut stdout = BufWriter::new(io::stdout().lock());
    match fill(&mut stdout).and_then(|()| stdout.flush()) {
        Err(fault) if fault.kind() != io::ErrorKind::BrokenPipe => Err(Error::io("write", "standard output", &fault)),
        _ => Ok(()),
    }
}

/// If standard error fails, there is nowhere left to say so.
pub fn to_stderr(lines: impl IntoIterator<Item = impl std::fmt::Display>) {
    let mut stderr = BufWriter::new(io::stderr().lock());
    _ = lines.into_iter().try_for_each(|line| writeln!(stderr, "{line}")).and_then(|()| stderr.flush());
}
