//! Parquet: the wanted columns of each row group, a slice at a time.

use super::Format;
use crate::read::bytes::data::{Cursor, Store};
use crate::read::cells::{Cell, Moment, NewVisitor, Piece, Precision, Share, Visitor};
use crate::read::halt::Halt;
use crate::read::report::{At, Remark, quoted};
use crate::{export, numeral};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::ParquetError;
use parquet::file::reader::{ChunkReader, FileReader, Length, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;
use rayon::prelude::*;
use std::io::BufReader;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use templog_limits::Budget;
use templog_syntax::Number;

const ROWS_PER_SLICE: usize = 1 << 15;

pub(crate) struct Parquet {
    file: SerializedFileReader<Bytes>,
    pub names: Vec<String>,
    /// For each field, its one column and what that holds, unless it is nested or of a type that no term has.
    columns: Vec<Option<(usize, Meaning)>>,
}

/// What a column's stored values stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Meaning {
    Itself,
    Unsigned,
    /// A number with this many digits after the point.
    Decimal(u32),
    /// Units of this many nanoseconds since 1970.
    Time(i128, Precision),
    Uuid,
    /// Terms of several kinds, spelled as in an exported CSV.
    Terms,
}

/// A stored value.
enum Stored {
    Null,
    Truth(bool),
    /// With the number of bits in which it was stored.
    Integer(i128, u32),
    Float(f64),
    Bytes(ByteArray),
}

struct Bytes(Arc<Store>);

impl Length for Bytes {
    fn len(&self) -> u64 {
        self.0.len()
    }
}

impl ChunkReader for Bytes {
    type T = BufReader<Cursor>;

    fn get_read(&self, position: u64) -> Result<Self::T, ParquetError> {
        Ok(BufReader::new(Cursor { store: self.0.clone(), position }))
    }

    fn get_bytes(&self, position: u64, length: usize) -> Result<bytes::Bytes, ParquetError> {
        let bytes = Some(self.0.slice(position, length)?).filter(|bytes| bytes.len() == length);
        Ok(bytes.ok_or_else(|| ParquetError::EOF("the file is cut short".into()))?.into())
    }
}

/// Calls the Parquet library, which answers some damage with a panic.
fn guarded<T>(call: impl FnOnce() -> Result<T, ParquetError>) -> Result<T, Halt> {
    let result =
        catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|_| Err(ParquetError::General("it is damaged".into())));
    let help = "the codecs that can be read are snappy, gzip, zstd and lz4";
    result.map_err(|error| {
        let cause = error.to_string();
        Remark::new(format!("cannot read it as Parquet: {cause}"), if cause.contains("feature") { help } else { "" })
            .into()
    })
}

fn meaning(column: &ColumnDescriptor) -> Option<Meaning> {
    use ConvertedType::*;
    use parquet::basic::Type;
    Some(match (column.logical_type_ref(), column.converted_type()) {
        _ if column.max_rep_level() > 0 || column.path().parts().len() > 1 => return None,
        (Some(LogicalType::Timestamp(kind)), _) => {
            let unit = match kind.unit {
                TimeUnit::MILLIS => 1_000_000,
                TimeUnit::MICROS => 1_000,
                TimeUnit::NANOS => 1,
            };
            Meaning::Time(unit, if kind.is_adjusted_to_u_t_c { Precision::Utc } else { Precision::Local })
        }
        (Some(LogicalType::Uuid), _) => Meaning::Uuid,
        (_, TIMESTAMP_MILLIS) => Meaning::Time(1_000_000, Precision::Utc),
        (_, TIMESTAMP_MICROS) => Meaning::Time(1_000, Precision::Utc),
        (_, DATE) => Meaning::Time(86_400_000_000_000, Precision::Day),
        (_, DECIMAL) => Meaning::Decimal(column.type_scale().try_into().ok().filter(|&scale| scale <= 76)?),
        (_, UINT_8 | UINT_16 | UINT_32 | UINT_64) => Meaning::Unsigned,
        (None, NONE) if column.physical_type() == Type::INT96 => Meaning::Time(1, Precision::Local),
        (None | Some(LogicalType::Unknown), NONE) | (_, UTF8 | ENUM | JSON | INT_8 | INT_16 | INT_32 | INT_64) => {
            Meaning::Itself
        }
        _ => return None,
    })
}

impl Parquet {
    pub fn open(store: &Arc<Store>) -> Result<Self, Halt> {
        let file = guarded(|| SerializedFileReader::new(Bytes(store.clone())))?;
        let metadata = file.metadata().file_metadata();
        let schema = file.metadata().file_metadata().schema_descr();
        let names: Vec<String> = schema.root_schema().get_fields().iter().map(|field| field.name().into()).collect();
        let listed =
            metadata.key_value_metadata().into_iter().flatten().find(|entry| entry.key == export::MIXED_COLUMNS);
        let mixed = listed.and_then(|entry| entry.value.as_deref()).unwrap_or_default();
        let mut columns = vec![None; names.len()];
        for (leaf, column) in schema.columns().iter().enumerate() {
            let is_mixed = mixed.split(',').any(|name| name == column.name());
            columns[schema.get_column_root_idx(leaf)] =
                meaning(column).map(|meaning| (leaf, if is_mixed { Meaning::Terms } else { meaning }));
        }
        Ok(Self { file, names, columns })
    }
}

impl Format for Parquet {
    fn header(&self) -> Option<&[String]> {
        Some(&self.names)
    }

    fn width(&self) -> Option<usize> {
        Some(self.names.len())
    }

    /// Shares are made of whole row groups.
    fn scan(&self, _: &Store, share: Share, budget: &Budget, new: NewVisitor<'_, '_>) -> Result<Vec<Piece>, Halt> {
        let sizes = self.file.metadata().row_groups().iter().map(|group| group.num_rows().max(0) as At);
        let firsts =
            sizes.scan(0, |next: &mut At, size| Some((std::mem::replace(next, next.saturating_add(size)), size)));
        let mine = share.of(0..self.file.num_row_groups() as u64);
        let groups: Vec<_> = firsts.enumerate().filter(|group| mine.contains(&(group.0 as u64))).collect();
        let read = |visitor: &mut Box<dyn Visitor + '_>, (group, (first, size))| {
            self.read_group(group, first..At::saturating_add(first, size), budget, &mut **visitor)
        };
        let outputs: Vec<_> = groups.into_par_iter().map_init(new, read).collect();
        Ok(outputs.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
    }
}

impl Parquet {
    fn read_group(
        &self,
        group: usize,
        rows: std::ops::Range<At>,
        budget: &Budget,
        visitor: &mut dyn Visitor,
    ) -> Result<Vec<Piece>, Halt> {
        let mut wanted = visitor.columns();
        wanted.sort_unstable();
        wanted.dedup();
        let open = |&column: &usize| {
            let unreadable = || {
                Remark::new(
                    format!("the column {} is nested, or has a type that no term has", quoted(&self.names[column])),
                    "",
                )
            };
            let (leaf, meaning) = self.columns[column].ok_or_else(unreadable)?;
            Ok((column, meaning, guarded(|| self.file.get_row_group(group)?.get_column_reader(leaf))?))
        };
        let mut readers: Vec<_> = wanted.iter().map(open).collect::<Result<_, Halt>>()?;
        let slice = |first: At| {
            budget.check()?;
            let count = (rows.end - first).min(ROWS_PER_SLICE as At) as usize;
            let mut decoded: Vec<Vec<Decoded>> = std::iter::repeat_with(Vec::new).take(self.names.len()).collect();
            for (column, meaning, reader) in &mut readers {
                let decode = |(stored, at)| {
                    Decoded::new(stored, *meaning).map_err(|cause| Remark::new(cause, "").cell(at, *column))
                };
                decoded[*column] =
                    guarded(|| read(reader, count))?.into_iter().zip(first..).map(decode).collect::<Result<_, _>>()?;
            }
            let visited =
                (0..count).try_for_each(|row| visitor.row(first + row as At, &|column| decoded[column][row].cell()));
            let output = visitor.finish();
            visited.map(|()| output)
        };
        rows.clone().step_by(ROWS_PER_SLICE).map(slice).collect()
    }
}

fn read(reader: &mut ColumnReader, count: usize) -> Result<Vec<Stored>, ParquetError> {
    use ColumnReader::*;
    match reader {
        BoolColumnReader(reader) => read_as(reader, count, Stored::Truth),
        Int32ColumnReader(reader) => read_as(reader, count, |integer| Stored::Integer(integer.into(), 32)),
        Int64ColumnReader(reader) => read_as(reader, count, |integer| Stored::Integer(integer.into(), 64)),
        Int96ColumnReader(reader) => read_as(reader, count, |time| {
            const EPOCH_JULIAN_DAY: i128 = 2_440_588;
            let [low, high, day] = [0, 1, 2].map(|word| i128::from(time.data()[word]));
            Stored::Integer((day - EPOCH_JULIAN_DAY) * 86_400_000_000_000 + (high << 32 | low), 96)
        }),
        // By way of its shortest spelling, so that 0.1 stays 0.1.
        FloatColumnReader(reader) => {
            read_as(reader, count, |float| Stored::Float(float.to_string().parse().unwrap_or(f64::NAN)))
        }
        DoubleColumnReader(reader) => read_as(reader, count, Stored::Float),
        ByteArrayColumnReader(reader) => read_as(reader, count, Stored::Bytes),
        FixedLenByteArrayColumnReader(reader) => read_as(reader, count, |bytes| Stored::Bytes(bytes.into())),
    }
}

/// Exactly `count` values, nulls included.
fn read_as<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    count: usize,
    store: impl Fn(T::T) -> Stored,
) -> Result<Vec<Stored>, ParquetError> {
    let mut levels = Vec::new();
    let mut values = Vec::with_capacity(count);
    reader.read_records(count, Some(&mut levels), None, &mut values)?;
    let mut values = values.into_iter().map(store);
    let stored: Vec<_> = match levels.is_empty() {
        true => values.collect(),
        false => levels.iter().map_while(|&level| if level > 0 { values.next() } else { Some(Stored::Null) }).collect(),
    };
    (stored.len() == count).then_some(stored).ok_or_else(|| ParquetError::EOF("a column has too few values".into()))
}

/// A value, decoded as far as it takes to lend a [`Cell`].
enum Decoded {
    Cell(Cell<'static>),
    Text(ByteArray),
    Term(ByteArray),
}

impl Decoded {
    fn new(stored: Stored, meaning: Meaning) -> Result<Self, String> {
        let number = |number| Self::Cell(Cell::Number(number));
        let integer = |integer: i128| {
            i64::try_from(integer)
                .map_or_else(|_| numeral::value(&integer.to_string()), |small| Ok(Number::Small(small)))
        };
        Ok(match (stored, meaning) {
            (Stored::Null, _) => Self::Cell(Cell::Null),
            (Stored::Truth(truth), _) => Self::Cell(Cell::Text(if truth { b"true" } else { b"false" })),
            (Stored::Float(float), _) if float.is_nan() => Self::Cell(Cell::Null),
            (Stored::Float(float), _) => Number::from_f64(float)
                .map_or(Self::Cell(Cell::Text(if float < 0.0 { b"-inf" } else { b"inf" })), number),
            (Stored::Integer(count, _), Meaning::Time(unit, precision)) => {
                Self::Cell(Cell::Time(Moment { nanoseconds: count * unit, precision }))
            }
            (Stored::Integer(bits, width), Meaning::Unsigned) => number(integer(bits & ((1 << width) - 1))?),
            (Stored::Integer(digits, _), Meaning::Decimal(scale)) => number(match 10_i128.checked_pow(scale) {
                Some(one) if digits % one == 0 => integer(digits / one)?,
                _ => numeral::value(&format!("{digits}e-{scale}"))?,
            }),
            (Stored::Integer(value, _), _) => number(integer(value)?),
            (Stored::Bytes(bytes), Meaning::Decimal(_)) => {
                return Self::new(Stored::Integer(big_endian(bytes.data())?, 128), meaning);
            }
            (Stored::Bytes(bytes), Meaning::Uuid) => {
                let digits =
                    |(place, byte)| format!("{}{byte:02x}", if matches!(place, 4 | 6 | 8 | 10) { "-" } else { "" });
                Self::Text(bytes.data().iter().enumerate().map(digits).collect::<String>().into_bytes().into())
            }
            (Stored::Bytes(bytes), _) if str::from_utf8(bytes.data()).is_err() => {
                return Err(format!("{} is not UTF-8 text", quoted(bytes.data())));
            }
            (Stored::Bytes(bytes), Meaning::Terms) => Self::Term(bytes),
            (Stored::Bytes(bytes), _) => Self::Text(bytes),
        })
    }

    fn cell(&self) -> Cell<'_> {
        match self {
            Self::Cell(cell) => cell.clone(),
            Self::Text(bytes) => Cell::Text(bytes.data()),
            Self::Term(bytes) => Cell::Untyped(bytes.data()),
        }
    }
}

fn big_endian(bytes: &[u8]) -> Result<i128, String> {
    let sign = -i128::from(bytes.first().is_some_and(|&first| first >= 0x80));
    let value = bytes.iter().try_fold(sign, |value, &byte| value.checked_mul(256)?.checked_add(byte.into()));
    value.ok_or_else(|| "a decimal has more than 38 digits".into())
}
