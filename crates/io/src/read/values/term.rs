//! From a cell to a value.

use super::Converter;
use crate::export;
use crate::numeral::{self, Numeral};
use crate::read::cells::Cell;
use crate::read::halt::{Answer, Halt, Question, Topic, utf8};
use crate::read::options::Decimal;
use crate::read::report::{At, Doubt, Remark, quoted};
use templog_model::Value;

const MEANT_AS_TEXT: &str = "`with decimal = point` says that text is meant as text";
const STATE_MARK: &str =
    "say `with decimal = comma`, `with thousands = \",\"`, or `with decimal = point` to keep it as text";

impl Converter<'_> {
    pub fn value(&mut self, cell: Cell<'_>, at: At, column: usize) -> Result<Value, Halt> {
        let values = self.context.reader.values;
        match cell {
            Cell::Number(number) => Ok(values.number(number)),
            Cell::Text(text) => self.string(text, at, column),
            Cell::Untyped(text) if self.context.plan.is_export => self.exported(utf8(text)?, at, column),
            Cell::Untyped(text) => self.untyped(text, at, column),
            Cell::Term(text) => export::compound(text, values).ok_or_else(|| {
                Remark::new(format!("{} is not a compound term", quoted(text)), "").cell(at, column).into()
            }),
            Cell::Time(moment) => self.symbols.get(moment.to_string().as_bytes(), values),
            Cell::Null => {
                self.remarks.add(Doubt::EmptyCell, Some(column), || {
                    Remark::new("an empty cell is read as the symbol \"\"", "").row(at)
                });
                self.symbols.get(b"", values)
            }
        }
    }

    fn string(&mut self, text: &[u8], at: At, column: usize) -> Result<Value, Halt> {
        let is_meant = self.context.plan.is_export || self.context.options.decimal.is_some();
        if !is_meant && (text.trim_ascii() != text || Numeral::of(text) == Numeral::Plain) {
            self.remarks.add(Doubt::Lookalike, Some(column), || {
                Remark::new(
                    format!("the string {} is read as a symbol, just as it stands", quoted(text)),
                    MEANT_AS_TEXT,
                )
                .row(at)
            });
        }
        self.symbols.get(text, self.context.reader.values)
    }

    fn exported(&mut self, text: &str, at: At, column: usize) -> Result<Value, Halt> {
        let values = self.context.reader.values;
        if let Some(symbol) = text.strip_prefix(export::TEXT_MARK) {
            return self.symbols.get(symbol.as_bytes(), values);
        }
        match Numeral::of(text.as_bytes()) {
            Numeral::Plain => self.number(text, at, column),
            // A spreadsheet has saved the export again, in its own way.
            Numeral::DecimalComma | Numeral::EitherComma if self.context.commas_may_be_decimal => {
                self.with_comma(text, at, column)
            }
            _ => export::compound(text, values).map_or_else(|| self.symbols.get(text.as_bytes(), values), Ok),
        }
    }

    fn untyped(&mut self, bytes: &[u8], at: At, column: usize) -> Result<Value, Halt> {
        let options = self.context.options;
        let values = self.context.reader.values;
        if numeral::is_missing_number(bytes) && options.decimal.is_none() {
            self.remarks.add(Doubt::Lookalike, Some(column), || {
                let message =
                    format!("{} is read as a symbol, and so compares as greater than any number", quoted(bytes));
                Remark::new(message, MEANT_AS_TEXT).row(at)
            });
        }
        if bytes.first().is_none_or(|&first| numeral::starts_text(first)) {
            return self.symbols.get(bytes, values);
        }
        let text = utf8(bytes)?;
        if let Some(digits) = options.thousands.and_then(|mark| numeral::ungrouped(text, mark)) {
            return self.untyped(digits.as_bytes(), at, column);
        }
        let found = self.context.conventions.decimal(column);
        match (Numeral::of(bytes), found) {
            (Numeral::Plain, _) if options.decimal == Some(Decimal::Comma) && bytes.contains(&b'.') => {
                let help = "if it groups thousands, say `with thousands = \".\"`";
                Err(Remark::new(format!("{} has a point, but the decimal mark is a comma", quoted(text)), help)
                    .cell(at, column)
                    .into())
            }
            (Numeral::Plain, Some((Decimal::Comma, witness))) if bytes.contains(&b'.') => {
                Err(mixed(text, witness, at, column))
            }
            (Numeral::Plain, _) => self.number(text, at, column),
            (Numeral::DecimalComma | Numeral::EitherComma, _) => self.with_comma(text, at, column),
            (Numeral::Lookalike, _) => self.lookalike(text, at, column),
            (Numeral::Text, _) => self.symbols.get(bytes, values),
        }
    }

    fn number(&self, text: &str, at: At, column: usize) -> Result<Value, Halt> {
        let number = numeral::value(text)
            .map_err(|cause| Remark::new(format!("{} {cause}", quoted(text)), "").cell(at, column))?;
        Ok(self.context.reader.values.number(number))
    }

    /// Reads digits on both sides of one comma.
    fn with_comma(&mut self, text: &str, at: At, column: usize) -> Result<Value, Halt> {
        let is_usual = self.context.commas_may_be_decimal;
        match (self.context.options.decimal, self.context.conventions.decimal(column)) {
            (Some(Decimal::Point), _) => return self.symbols.get(text.as_bytes(), self.context.reader.values),
            (Some(Decimal::Comma), _) => {}
            (None, Some((Decimal::Comma, _))) if is_usual => {}
            (None, Some((Decimal::Comma, _))) => self.remarks.add(Doubt::DecimalComma, Some(column), || {
                Remark::new(format!("{} is read as a number with a decimal comma", quoted(text)), STATE_MARK).row(at)
            }),
            (None, Some(_)) if numeral::is_grouped(text.as_bytes(), b',') => return self.lookalike(text, at, column),
            (None, Some((_, witness))) => return Err(mixed(text, witness, at, column)),
            (None, None) => {
                let cause =
                    "may have a decimal comma or a group of thousands, and no other cell in the column tells which";
                let ambiguous = Remark::new(format!("{} {cause}", quoted(text)), STATE_MARK).cell(at, column);
                let otherwise =
                    if is_usual { Err(ambiguous) } else { Ok(Answer::Decimal(column, Decimal::Point, text.into())) };
                return Err(Halt::Ask(Box::new(Question { topic: Topic::Decimal(column), otherwise })));
            }
        }
        self.number(&text.replace(',', "."), at, column)
    }

    fn lookalike(&mut self, text: &str, at: At, column: usize) -> Result<Value, Halt> {
        if self.context.options.decimal.is_none() {
            self.remarks.add(Doubt::Lookalike, Some(column), || {
                let help = match b",. '".iter().find(|&&mark| numeral::ungrouped(text, mark).is_some()) {
                    Some(&mark) => format!("to read it as a number, say `with thousands = \"{}\"`", char::from(mark)),
                    None => {
                        "write numbers like 1234.5 and -0.5; `with decimal = point` says that the rest is text".into()
                    }
                };
                Remark::new(
                    format!("{} is read as a symbol, since it is not a number in its plain spelling", quoted(text)),
                    help,
                )
                .row(at)
            });
        }
        self.symbols.get(text.as_bytes(), self.context.reader.values)
    }
}

fn mixed(text: &str, witness: &str, at: At, column: usize) -> Halt {
    let message = format!("{} does not have the decimal mark of {} in the same column", quoted(text), quoted(witness));
    Remark::new(
        message,
        "if points group thousands, say `with thousands = \".\"`; if commas are text, `with decimal = point`",
    )
    .cell(at, column)
    .into()
}
