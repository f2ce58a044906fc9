//! What the workers do together. Every worker must make the same calls, in the same order.

use crate::Link;
use crate::layout::Place;
use crate::wire::{Owners, Parcel, Reader, Writer};
use rayon::prelude::*;
use std::ops::Range;
use templog_limits::{Budget, Stop};
use templog_lower::Failure;
use templog_model::{Batch, Relation, Table, TableBuilder, Value, Values};
use templog_syntax::{Diagnostic, SourceId, Span};
use templog_time::TimeRef;

/// About how many intervals one parcel has.
const PARCEL_INTERVALS: usize = 1 << 13;

/// One of the workers.
#[derive(Clone, Copy)]
pub struct Worker<'a> {
    /// Its connection to the others.
    pub link: &'a Link,
    /// Its own numbering of terms.
    pub values: &'a Values,
    /// Its limits.
    pub budget: &'a Budget,
}

pub(crate) fn stopped(stop: Stop) -> Failure {
    Failure::Stopped(stop, None)
}

/// Runs of the table's rows, each of which fills about this many `parcels`.
pub(crate) fn pieces(table: &Table, parcels: usize) -> impl ParallelIterator<Item = Range<usize>> {
    let rows = (PARCEL_INTERVALS * parcels * table.len() / table.stored_intervals().max(1)).max(1);
    (0..table.len()).into_par_iter().step_by(rows).map(move |first| first..table.len().min(first + rows))
}

fn garbled() -> Failure {
    let error = Diagnostic::new("another process sent a message that makes no sense");
    Failure::Invalid(error.help("run the same build of templog on every host"))
}

impl Worker<'_> {
    /// Whether it is worker 0.
    pub fn is_first(self) -> bool {
        self.link.index() == 0
    }

    /// Waits for the others.
    pub fn wait(self) -> Result<(), Failure> {
        self.link.deliver().map(drop).map_err(stopped)
    }

    /// Each of `numbers`, added up over the workers.
    pub fn sum(self, numbers: &[u128]) -> Result<Vec<u128>, Failure> {
        let mut sums = vec![0; numbers.len()];
        for bytes in self.tell_all(numbers.iter().flat_map(|number| number.to_le_bytes()).collect())? {
            std::iter::zip(&mut sums, bytes.as_chunks().0).for_each(|(sum, part)| *sum += u128::from_le_bytes(*part));
        }
        Ok(sums)
    }

    /// The first worker whose `digest` is not this one's.
    pub fn dissenter(self, digest: u64) -> Result<Option<usize>, Failure> {
        Ok(self.list(digest.into())?.into_iter().position(|theirs| theirs != digest.into()))
    }

    /// Fails, in all alike, if any worker has an error: with that of the least rank, and among those the first worker's.
    pub fn first_error(self, own: Option<(usize, Diagnostic)>) -> Result<(), Failure> {
        const NONE: u128 = u128::MAX;
        let ranks = self.list(own.as_ref().map_or(NONE, |(rank, _)| *rank as u128))?;
        let Some((_, first)) = ranks.into_iter().zip(0..).filter(|(rank, _)| *rank != NONE).min() else {
            return Ok(());
        };
        let chosen = own.filter(|_| first == self.link.index()).map(|(_, error)| error);
        Err(self.pool(chosen.as_slice())?.pop().map_or_else(garbled, Failure::Invalid))
    }

    /// Each worker's `number`, in their order.
    fn list(self, number: u128) -> Result<Vec<u128>, Failure> {
        let mut numbers = vec![0; self.link.count()];
        numbers[self.link.index()] = number;
        self.sum(&numbers)
    }

    /// The bytes that all workers have sent to each other so far, without timely's headers and progress reports.
    pub fn bytes_exchanged(self) -> Result<u128, Failure> {
        Ok(self.sum(&[self.link.sent().into()])?[0])
    }

    /// Every worker's `diagnostics`, in order and without repeats.
    pub fn pool(self, diagnostics: &[Diagnostic]) -> Result<Vec<Diagnostic>, Failure> {
        let mut writer = Writer::default();
        diagnostics.iter().for_each(|diagnostic| write_diagnostic(&mut writer, diagnostic));
        let mut all = Vec::new();
        for bytes in self.tell_all(writer.0)? {
            let mut reader = Reader(&bytes);
            while !reader.0.is_empty() {
                all.push(read_diagnostic(&mut reader).ok_or_else(garbled)?);
            }
        }
        all.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
        all.dedup();
        Ok(all)
    }

    /// On worker 0 the union of everyone's `share`, and elsewhere nothing.
    pub fn gather(self, share: Relation) -> Result<Relation, Failure> {
        let batches = self.send(share.parts(), Place::First)?;
        let arity = share.arity();
        drop(share);
        Ok(self.receive(arity, batches)?.into())
    }

    /// The row of anyone's `share` that is least in the order of terms.
    pub fn least(self, share: &Relation) -> Result<Relation, Failure> {
        self.choose(share, |relation| relation.iter().min_by(|a, b| self.values.compare_tuples(a.0, b.0)))
    }

    /// The row that `pick` takes from all the rows that it takes from each worker's `share`.
    pub(crate) fn choose(
        self,
        share: &Relation,
        pick: impl Fn(&Relation) -> Option<(&[Value], TimeRef<'_>)>,
    ) -> Result<Relation, Failure> {
        let picked = |relation: &Relation| {
            let mut table = TableBuilder::new(relation.arity());
            pick(relation).into_iter().for_each(|(tuple, times)| table.push(tuple, times));
            table.finish()
        };
        Ok(picked(&self.copy(share.arity(), &[picked(share)], Place::Everywhere)?.into()).into())
    }

    /// This worker's part of the union of everyone's `tables`, laid out by `place`.
    pub(crate) fn copy(self, arity: usize, tables: &[Table], place: Place) -> Result<Table, Failure> {
        self.receive(arity, self.send(tables, place)?)
    }

    /// Sends the rows that belong elsewhere, and returns those that belong here. [`Self::receive`] must follow.
    pub(crate) fn send(self, tables: &[Table], place: Place) -> Result<Vec<Batch>, Failure> {
        let ways = if matches!(place, Place::Column(_)) { self.link.count() } else { 1 };
        let pieces = tables.par_iter().flat_map(|table| pieces(table, ways).map(move |rows| (table, rows)));
        let kept = pieces.map(|(table, rows)| self.budget.check().map(|()| self.route(table, rows, place)));
        kept.collect::<Result<_, _>>().map_err(stopped)
    }

    /// Merges what the others have sent with the rows that were `kept`.
    pub(crate) fn receive(self, arity: usize, kept: Vec<Batch>) -> Result<Table, Failure> {
        self.unpack(arity, self.link.deliver().map_err(stopped)?, kept)
    }

    /// Merges the rows of `parcels` with those that were `kept`.
    pub(crate) fn unpack(self, arity: usize, parcels: Vec<Vec<u8>>, mut kept: Vec<Batch>) -> Result<Table, Failure> {
        let opened = parcels.into_par_iter().map(|bytes| Parcel::open(&bytes, arity, self.values));
        kept.extend(opened.collect::<Option<Vec<_>>>().ok_or_else(garbled)?);
        Table::from_batches(arity, kept, self.budget).map_err(stopped)
    }

    fn route(self, table: &Table, rows: Range<usize>, place: Place) -> Batch {
        let own = self.link.index();
        let count = self.link.count();
        let mut kept = Batch::default();
        let mut owners = Owners::default();
        let mut parcels: Vec<_> = (0..count).map(|_| Parcel::default()).collect();
        for (tuple, times) in rows.map(|row| (table.tuple(row), table.times(row))) {
            let to = match place {
                Place::Column(column) => owners.of(tuple[column], self.values, count),
                Place::First => 0,
                Place::Everywhere => own,
            };
            if to == own {
                kept.push_set(tuple, times);
            }
            // This worker's own parcel is the one for everybody else.
            if to != own || (place == Place::Everywhere && count > 1) {
                parcels[to].push(tuple, times, self.values);
            }
        }
        for (to, bytes) in parcels.into_iter().enumerate().filter_map(|(to, parcel)| Some((to, parcel.seal()?))) {
            if to == own {
                (0..count).filter(|&other| other != own).for_each(|other| self.link.send(other, bytes.clone()));
            } else {
                self.link.send(to, bytes);
            }
        }
        kept
    }

    fn tell_all(self, bytes: Vec<u8>) -> Result<Vec<Vec<u8>>, Failure> {
        (0..self.link.count()).for_each(|to| self.link.send(to, bytes.clone()));
        self.link.deliver().map_err(stopped)
    }
}

fn write_diagnostic(writer: &mut Writer, diagnostic: &Diagnostic) {
    let Span { source, start, end } = diagnostic.span.unwrap_or_default();
    [diagnostic.span.is_some().into(), source.0, start, end].into_iter().for_each(|word| writer.number(word.into()));
    writer.bytes(diagnostic.message.as_bytes());
    writer.bytes(diagnostic.help.as_deref().unwrap_or_default().as_bytes());
}

fn read_diagnostic(reader: &mut Reader<'_>) -> Option<Diagnostic> {
    let mut word = || u32::try_from(reader.number()?).ok();
    let has_span = word()? != 0;
    let span = Span { source: SourceId(word()?), start: word()?, end: word()? };
    let message = reader.text()?.into();
    let help = reader.text()?;
    Some(Diagnostic { message, span: has_span.then_some(span), help: (!help.is_empty()).then(|| help.into()) })
}
