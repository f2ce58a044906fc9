//! Where results go.

use crate::{Failure, termination, watch};
use std::fmt::Display;
use std::io::{self, BufWriter, Write, stdout};
use std::path::Path;
use templog::OutputFile;

/// Writes `result` to standard output.
pub fn print(result: &impl Display) -> Result<(), Failure> {
    write(None, |out| Ok(write!(out, "{result}")?))
}

/// Lets `fill` write to standard output, or to a file that takes the place of `path` only once it is whole.
pub fn write<T>(
    path: Option<&Path>,
    fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let Some(path) = file(path) else {
        watch::end_progress();
        return buffered(stdout(), fill);
    };
    let write_file = || {
        let mut file = OutputFile::create(path)?;
        let result = buffered(&mut file, fill)?;
        file.commit()?;
        Ok(result)
    };
    // A pipe or a device has no draft to remove, and a signal must still end a write that is blocked on it.
    if path.exists() && !path.is_file() { write_file() } else { termination::deferred(write_file) }
}

/// The file that `path` names, unless it is `-`.
pub fn file(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| *path != Path::new("-"))
}

/// Refuses a path that cannot be a file, before a long run is spent on it.
pub fn check(path: Option<&Path>) -> Result<(), Failure> {
    let Some(path) = file(path) else { return Ok(()) };
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => Err(Failure::usage(format!("there is no folder {} for the output", folder.display()))),
        None if path.is_dir() => Err(Failure::usage(format!("the output {} is a folder", path.display()))),
        None => Ok(()),
    }
}

fn buffered<T>(
    sink: impl Write + Send,
    fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, Interruptible(sink));
    let result = fill(&mut out)?;
    out.flush()?;
    Ok(result)
}

/// A writer that fails after Ctrl-C, SIGTERM or SIGHUP.
struct Interruptible<W>(W);

impl<W: Write> Write for Interruptible<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if watch::is_interrupted() { Err(io::Error::other("interrupted")) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
