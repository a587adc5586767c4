//! The proof of a negative verdict, and its folder.

use std::fs;
use std::path::{Component, Path, PathBuf};

use super::answer::Refusal;
use super::{Answer, Options, on_large_stack};
use crate::analysis::proof::{Bundle, MANIFEST_FILE, Manifest};
use crate::source::{Error, ErrorKind, Result};

/// Evidence for a negative verdict that was checked, and that [`verify`](crate::verify) can check again.
///
/// ```
/// use xwitness::{Options, Spec, Verdict};
///
/// let (scratch, options) = (tempfile::tempdir()?, Options::new());
/// let answer = Spec::builder().require("//line/line").load("corpus/shop/shop.dtd")?.check(&options)?;
/// answer.proof(&options)?.expect("a negative verdict").save(scratch.path().join("why"), false)?;
///
/// let verification = xwitness::verify(scratch.path().join("why"), None, &options)?;
/// assert_eq!(verification.verdict(), Verdict::Valid);
/// assert_eq!(verification.claim().map(|claim| claim.verdict), Some(Verdict::Inconsistent));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Proof {
    bundle: Bundle,
    /// Its paths are still those that the spec was loaded by.
    manifest: Manifest,
}

impl Answer {
    /// Proves a negative verdict, bounded or not. `None` for any other verdict. Running out of time is an error.
    pub fn proof(&self, options: &Options) -> Result<Option<Proof>> {
        let Some(Refusal { spec, question, problem, refutation }) = self.refusal.as_deref() else { return Ok(None) };
        let (origin, bounds, settings) = (spec.origin().clone(), self.bounds.unwrap_or_default(), options.settings());
        let (bundle, manifest) =
            on_large_stack(|| Bundle::new(origin, question.clone(), problem, refutation, bounds, &settings))?;
        Ok(Some(Proof { bundle, manifest }))
    }
}

impl Proof {
    /// Fails unless the folder is new or empty or, with `replace`, holds an earlier proof and nothing else. Ask before
    /// a long search.
    pub fn check_folder(folder: impl AsRef<Path>, replace: bool) -> Result<()> {
        let folder = folder.as_ref();
        let entries = match fs::read_dir(folder) {
            Err(fault) if fault.kind() == std::io::ErrorKind::NotFound => return Ok(()),
            entries => entries.map_err(|fault| Error::io("write a proof to", folder.display(), &fault))?,
        };
        let manifest = fs::read_to_string(folder.join(MANIFEST_FILE)).ok().and_then(|text| Manifest::parse(&text).ok());
        let own: Vec<&str> = manifest
            .iter()
            .flat_map(|old| [Some(MANIFEST_FILE), old.files().0, Some(old.files().1)])
            .flatten()
            .collect();
        let names: Vec<_> = entries.flatten().map(|entry| entry.file_name()).collect();
        let occupied =
            |what| Error::new(ErrorKind::Io, format!("cannot write a proof to {}: it holds {what}", folder.display()));
        if names.iter().any(|name| !own.iter().any(|own| name == own)) {
            Err(occupied("other files").with_help("name a new or an empty folder"))
        } else if !names.is_empty() && !replace {
            Err(occupied("a proof already").with_help("pass --force to overwrite it"))
        } else {
            Ok(())
        }
    }

    /// Writes the folder whole or not at all, if [`check_folder`](Self::check_folder) allows it.
    ///
    /// The proof names the spec by a relative path, so that the two can be moved together. A spec that was parsed from
    /// text has no path, and must be given to `verify` as a file.
    pub fn save(&self, folder: impl AsRef<Path>, replace: bool) -> Result<()> {
        let folder = folder.as_ref();
        Self::check_folder(folder, replace)?;
        let failed = |fault| Error::io("write a proof to", folder.display(), &fault);
        let (target, mut manifest) = (canonical(folder).map_err(failed)?, self.manifest.clone());
        for path in manifest.spec.additions.paths_mut().chain([&mut manifest.spec.path]) {
            *path = path_from(&target, path)?;
        }
        self.write(&target, &manifest.text()?).map_err(failed)
    }

    /// Fills a new folder beside the target, and renames it. What is replaced passes its permissions on.
    fn write(&self, target: &Path, manifest: &str) -> std::io::Result<()> {
        let scratch = tempfile::Builder::new().prefix(".xwitness-").tempdir_in(target.parent().unwrap_or(target))?;
        let (new, old) = (scratch.path().join("new"), scratch.path().join("old"));
        let inherit =
            |from: &Path, to: &Path| fs::metadata(from).map_or(Ok(()), |it| fs::set_permissions(to, it.permissions()));
        fs::create_dir(&new)?;
        let (formula, certificate) = self.manifest.files();
        let files = [(certificate, self.bundle.certificate.as_str()), (MANIFEST_FILE, manifest)];
        for (name, text) in formula.map(|name| (name, self.bundle.formula.as_str())).into_iter().chain(files) {
            fs::write(new.join(name), text)?;
            inherit(&target.join(name), &new.join(name))?;
        }
        inherit(target, &new)?;
        if target.exists() {
            fs::rename(target, &old)?;
        }
        fs::rename(&new, target).inspect_err(|_| _ = fs::rename(&old, target))
    }
}

/// The way from a folder to a file, so that the two can be moved together. The folder's path is canonical.
fn path_from(folder: &Path, file: &Path) -> Result<PathBuf> {
    // The file itself may be a link, and what it names is relative to where the link is.
    let parent = file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let file = parent
        .canonicalize()
        .map_err(|fault| Error::io("find", file.display(), &fault))?
        .join(file.file_name().unwrap_or_default());
    let shared = folder.components().zip(file.components()).take_while(|(one, other)| one == other).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    Ok(if shared <= 1 { file } else { up.chain(file.components().skip(shared)).collect() })
}

/// Where the folder is or will be, without links. The folders above it are made.
fn canonical(folder: &Path) -> std::io::Result<PathBuf> {
    folder.canonicalize().or_else(|_| {
        let parent = folder.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::create_dir_all(parent)?;
        Ok(parent.canonicalize()?.join(folder.file_name().unwrap_or_default()))
    })
}
