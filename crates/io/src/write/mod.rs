//! Writing models and answers.

mod atomic;
mod lines;
mod order;
#[cfg(feature = "parquet")]
mod parquet;
mod picture;
mod tables;
mod term;
mod text;

pub use atomic::AtomicFile;
pub use order::sorted_rows;
pub use term::{write_atom, write_value};

use std::io::{self, Write};
use templog_limits::{Budget, Stop};
use templog_model::{Model, Relation, Table};
use templog_syntax::{Clock, Signature, excerpt};

/// The form of the output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    /// Facts that load again as a program.
    #[default]
    Text,
    /// The size of each relation.
    Count,
    /// A table with a row for each interval.
    Csv,
    /// That table as JSON Lines.
    Jsonl,
    /// That table as Parquet.
    Parquet,
    /// A picture for a terminal.
    Timeline,
    /// A picture.
    Svg,
    /// A page on which to explore the picture.
    Html,
}

/// How to write.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// The form.
    pub format: Format,
    /// Whether times are instants even under a clock.
    pub instants: bool,
    /// Whether a picture for a terminal may have colours.
    pub colour: bool,
    /// The columns of that terminal.
    pub width: Option<usize>,
    /// Whether the lines of a text or a CSV table follow earlier ones, and so need no heading.
    pub continues: bool,
}

/// Why the output is not whole.
#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    /// The destination failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// A limit was reached.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The format cannot hold some part of the result.
    #[error("{0}")]
    TooLarge(String),
}

/// Writes every relation of `model`, in the current thread pool. `out` needs no buffer.
pub fn write_model(model: &Model, style: &Style, budget: &Budget, out: &mut dyn Write) -> Result<(), WriteError> {
    let mut sections: Vec<_> = model
        .relations
        .iter()
        .map(|(predicate, relation)| Section { predicate: predicate.clone(), relation })
        .collect();
    sections.sort_by(|a, b| a.predicate.cmp(&b.predicate));
    Report { model, sections, variables: None, style, budget }.write(out)
}

/// Writes the answers to a goal, whose columns are `variables`. `model` gives the values, the clock and the window.
pub fn write_answers(
    model: &Model,
    variables: &[impl AsRef<str>],
    answers: &Relation,
    style: &Style,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<(), WriteError> {
    let sections =
        vec![Section { predicate: Signature { name: "goal".into(), arity: variables.len() }, relation: answers }];
    Report { model, sections, variables: Some(variables.iter().map(AsRef::as_ref).collect()), style, budget }.write(out)
}

/// What is to be written.
struct Report<'a> {
    model: &'a Model,
    sections: Vec<Section<'a>>,
    /// The columns of the one section, if it has answers rather than facts.
    variables: Option<Vec<&'a str>>,
    style: &'a Style,
    budget: &'a Budget,
}

struct Section<'a> {
    predicate: Signature,
    relation: &'a Relation,
}

impl Report<'_> {
    fn write(&self, out: &mut dyn Write) -> Result<(), WriteError> {
        let is_unstored = |table: &Table| table.has_repeating_times() && table.iter().any(|row| row.1.is_too_large());
        if let Some(section) = self.sections.iter().find(|section| section.relation.parts().iter().any(is_unstored)) {
            return Err(WriteError::TooLarge(format!(
                "the times of {} repeat in a pattern too long to write",
                excerpt(&section.predicate)
            )));
        }
        match self.style.format {
            Format::Text => text::write(self, out)?,
            Format::Count => text::write_counts(self, out)?,
            Format::Csv => tables::write_csv(self, out)?,
            Format::Jsonl => tables::write_jsonl(self, out)?,
            #[cfg(not(feature = "parquet"))]
            Format::Parquet => return Err(io::Error::new(io::ErrorKind::Unsupported, crate::NO_PARQUET).into()),
            #[cfg(feature = "parquet")]
            Format::Parquet => parquet::write(self, out)?,
            Format::Timeline => picture::write_terminal(self, out)?,
            Format::Svg => picture::write_svg(self, out)?,
            Format::Html => picture::write_html(self, out)?,
        }
        Ok(out.flush()?)
    }

    /// The clock, if times are written as dates.
    fn dates(&self) -> Option<Clock> {
        self.model.clock.filter(|_| !self.style.instants)
    }

    fn order(&self) -> Result<order::Order, Stop> {
        order::Order::new(self.sections.iter().map(|section| section.relation), &self.model.values, self.budget)
    }
}
