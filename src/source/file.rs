//! Reads an input file.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use super::{Error, ErrorKind, Result, Source, encoding, limits};

impl Source {
    /// Reads and decodes a file.
    pub fn read(path: &Path) -> Result<Arc<Self>> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|fault| match name.split_once("://") {
            Some(("file", _)) => Error::io("read", &name, &fault).with_help("give its path, and not an address"),
            Some((scheme, _)) if scheme.bytes().all(|byte| byte.is_ascii_alphabetic()) => {
                Error::remote(&name).with_help("download it, and give the path of the copy")
            }
            _ => Error::io("read", &name, &fault),
        })?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        Self::read_from(file, size, name)
    }

    /// Reads and decodes a stream of about `size` bytes.
    pub fn read_from(input: impl Read, size: u64, name: String) -> Result<Arc<Self>> {
        let check_size = |size: u64| {
            let too_large = |error: Error| Error::new(ErrorKind::Limit, format!("{name} is {}", error.message()));
            limits::FILE_BYTES.check(size).map_err(too_large)
        };
        check_size(size)?;
        let mut bytes = Vec::with_capacity(size as usize + 1);
        let mut input = input.take(limits::FILE_BYTES.most + 1);
        input.read_to_end(&mut bytes).map_err(|fault| Error::io("read", &name, &fault))?;
        check_size(bytes.len() as u64)?;
        let source = encoding::decode(bytes, &name)?;
        check_size(source.text.len() as u64)?;
        Ok(Arc::new(source))
    }

    /// Text from memory, treated as a file's would be.
    pub fn from_text(name: impl Into<String>, text: &str) -> Arc<Self> {
        Self::new(name, encoding::normalize_line_ends(text.strip_prefix('\u{FEFF}').unwrap_or(text).to_owned()))
    }
}

impl Error {
    pub(crate) fn remote(address: &str) -> Self {
        Self::new(ErrorKind::Io, format!("`{address}` is a remote address, and xwitness never uses the network"))
    }

    /// A failure to `verb` the file `name`.
    pub(crate) fn io(verb: &str, name: impl std::fmt::Display, fault: &io::Error) -> Self {
        let cause = fault.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        Self::new(ErrorKind::Io, format!("cannot {verb} {name}: {cause}"))
    }
}
