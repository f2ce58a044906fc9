//! Writing a line for each interval: formatted in parallel, in bounded memory, and sent out in order.

use super::order::Order;
use super::term::push_integer;
use super::{Report, Section, WriteError};
use rayon::prelude::*;
use std::io::Write;
use std::ops::Range;
use templog_model::{Table, Value, Values, View};
use templog_time::{Instant, Interval};

const LINES_PER_PIECE: usize = 1 << 13;
/// The size at which a piece is left for the writer to finish, a bufferful at a time.
const FULL: usize = 1 << 22;

/// A format in which a line is its tuple's text and then its interval's.
pub(super) trait LineStyle: Sync {
    /// The texts before, between and after the values of a section's tuples: one more than there are values.
    fn frame(&self, section: &Section<'_>) -> Vec<String>;

    /// Appends a value other than a natural number, which every format writes alike.
    fn value(&self, out: &mut String, value: Value) -> Result<(), WriteError>;

    /// Appends the rest of the line.
    fn times(&self, out: &mut String, interval: Interval, every: Option<Instant>);
}

pub(super) fn write(report: &Report<'_>, style: &impl LineStyle, out: &mut dyn Write) -> Result<(), WriteError> {
    let order = report.order()?;
    let texts = Texts::new(&order, style, &report.model.values)?;
    for section in &report.sections {
        report.budget.check()?;
        let tables = order.sort(section.relation, report.budget)?;
        let printer = Printer { report, style, order: &order, texts: &texts, frame: style.frame(section) };
        printer.write(pieces(tables.iter().map(|table| &**table)), out)?;
    }
    Ok(())
}

/// The text of each ranked value, end to end, so that they take few cache lines.
struct Texts {
    all: String,
    bounds: Vec<usize>,
}

impl Texts {
    /// Compounds get an empty text, since theirs together may be far larger than the model.
    fn new(order: &Order, style: &impl LineStyle, values: &Values) -> Result<Self, WriteError> {
        let part = |ranked: &[Value]| {
            let mut text = String::new();
            let mut ends = Vec::new();
            for &value in ranked {
                if !matches!(values.view(value), View::Compound(..)) {
                    style.value(&mut text, value)?;
                }
                ends.push(text.len());
            }
            Ok((text, ends))
        };
        let parts: Vec<_> = order.ranked.par_chunks(1 << 12).map(part).collect::<Result<_, WriteError>>()?;
        let mut texts = Self { all: String::new(), bounds: vec![0] };
        for (text, ends) in parts {
            texts.bounds.extend(ends.iter().map(|end| texts.all.len() + end));
            texts.all.push_str(&text);
        }
        Ok(texts)
    }

    #[inline]
    fn get(&self, rank: usize) -> &str {
        &self.all[self.bounds[rank]..self.bounds[rank + 1]]
    }

    /// Brings the texts of `keys` into the cache. In so tight a loop, the misses overlap.
    fn warm(&self, keys: &[Value]) {
        let first_bytes = keys.iter().filter_map(|&key| self.all.as_bytes().get(self.bounds[Order::rank(key)?]));
        std::hint::black_box(first_bytes.fold(0, |sum, byte| sum ^ byte));
    }
}

/// Runs of rows that follow each other.
type Piece<'a> = Vec<(&'a Table, Range<usize>)>;

/// Cuts tables into pieces of about [`LINES_PER_PIECE`] lines, supposing that a table's rows are much alike.
fn pieces<'a>(tables: impl Iterator<Item = &'a Table>) -> Vec<Piece<'a>> {
    let mut pieces = Vec::<Piece<'_>>::new();
    let mut lines = LINES_PER_PIECE;
    for table in tables.filter(|table| !table.is_empty()) {
        let lines_per_row = table.stored_intervals().div_ceil(table.len()).max(1);
        let step = LINES_PER_PIECE.div_ceil(lines_per_row);
        for rows in (0..table.len()).step_by(step).map(|first| first..table.len().min(first + step)) {
            if lines >= LINES_PER_PIECE {
                pieces.push(Vec::new());
                lines = 0;
            }
            lines += rows.len() * lines_per_row;
            pieces.last_mut().expect("a piece was begun").push((table, rows));
        }
    }
    pieces
}

struct Printer<'a, S> {
    report: &'a Report<'a>,
    style: &'a S,
    order: &'a Order,
    texts: &'a Texts,
    frame: Vec<String>,
}

impl<S: LineStyle> Printer<'_, S> {
    /// While this thread sends out one round of pieces, the others format the next.
    fn write(&self, mut pieces: Vec<Piece<'_>>, out: &mut dyn Write) -> Result<(), WriteError> {
        if let [only] = &mut pieces[..] {
            return self.send(only, &mut String::new(), out);
        }
        let round = 4 * rayon::current_num_threads();
        let mut ready = vec![String::new(); round];
        let mut spare = vec![String::new(); round];
        let mut formatted: &mut [Piece<'_>] = &mut [];
        for next in pieces.chunks_mut(round).chain([&mut [][..]]) {
            rayon::in_place_scope(|scope| {
                for (piece, text) in std::iter::zip(&mut *next, &mut spare) {
                    scope.spawn(|_| self.format(piece, text));
                }
                std::iter::zip(formatted, &mut ready).try_for_each(|(piece, text)| self.send(piece, text, out))
            })?;
            formatted = next;
            std::mem::swap(&mut ready, &mut spare);
        }
        Ok(())
    }

    /// Moves rows from `piece` to `text` until it is full. Whatever goes wrong is left for [`Self::send`] to meet.
    fn format(&self, piece: &mut Piece<'_>, buffer: &mut String) {
        // The buffers lie side by side, so working on them in place would have threads fight over a cache line.
        let mut text = std::mem::take(buffer);
        let mut head = String::new();
        'rows: for (table, rows) in piece {
            if !self.texts.all.is_empty() {
                self.texts.warm(&table.flat_tuples()[rows.start * table.arity()..rows.end * table.arity()]);
            }
            while rows.start < rows.end {
                let before = text.len();
                if self
                    .row(table, rows.start, &mut head, &mut text, &mut |_| Err(std::io::Error::other("full").into()))
                    .is_err()
                {
                    text.truncate(before);
                    break 'rows;
                }
                rows.start += 1;
            }
        }
        *buffer = text;
    }

    /// Writes `text`, and then the rows that are still in `piece`.
    fn send(&self, piece: &mut Piece<'_>, text: &mut String, out: &mut dyn Write) -> Result<(), WriteError> {
        let mut head = String::new();
        let mut spill = |text: &mut String| {
            self.report.budget.check()?;
            out.write_all(text.as_bytes())?;
            text.clear();
            Ok(())
        };
        for (table, rows) in piece {
            rows.try_for_each(|row| self.row(table, row, &mut head, text, &mut spill))?;
        }
        spill(text)
    }

    /// Appends the lines of a row, and calls `spill` whenever `text` is full.
    #[inline]
    fn row(
        &self,
        table: &Table,
        row: usize,
        head: &mut String,
        text: &mut String,
        spill: &mut impl FnMut(&mut String) -> Result<(), WriteError>,
    ) -> Result<(), WriteError> {
        let times = table.times(row);
        if let Some(&[only]) = times.as_list() {
            self.tuple(text, table.tuple(row))?;
            self.style.times(text, only, None);
            return if text.len() < FULL { Ok(()) } else { spill(text) };
        }
        head.clear();
        self.tuple(head, table.tuple(row))?;
        let mut line = |(interval, every)| {
            text.push_str(head);
            self.style.times(text, interval, every);
            if text.len() < FULL { Ok(()) } else { spill(text) }
        };
        match times.as_list() {
            Some(list) => list.iter().try_for_each(|&interval| line((interval, None))),
            None => times.lines().try_for_each(line),
        }
    }

    #[inline]
    fn tuple(&self, out: &mut String, keys: &[Value]) -> Result<(), WriteError> {
        out.push_str(&self.frame[0]);
        for (&key, after) in std::iter::zip(keys, &self.frame[1..]) {
            match Order::rank(key).map(|rank| self.texts.get(rank)) {
                None => push_integer(out, key.id().into()),
                Some("") => self.style.value(out, self.order.value(key))?,
                Some(text) => out.push_str(text),
            }
            out.push_str(after);
        }
        Ok(())
    }
}
