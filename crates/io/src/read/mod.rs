//! Reading the table of an `#input` into a relation.
//!
//! Each format cuts its file into pieces and shows their rows to a visitor, in parallel. What can only be decided
//! from a whole column, such as the order of day and month, is asked when a cell first needs it: the load stops, a
//! survey finds the answer, and the load starts again. A clean file is therefore read once.

mod chunks;
mod data;
mod date;
mod delimited;
mod encoding;
mod json;
mod load;
mod options;
#[cfg(feature = "parquet")]
mod parquet;
mod plan;
mod report;
mod survey;
mod symbols;
mod table;
mod time;
mod value;

pub use data::Data;
pub use report::{Place, ReadError};

use load::{Context, Load, Piece};
use options::Options;
use plan::Plan;
use report::{Halt, Remark, Remarks};
use survey::Conventions;
use table::{Share, Table};
use templog_limits::Budget;
use templog_model::{Batch, Relation, Value, Values};
use templog_syntax::{Clock, Diagnostic, Input, Timeline};
use templog_time::Instant;

/// Reads one `#input`, in the current thread pool.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    /// The directive. Its path is ignored.
    pub input: &'a Input,
    /// What to read.
    pub data: &'a Data,
    /// The program's clock.
    pub clock: Option<Clock>,
    /// The program's timeline.
    pub timeline: Timeline,
    /// Where the cells' values go.
    pub values: &'a Values,
    /// The limits.
    pub budget: &'a Budget,
}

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
        let mut options = Options::parse(self.input, self.clock.is_some()).map_err(ReadError::Invalid)?;
        loop {
            let mut remarks = Remarks::default();
            let source = Table::prepare(self, &options, &mut remarks).map_err(|halt| self.error(halt, None))?;
            let result = Table::open(self, &options, &source, &mut remarks).and_then(|table| {
                let plan = Plan::new(self.input, &options, table.header(), table.width())?;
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
            let commas_may_be_decimal = table.commas_may_be_decimal();
            let context =
                Context { reader: self, plan, options, conventions: &conventions, commas_may_be_decimal, sought };
            match table.scan(share, self.budget, &|| Load::new(context)) {
                Err(Halt::Ask(question)) => conventions.decide(*question, table, self.budget)?,
                Err(Halt::Found(at)) => return Ok(Outcome::Found(table.place(self.data.name(), at)?)),
                result => break result?,
            }
        };
        pieces.iter_mut().for_each(|piece| remarks.absorb(std::mem::take(&mut piece.remarks)));
        if share.count == 1 && pieces.iter().all(|piece| piece.batch.is_empty()) {
            remarks.add_for_file(plan.why_empty(pieces.iter().any(|piece| piece.passed_over)));
        }
        let describe = |remark: Remark| self.diagnostic(remark, Some(table.source()));
        Ok(Outcome::Read(pieces, remarks.into_sorted().map(describe).collect()))
    }
}
