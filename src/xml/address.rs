//! System identifiers and URIs, as paths on this machine.

use std::path::{Component, Path, PathBuf};

use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

/// What a URI cannot hold (XML 1.0, 4.2.2), besides all that is not ASCII.
const NOT_IN_URI: &AsciiSet =
    &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'\\').add(b'^').add(b'`').add(b'{').add(b'|').add(b'}');
const NOT_IN_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.').remove(b'~').remove(b':');

/// The file that an address names, relative to the folder `base`. `None` for a remote address.
pub fn to_path(address: &str, base: &Path) -> Option<PathBuf> {
    let local = match scheme(address) {
        Some(scheme) if scheme.eq_ignore_ascii_case("file") => {
            let rest = &address[scheme.len() + 1..];
            let local = |host: &'_ str| host.strip_prefix("localhost").unwrap_or(host).to_owned();
            rest.strip_prefix("//")
                .map_or(Some(rest.to_owned()), |host| Some(local(host)).filter(|it| it.starts_with('/')))?
        }
        Some(_) => return None,
        None => address.to_owned(),
    };
    let decoded = percent_decoded(&local).replace('\\', "/");
    // On Windows, such a path names another machine.
    if decoded.starts_with("//") {
        return None;
    }
    // People also write a file's name as it is, with its `%`.
    let (proper, literal) = (base.join(decoded), base.join(local));
    Some(if proper != literal && !proper.exists() && literal.exists() { literal } else { proper })
}

/// An address that finds the file from a document in any folder.
pub fn absolute_address(path: &Path) -> String {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    utf8_percent_encode(&path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"), NOT_IN_PATH).to_string()
}

/// `None` if there is no such file.
pub fn file_uri(path: &Path) -> Option<String> {
    path.is_file().then(|| format!("file:///{}", absolute_address(path).trim_start_matches('/')))
}

/// The folder that addresses in a file are relative to.
pub fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// Whether the address, appended to a folder, can lead out of it.
pub fn climbs(address: &str) -> bool {
    Path::new(&percent_decoded(address).replace('\\', "/")).components().any(|part| part == Component::ParentDir)
}

/// Spells out that an address which is empty, or ends in `.` or `..`, names a folder.
pub fn with_final_slash(address: &str) -> String {
    match address.rsplit('/').next() {
        _ if address.is_empty() => "./".to_owned(),
        Some("." | "..") => format!("{address}/"),
        _ => address.to_owned(),
    }
}

/// One letter is a drive.
pub fn scheme(address: &str) -> Option<&str> {
    address.split_once(':').map(|(scheme, _)| scheme).filter(|scheme| {
        scheme.len() > 1
            && scheme.starts_with(|first: char| first.is_ascii_alphabetic())
            && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
    })
}

/// With all escaped that a URI cannot hold, and every escape in capitals.
pub fn normalized(address: &str) -> String {
    let mut text = utf8_percent_encode(address, NOT_IN_URI).to_string();
    for at in memchr::memchr_iter(b'%', text.as_bytes()).collect::<Vec<_>>() {
        let digits = text.get_mut(at + 1..at + 3).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        digits.into_iter().for_each(str::make_ascii_uppercase);
    }
    text
}

pub fn percent_decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}
