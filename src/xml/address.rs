//! System identifiers and URIs, as paths on this machine.

use std::path::{Component, Path, PathBuf};

/// The file that an address names, relative to the folder `base`. `None` for a remote address.
pub fn to_path(address: &str, base: &Path) -> Option<PathBuf> {
    let local = match address.split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => match rest.strip_prefix("//") {
            Some(host) => Some(host.strip_prefix("localhost").unwrap_or(host)).filter(|path| path.starts_with('/'))?,
            None => rest,
        },
        Some((scheme, _)) if is_scheme(scheme) => return None,
        _ => address,
    };
    // On Windows, such a path names another machine.
    if local.starts_with("//") || local.starts_with("\\\\") {
        return None;
    }
    let literal = base.join(local);
    if local.contains(['%', '\\']) && !literal.exists() {
        return Some(base.join(percent_decoded(local).replace('\\', "/")));
    }
    Some(literal)
}

/// A path as it is written in a URI.
pub fn escape_path(path: &Path) -> String {
    let escape = |byte: u8| match byte {
        b'\\' => "/".to_owned(),
        _ if byte.is_ascii_alphanumeric() || b"/-_.~:".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    path.to_string_lossy().bytes().map(escape).collect()
}

/// The folder that addresses in a file are relative to.
pub fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// Whether the address, appended to a folder, can lead out of it.
pub fn climbs(address: &str) -> bool {
    Path::new(&percent_decoded(address).replace('\\', "/")).components().any(|part| part == Component::ParentDir)
}

/// One letter is a drive.
fn is_scheme(text: &str) -> bool {
    text.len() > 1
        && text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
}

pub fn percent_decoded(text: &str) -> String {
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        let byte = part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(byte.unwrap_or(b'%'));
        bytes.extend(&part.as_bytes()[if byte.is_some() { 2 } else { 0 }..]);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
