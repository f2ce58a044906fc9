//! A file that is replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Output that takes the place of a file only when it is committed. If it is dropped instead, the old file stays.
#[derive(Debug)]
pub struct AtomicFile(Target);

#[derive(Debug)]
enum Target {
    /// The draft is made at the first write, so a run that is killed before then leaves nothing behind.
    Replaced { path: PathBuf, draft: Option<NamedTempFile> },
    /// A device or a pipe, which cannot be replaced.
    Direct(File),
}

impl AtomicFile {
    /// Prepares to replace `path`, and fails at once if that will not be possible.
    pub fn create(path: &Path) -> io::Result<Self> {
        // These name what is already open, such as the file behind a shell's `>>`.
        let is_descriptor =
            ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|place| path.starts_with(place));
        match fs::metadata(path) {
            Ok(metadata) if is_descriptor || !metadata.is_file() => {
                return Ok(Self(Target::Direct(File::options().append(true).open(path)?)));
            }
            Ok(_) => drop(File::options().write(true).open(path)?),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => return Err(error),
        }
        let path = follow_links(path);
        draft_for(&path)?;
        Ok(Self(Target::Replaced { path, draft: None }))
    }

    /// Puts what was written in the file's place.
    pub fn commit(mut self) -> io::Result<()> {
        self.file()?;
        if let Target::Replaced { path, draft: Some(draft) } = self.0 {
            draft.as_file().sync_data()?;
            draft.persist(path)?;
        }
        Ok(())
    }

    fn file(&mut self) -> io::Result<&mut File> {
        match &mut self.0 {
            Target::Direct(file) => Ok(file),
            Target::Replaced { draft: Some(draft), .. } => Ok(draft.as_file_mut()),
            Target::Replaced { path, draft } => Ok(draft.insert(draft_for(path)?).as_file_mut()),
        }
    }
}

/// Where `path` leads, even if nothing is there yet.
fn follow_links(path: &Path) -> PathBuf {
    let follow = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(64).last().unwrap_or_default()
}

/// A new file beside `path`, with the permissions that `path` has or would get.
fn draft_for(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let draft = tempfile::Builder::new().prefix(".templog-").make_in(folder, |path| File::create_new(path))?;
    if let Ok(metadata) = fs::metadata(path) {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    Ok(draft)
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file()?.flush()
    }
}
