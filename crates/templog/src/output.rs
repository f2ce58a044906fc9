//! Ways to write a result, and a safe place to write it.

use crate::{Error, ErrorKind, Limits};
use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use templog_io::{AtomicFile, WriteError};
use templog_limits::Budget;
use templog_syntax::Sources;

/// A form for a model or for answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A line for each maximal interval. A model in this form loads again as a program.
    #[default]
    Text,
    /// A line for each predicate: its numbers of tuples, intervals and atoms.
    Count,
    /// Comma-separated values.
    Csv,
    /// JSON Lines.
    Jsonl,
    /// Apache Parquet.
    Parquet,
    /// A picture for a terminal, with a row for each atom.
    Timeline,
    /// A timeline as an image.
    Svg,
    /// A timeline as a self-contained page, with a filter and zoom.
    Html,
}

/// A [`Format`] with its settings. Make one with `Style::from(format)`.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Style {
    format: Format,
    instants: bool,
    colour: bool,
    width: Option<usize>,
}

impl From<Format> for Style {
    fn from(format: Format) -> Self {
        Self { format, ..Self::default() }
    }
}

impl Style {
    /// Writes times as instants, even under `#clock`.
    pub fn instants(self, instants: bool) -> Self {
        Self { instants, ..self }
    }

    /// Lets [`Format::Timeline`] use a terminal's colour codes.
    pub fn colour(self, colour: bool) -> Self {
        Self { colour, ..self }
    }

    /// Fits [`Format::Timeline`] to this many columns.
    pub fn width(self, columns: usize) -> Self {
        Self { width: Some(columns), ..self }
    }

    /// What the name of a file in this style ends in.
    #[cfg(feature = "cluster")]
    pub(crate) fn extension(self) -> &'static str {
        match self.format {
            Format::Text => "tl",
            Format::Count | Format::Timeline => "txt",
            Format::Csv => "csv",
            Format::Jsonl => "jsonl",
            Format::Parquet => "parquet",
            Format::Svg => "svg",
            Format::Html => "html",
        }
    }

    pub(crate) fn for_writer(self) -> templog_io::Style {
        let format = match self.format {
            Format::Text => templog_io::Format::Text,
            Format::Count => templog_io::Format::Count,
            Format::Csv => templog_io::Format::Csv,
            Format::Jsonl => templog_io::Format::Jsonl,
            Format::Parquet => templog_io::Format::Parquet,
            Format::Timeline => templog_io::Format::Timeline,
            Format::Svg => templog_io::Format::Svg,
            Format::Html => templog_io::Format::Html,
        };
        let Self { instants, colour, width, .. } = self;
        templog_io::Style { format, instants, colour, width, continues: false }
    }
}

/// Lets `render` write to `out` under `limits`.
pub(crate) fn write(
    limits: &Limits,
    style: Style,
    mut out: impl Write + Send,
    render: impl FnOnce(&templog_io::Style, &Budget, &mut dyn Write) -> Result<(), WriteError> + Send,
) -> Result<(), Error> {
    limits.enforce(|budget| {
        let written = render(&style.for_writer(), budget, &mut out);
        written.and_then(|()| out.flush().map_err(WriteError::Io)).map_err(Error::writing)
    })
}

impl Error {
    pub(crate) fn writing(error: WriteError) -> Self {
        match error {
            WriteError::Io(cause) => Self::io("the result could not be written", cause),
            WriteError::Stopped(stop) => Self::stopped(stop, None, &Sources::default()),
            WriteError::TooLarge(message) => Self::new(ErrorKind::Limit, message),
        }
    }
}

/// Shows what `render` writes as text. `Display` has no way to fail, so a text that is cut short says so itself.
pub(crate) fn display(
    out: &mut fmt::Formatter<'_>,
    render: impl FnOnce(&templog_io::Style, &Budget, &mut dyn Write) -> Result<(), WriteError> + Send,
) -> fmt::Result {
    let mut text = Vec::new();
    let written = write(&Limits::new(), Style::default(), &mut text, render);
    out.write_str(&String::from_utf8_lossy(&text))?;
    written.or_else(|error| writeln!(out, "… cut short: {}", error.diagnostic().message()))
}

/// A file that takes the place of its path only on [`Self::commit`], so that a failure leaves the old one whole.
pub struct OutputFile {
    file: AtomicFile,
    path: PathBuf,
}

impl OutputFile {
    /// Starts the file.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Ok(Self { file: AtomicFile::create(path).map_err(|cause| Error::io(path, cause))?, path: path.into() })
    }

    /// Puts it in place.
    pub fn commit(self) -> Result<(), Error> {
        self.file.commit().map_err(|cause| Error::io(self.path, cause))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl fmt::Debug for OutputFile {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("OutputFile").field(&self.path).finish()
    }
}
