//! What the path of an output stands for, and which file that is under all its names.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub enum Destination {
    Stdout,
    Stderr,
    /// A device, a pipe, or a file that is open already. It is added to, and never replaced.
    Stream,
    /// With every link followed. It need not exist.
    File(PathBuf),
}

/// The same for all names of a regular file.
#[derive(PartialEq, Eq, Hash)]
pub struct Identity(#[cfg(unix)] (u64, u64), #[cfg(not(unix))] PathBuf);

impl Destination {
    pub fn of(path: &Path) -> Self {
        if path == "-" {
            return Self::Stdout;
        } else if fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            return if path == "/dev/stdout" { Self::Stdout } else { Self::Stream };
        }
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            if is_descriptor(&path) && !path.is_dir() {
                // Opened anew, the file would have a position of its own, and our messages would write over it.
                let is =
                    |stream: &str| Identity::of(&path).is_some_and(|own| Some(own) == Identity::of(Path::new(stream)));
                let standard = [("/dev/stdout", Self::Stdout), ("/dev/stderr", Self::Stderr)];
                return standard.into_iter().find(|(stream, _)| is(stream)).map_or(Self::Stream, |(_, found)| found);
            }
            let Ok(target) = fs::read_link(&path) else { break };
            path = folder_of(&path).join(target);
        }
        Self::File(path)
    }
}

impl Identity {
    #[cfg(unix)]
    pub fn of(path: &Path) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        fs::metadata(path).ok().filter(Metadata::is_file).map(|found| Self((found.dev(), found.ino())))
    }

    #[cfg(not(unix))]
    pub fn of(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().filter(Metadata::is_file).and_then(|_| path.canonicalize().ok()).map(Self)
    }
}

/// Whether `-o` with this path means one document rather than a folder.
pub fn names_a_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml"))
        || !matches!(Destination::of(path), Destination::File(_))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Such as /dev/fd/3, which leads to whatever the shell has opened.
fn is_descriptor(path: &Path) -> bool {
    let holds_descriptors =
        |folder: PathBuf| folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"));
    folder_of(path).ends_with("fd") && folder_of(path).canonicalize().is_ok_and(holds_descriptors)
}
