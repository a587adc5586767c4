//! Writes files whole or not at all, and never over an input of the run.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock};

use rustc_hash::{FxHashMap, FxHashSet};
use xwitness::ErrorKind;

use super::destination::{Destination, Identity, folder_of};
use super::error::{Error, Result};
use super::terminal::to_stdout;

/// What to do about a file that is there already.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Replace,
    Refuse,
}

/// The one way from the program to a file.
#[derive(Default)]
pub struct Outputs {
    inputs: RwLock<FxHashMap<Identity, PathBuf>>,
}

impl Existing {
    pub fn of(force: bool) -> Self {
        if force { Self::Replace } else { Self::Refuse }
    }
}

impl Outputs {
    pub fn protect(&self, inputs: impl IntoIterator<Item = impl Into<PathBuf>>) {
        let identified = inputs.into_iter().map(Into::into).filter_map(|path| Some((Identity::of(&path)?, path)));
        self.inputs.write().unwrap_or_else(PoisonError::into_inner).extend(identified);
    }

    /// Refuses the outputs of a run before any is written, if one is an input or two are the same file.
    pub fn check(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
        let mut seen = FxHashSet::default();
        for path in paths {
            self.check_spares_inputs(path.as_ref())?;
            if let Destination::File(file) = Destination::of(path.as_ref())
                && !seen.insert(Identity::of(&file).ok_or_else(|| std::path::absolute(&file).unwrap_or(file)))
            {
                return Err(Error::new(ErrorKind::Io, format!("two outputs would go to {}", path.as_ref().display())));
            }
        }
        Ok(())
    }

    fn check_spares_inputs(&self, path: &Path) -> Result<()> {
        let inputs = self.inputs.read().unwrap_or_else(PoisonError::into_inner);
        let Some(input) = Identity::of(path).filter(|_| path != "-").and_then(|it| inputs.get(&it)) else {
            return Ok(());
        };
        let what = if input == path { "it is".to_owned() } else { format!("it is {},", input.display()) };
        Err(Error::new(ErrorKind::Io, format!("cannot write {}: {what} an input of this run", path.display()))
            .with_help("give the output another name"))
    }

    /// Folders on the way are made.
    pub fn write(&self, path: &Path, contents: &[u8], existing: Existing) -> Result<()> {
        #[cfg(target_os = "linux")]
        if existing == Existing::Refuse && link_new(path, contents).is_ok() {
            return Ok(());
        }
        let written = match Destination::of(path) {
            Destination::Stdout => return self.check_spares_inputs(path).and_then(|()| to_stdout(contents)),
            Destination::Stderr => self.check_spares_inputs(path).map(|()| io::stderr().write_all(contents))?,
            Destination::Stream => {
                self.check_spares_inputs(path)?;
                File::options().append(true).open(path).and_then(|mut stream| stream.write_all(contents))
            }
            Destination::File(file) => {
                let folder = folder_of(&file);
                if !folder.is_dir() {
                    fs::create_dir_all(folder)
                        .map_err(|fault| Error::io("make the folder", folder.display(), &fault))?;
                }
                // Only now is it known where a path such as `new/../schema.dtd` leads.
                self.check_spares_inputs(path)?;
                write_regular(&file, contents, existing)
            }
        };
        written.or_else(|fault| match fault.kind() {
            io::ErrorKind::BrokenPipe => Ok(()),
            io::ErrorKind::AlreadyExists if existing == Existing::Refuse => {
                Err(Error::io("write", path.display(), &fault).with_help("pass --force to overwrite it"))
            }
            _ => Err(Error::io("write", path.display(), &fault)),
        })
    }
}

/// Fills a file that has no name, and then gives it one. In a large folder that costs much less than a rename.
#[cfg(target_os = "linux")]
fn link_new(path: &Path, contents: &[u8]) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let mut file = File::from(open(folder_of(path), flags, Mode::from_raw_mode(0o666))?);
    file.write_all(contents)?;
    Ok(linkat(CWD, format!("/proc/self/fd/{}", file.as_raw_fd()), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

/// Fills a temporary file beside `path`, and renames it.
fn write_regular(path: &Path, contents: &[u8], existing: Existing) -> io::Result<()> {
    // Opening the old file asks for the right to change it, which a rename would not.
    let old = match (existing == Existing::Replace).then(|| File::options().write(true).open(path)) {
        Some(Err(fault)) if fault.kind() == io::ErrorKind::NotFound => None,
        opened => opened.transpose()?,
    };
    let metadata = old.as_ref().map(File::metadata).transpose()?;
    // A file made by `create_new` has the usual permissions, where a temporary one would be private.
    let mut new =
        tempfile::Builder::new().prefix(".xwitness-").make_in(folder_of(path), |name| File::create_new(name))?;
    let can_replace = metadata.map_or(Ok(true), |old| inherit(new.as_file(), &old))?;
    new.write_all(contents)?;
    match old {
        Some(mut old) if !can_replace => {
            // The copy has shown that there is room.
            drop(new);
            old.write_all(contents).and_then(|()| old.set_len(contents.len() as u64))
        }
        _ if existing == Existing::Replace => Ok(new.persist(path).map(drop)?),
        _ => Ok(new.persist_noclobber(path).map(drop)?),
    }
}

/// Gives a new file the owner and permissions of an old one. It cannot take that one's place if the owner is not ours
/// to give, or if the old one has other names.
#[cfg(unix)]
fn inherit(new: &File, old: &Metadata) -> io::Result<bool> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let has_owner = fchown(new, Some(old.uid()), Some(old.gid())).is_ok();
    new.set_permissions(old.permissions()).map(|()| has_owner && old.nlink() == 1)
}

#[cfg(not(unix))]
fn inherit(new: &File, old: &Metadata) -> io::Result<bool> {
    new.set_permissions(old.permissions()).map(|()| true)
}
