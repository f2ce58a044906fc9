//! Reading a text file in parallel, a cache-sized chunk at a time.
//!
//! A chunk has the rows that start in it. Each guesses that its first row starts after its first line feed, which is
//! wrong only inside a quoted cell. The chunk before it knows, so the guesses are checked in order afterwards, and a
//! chunk that guessed wrong is read again.

#![allow(unexpected_cfgs, reason = "cargo-fuzz sets `fuzzing`")]

use crate::read::bytes::data::Store;
use crate::read::cells::lines::{Chunk, PADDING, line_after};
use crate::read::cells::{NewVisitor, Piece, Row, Share, Visitor};
use crate::read::halt::Halt;
use crate::read::report::Remark;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use templog_limits::Budget;

/// A fuzzer's inputs are short, and must still span several.
const CHUNK: u64 = if cfg!(fuzzing) { 61 } else { 1 << 19 };
/// How far past its end a chunk reads at first, for its last row.
const SLACK: usize = if cfg!(fuzzing) { 16 } else { 1 << 10 };
pub(crate) const MAX_ROW: usize = 1 << 28;

/// A format whose rows start at the starts of lines.
pub(crate) trait LineFormat: Sync {
    /// The position of the first row.
    fn start(&self) -> u64;

    /// The byte inside a pair of which a row may have line breaks.
    fn quote(&self) -> Option<u8>;

    /// Shows the chunk's rows to `visitor`, and returns where they end. `None` asks for more lines.
    fn parse(&self, chunk: &Chunk<'_>, visitor: &mut dyn Visitor) -> Result<Option<usize>, Halt>;
}

struct Ignore;

impl Visitor for Ignore {
    fn columns(&self) -> Vec<usize> {
        Vec::new()
    }

    fn row(&mut self, _: u64, _: Row<'_, '_>) -> Result<(), Halt> {
        Ok(())
    }
}

/// What came of reading a chunk from a guessed start.
struct Attempt {
    start: u64,
    /// Where its rows end, and what was made of them. `None` if they outran the lines at hand.
    result: Result<Option<(u64, Piece)>, Halt>,
}

pub(crate) fn scan(
    format: &dyn LineFormat,
    store: &Store,
    share: Share,
    budget: &Budget,
    new: NewVisitor<'_, '_>,
) -> Result<Vec<Piece>, Halt> {
    let bytes = share.of(format.start()..store.len());
    let chunks: Vec<_> = cut(bytes.clone()).collect();
    let mut buffer = Buffer { store, bytes: Vec::new() };
    let mut position = first_row(format, &mut buffer, bytes.start, budget)?;
    let mut outputs = Vec::new();
    let mut visitor = None;
    let mut attempts = Vec::new().into_iter();
    for (index, chunk) in chunks.iter().enumerate() {
        budget.check()?;
        if attempts.len() == 0 && index + 1 < chunks.len() {
            attempts = attempt_all(format, store, &chunks[index..], position, budget, new).into_iter();
        }
        let right = attempts.next().filter(|attempt| attempt.start == position);
        let (end, output) = match right.map(|attempt| attempt.result).transpose()?.flatten() {
            Some(done) => done,
            None => {
                let visitor = &mut **visitor.get_or_insert_with(new);
                buffer.read_rows(position..chunk.end, |chunk| visit(format, chunk, visitor))?
            }
        };
        position = end;
        outputs.push(output);
    }
    Ok(outputs)
}

fn cut(bytes: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    bytes.clone().step_by(CHUNK as usize).map(move |start| start..bytes.end.min(start + CHUNK))
}

fn visit(format: &dyn LineFormat, chunk: &Chunk<'_>, visitor: &mut dyn Visitor) -> Result<Option<(u64, Piece)>, Halt> {
    let end = format.parse(chunk, visitor);
    let output = visitor.finish();
    Ok(end?.map(|end| (chunk.offset + end as u64, output)))
}

/// The start of the first row at or after `target`. Only chunks with quotes need be parsed to find it.
fn first_row(format: &dyn LineFormat, buffer: &mut Buffer<'_>, target: u64, budget: &Budget) -> Result<u64, Halt> {
    cut(format.start()..target).try_fold(format.start(), |position, chunk| {
        budget.check()?;
        let pass = |chunk: &Chunk<'_>| {
            let text = chunk.text();
            let end = match format.quote().and_then(|quote| memchr::memchr(quote, text)) {
                Some(_) => format.parse(chunk, &mut Ignore)?,
                None => {
                    Some(if chunk.rows.is_empty() { chunk.rows.start } else { line_after(text, chunk.rows.end - 1) })
                }
            };
            Ok(end.map(|end| (chunk.offset + end as u64, ())))
        };
        Ok(buffer.read_rows(position..chunk.end, pass)?.0)
    })
}

/// Attempts `chunks` in parallel, up to about the first that fails. The first one's rows start at `first`.
fn attempt_all(
    format: &dyn LineFormat,
    store: &Store,
    chunks: &[Range<u64>],
    first: u64,
    budget: &Budget,
    new: NewVisitor<'_, '_>,
) -> Vec<Attempt> {
    let next = AtomicUsize::new(0);
    let failed = AtomicBool::new(false);
    let work = |_| {
        let mut visitor = new();
        let mut buffer = Buffer { store, bytes: Vec::new() };
        let mut done = Vec::new();
        while !failed.load(Relaxed) && budget.check().is_ok() {
            let index = next.fetch_add(1, Relaxed);
            let Some(bytes) = chunks.get(index) else { break };
            let from = if index == 0 { first } else { bytes.start - 1 };
            let attempt = match buffer.load(from..bytes.end, SLACK) {
                Ok(Some(mut chunk)) => {
                    chunk.rows.start = if index == 0 { 0 } else { line_after(chunk.text(), 0) };
                    Attempt { start: from + chunk.rows.start as u64, result: visit(format, &chunk, &mut *visitor) }
                }
                // The second reading will meet the same trouble, and deal with it.
                _ => Attempt { start: from, result: Ok(None) },
            };
            failed.fetch_or(attempt.result.is_err(), Relaxed);
            done.push((index, attempt));
        }
        done
    };
    let workers = rayon::current_num_threads().min(chunks.len());
    let mut done: Vec<_> = (0..workers).into_par_iter().flat_map_iter(work).collect();
    done.sort_unstable_by_key(|attempt| attempt.0);
    done.into_iter().map(|attempt| attempt.1).collect()
}

struct Buffer<'a> {
    store: &'a Store,
    bytes: Vec<u8>,
}

impl Buffer<'_> {
    /// The whole lines of `rows` and of `slack` bytes more, unless a line that starts in `rows` is longer than that.
    fn load(&mut self, rows: Range<u64>, slack: usize) -> Result<Option<Chunk<'_>>, Halt> {
        let length = rows.end.saturating_sub(rows.start) as usize;
        let wanted = self.store.len().saturating_sub(rows.start).min((length + slack) as u64) as usize;
        if self.bytes.len() <= wanted + PADDING {
            self.bytes = vec![0; wanted + PADDING + 2];
        }
        let read = self.store.read_at(rows.start, &mut self.bytes[..wanted])?;
        let is_last = rows.start + read as u64 >= self.store.len();
        let end = match memchr::memrchr(b'\n', &self.bytes[..read]).map_or(0, |last| last + 1) {
            end if is_last && end < read => read + 1,
            end if end >= length => end,
            _ => return Ok(None),
        };
        self.bytes[end.min(read)..end + PADDING].fill(b'\n');
        Ok(Some(Chunk { padded: &self.bytes[..end + PADDING], rows: 0..length, offset: rows.start, is_last }))
    }

    /// Gives `parse` the rows that start in `rows`, with ever more lines after them until it has enough.
    fn read_rows<T>(
        &mut self,
        rows: Range<u64>,
        mut parse: impl FnMut(&Chunk<'_>) -> Result<Option<T>, Halt>,
    ) -> Result<T, Halt> {
        let mut slack = SLACK;
        while slack <= MAX_ROW {
            if let Some(done) = self.load(rows.clone(), slack)?.map(|chunk| parse(&chunk)).transpose()?.flatten() {
                return Ok(done);
            }
            slack *= 8;
        }
        let message = format!("the row that reaches this line is longer than {} MB", MAX_ROW >> 20);
        Err(Remark::new(message, "look for a quote that is never closed").row(rows.end.saturating_sub(1)).into())
    }
}
