//! Which of a table's columns an `#input` reads, and as what.

use super::options::Options;
use super::report::{Remark, quoted};
use crate::export;
use std::ops::Range;
use templog_syntax::{Column, Input, Signature, TimeColumns, excerpt};

/// Columns, counted from 0.
#[derive(Debug)]
pub(crate) struct Plan {
    pub arguments: Vec<usize>,
    pub start: Option<usize>,
    pub end: Option<usize>,
    /// Whether the table is one of our own exports, whose cells can hold any term.
    pub is_export: bool,
    pub every: Option<usize>,
    pub only: Option<Only>,
}

/// The rows of an exported model that belong to one predicate.
#[derive(Debug)]
pub(crate) struct Only {
    pub predicate: Signature,
    /// The columns of all arguments. Those past a row's arity are empty.
    pub arguments: Range<usize>,
}

/// Every column that `input` names, its times last.
pub(crate) fn columns(input: &Input) -> impl Iterator<Item = &Column> + Clone {
    input.columns.iter().chain(time_columns(input).into_iter().flatten())
}

pub(crate) fn time_columns(input: &Input) -> [Option<&Column>; 2] {
    match &input.time {
        TimeColumns::Always => [None, None],
        TimeColumns::Instant(column) => [Some(column), None],
        TimeColumns::Interval(start, end) => [Some(start), Some(end)],
    }
}

/// A header's name without its letter case, spacing and ornament.
pub(crate) fn folded(name: &str) -> String {
    let kept = |character: &char| !character.is_whitespace() && !matches!(character, '_' | '-' | '\u{feff}');
    name.trim_start_matches(['#', '%']).chars().filter(kept).flat_map(char::to_lowercase).collect()
}

/// The columns called `name`: exactly, or failing that loosely.
pub(crate) fn columns_named(name: &str, header: &[String]) -> Vec<usize> {
    let matching =
        |test: &dyn Fn(&str) -> bool| (0..header.len()).filter(|&column| test(&header[column])).collect::<Vec<_>>();
    let exact = matching(&|cell| cell == name);
    let name = folded(name);
    if exact.is_empty() && !name.is_empty() { matching(&|cell| folded(cell) == name) } else { exact }
}

pub(crate) fn is_export(header: &[String]) -> bool {
    header.last_chunk::<3>().is_some_and(|last| *last == export::TIMES)
}

impl Plan {
    /// `width` is `None` where it is unknown, or rows may differ in it.
    pub fn new(
        input: &Input,
        options: &Options,
        header: Option<&[String]>,
        width: Option<usize>,
    ) -> Result<Self, Remark> {
        let find = |column| find(column, header, width);
        let [start, end] = time_columns(input).map(|column| column.map(find).transpose());
        let arguments: Vec<_> = input.columns.iter().map(find).collect::<Result<_, _>>()?;
        let is_export = options.export.unwrap_or_else(|| header.is_some_and(is_export));
        let mut plan = Self { arguments, start: start?, end: end?, is_export, every: None, only: None };
        if let Some(header) = header.filter(|_| is_export) {
            let named = |name| header.iter().position(|cell| cell == name);
            plan.every = plan.start.and(named(export::TIMES[2]));
            if named(export::PREDICATE) == Some(0) && (options.predicate.is_some() || !plan.arguments.contains(&0)) {
                let arguments = 1..named(export::TIMES[0]).unwrap_or(header.len());
                plan.only = Some(Only { predicate: wanted_predicate(input, options), arguments });
            }
        }
        if options.predicate.is_some() && plan.only.is_none() {
            return Err(Remark::new("the option `predicate` picks rows of an exported model, which this is not", ""));
        }
        Ok(plan)
    }

    /// Every column that is read, some perhaps twice.
    pub fn columns(&self) -> impl Iterator<Item = usize> {
        let telling = self.only.iter().flat_map(|only| 0..only.arguments.end);
        self.arguments.iter().copied().chain(self.start).chain(self.end).chain(self.every).chain(telling)
    }

    /// The warning for a table that gave no fact.
    pub fn why_empty(&self, has_other_rows: bool) -> Remark {
        match &self.only {
            Some(only) if has_other_rows => Remark::new(
                format!("none of the exported rows is of {}", excerpt(&only.predicate)),
                "to read another predicate's rows, say `with predicate = \"NAME/ARITY\"`",
            ),
            _ => Remark::new("the table has no rows", ""),
        }
    }
}

fn wanted_predicate(input: &Input, options: &Options) -> Signature {
    let name = options.predicate.as_deref().unwrap_or(&input.name);
    let stated = options.predicate.as_ref().and_then(|text| text.rsplit_once('/'));
    let (name, arity) =
        stated.and_then(|(name, arity)| Some((name, arity.parse().ok()?))).unwrap_or((name, input.columns.len()));
    Signature { name: name.into(), arity }
}

fn find(column: &Column, header: Option<&[String]>, width: Option<usize>) -> Result<usize, Remark> {
    match (column, header) {
        (Column::Position(position), _) => match width {
            Some(width) if *position > width => Err(Remark::new(
                format!("there is no column {position}: the table has {width}"),
                "if the separator was misjudged, name it, as in `with separator = \";\"`",
            )),
            _ => Ok(position.saturating_sub(1)),
        },
        (Column::Named(name), None) => Err(Remark::new(
            format!("there is no header in which to find the column {}", quoted(&**name)),
            "give the columns by position, from 1",
        )),
        (Column::Named(name), Some(header)) => match columns_named(name, header)[..] {
            [column] => Ok(column),
            [] => {
                let names: Vec<_> = header.iter().take(40).map(quoted).collect();
                let message = format!("there is no column {}: the header has {}", quoted(&**name), names.join(", "));
                Err(Remark::new(message, "use one of those names, or give the columns by position, from 1"))
            }
            [first, second, ..] => Err(Remark::new(
                format!("columns {} and {} are both called {}", first + 1, second + 1, quoted(&**name)),
                "give the column by position",
            )),
        },
    }
}

/// A header with all that `input` asks for, to stand in for that of a file with nothing in it.
pub(crate) fn assumed_header(input: &Input) -> Vec<String> {
    let mut names: Vec<_> = names(input).map(String::from).collect();
    names.sort();
    names.dedup();
    names
}

/// The columns that `input` gives by name.
pub(crate) fn names(input: &Input) -> impl Iterator<Item = &str> + Clone {
    columns(input).filter_map(|column| if let Column::Named(name) = column { Some(&**name) } else { None })
}
