//! Programs, and where their texts and tables come from.

use crate::{Error, Limits};
use std::io::Read;
use std::path::{Path, PathBuf};
use templog_syntax::{self as syntax, Input, Source, Sources};

/// The path that stands for standard input.
const STANDARD_INPUT: &str = "-";

/// A parsed program. Its `#input` tables are read each time that it is evaluated.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub(crate) syntax: syntax::Program,
    pub(crate) sources: Sources,
    tables: Tables,
}

/// Where `#input` tables are, if not where the program says.
#[derive(Clone, Debug, Default)]
struct Tables {
    folder: Option<PathBuf>,
    replaced: Vec<(String, PathBuf)>,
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

    /// The instant that `text` names: an integer or, under `#clock`, an ISO date.
    pub fn instant(&self, text: &str) -> Result<i64, Error> {
        syntax::parse_instant(text, self.syntax.clock).map_err(|why| Error::invalid(why, &self.sources))
    }

    /// Where the table of `input` is.
    pub(crate) fn input_path(&self, input: &Input) -> PathBuf {
        if let Some((_, path)) = self.tables.replaced.iter().rev().find(|(name, _)| **name == *input.name) {
            return path.clone();
        }
        let beside = || self.sources.get(input.span.source)?.folder.as_ref();
        match self.tables.folder.as_ref().or_else(beside) {
            Some(folder) if input.path != STANDARD_INPUT => folder.join(&input.path),
            _ => PathBuf::from(&input.path),
        }
    }
}

/// Gathers the parts of a [`Program`], which count in the order given.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ProgramBuilder {
    parts: Vec<Part>,
    tables: Tables,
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
        self.parts.push(Part::Text(Source { name: name.into(), folder: None, text: text.into() }));
        self
    }

    /// Looks up relative `#input` paths in this folder, instead of beside the program.
    pub fn data_dir(mut self, folder: impl AsRef<Path>) -> Self {
        self.tables.folder = Some(folder.as_ref().into());
        self
    }

    /// Replaces the path in the `#input` for `predicate`. `-` is standard input.
    pub fn input(mut self, predicate: &str, path: impl AsRef<Path>) -> Self {
        self.tables.replaced.push((predicate.into(), path.as_ref().into()));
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
            Ok(Program { syntax, sources, tables: self.tables })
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
    let text = syntax::decode(&bytes.map_err(|cause| Error::io(&name, cause))?).map_err(|why| {
        Error::invalid(syntax::Diagnostic { message: format!("{name}: {}", why.message), ..why }, &Sources::default())
    })?;
    Ok(Source { name, folder: path.parent().map(Path::to_owned), text: text.into() })
}
