//! Reads an input file.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use super::{Error, ErrorKind, Result, Source, encoding, limits};

/// Where each kind of archive has which bytes. No XML, DTD or spec file can have them there.
const ARCHIVES: [(usize, &[u8], &str); 8] = [
    (0, b"PK\x03\x04", "ZIP"),
    (0, b"\x1F\x8B", "gzip"),
    (4, b"1AY&SY", "bzip2"),
    (0, b"\xFD7zXZ\0", "xz"),
    (0, b"\x28\xB5\x2F\xFD", "Zstandard"),
    (0, b"7z\xBC\xAF", "7-Zip"),
    (257, b"ustar\0", "tar"),
    (257, b"ustar  \0", "tar"),
];
const SCHEMA_EXTENSIONS: [&str; 5] = ["xw", "wsdl", "xsd", "dtd", "sch"];
const FILES_SHOWN: usize = 5;

fn folder_refusal(folder: &Path) -> Error {
    let entries = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let rank = |path: &Path| SCHEMA_EXTENSIONS.iter().position(|known| path.extension().is_some_and(|it| it == *known));
    let mut schemas: Vec<_> = entries.filter_map(|path| Some((rank(&path)?, path))).collect();
    schemas.sort();
    let shown: Vec<_> = schemas.iter().take(FILES_SHOWN).map(|(_, path)| path.display().to_string()).collect();
    let help = match shown.is_empty() {
        true => "name a file in it".to_owned(),
        false => format!("name a file in it, such as {}; a main schema brings in the others", shown.join(" or ")),
    };
    Error::new(ErrorKind::Io, format!("cannot read {}: it is a folder, and not a file", folder.display()))
        .with_help(help)
}

impl Source {
    /// Reads and decodes a file.
    pub fn read(path: &Path) -> Result<Arc<Self>> {
        let (file, size) = Self::open(path)?;
        Self::read_from(file, size, path.display().to_string())
    }

    /// With about its size.
    pub(super) fn open(path: &Path) -> Result<(File, u64)> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|fault| match name.split_once("://") {
            Some(("file", _)) => Error::io("read", &name, &fault).with_help("give its path, and not an address"),
            Some((scheme, _)) if scheme.bytes().all(|byte| byte.is_ascii_alphabetic()) => {
                Error::remote(&name).with_help("download it, and give the path of the copy")
            }
            _ => Error::io("read", &name, &fault),
        })?;
        let metadata = file.metadata().ok();
        if metadata.as_ref().is_some_and(|metadata| metadata.is_dir()) {
            return Err(folder_refusal(path));
        }
        let size = metadata.map_or(0, |metadata| metadata.len());
        Ok((file, size))
    }

    /// Reads and decodes a stream of about `size` bytes.
    pub fn read_from(input: impl Read, size: u64, name: String) -> Result<Arc<Self>> {
        Self::decode(read_bytes(input, size, &name)?, &name)
    }

    pub(super) fn decode(bytes: Vec<u8>, name: &str) -> Result<Arc<Self>> {
        if let Some((.., kind)) = ARCHIVES.iter().find(|(at, mark, _)| bytes.get(*at..at + mark.len()) == Some(mark)) {
            let error = Error::new(ErrorKind::Io, format!("{name} is a {kind} archive, and not text"));
            return Err(error.with_help("unpack it, and name the file in it that you mean, such as the main schema"));
        }
        let source = encoding::decode(bytes, name)?;
        check_size(source.text.len() as u64, name)?;
        Ok(Arc::new(source))
    }

    /// Text from memory, treated as a file's would be.
    pub fn from_text(name: impl Into<String>, text: &str) -> Arc<Self> {
        Self::new(name, encoding::normalize_line_ends(text.strip_prefix('\u{FEFF}').unwrap_or(text).to_owned()))
    }
}

pub(super) fn read_bytes(input: impl Read, size: u64, name: &str) -> Result<Vec<u8>> {
    check_size(size, name)?;
    let mut bytes = Vec::with_capacity(size as usize + 1);
    let mut input = input.take(limits::FILE_BYTES.most + 1);
    input.read_to_end(&mut bytes).map_err(|fault| Error::io("read", name, &fault))?;
    check_size(bytes.len() as u64, name).map(|()| bytes)
}

fn check_size(size: u64, name: &str) -> Result<()> {
    let too_large = |error: Error| Error::new(ErrorKind::Limit, format!("{name} is {}", error.message()));
    limits::FILE_BYTES.check(size).map_err(too_large)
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
