//! Reading the table of an `#input` into a relation.
//!
//! The modules lie as the data flows, and each uses only those above it.
//!
//! | module | job |
//! | --- | --- |
//! | `options`, `report`, `halt` | what the directive says; errors and warnings; why a pass ends early |
//! | `bytes` | from a path to bytes, decompressed and decoded |
//! | `reader`, `plan` | what is read, and which columns |
//! | `cells` | the cells, rows and visitors that all formats share |
//! | `formats` | from bytes to rows of cells |
//! | `values` | from cells to terms and instants |
//! | `facts` | from those to batches of facts |
//!
//! Each format cuts its file into pieces and shows their rows to a visitor, in parallel. What can only be decided
//! from a whole column, such as the order of day and month, is asked when a cell first needs it: the load stops, a
//! survey finds the answer, and the load starts again. A clean file is therefore read once.

mod bytes;
mod cells;
mod facts;
mod formats;
mod halt;
mod options;
mod plan;
mod reader;
mod report;
mod values;

pub use bytes::data::Data;
pub use reader::Reader;
pub use report::{Place, ReadError};

use cells::{Piece, Share};
use facts::load::Load;
use formats::{Source, Table, format_names};
use halt::Halt;
use options::Options;
use plan::Plan;
use report::{Remark, Remarks};
use templog_model::{Batch, Relation, Value};
use templog_syntax::Diagnostic;
use templog_time::Instant;
use values::Context;
use values::survey::Conventions;

/// What an `#input` gives.
#[derive(Debug)]
pub struct Loaded {
    /// The facts, not clipped to the timeline or to any window.
    pub relation: Relation,
    /// The guesses that the user should know of.
    pub warnings: Vec<Diagnostic>,
}

/// How a pass over a table ended.
enum Outcome {
    Read(Vec<Piece>, Vec<Diagnostic>),
    Found(Place),
}

impl Reader<'_> {
    /// Reads every row.
    pub fn read(&self) -> Result<Loaded, ReadError> {
        self.read_share(0, 1)
    }

    /// Reads share `index` of `count`, from 0. Each row is in exactly one share, and means what it does in the whole.
    pub fn read_share(&self, index: usize, count: usize) -> Result<Loaded, ReadError> {
        let (batches, warnings) = self.read_batches(index, count)?;
        let relation = Relation::from_batches(self.input.columns.len(), batches, self.budget)?;
        Ok(Loaded { relation, warnings })
    }

    /// The rows of a share, not yet sorted into a relation, and the warnings.
    pub fn read_batches(&self, index: usize, count: usize) -> Result<(Vec<Batch>, Vec<Diagnostic>), ReadError> {
        assert!(index < count, "there is no share {index} of {count}");
        let Outcome::Read(pieces, warnings) = self.pass(Share { index, count }, None)? else {
            unreachable!("nothing was sought")
        };
        Ok((pieces.into_iter().map(|piece| piece.batch).collect(), warnings))
    }

    /// The first row that gives `tuple` at `instant`. It reads the table again, so loading need keep no record.
    pub fn locate(&self, tuple: &[Value], instant: Instant) -> Result<Option<Place>, ReadError> {
        Ok(match self.pass(Share::ALL, Some((tuple, instant)))? {
            Outcome::Found(place) => Some(place),
            Outcome::Read(..) => None,
        })
    }

    fn pass(&self, share: Share, sought: Option<(&[Value], Instant)>) -> Result<Outcome, ReadError> {
        let mut options =
            Options::parse(self.input, self.clock.is_some(), &format_names()).map_err(ReadError::Invalid)?;
        loop {
            let mut remarks = Remarks::default();
            let source = Source::new(self, &options, &mut remarks).map_err(|halt| self.error(halt, None))?;
            let result = source.open(self, &options, &mut remarks).and_then(|table| {
                let plan = Plan::new(self.input, &options, table.format.header(), table.format.width())?;
                self.load(&table, &plan, &options, share, sought, remarks)
            });
            match result {
                Err(Halt::NotUtf8) if !options.known_not_utf8 => options.known_not_utf8 = true,
                result => return result.map_err(|halt| self.error(halt, Some(&source))),
            }
        }
    }

    fn load(
        &self,
        table: &Table<'_>,
        plan: &Plan,
        options: &Options,
        share: Share,
        sought: Option<(&[Value], Instant)>,
        mut remarks: Remarks,
    ) -> Result<Outcome, Halt> {
        let mut conventions = Conventions::default();
        let mut pieces = loop {
            let commas_may_be_decimal = table.format.commas_may_be_decimal();
            let context =
                Context { reader: self, plan, options, conventions: &conventions, commas_may_be_decimal, sought };
            match table.scan(share, self.budget, &|| Box::new(Load::new(context))) {
                Err(Halt::Ask(question)) => conventions.decide(*question, table, self.budget)?,
                Err(Halt::Found(at)) => return Ok(Outcome::Found(table.source.place(self.data.name(), at)?)),
                result => break result?,
            }
        };
        pieces.iter_mut().for_each(|piece| remarks.absorb(std::mem::take(&mut piece.remarks)));
        if share.count == 1 && pieces.iter().all(|piece| piece.batch.is_empty()) {
            remarks.add_for_file(plan.why_empty(pieces.iter().any(|piece| piece.passed_over)));
        }
        let describe = |remark: Remark| self.diagnostic(remark, Some(table.source));
        Ok(Outcome::Read(pieces, remarks.into_sorted().map(describe).collect()))
    }

    fn error(&self, halt: Halt, source: Option<&Source>) -> ReadError {
        let remark = match halt {
            Halt::Stopped(stop) => return stop.into(),
            Halt::Fault(remark) => *remark,
            Halt::NotUtf8 => Remark::new("some text is not UTF-8", ""),
            Halt::Ask(_) | Halt::Answer(_) | Halt::Found(_) => unreachable!("whoever starts such a pass ends it"),
        };
        ReadError::Invalid(self.diagnostic(remark, source))
    }

    fn diagnostic(&self, remark: Remark, source: Option<&Source>) -> Diagnostic {
        let name = self.data.name();
        let message = remark.message;
        let message = match (remark.at.and_then(|at| source?.line(at).ok()), remark.column) {
            (Some(line), Some(column)) => format!("{name}:{line}: column {}: {message}", column + 1),
            (Some(line), None) => format!("{name}:{line}: {message}"),
            (None, _) => format!("{name}: {message}"),
        };
        Diagnostic { message, span: Some(self.input.span), help: Some(remark.help).filter(|help| !help.is_empty()) }
    }
}
