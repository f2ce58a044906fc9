//! The timeline in characters.

use super::{End, Picture, Row, axis, fitted};
use crate::write::term::push;
use crate::write::{Report, WriteError};
use std::io::{BufWriter, Write};
use templog_time::{Instant, Interval};
use unicode_width::UnicodeWidthStr;

const COLOURS: [&str; 6] = ["34", "33", "32", "35", "36", "31"];
const DIM: &str = "2";

/// How the view is spread over columns. One of `per_cell` and `cell_width` is 1.
struct Grid {
    view: Interval,
    /// The instants that a cell stands for.
    per_cell: u64,
    cell_width: usize,
    cells: usize,
    label_width: usize,
    colour: bool,
}

pub(in crate::write) fn write(report: &Report<'_>, out: &mut dyn Write) -> Result<(), WriteError> {
    let picture = Picture::new(report)?;
    if picture.len() == 0 {
        return Ok(());
    }
    let grid = Grid::new(&picture)?;
    let mut out = BufWriter::new(out);
    out.write_all(grid.axis(report).as_bytes())?;
    picture.for_each_row(|row| Ok(out.write_all(grid.row(&row).as_bytes())?))?;
    if grid.per_cell > 1 {
        let mut key = " ".repeat(grid.label_width + 2);
        grid.paint(&mut key, DIM, &format!("a column is {} instants: █ all of them, ▒ some", grid.per_cell));
        writeln!(out, "{key}")?;
    }
    Ok(out.flush()?)
}

impl Grid {
    fn new(picture: &Picture<'_>) -> Result<Self, WriteError> {
        let style = picture.report.style;
        let view = picture.view;
        let width = style.width.unwrap_or(80).clamp(30, 1000);
        let (labels, legends) = picture.margins()?;
        let label_width = labels.min(width * 2 / 5);
        let room = width.saturating_sub(label_width + legends + 4).max(10) as u64;
        let instants = view.hi.abs_diff(view.lo).saturating_add(1);
        let per_cell = instants.div_ceil(room);
        let cells = instants.div_ceil(per_cell) as usize;
        let cell_width = (room / instants).clamp(1, 4) as usize;
        Ok(Self { view, per_cell, cell_width, cells, label_width, colour: style.colour })
    }

    fn paint(&self, out: &mut String, code: &str, text: &str) {
        if self.colour { push(out, format_args!("\x1b[{code}m{text}\x1b[0m")) } else { out.push_str(text) }
    }

    /// The labels, and under them a rule with a mark where each starts.
    fn axis(&self, report: &Report<'_>) -> String {
        let width = self.cells * self.cell_width;
        let mut labels = String::new();
        let mut rule = vec!['─'; width];
        for (instant, label) in axis::ticks(self.view, width, report.dates()) {
            let column = (instant.abs_diff(self.view.lo) / self.per_cell) as usize * self.cell_width;
            if labels.is_empty() || (labels.len() < column && column + label.len() <= width + 1) {
                labels = format!("{labels:column$}{label}");
                rule[column] = '┬';
            }
        }
        let indent = " ".repeat(self.label_width + 2);
        let mut axis = format!("{indent}{labels}\n{indent}");
        self.paint(&mut axis, DIM, &String::from_iter(rule));
        axis + "\n"
    }

    fn cell(&self, row: &Row<'_>, index: usize) -> &'static str {
        let lo: Instant = self.view.lo.saturating_add_unsigned(index as u64 * self.per_cell);
        let instants = Interval::new(lo, lo.saturating_add_unsigned(self.per_cell - 1)).intersect(self.view);
        match row.times.intervals_in(instants).next() {
            Some(first) if first == instants => "█",
            Some(_) => "▒",
            None => "·",
        }
    }

    fn row(&self, row: &Row<'_>) -> String {
        let label = fitted(&row.label, self.label_width);
        let colour = COLOURS[row.section % COLOURS.len()];
        let mut line = format!("{label}{}", " ".repeat(self.label_width.saturating_sub(label.width()) + 1));
        let mark = |end, lasts| match end {
            End::Stops => " ",
            End::Lasts => lasts,
            End::Repeats(_) => "…",
        };
        line.push_str(mark(row.outline.past, "←"));
        let cells: Vec<_> = (0..self.cells).map(|index| self.cell(row, index)).collect();
        for run in cells.chunk_by(|a, b| a == b) {
            match run[0] {
                "·" => self.paint(&mut line, DIM, &format!("{:1$}", "·", self.cell_width).repeat(run.len())),
                block => self.paint(&mut line, colour, &block.repeat(run.len() * self.cell_width)),
            }
        }
        push(&mut line, format_args!("{} {}", mark(row.outline.future, "→"), row.outline.legend()));
        line.truncate(line.trim_end().len());
        line + "\n"
    }
}
