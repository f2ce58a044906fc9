//! Programs, and where their texts and tables come from.

use crate::tables::{STANDARD_INPUT, TablePaths};
use crate::{Diagnostic, Error, ErrorKind, Limits, Severity, Term};
use std::io::Read;
use std::ops::RangeBounds;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use templog_io::Data;
use templog_syntax::{self as syntax, Fact, MAX_INSTANT, Signature, Source, SourceId, Sources, Span};

/// The place of what stands in no text.
const NOWHERE: Span = Span { source: SourceId(u32::MAX), start: 0, end: 0 };

/// A parsed program. Its `#input` tables are read each time that it is evaluated.
#[derive(Clone, Default)]
pub struct Program {
    pub(crate) syntax: syntax::Program,
    pub(crate) sources: Sources,
    /// The table of each `#input`, in their order.
    pub(crate) tables: Vec<Arc<Data>>,
}

impl std::fmt::Debug for Program {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}", self.syntax)
    }
}

impl Program {
    /// Parses one text.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::builder().text("program", text).build()
    }

    /// Reads and parses one file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::builder().file(path).build()
    }

    /// Starts a program of several parts.
    pub fn builder() -> ProgramBuilder {
        ProgramBuilder::default()
    }

    /// Adds the fact `predicate(arguments…)` at the instants `times`: `5..=5`, `3..8`, `3..`, or `..` for always.
    ///
    /// Fails if an instant does not fit in 62 bits.
    pub fn add_fact(
        &mut self,
        predicate: &str,
        arguments: impl IntoIterator<Item = impl Into<Term>>,
        times: impl RangeBounds<i64>,
    ) -> Result<(), Error> {
        let (lo, hi) = crate::times::ends(times);
        if let Some(instant) = lo.into_iter().chain(hi).find(|instant| instant.unsigned_abs() > MAX_INSTANT as u64) {
            let error = Error::new(ErrorKind::Invalid, format!("the instant {instant} does not fit in 62 bits"));
            return Err(error.help("leave the range open for a fact that holds for ever"));
        }
        if lo.zip(hi).is_none_or(|(lo, hi)| lo <= hi) {
            let (arity, nodes) = Term::concatenate(arguments);
            self.syntax.facts.push(Fact {
                predicate: Signature { name: predicate.into(), arity },
                arguments: nodes.into(),
                times: syntax::Times { lo, hi, every: None },
                span: NOWHERE,
            });
        }
        Ok(())
    }

    /// What looks like a slip, such as a predicate that nothing defines or a variable that occurs once.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        Diagnostic::resolve_all(Severity::Warning, syntax::lint(&self.syntax, &self.sources, &[], &[]), &self.sources)
    }

    /// The instant that `text` names: an integer or, under `#clock`, an ISO date.
    pub fn instant(&self, text: &str) -> Result<i64, Error> {
        syntax::parse_instant(text, self.syntax.clock).map_err(|why| Error::invalid(why, &self.sources))
    }
}

/// Gathers the parts of a [`Program`], which count in the order given.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ProgramBuilder {
    parts: Vec<Part>,
    paths: TablePaths,
    limits: Limits,
}

#[derive(Clone, Debug)]
enum Part {
    File(PathBuf),
    Text(Source),
}

impl ProgramBuilder {
    /// Adds a file, which [`Self::build`] reads. `-` is standard input.
    pub fn file(mut self, path: impl AsRef<Path>) -> Self {
        self.parts.push(Part::File(path.as_ref().into()));
        self
    }

    /// Adds a text, which messages call `name`.
    pub fn text(mut self, name: &str, text: &str) -> Self {
        self.parts.push(Part::Text(Source::inline(name, text)));
        self
    }

    /// Looks up relative `#input` paths in this folder, instead of beside the program.
    pub fn data_dir(mut self, folder: impl AsRef<Path>) -> Self {
        self.paths.folder = Some(folder.as_ref().into());
        self
    }

    /// Replaces the path in the `#input` for `predicate`. `-` is standard input.
    pub fn input(mut self, predicate: &str, path: impl AsRef<Path>) -> Self {
        self.paths.replaced.push((predicate.into(), path.as_ref().into()));
        self
    }

    /// Sets the limits on reading and parsing.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Reads the files, and parses everything as one program.
    pub fn build(self) -> Result<Program, Error> {
        self.limits.enforce(|_| {
            let mut sources = Sources::default();
            for part in self.parts {
                sources.add(match part {
                    Part::File(path) => read_source(&path)?,
                    Part::Text(source) => source,
                });
            }
            let syntax = syntax::parse_program(&sources).map_err(|why| Error::invalid(why, &sources))?;
            let tables = self.paths.open(&syntax.inputs, &sources)?;
            Ok(Program { syntax, sources, tables })
        })
    }
}

/// Reads and decodes a program's file.
pub(crate) fn read_source(path: &Path) -> Result<Source, Error> {
    let (name, bytes) = if path == Path::new(STANDARD_INPUT) {
        let mut bytes = Vec::new();
        ("standard input".into(), std::io::stdin().read_to_end(&mut bytes).map(|_| bytes))
    } else {
        (path.display().to_string(), std::fs::read(path))
    };
    let text = decode(&name, &bytes.map_err(|cause| Error::io(&name, cause))?)?;
    Ok(Source { name, folder: path.parent().map(Path::to_owned), text: text.into() })
}

/// The text of the file `name`, whatever its encoding.
pub(crate) fn decode(name: &str, bytes: &[u8]) -> Result<String, Error> {
    syntax::decode(bytes).map_err(|why| {
        Error::invalid(syntax::Diagnostic { message: format!("{name}: {}", why.message), ..why }, &Sources::default())
    })
}
