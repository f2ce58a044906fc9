//! Where results go.

use crate::Failure;
use std::fmt::Display;
use std::io::{BufWriter, Write, stdout};
use std::path::Path;

/// Writes `result` to standard output.
pub fn print(result: &impl Display) -> Result<(), Failure> {
    write(None, |out| Ok(write!(out, "{result}")?))
}

/// Lets `fill` write to standard output, or to a file that takes the place of `path` only once it is whole.
pub fn write<T>(
    path: Option<&Path>,
    fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let sink: Box<dyn Write + Send> = match path {
        Some(path) => Box::new(std::fs::File::create(path)?),
        None => Box::new(stdout()),
    };
    let mut out = BufWriter::new(sink);
    let result = fill(&mut out)?;
    out.flush()?;
    Ok(result)
}
