//! Finding and reading the `#input` tables.

use crate::{Error, ErrorKind, Program};
use rayon::prelude::*;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use templog_io::{Data, Loaded, ReadError, Reader};
use templog_limits::Budget;
use templog_lower::{Request, used_predicates};
use templog_model::{Relation, Values};
use templog_syntax::{self as syntax, Input, Signature, Sources, excerpt};

/// The path that stands for standard input.
pub(crate) const STANDARD_INPUT: &str = "-";

/// Where `#input` tables are, if not where the program says.
#[derive(Clone, Debug, Default)]
pub(crate) struct TablePaths {
    pub folder: Option<PathBuf>,
    pub replaced: Vec<(String, PathBuf)>,
}

impl TablePaths {
    fn resolve(&self, input: &Input, sources: &Sources) -> PathBuf {
        if let Some((_, path)) = self.replaced.iter().rev().find(|(name, _)| **name == *input.name) {
            return path.clone();
        }
        let beside = || sources.get(input.span.source)?.folder.as_ref();
        match self.folder.as_ref().or_else(beside) {
            Some(folder) if input.path != STANDARD_INPUT => folder.join(&input.path),
            _ => PathBuf::from(&input.path),
        }
    }

    /// The table of each input. Those with one path share it, since a pipe can be read only once.
    pub fn open(&self, inputs: &[Input], sources: &Sources) -> Result<Vec<Arc<Data>>, Error> {
        let is_declared = |name: &str| inputs.iter().any(|input| *input.name == *name);
        if let Some((name, path)) = self.replaced.iter().find(|(name, _)| !is_declared(name)) {
            let name = excerpt(name);
            let error = Error::new(ErrorKind::Invalid, format!("the program has no #input for `{name}`"));
            return Err(error.help(format!("name the columns: #input {name}(1, 2) @ 3 from {path:?}.")));
        }
        let mut opened = HashMap::new();
        let open =
            |path: &PathBuf| Arc::new(if path == Path::new(STANDARD_INPUT) { Data::stdin() } else { Data::file(path) });
        Ok(inputs
            .iter()
            .map(|input| opened.entry(self.resolve(input, sources)).or_insert_with_key(open).clone())
            .collect())
    }
}

/// The rows of the tables, and what their readers had to say.
#[derive(Clone, Default)]
pub(crate) struct Rows {
    pub relations: Vec<(Signature, Relation)>,
    pub warnings: Vec<syntax::Diagnostic>,
}

impl Program {
    /// The reader of the `#input` at `index`.
    pub(crate) fn reader<'a>(&'a self, index: usize, values: &'a Values, budget: &'a Budget) -> Reader<'a> {
        let clock = self.syntax.clock;
        let timeline = self.syntax.timeline;
        Reader { input: &self.syntax.inputs[index], data: &self.tables[index], clock, timeline, values, budget }
    }

    /// Reads, side by side, the tables that `request` can depend on. The others count as empty.
    pub(crate) fn read_tables(&self, request: &Request, values: &Values, budget: &Budget) -> Result<Rows, Error> {
        self.read_tables_by(request, values, budget, |_, reader| reader.read())
    }

    /// As [`Self::read_tables`], with what `load` takes of each, given its position among the inputs.
    pub(crate) fn read_tables_by(
        &self,
        request: &Request,
        values: &Values,
        budget: &Budget,
        load: impl Fn(usize, Reader<'_>) -> Result<Loaded, ReadError> + Sync,
    ) -> Result<Rows, Error> {
        let used = used_predicates(&self.syntax, request);
        let read = |(index, input): (usize, &Input)| {
            let signature = input.signature();
            if used.as_ref().is_some_and(|used| !used.contains(&signature)) {
                return Ok(((signature, Relation::empty(input.columns.len())), Vec::new()));
            }
            match load(index, self.reader(index, values, budget)) {
                Ok(loaded) => Ok(((signature, loaded.relation), loaded.warnings)),
                Err(ReadError::Invalid(why)) => Err(Error::invalid(why, &self.sources)),
                Err(ReadError::Stopped(stop)) => Err(Error::stopped_reading(stop, input.span, &self.sources)),
            }
        };
        // Gathered first, so that of several errors the first is reported, whichever thread is quicker.
        let results: Vec<_> = self.syntax.inputs.par_iter().enumerate().map(read).collect();
        let (relations, warnings): (Vec<_>, Vec<_>) = results.into_iter().collect::<Result<_, _>>()?;
        Ok(Rows { relations, warnings: warnings.concat() })
    }
}
