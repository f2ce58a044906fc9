//! Cutting one row of text into cells, strictly: what other readers repair in silence is an error here.

use crate::read::bytes::encoding::BOM;
use crate::read::options::Separator;
use crate::read::report::{At, Remark};
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Dialect {
    pub separator: Separator,
    pub quote: Option<u8>,
}

/// The cells of a row, without their quotes and padding.
#[derive(Default)]
pub(crate) struct Record {
    text: Vec<u8>,
    cells: Vec<Range<usize>>,
}

/// What is wrong with the cell after those that a [`Record`] has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Broken {
    Unclosed,
    TextAfterQuote,
    Control,
}

impl Broken {
    pub fn remark(self, at: At, column: usize) -> Remark {
        const DOUBLE: &str =
            "double a quote inside a quoted cell; if quotes are ordinary text here, say `with quote = none`";
        let remark = match self {
            Self::Unclosed => Remark::new("a quote is never closed", DOUBLE),
            Self::TextAfterQuote => Remark::new("a quoted cell has text after its closing quote", DOUBLE),
            Self::Control => Remark::new(
                "a cell has a carriage return or a zero byte in it",
                "quote the cell, or save the file with one kind of line end",
            ),
        };
        remark.cell(at, column)
    }
}

/// `text` without the blanks, visible or not, that editors and spreadsheets leave around a cell.
#[inline]
pub(crate) fn trim(mut text: &[u8]) -> &[u8] {
    loop {
        text = match text {
            [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => return text,
            [b' ' | b'\t' | b'\r' | 0x1A, rest @ ..] | [rest @ .., b' ' | b'\t' | b'\r' | 0x1A] => rest,
            [0xC2, 0xA0, rest @ ..] | [rest @ .., 0xC2, 0xA0] | [0xEF, 0xBB, 0xBF, rest @ ..] => rest,
            _ => return text,
        }
    }
}

impl Dialect {
    /// Whether `byte` is padding around a cell.
    #[inline]
    pub fn is_blank(self, byte: u8) -> bool {
        matches!(byte, b' ' | b'\t' | b'\r') && self.separator != Separator::Byte(byte)
    }

    #[inline]
    fn ends_cell(self, byte: u8) -> bool {
        match self.separator {
            Separator::Byte(separator) => byte == separator || byte == b'\n',
            Separator::Spaces => matches!(byte, b' ' | b'\t' | b'\n'),
        }
    }

    #[inline]
    pub fn skip_blanks(self, text: &[u8], mut position: usize) -> usize {
        while self.is_blank(text[position]) {
            position += 1;
        }
        position
    }
}

impl Record {
    /// Reads the row at `position`, and returns where the next starts. `text` must end in a line feed.
    pub fn read(&mut self, dialect: Dialect, text: &[u8], mut position: usize) -> Result<usize, Broken> {
        self.text.clear();
        self.cells.clear();
        if text[position..].starts_with(BOM) {
            position += BOM.len();
        }
        loop {
            let start = self.text.len();
            position = dialect.skip_blanks(text, position);
            let end = match dialect.quote {
                Some(quote) if text[position] == quote => self.quoted(quote, text, position + 1)?,
                _ => self.bare(dialect, text, position)?,
            };
            position = dialect.skip_blanks(text, end);
            let is_last = text[position] == b'\n';
            match dialect.separator {
                _ if is_last => position += 1,
                Separator::Byte(separator) if text[position] == separator => position += 1,
                Separator::Spaces if dialect.ends_cell(text[end]) => {}
                _ => return Err(Broken::TextAfterQuote),
            }
            self.cells.push(start..self.text.len());
            if is_last {
                return Ok(position);
            }
        }
    }

    fn bare(&mut self, dialect: Dialect, text: &[u8], start: usize) -> Result<usize, Broken> {
        let length = text[start..].iter().take_while(|&&byte| !dialect.ends_cell(byte)).count();
        let cell = trim(&text[start..start + length]);
        if cell.iter().any(|byte| matches!(byte, b'\r' | 0)) {
            return Err(Broken::Control);
        }
        self.text.extend_from_slice(cell);
        Ok(start + length)
    }

    fn quoted(&mut self, quote: u8, text: &[u8], mut position: usize) -> Result<usize, Broken> {
        loop {
            let end = position + memchr::memchr(quote, &text[position..]).ok_or(Broken::Unclosed)?;
            self.text.extend_from_slice(&text[position..end]);
            if text[end + 1] != quote {
                return Ok(end + 1);
            }
            self.text.push(quote);
            position = end + 2;
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The number of cells, not counting empty ones at the end.
    pub fn filled(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// A cell, which is empty if the row is too short to have it.
    pub fn cell(&self, column: usize) -> &[u8] {
        self.cells.get(column).map_or(&[], |cell| &self.text[cell.clone()])
    }

    pub fn cells(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|column| self.cell(column))
    }
}
