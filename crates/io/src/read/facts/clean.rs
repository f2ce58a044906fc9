//! The fast path, for chunks in which every row is ordinary.
//!
//! It reads eight bytes at a time and writes straight into columns. It reports no errors: at anything unusual it gives
//! up the chunk, which is then read row by row.

use super::words::{Regular, bytes_at, find, natural};
use crate::numeral;
use crate::read::cells::Cell;
use crate::read::cells::lines::Lines;
use crate::read::cells::record::{Dialect, trim};
use crate::read::options::Separator;
use crate::read::plan::Plan;
use crate::read::values::Converter;
use crate::read::values::symbols::SHORT;
use std::ops::Range;
use templog_model::{Batch, Value};
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY};

/// The widest table that is worth a role for each column.
const MAX_WIDTH: usize = 1 << 12;
/// The regular rows that are read before they are stored.
const BLOCK: usize = 128;

/// The number of rows read, and where the next starts.
type Reached = (usize, usize);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Unused,
    Argument,
    Start,
    End,
}

/// One column of the file.
#[derive(Clone, Copy)]
struct Field {
    role: Role,
    /// Its place in the tuple.
    slot: usize,
    column: usize,
    is_last: bool,
    /// The bytes that usually follow its cell, how many they are, and the mask of that many.
    ending: u16,
    ending_length: usize,
    ending_mask: u16,
}

/// The rows of one chunk. The arrays are reused, so that they stay in cache.
#[derive(Default)]
pub(crate) struct Columns {
    tuples: Vec<Value>,
    starts: Vec<Instant>,
    ends: Vec<Instant>,
}

fn separator_byte(dialect: Dialect) -> u8 {
    if let Separator::Byte(byte) = dialect.separator { byte } else { b' ' }
}

impl Field {
    /// Where the next cell starts, if the usual ending is at `position`.
    #[inline(always)]
    fn pass_ending(&self, text: &[u8], position: usize) -> Option<usize> {
        (u16::from_le_bytes(bytes_at(text, position)) & self.ending_mask == self.ending)
            .then_some(position + self.ending_length)
    }

    /// The cell at `position`: its value if it is a natural number, its text, and where the next starts.
    #[inline(always)]
    fn read(&self, dialect: Dialect, text: &[u8], position: usize) -> Option<(Option<u64>, Range<usize>, usize)> {
        let first = text[position];
        if first.is_ascii_digit() {
            if let Some((number, end)) = natural(text, position)
                && let Some(next) = self.pass_ending(text, end)
            {
                return Some((Some(number), position..end, next));
            }
        } else if Some(first) == dialect.quote {
            if let Some((number, end)) = natural(text, position + 1).filter(|&(_, end)| text[end] == first)
                && let Some(next) = self.pass_ending(text, end + 1)
            {
                return Some((Some(number), position + 1..end, next));
            }
        } else if first.is_ascii_alphabetic() {
            let end = find(text, position, separator_byte(dialect));
            if let Some(next) = self.pass_ending(text, end).filter(|_| text[end - 1].is_ascii_graphic()) {
                return Some((None, position..end, next));
            }
        }
        let (cell, next) = self.cut(dialect, text, position)?;
        Some((natural(text, cell.start).filter(|&(_, end)| end == cell.end).map(|(number, _)| number), cell, next))
    }

    /// The text of the cell at `position`, and where the next starts.
    fn cut(&self, dialect: Dialect, text: &[u8], position: usize) -> Option<(Range<usize>, usize)> {
        let start = if text[position] > b' ' { position } else { dialect.skip_blanks(text, position) };
        let (cell, end) = match dialect.quote {
            Some(quote) if text[start] == quote => {
                let close = find(text, start + 1, quote);
                (text[close] == quote).then_some((start + 1..close, close + 1))?
            }
            _ => {
                let end = find(text, start, separator_byte(dialect));
                let trimmed = trim(&text[start..end]);
                let is_missing = trimmed.is_empty() && dialect.separator == Separator::Spaces;
                (trimmed.as_ptr() == text[start..].as_ptr() && !is_missing)
                    .then_some((start..start + trimmed.len(), end))?
            }
        };
        if let Some(next) = self.pass_ending(text, end) {
            return Some((cell, next));
        }
        let after = dialect.skip_blanks(text, end);
        match dialect.separator {
            _ if self.is_last => (text[after] == b'\n').then_some((cell, after + 1)),
            Separator::Byte(separator) => (text[after] == separator).then_some((cell, after + 1)),
            Separator::Spaces => (text[end] == b'\t').then_some((cell, after)),
        }
    }
}

impl Lines<'_> {
    /// The role of each column, unless one has two.
    fn fields(&self, plan: &Plan) -> Option<Vec<Field>> {
        let text = self.chunk.padded;
        let first = self.chunk.rows.start;
        let width = self.width.filter(|&width| width <= MAX_WIDTH)?;
        let has_returns = text[first..][..memchr::memchr(b'\n', &text[first..])?].ends_with(b"\r");
        let field = |column| {
            let is_last = column + 1 == width;
            let (ending, ending_length, ending_mask) = match is_last {
                true if has_returns => (u16::from_le_bytes(*b"\r\n"), 2, 0xFFFF),
                true => (b'\n'.into(), 1, 0xFF),
                false => (separator_byte(self.dialect).into(), 1, 0xFF),
            };
            Field { role: Role::Unused, slot: 0, column, is_last, ending, ending_length, ending_mask }
        };
        let mut fields: Vec<_> = (0..width).map(field).collect();
        let arguments = plan.arguments.iter().enumerate().map(|(slot, &column)| (column, Role::Argument, slot));
        let times = [(plan.start, Role::Start), (plan.end, Role::End)]
            .into_iter()
            .filter_map(|(column, role)| Some((column?, role, 0)));
        for (column, role, slot) in arguments.chain(times) {
            let field = fields.get_mut(column).filter(|field| field.role == Role::Unused)?;
            (field.role, field.slot) = (role, slot);
        }
        Some(fields)
    }

    /// The first bytes of lines that may be empty, comments or the header again.
    fn suspects(&self) -> [bool; 256] {
        let mut suspects = [false; 256];
        let header = self.first_name.and_then(|name| name.bytes().next());
        let usual = (0..=b' ').chain([0xC2, 0xEF, separator_byte(self.dialect)]).chain(self.dialect.quote);
        usual
            .chain(header)
            .chain(self.comment_starts.iter().copied())
            .for_each(|byte| suspects[usize::from(byte)] = true);
        suspects
    }

    /// Whether the line at `position` is a row, empty (`Some(false)`), or something that needs a closer look.
    #[inline]
    fn is_row(&self, position: usize) -> Option<bool> {
        let text = self.chunk.padded;
        let mut start = &text[self.dialect.skip_blanks(text, position)..];
        match start[0] {
            b'\n' => return Some(false),
            first if Some(first) == self.dialect.quote => start = &start[1..],
            first if self.comment_starts.contains(&first) || matches!(start, [0xC2, 0xA0, ..] | [0xEF, 0xBB, ..]) => {
                return None;
            }
            _ => {}
        }
        let is_name = |name: &str| {
            start[0] == name.bytes().next().unwrap_or(start[0])
                && start.strip_prefix(name.as_bytes()).is_some_and(|rest| !rest[0].is_ascii_alphanumeric())
        };
        (!self.first_name.is_some_and(is_name)).then_some(true)
    }
}

impl Columns {
    /// Reads the chunk into `batch`, and returns where it ends.
    pub fn read(&mut self, lines: &Lines<'_>, converter: &mut Converter<'_>, batch: &mut Batch) -> Option<usize> {
        let plan = converter.context.plan;
        let arity = converter.context.plan.arguments.len();
        let fields = lines.fields(plan).filter(|_| !plan.is_export && (arity > 0 || plan.start.is_some()))?;
        // A constant width unrolls the loop over the cells, so that each has its own branches to predict.
        let read = match fields[..] {
            [a] => self.read_narrow([a], lines, converter),
            [a, b] => self.read_narrow([a, b], lines, converter),
            [a, b, c] => self.read_narrow([a, b, c], lines, converter),
            [a, b, c, d] => self.read_narrow([a, b, c, d], lines, converter),
            [a, b, c, d, e] => self.read_narrow([a, b, c, d, e], lines, converter),
            _ => self.read_rows(fields, lines, converter, (0, lines.chunk.rows.start), usize::MAX),
        };
        converter.symbols.resolve(read.map(|_| &mut self.tuples[..]), converter.context.reader.values).ok()?;
        let (rows, end) = read?;
        let tuples = &self.tuples[..rows * arity];
        let starts = &self.starts[..rows];
        let ends = &self.ends[..rows];
        if let Some((tuple, instant)) = converter.context.sought {
            let gives = |row: usize| {
                tuples[row * arity..][..arity] == *tuple && Interval::new(starts[row], ends[row]).contains(instant)
            };
            return (!(0..rows).any(gives)).then_some(end);
        }
        let ends = if plan.start.is_some() && plan.end.is_none() { Vec::new() } else { ends.to_vec() };
        *batch = Batch::from_columns(tuples.to_vec(), starts.to_vec(), ends);
        Some(end)
    }

    /// Reads blocks of regular rows for as long as it can, and a stretch of other rows whenever it cannot.
    fn read_narrow<const N: usize>(
        &mut self,
        fields: [Field; N],
        lines: &Lines<'_>,
        converter: &mut Converter<'_>,
    ) -> Option<Reached> {
        let chunk = lines.chunk;
        let dialect = lines.dialect;
        let mut block = [[0; N]; BLOCK];
        let mut rows = 0;
        let mut position = chunk.rows.start;
        let suspects = lines.suspects();
        let line_end = &fields[N - 1].ending.to_le_bytes()[..fields[N - 1].ending_length];
        let mut regular = Regular::new(
            separator_byte(dialect),
            line_end,
            dialect.quote.filter(|&quote| chunk.padded[position] == quote),
        );
        let digits_start_rows = !(b'0'..=b'9').any(|digit| suspects[usize::from(digit)]);
        regular.expect_words(&chunk.padded[position..]);
        let has_signs = !suspects[usize::from(b'-')] && memchr::memchr(b'-', &chunk.padded[position..]).is_some();
        while position < chunk.rows.end {
            let (count, next) = match has_signs || regular.words.contains(&true) {
                true => regular.read::<true>(chunk.padded, position..chunk.rows.end, &mut block),
                false => regular.read::<false>(chunk.padded, position..chunk.rows.end, &mut block),
            };
            (rows, position) = match digits_start_rows
                && count > 0
                && self.store(&block[..count], &fields, regular.words, rows, converter)
            {
                true => (rows + count, next),
                false => self.read_rows(fields, lines, converter, (rows, position), rows + 4 * BLOCK)?,
            };
        }
        Some((rows, position))
    }

    /// Puts `block` after the first `rows` rows, unless one of its numbers needs more than a copy.
    fn store<const N: usize>(
        &mut self,
        block: &[[i64; N]],
        fields: &[Field; N],
        words: [bool; N],
        rows: usize,
        converter: &mut Converter<'_>,
    ) -> bool {
        let plan = converter.context.plan;
        let arity = converter.context.plan.arguments.len();
        let places = rows..rows + block.len();
        let length = |word: [u8; 8]| 8 - u64::from_le_bytes(word).leading_zeros() as usize / 8;
        while self.starts.len() < places.end {
            self.grow(arity);
        }
        let (starts, ends) = (&mut self.starts[places.clone()], &mut self.ends[places]);
        for (column, field) in fields.iter().enumerate() {
            let numbers = block.iter().map(|row| row[column]);
            match (field.role, converter.scale) {
                (Role::Unused, _) => {}
                (Role::Argument, _) if words[column] => {
                    if numbers.map(i64::to_le_bytes).any(|word| numeral::is_missing_number(&word[..length(word)])) {
                        return false;
                    }
                }
                _ if words[column] => return false,
                (Role::Argument, _) => {
                    let mut bits = 0;
                    for (tuple, number) in self.tuples[rows * arity..].chunks_exact_mut(arity).zip(numbers.clone()) {
                        tuple[field.slot] = Value::from_id(number as u32);
                        bits |= number;
                    }
                    if bits >> 31 != 0 && !numbers.clone().all(|number| Value::inline(number).is_some()) {
                        return false;
                    }
                }
                (role, Some(scale))
                    if !numbers.clone().any(|number| number < 0 || converter.may_doubt_unit(number as u64)) =>
                {
                    let instants = if role == Role::Start { &mut *starts } else { &mut *ends };
                    instants
                        .iter_mut()
                        .zip(numbers)
                        .for_each(|(instant, number)| *instant = scale.instant(number as u64));
                }
                _ => return false,
            }
        }
        if plan.start.is_none() {
            starts.fill(NEG_INFINITY);
            ends.fill(INFINITY);
        } else if plan.end.is_none() {
            ends.copy_from_slice(starts);
        }
        if !std::iter::zip(starts, ends).all(|(start, end)| *end >= (*start).max(0)) {
            return false;
        }
        // Only now, since what is deferred cannot be taken back.
        for field in fields.iter().filter(|field| words[field.column] && field.role == Role::Argument) {
            for (row, cells) in (rows..).zip(block) {
                converter.symbols.defer(
                    (cells[field.column] as u128).to_le_bytes(),
                    size_of::<i64>(),
                    row * arity + field.slot,
                );
            }
        }
        true
    }

    /// Reads on until the chunk ends or there are `most` rows.
    fn read_rows(
        &mut self,
        fields: impl AsRef<[Field]>,
        lines: &Lines<'_>,
        converter: &mut Converter<'_>,
        (mut rows, mut position): Reached,
        most: usize,
    ) -> Option<Reached> {
        let chunk = lines.chunk;
        let dialect = lines.dialect;
        let suspects = lines.suspects();
        let text = chunk.padded;
        let plan = converter.context.plan;
        let arity = converter.context.plan.arguments.len();
        let scale = converter.scale;
        while position < chunk.rows.end && rows < most {
            if suspects[usize::from(text[position])] && !lines.is_row(position)? {
                position = dialect.skip_blanks(text, position) + 1;
                continue;
            }
            if rows >= self.starts.len() {
                self.grow(arity);
            }
            let at = chunk.offset + position as u64;
            let mut interval = Interval::ALL;
            for field in fields.as_ref() {
                let place = rows * arity + field.slot;
                let (number, cell, next) = field.read(dialect, text, position)?;
                position = next;
                match (field.role, number) {
                    (Role::Argument, Some(number @ ..0x8000_0000)) => {
                        self.tuples[place] = Value::from_id(number as u32)
                    }
                    (Role::Argument, _)
                        if (1..=SHORT).contains(&cell.len())
                            && numeral::starts_text(text[cell.start])
                            && !numeral::is_missing_number(&text[cell.clone()]) =>
                    {
                        converter.symbols.defer(bytes_at(text, cell.start), cell.len(), place);
                    }
                    (Role::Argument, _) => {
                        self.tuples[place] = other_value(converter, &text[cell], number, at, field.column)?
                    }
                    (Role::Unused, _) => {}
                    (role, _) => {
                        let instant = match number.zip(scale) {
                            Some((number, scale)) => {
                                converter.doubt_unit(number, at, field.column);
                                scale.instant(number)
                            }
                            None => other_instant(converter, &text[cell], role, at, field.column)?,
                        };
                        if role == Role::Start { interval.lo = instant } else { interval.hi = instant }
                    }
                }
            }
            if plan.end.is_none() && plan.start.is_some() {
                interval.hi = interval.lo;
            }
            if interval.is_empty() {
                return None;
            }
            if let Some(column) = plan.start.filter(|_| interval.hi < 0) {
                converter.doubt_timeline(at, column);
            }
            (self.starts[rows], self.ends[rows]) = (interval.lo, interval.hi);
            rows += 1;
        }
        Some((rows, position))
    }

    #[cold]
    fn grow(&mut self, arity: usize) {
        let rows = (self.starts.len() * 2).max(64);
        self.tuples.resize(rows * arity, Value::default());
        self.starts.resize(rows, 0);
        self.ends.resize(rows, 0);
    }
}

#[inline(never)]
fn other_value(
    converter: &mut Converter<'_>,
    text: &[u8],
    number: Option<u64>,
    at: u64,
    column: usize,
) -> Option<Value> {
    match number {
        Some(number) => Some(converter.context.reader.values.integer(number as i64)),
        None if text.is_empty() => None,
        None => converter.value(Cell::Untyped(text), at, column).ok(),
    }
}

#[inline(never)]
fn other_instant(converter: &mut Converter<'_>, text: &[u8], role: Role, at: u64, column: usize) -> Option<Instant> {
    match converter.instant(Cell::Untyped(text), at, column).ok()? {
        None | Some(INFINITY) => (role == Role::End).then_some(INFINITY),
        instant => instant.filter(|&instant| instant != NEG_INFINITY),
    }
}
