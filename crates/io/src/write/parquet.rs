//! Parquet, with the columns of the CSV format and the narrowest type that holds each exactly.

use super::term::write_whole;
use super::{Report, WriteError};
use crate::export;
use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;
use std::io::Write;
use std::sync::Arc;
use templog_model::{Value, Values, View};
use templog_syntax::{Clock, Number};
use templog_time::{INFINITY, Instant};

const ROWS_PER_GROUP: usize = 1 << 17;
const BYTES_PER_GROUP: usize = 1 << 26;

impl From<ParquetError> for WriteError {
    fn from(error: ParquetError) -> Self {
        std::io::Error::other(error).into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Integer,
    Float,
    Symbol,
    /// Text that spells any term, as in an exported CSV.
    Mixed,
    /// Units of this many nanoseconds since 1970.
    Timestamp(i128),
}

struct Column {
    name: String,
    kind: Kind,
    /// For each row, 1 if it has a value and 0 if it is null.
    levels: Vec<i16>,
    integers: Vec<i64>,
    floats: Vec<f64>,
    texts: Vec<ByteArray>,
}

/// The kind that holds all of `column`.
fn kind_of(column: impl Iterator<Item = Value>, values: &Values) -> Kind {
    let mut integers = true;
    let mut floats = true;
    let mut symbols = true;
    for value in column {
        let view = values.view(value);
        integers &= matches!(view, View::Number(Number::Small(_)));
        floats &=
            matches!(view, View::Number(Number::Float(_) | Number::Small(-0x20_0000_0000_0000..=0x20_0000_0000_0000)));
        symbols &= matches!(view, View::Symbol(_));
    }
    [(integers, Kind::Integer), (floats, Kind::Float), (symbols, Kind::Symbol)]
        .into_iter()
        .find(|kind| kind.0)
        .map_or(Kind::Mixed, |kind| kind.1)
}

fn timestamp(clock: Clock, instant: Instant, unit: i128) -> Option<i64> {
    (clock.length.checked_mul(instant.into())?.checked_add(clock.origin)? / unit).try_into().ok()
}

impl Column {
    fn new(name: impl Into<String>, kind: Kind) -> Self {
        Self {
            name: name.into(),
            kind,
            levels: Vec::new(),
            integers: Vec::new(),
            floats: Vec::new(),
            texts: Vec::new(),
        }
    }

    fn field(&self) -> Result<Arc<Type>, ParquetError> {
        let (physical, logical) = match self.kind {
            Kind::Integer => (Physical::INT64, None),
            Kind::Float => (Physical::DOUBLE, None),
            Kind::Symbol | Kind::Mixed => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            Kind::Timestamp(unit) => (
                Physical::INT64,
                Some(LogicalType::timestamp(true, if unit == 1 { TimeUnit::NANOS } else { TimeUnit::MICROS })),
            ),
        };
        let field = Type::primitive_type_builder(&self.name, physical).with_logical_type(logical);
        field.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
    }

    /// What the column stores for `value`.
    fn cell(&self, value: Value, values: &Values) -> Result<Cell, WriteError> {
        let mut text = String::new();
        match (self.kind, values.view(value)) {
            (Kind::Integer, View::Number(Number::Small(integer))) => return Ok(Cell::Integer(integer)),
            (Kind::Float, View::Number(number)) => return Ok(Cell::Float(number.to_f64())),
            (kind, View::Symbol(name)) => {
                text.extend((kind == Kind::Mixed && export::could_be_misread(name)).then_some(export::TEXT_MARK));
                text.push_str(name);
            }
            _ => write_whole(&mut text, values, value)?,
        }
        Ok(Cell::Text(text.into_bytes().into()))
    }

    /// Adds a row, and returns the size of its text.
    fn push(&mut self, cell: &Cell) -> usize {
        self.levels.push((!matches!(cell, Cell::Null)).into());
        match cell {
            Cell::Null => {}
            Cell::Integer(integer) => self.integers.push(*integer),
            Cell::Float(float) => self.floats.push(*float),
            Cell::Text(text) => self.texts.push(text.clone()),
        }
        if let Cell::Text(text) = cell { text.len() } else { 0 }
    }
}

enum Cell {
    Null,
    Integer(i64),
    Float(f64),
    Text(ByteArray),
}

fn columns(report: &Report<'_>, times: Kind) -> Vec<Column> {
    let of_values = report.value_columns().into_iter().enumerate().map(|(position, name)| {
        let tuples = report.sections.iter().flat_map(|section| section.relation.iter());
        Column::new(name, kind_of(tuples.filter_map(|row| row.0.get(position).copied()), &report.model.values))
    });
    let predicate = report.variables.is_none().then(|| Column::new(export::PREDICATE, Kind::Symbol));
    let of_times =
        std::iter::zip(export::TIMES, [times, times, Kind::Integer]).map(|(name, kind)| Column::new(name, kind));
    predicate.into_iter().chain(of_values).chain(of_times).collect()
}

/// The file so far. It is written to memory, which is drained after each row group.
struct Sheet<'a> {
    writer: SerializedFileWriter<Vec<u8>>,
    columns: Vec<Column>,
    bytes: usize,
    out: &'a mut dyn Write,
}

impl<'a> Sheet<'a> {
    fn new(columns: Vec<Column>, out: &'a mut dyn Write) -> Result<Self, WriteError> {
        let schema = Type::group_type_builder("templog")
            .with_fields(columns.iter().map(Column::field).collect::<Result<_, _>>()?);
        let mixed: Vec<_> =
            columns.iter().filter(|column| column.kind == Kind::Mixed).map(|column| column.name.as_str()).collect();
        let metadata = vec![KeyValue::new(export::MIXED_COLUMNS.into(), mixed.join(","))];
        let properties =
            WriterProperties::builder().set_compression(Compression::SNAPPY).set_key_value_metadata(Some(metadata));
        let writer = SerializedFileWriter::new(Vec::new(), schema.build()?.into(), properties.build().into())?;
        Ok(Self { writer, columns, bytes: 0, out })
    }

    fn push<'c>(&mut self, cells: impl Iterator<Item = &'c Cell>) -> Result<(), WriteError> {
        self.bytes += std::iter::zip(&mut self.columns, cells).map(|(column, cell)| column.push(cell)).sum::<usize>();
        if self.columns[0].levels.len() >= ROWS_PER_GROUP || self.bytes >= BYTES_PER_GROUP {
            self.end_group()
        } else {
            Ok(())
        }
    }

    fn end_group(&mut self) -> Result<(), WriteError> {
        let mut group = self.writer.next_row_group()?;
        for column in &mut self.columns {
            let mut writer = group.next_column()?.expect("the schema has each column");
            let levels = Some(&column.levels[..]);
            match column.kind {
                Kind::Integer | Kind::Timestamp(_) => {
                    writer.typed::<Int64Type>().write_batch(&column.integers, levels, None)
                }
                Kind::Float => writer.typed::<DoubleType>().write_batch(&column.floats, levels, None),
                Kind::Symbol | Kind::Mixed => writer.typed::<ByteArrayType>().write_batch(&column.texts, levels, None),
            }?;
            writer.close()?;
            *column = Column::new(std::mem::take(&mut column.name), column.kind);
        }
        group.close()?;
        self.bytes = 0;
        Ok(self.out.write_all(&std::mem::take(self.writer.inner_mut()))?)
    }

    fn finish(mut self) -> Result<(), WriteError> {
        if !self.columns[0].levels.is_empty() {
            self.end_group()?;
        }
        Ok(self.out.write_all(&self.writer.into_inner()?)?)
    }
}

pub(super) fn write(report: &Report<'_>, out: &mut dyn Write) -> Result<(), WriteError> {
    let dates = report.dates();
    let unit = if dates.is_some_and(|clock| clock.length % 1000 != 0 || clock.origin % 1000 != 0) { 1 } else { 1000 };
    report.require_dates(|clock, instant| timestamp(clock, instant, unit).is_some())?;
    let time = |instant: Instant| {
        let finite = Some(instant).filter(|instant| instant.abs() != INFINITY);
        finite.and_then(|instant| dates.map_or(Some(instant), |clock| timestamp(clock, instant, unit)))
    };
    let mut sheet = Sheet::new(columns(report, dates.map_or(Kind::Integer, |_| Kind::Timestamp(unit))), out)?;
    let order = report.order()?;
    let mut cells = Vec::new();
    for section in &report.sections {
        let name = ByteArray::from(&*section.predicate.name);
        for (keys, times) in order.sort(section.relation, report.budget)?.iter().flat_map(|table| table.iter()) {
            cells.clear();
            cells.extend(report.variables.is_none().then(|| Cell::Text(name.clone())));
            for &key in keys {
                cells.push(sheet.columns[cells.len()].cell(order.value(key), &report.model.values)?);
            }
            cells.resize_with(sheet.columns.len() - export::TIMES.len(), || Cell::Null);
            for (interval, every) in times.lines() {
                report.budget.check()?;
                let times =
                    [time(interval.lo), time(interval.hi), every].map(|time| time.map_or(Cell::Null, Cell::Integer));
                sheet.push(cells.iter().chain(&times))?;
            }
        }
    }
    sheet.finish()
}
