//! What one cell cannot tell and its column can: the order of day and month, and the decimal mark.
//!
//! The first cell that leaves no doubt decides. A later one that disagrees is an error when the load meets it.

use crate::numeral::{self, Numeral};
use crate::read::cells::date::Date;
use crate::read::cells::{Cell, Row, Share, Visitor};
use crate::read::formats::Table;
use crate::read::halt::{Answer, Halt, Question, Topic};
use crate::read::options::{DateOrder, Decimal};
use crate::read::report::At;
use templog_limits::Budget;

/// The answers so far.
#[derive(Debug, Default)]
pub(crate) struct Conventions(Vec<Answer>);

impl Conventions {
    pub fn dates(&self) -> Option<(DateOrder, &str)> {
        self.0.iter().find_map(|answer| match answer {
            Answer::Dates(order, witness) => Some((*order, witness.as_str())),
            Answer::Decimal(..) => None,
        })
    }

    pub fn decimal(&self, column: usize) -> Option<(Decimal, &str)> {
        self.0.iter().find_map(|answer| match answer {
            Answer::Decimal(of, mark, witness) if *of == column => Some((*mark, witness.as_str())),
            _ => None,
        })
    }

    pub fn decide(&mut self, question: Question, table: &Table<'_>, budget: &Budget) -> Result<(), Halt> {
        self.0.push(match table.scan(Share::ALL, budget, &|| Box::new(question.topic)) {
            Ok(_) => question.otherwise?,
            Err(Halt::Answer(answer)) => answer,
            Err(halt) => return Err(halt),
        });
        Ok(())
    }
}

impl Topic {
    fn answer(self, cell: Cell<'_>) -> Option<Answer> {
        let (Cell::Untyped(text) | Cell::Text(text)) = cell else { return None };
        let witness = || String::from_utf8_lossy(text).into_owned();
        match self {
            Self::Dates(_) => Some(Answer::Dates(Date::parse(text)?.evident_order()?, witness())),
            Self::Decimal(column) => Some(Answer::Decimal(column, evident_decimal(text)?, witness())),
        }
    }
}

fn evident_decimal(text: &[u8]) -> Option<Decimal> {
    let grouped_by = |mark| numeral::ungrouped(str::from_utf8(text).ok()?, mark);
    match Numeral::of(text) {
        Numeral::DecimalComma => Some(Decimal::Comma),
        Numeral::Plain if text.contains(&b'.') && !numeral::is_grouped(text, b'.') => Some(Decimal::Point),
        Numeral::Lookalike => grouped_by(b',').map(|_| Decimal::Point).or(grouped_by(b'.').map(|_| Decimal::Comma)),
        _ => None,
    }
}

impl Visitor for Topic {
    fn columns(&self) -> Vec<usize> {
        self.places().collect()
    }

    fn row(&mut self, _: At, row: Row<'_, '_>) -> Result<(), Halt> {
        self.places().find_map(|column| self.answer(row(column))).map_or(Ok(()), |answer| Err(Halt::Answer(answer)))
    }
}

impl Topic {
    fn places(self) -> impl Iterator<Item = usize> {
        let columns = match self {
            Self::Dates(columns) => columns,
            Self::Decimal(column) => [Some(column), None],
        };
        columns.into_iter().flatten()
    }
}
