//! A result in slices, in the order of terms, so that writing it takes little more room than each worker's share.

use crate::Worker;
use crate::holdings::size;
use crate::layout::Place;
use crate::wire::Parcel;
use crate::worker::{pieces, stopped};
use rayon::prelude::*;
use std::ops::Range;
use templog_limits::Stop;
use templog_lower::Failure;
use templog_model::{Batch, Relation, Table, Value, Values};

/// Sorting a slice takes a few times its size, which is then still a small part of a share.
const SLICES_PER_WORKER: usize = 64;

/// A slice of fewer intervals is not worth an exchange.
const LEAST_SLICE: u128 = 1 << 12;

/// With this many samples for each, few slices are even half again as large as the mean.
const SAMPLES_PER_SLICE: usize = 32;

/// Whose rows are cut into slices.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// All workers'. Each must take every slice, and only worker 0 finds rows in it.
    Everyone,
    /// This worker's, with no word to the others.
    Own,
}

/// One worker's rows of each slice, packed.
pub struct Slices<'a> {
    worker: Worker<'a>,
    scope: Scope,
    arity: usize,
    parcels: std::vec::IntoIter<Vec<Vec<u8>>>,
}

impl<'a> Worker<'a> {
    /// Cuts `share`, or the union of everyone's, into slices of about one size.
    pub fn slices(self, share: Relation, scope: Scope) -> Result<Slices<'a>, Failure> {
        let arity = share.arity();
        let own = size(share.parts());
        let samples = match scope {
            Scope::Own => sample(&share, own, 1),
            Scope::Everyone => {
                let samples = sample(&share, self.sum(&[own])?[0], self.link.count());
                self.copy(arity, &[samples], Place::Everywhere)?
            }
        };
        let mut starts: Vec<_> = samples.iter().map(|row| row.0).collect();
        starts.sort_unstable_by(|a, b| self.values.compare_tuples(a, b));
        let starts: Vec<_> = starts.into_iter().step_by(SAMPLES_PER_SLICE).skip(1).collect();

        // Each table is dropped once it is packed, and is larger than its parcels.
        let pack_table = |table: Table| -> Vec<_> {
            pieces(&table, SLICES_PER_WORKER).map(|rows| self.pack(&table, rows, &starts)).collect()
        };
        let packed: Result<Vec<_>, _> = share.into_parts().into_par_iter().flat_map(pack_table).collect();
        let mut parcels = vec![Vec::new(); starts.len() + 1];
        for piece in packed.map_err(stopped)? {
            std::iter::zip(&mut parcels, piece).for_each(|(slice, parcel)| slice.extend(parcel));
        }
        Ok(Slices { worker: self, scope, arity, parcels: parcels.into_iter() })
    }

    /// The parcel of `rows` for each slice. `starts` has the first tuple of each slice but the first.
    fn pack(self, table: &Table, rows: Range<usize>, starts: &[&[Value]]) -> Result<Vec<Option<Vec<u8>>>, Stop> {
        self.budget.check()?;
        let mut parcels: Vec<_> = (0..=starts.len()).map(|_| Parcel::default()).collect();
        for (tuple, times) in rows.map(|row| (table.tuple(row), table.times(row))) {
            let slice = starts.partition_point(|start| self.values.compare_tuples(start, tuple).is_le());
            parcels[slice].push(tuple, times, self.values);
        }
        Ok(parcels.into_iter().map(Parcel::seal).collect())
    }
}

impl Iterator for Slices<'_> {
    /// A slice has terms of its own, which end with it.
    type Item = Result<(Relation, Values), Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        let parcels = self.parcels.next()?;
        let values = Values::default();
        let worker = Worker { values: &values, ..self.worker };
        let slice = match self.scope {
            Scope::Own => worker.unpack(self.arity, parcels, Vec::new()),
            Scope::Everyone => {
                parcels.into_iter().for_each(|parcel| worker.link.send(0, parcel));
                worker.receive(self.arity, Vec::new())
            }
        };
        Some(slice.map(|slice| (slice.into(), values)))
    }
}

/// The tuples of evenly spaced intervals of `share`, one of several `shares` that have `total` intervals.
fn sample(share: &Relation, total: u128, shares: usize) -> Table {
    let slices = total.div_ceil(LEAST_SLICE).clamp(1, (SLICES_PER_WORKER * shares) as u128);
    let stride = total.div_ceil(slices * SAMPLES_PER_SLICE as u128) as usize;
    let mut batch = Batch::default();
    let mut passed = 0;
    for (tuple, times) in share.iter() {
        passed += times.stored_intervals();
        if passed >= stride {
            batch.push(tuple, times.hull().unwrap_or_default());
            passed %= stride;
        }
    }
    Table::from_batch(share.arity(), batch)
}
