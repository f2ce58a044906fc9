//! Where the title and the header end, and the rows begin.

use super::Marked;
use super::sample::{Line, is_number};
use crate::read::cells::spelling::is_time;
use crate::read::options::Options;
use crate::read::plan::{self, columns_named, folded};
use crate::read::report::{Remark, Remarks, quoted};
use std::collections::BTreeMap;
use templog_syntax::{Column, Input};

/// Names that make a first row a header even where the directive gives columns by position.
const USUAL_NAMES: [&str; 38] = [
    "src",
    "dst",
    "source",
    "target",
    "dest",
    "destination",
    "from",
    "to",
    "sender",
    "receiver",
    "recipient",
    "node",
    "id",
    "name",
    "user",
    "value",
    "weight",
    "label",
    "type",
    "key",
    "subject",
    "object",
    "parent",
    "child",
    "fromnodeid",
    "tonodeid",
    "time",
    "timestamp",
    "ts",
    "t",
    "date",
    "datetime",
    "day",
    "when",
    "start",
    "end",
    "begin",
    "instant",
];
/// The most lines that a title may have where no names lead to the header.
const MAX_TITLE: usize = 10;

/// The sample, as one dialect cuts it.
pub(super) struct Heading<'a> {
    input: &'a Input,
    options: &'a Options,
    pub lines: Vec<Line>,
    /// The commonest number of cells.
    pub width: usize,
    /// The line that has all the names that the directive gives, if it gives any.
    pub named: Option<usize>,
}

/// Positions among the lines.
pub(super) struct Start {
    pub header: Option<usize>,
    pub first_row: usize,
    pub doubt: Option<Remark>,
}

impl<'a> Heading<'a> {
    pub fn new(input: &'a Input, options: &'a Options, lines: Vec<Line>) -> Self {
        let mut counts = BTreeMap::<_, usize>::new();
        lines
            .iter()
            .filter(|line| line.marked != Marked::Comment)
            .for_each(|line| *counts.entry(line.cells.len()).or_default() += 1);
        let width = counts.into_iter().max_by_key(|&(width, count)| (count, width)).map_or(0, |commonest| commonest.0);
        let mut heading = Self { input, options, lines, width, named: None };
        heading.named = heading.find_named();
        heading
    }

    pub fn rows(&self) -> impl Iterator<Item = &Line> + Clone {
        self.rows_from(self.named.map_or(0, |header| header + 1))
    }

    fn rows_from(&self, first: usize) -> impl Iterator<Item = &Line> + Clone {
        self.lines[first..].iter().filter(|line| line.marked != Marked::Comment)
    }

    /// How many of the directive's names a line has.
    pub fn names_in(&self, line: &Line) -> usize {
        plan::names(self.input).filter(|name| !columns_named(name, &line.cells).is_empty()).count()
    }

    fn find_named(&self) -> Option<usize> {
        let wanted =
            Some(plan::names(self.input).count()).filter(|&count| count > 0 && self.options.header != Some(false))?;
        let mut found = (0..self.lines.len()).filter(|&index| self.names_in(&self.lines[index]) == wanted);
        let first = found.next()?;
        let is_usual =
            |&index: &usize| self.lines[index].marked != Marked::Comment && self.lines[index].cells.len() == self.width;
        Some(
            std::iter::once(first).chain(found.take_while(|&index| index <= first + 2)).find(is_usual).unwrap_or(first),
        )
    }

    /// The column of the rows' times, or of their starts.
    pub fn time_column(&self) -> Option<usize> {
        match plan::time_columns(self.input)[0]? {
            Column::Position(position) => position.checked_sub(1),
            Column::Named(name) => columns_named(name, &self.lines[self.named?].cells).first().copied(),
        }
    }

    /// Makes sure that what stands above the header that names have found is a title, and not rows.
    pub fn check_title(&self, remarks: &mut Remarks) -> Result<(), Remark> {
        let Some(header) = self.named else { return Ok(()) };
        let width = self.lines[header].cells.len();
        let time = self.time_column();
        let is_row = |line: &&Line| {
            let is_full = time.map_or(line.filled() >= width.min(2), |column| is_time(line.cell(column)));
            line.marked != Marked::Comment && line.cells.len() == width && is_full
        };
        let Some(row) = self.lines[..header].iter().find(is_row) else { return Ok(()) };
        let help = "move the header to the top, or say `with skip = N` to pass over N lines";
        match (time, self.lines[header - 1].precedes_gap) {
            (Some(_), false) => return Err(Remark::new("this row stands above the header", help).row(row.at)),
            (None, true) => {}
            _ => remarks.add_for_file(
                Remark::new("this line stands above the header, and is taken for a title", help).row(row.at),
            ),
        }
        Ok(())
    }

    pub fn start(&self) -> Start {
        let after = |header: usize, doubt| Start { header: Some(header), first_row: header + 1, doubt };
        let mut uncommented = (0..self.lines.len()).filter(|&index| !self.is_comment(index));
        let Some(first) = uncommented.clone().next() else {
            return Start { header: self.named, first_row: self.lines.len(), doubt: None };
        };
        if let Some(header) = self.named {
            return after(header, None);
        }
        if plan::names(self.input).next().is_some() && self.options.header != Some(false) {
            // The likeliest header, for the error to show.
            let likeness =
                |&index: &usize| (self.names_in(&self.lines[index]), self.lines[index].filled() >= self.width);
            return after(uncommented.rev().max_by_key(likeness).unwrap_or(first), None);
        }
        let titles = if self.options.skip.is_some() { 0 } else { MAX_TITLE };
        let candidate = uncommented
            .by_ref()
            .take(titles + 1)
            .find(|&index| !self.could_be_title(index))
            .filter(|_| titles > 0)
            .unwrap_or(first);
        let skipped = |what: &str, index: usize, help: &str| {
            let line = &self.lines[index];
            Remark::new(format!("the line that starts with {} is taken for {what}", quoted(line.cell(0))), help)
                .row(line.at)
        };
        match self.options.header.map_or_else(|| self.header_likeness(candidate), |stated| stated.then_some(true)) {
            Some(true) => after(candidate, None),
            Some(false) => after(
                candidate,
                Some(skipped(
                    "a header",
                    candidate,
                    "say `with header = true`, or `with header = false` if it is a row",
                )),
            ),
            None if candidate > first && self.is_plainly_title(first..candidate) => {
                let help = "say `with skip = N` to pass over N lines, or `with skip = 0` if it is a row";
                Start { header: None, first_row: candidate, doubt: Some(skipped("a title", first, help)) }
            }
            None => Start { header: None, first_row: first, doubt: None },
        }
    }

    fn is_comment(&self, index: usize) -> bool {
        self.lines[index].marked == Marked::Comment
    }

    fn could_be_title(&self, index: usize) -> bool {
        let line = &self.lines[index];
        let has_time = self.time_column().is_some_and(|column| is_time(line.cell(column)));
        !line.cells.is_empty()
            && !has_time
            && (line.cells.len() != self.width || (line.filled() == 1 && self.width > 1))
    }

    /// Without a header below them, lines are a title only if they are prose or stand apart. Others are broken rows.
    fn is_plainly_title(&self, lines: std::ops::Range<usize>) -> bool {
        let is_prose = |line: &Line| line.marked != Marked::No || (line.filled() == 1 && line.cell(0).contains(' '));
        let lines = &self.lines[lines];
        lines.iter().all(is_prose)
            || (lines.last().is_some_and(|last| last.precedes_gap) && !lines.iter().any(|line| is_number(line.cell(0))))
    }

    /// Whether a line is surely a header, probably one, or (`None`) a row.
    fn header_likeness(&self, index: usize) -> Option<bool> {
        let line = &self.lines[index];
        let rows = self.rows_from(index + 1);
        let time = self.time_column();
        if plan::is_export(&line.cells) {
            return Some(true);
        }
        if line.cells.is_empty()
            || line.has_number()
            || time
                .is_some_and(|column| !line.cell(column).starts_with(char::is_alphabetic) || is_time(line.cell(column)))
        {
            return None;
        }
        let is_usual = |cell: &str| USUAL_NAMES.contains(&folded(cell).trim_end_matches(|c: char| c.is_ascii_digit()));
        let recurs = |column: usize| {
            !line.cell(column).is_empty()
                && rows.clone().any(|row| row.cell(column) == line.cell(column) && row.cells != line.cells)
        };
        let tops_numbers = |column: usize| {
            let below = || rows.clone().map(|row| row.cell(column)).filter(|cell| !cell.is_empty());
            line.cell(column).starts_with(|c: char| c.is_alphabetic() || c == '#')
                && below().next().is_some()
                && below().all(|cell| is_number(cell) || is_time(cell))
        };
        let columns = 0..line.filled();
        let all_usual = columns.clone().all(|column| is_usual(line.cell(column)));
        let over_numbers = columns.clone().any(tops_numbers);
        match time {
            Some(column) if is_usual(line.cell(column)) => Some(true),
            _ if columns.clone().any(recurs) => None,
            _ if all_usual && over_numbers => Some(true),
            _ => (all_usual || over_numbers || time.is_some()).then_some(false),
        }
    }
}
