//! The folder that a command puts its documents and their manifest in.

use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};
use xwitness::ErrorKind;

use super::batch::ShardArgs;
use super::destination::{Destination, names_a_file};
use super::error::{Error, Result};
use super::output::{Existing, Outputs};
use super::report::Report;

const MANIFEST_VERSION: u32 = 1;

pub struct Folder<'a> {
    path: &'a Path,
    /// The name of its manifest.
    pub manifest: String,
    existing: Existing,
    outputs: &'a Outputs,
}

pub fn check_is_folder(flag: &str, path: &Path) -> Result<()> {
    if path.is_file() || !matches!(Destination::of(path), Destination::File(_)) {
        Err(no_folder(flag, path))
    } else {
        Ok(())
    }
}

fn no_folder(flag: &str, path: &Path) -> Error {
    Error::new(ErrorKind::Meaning, format!("{flag} must name a folder here, and {} is a file's name", path.display()))
}

impl<'a> Folder<'a> {
    pub fn new(path: &'a Path, force: bool, outputs: &'a Outputs) -> Result<Self> {
        if names_a_file(path) || path.is_file() {
            return Err(no_folder("-o", path));
        }
        Ok(Self { path, manifest: "manifest.json".to_owned(), existing: Existing::of(force), outputs })
    }

    pub fn for_shard(self, shard: &ShardArgs) -> Self {
        Self { manifest: format!("manifest{}.json", shard.mark()), ..self }
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Refuses at once if a file that would be written must stay, so that a refused run leaves nothing behind.
    pub fn check_free(&self, is_ours: impl Fn(&str) -> bool) -> Result<()> {
        let entries = self.path.read_dir().into_iter().flatten().flatten();
        let names = entries.filter_map(|entry| entry.file_name().into_string().ok()).filter(|name| is_ours(name));
        self.check_replaceable(names.map(|name| self.file(&name)).collect())
    }

    fn check_replaceable(&self, present: Vec<PathBuf>) -> Result<()> {
        self.outputs.check(&present)?;
        match present.iter().min().filter(|_| self.existing == Existing::Refuse) {
            Some(path) => Err(Error::new(ErrorKind::Io, format!("{} is there already", path.display()))
                .with_help("pass --force to overwrite it")),
            None => Ok(()),
        }
    }

    pub fn mention_in(&self, report: Report) -> Report {
        report.with_written("folder", self.path)
    }

    pub fn write(&self, name: &str, contents: &[u8]) -> Result<()> {
        self.outputs.write(&self.file(name), contents, self.existing)
    }

    /// Writes the files, and last a manifest with these keys.
    pub fn write_all(&self, command: &str, files: &[(String, impl AsRef<[u8]>)], keys: Json) -> Result<()> {
        let paths = files.iter().map(|(name, _)| name.as_str()).chain([&*self.manifest]).map(|name| self.file(name));
        self.check_replaceable(paths.filter(|path| path.exists()).collect())?;
        files.iter().try_for_each(|(name, contents)| self.write(name, contents.as_ref()))?;
        let mut manifest = json!({"version": MANIFEST_VERSION, "command": command});
        if let (Some(all), Json::Object(keys)) = (manifest.as_object_mut(), keys) {
            all.extend(keys);
        }
        self.write(&self.manifest, format!("{manifest:#}\n").as_bytes())
    }
}
