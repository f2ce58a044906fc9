//! Writing a model: all of it from worker 0, or a part from each worker.

use crate::Worker;
use crate::slices::Scope;
use std::io::Write;
use std::sync::Arc;
use templog_io::{Format, Style, WriteError};
use templog_lower::Failure;
use templog_model::{Model, Relation, Table};

/// A model of up to this many intervals is gathered whole, so that a failure writes none of it.
const SMALL_MODEL: u128 = 1 << 16;

/// The last line of a result that lacks its end. No format that is written in slices can read it.
const CUT_SHORT: &str = "… cut short: the run failed here\n";

/// Why a model was not written.
pub enum PrintError {
    /// The rows did not arrive.
    Cluster(Failure),
    /// They could not be written.
    Write(WriteError),
}

impl From<Failure> for PrintError {
    fn from(failure: Failure) -> Self {
        Self::Cluster(failure)
    }
}

impl Worker<'_> {
    /// Lets the one worker that has an `out` write all the shares, which have so many `intervals` between them.
    pub fn write_all(
        self,
        mut share: Model,
        intervals: u128,
        style: Style,
        out: Option<&mut dyn Write>,
    ) -> Result<(), PrintError> {
        let wants_slices = out.is_some() && intervals > SMALL_MODEL && has_lines(style);
        let mut printer = Printer { worker: self, style, out: out.map(|out| out as _) };
        if self.sum(&[wants_slices.into()])?[0] > 0 {
            return printer.write_slices(share, Scope::Everyone).inspect_err(|_| printer.cut_short());
        }
        for relation in share.relations.values_mut() {
            *relation = self.gather(take(relation))?;
        }
        printer.write(&share)
    }

    /// Writes this worker's share. Sorting it whole is the faster way, and slices are for when there is no room for that.
    pub fn write_own(self, share: Model, style: Style, out: &mut dyn Write) -> Result<(), PrintError> {
        // The rows are copied into batches, and those into a table.
        let sorting_bytes = |share: &Relation| {
            let intervals: usize = share.parts().iter().map(Table::stored_intervals).sum();
            2 * intervals as u64 * (4 * share.arity() as u64 + 20)
        };
        let most = share.relations.values().map(sorting_bytes).max().unwrap_or(0);
        let mut printer = Printer { worker: self, style, out: Some(out) };
        if has_lines(style) && most > 0 && !self.budget.has_room(most) {
            printer.write_slices(share, Scope::Own)
        } else {
            printer.write(&share)
        }
    }
}

/// Whether a result in this style is a heading and then lines that do not depend on each other.
fn has_lines(style: Style) -> bool {
    matches!(style.format, Format::Text | Format::Csv | Format::Jsonl)
}

fn take(share: &mut Relation) -> Relation {
    std::mem::replace(share, Relation::empty(share.arity()))
}

struct Printer<'a> {
    worker: Worker<'a>,
    /// It `continues` once anything has been written.
    style: Style,
    /// A worker that only sends its rows has none.
    out: Option<&'a mut dyn Write>,
}

impl Printer<'_> {
    fn write_slices(&mut self, mut model: Model, scope: Scope) -> Result<(), PrintError> {
        model.relations.sort_keys();
        // Every slice is a model of all the predicates, since a table's columns depend on them all.
        let shares: Vec<_> = model.relations.values_mut().map(take).collect();
        let worker = self.worker;
        for (position, share) in shares.into_iter().enumerate() {
            for slice in worker.slices(share, scope)? {
                let (relation, values) = slice?;
                model.relations[position] = relation;
                model.values = Arc::new(values);
                self.write(&model)?;
            }
            take(&mut model.relations[position]);
        }
        Ok(())
    }

    fn write(&mut self, model: &Model) -> Result<(), PrintError> {
        let Some(out) = &mut self.out else { return Ok(()) };
        let written = templog_io::write_model(model, &self.style, self.worker.budget, out);
        self.style.continues = true;
        written.and_then(|()| out.flush().map_err(WriteError::Io)).map_err(PrintError::Write)
    }

    fn cut_short(&mut self) {
        if let Some(out) = self.out.as_mut().filter(|_| self.style.continues) {
            // The failure that led here is the one to report.
            let _ = out.write_all(CUT_SHORT.as_bytes()).and_then(|()| out.flush());
        }
    }
}
