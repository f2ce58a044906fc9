//! Finding the instances of a gate that start or stop holding when one tuple flips.

use super::circuit::{Circuit, Read, SignalId, Step};
use super::signal::State;
use crate::context::Context;
use crate::data::{Frozen, Index, Rows, Store, with_tuple};
use crate::join::Pattern;
use templog_limits::Stop;
use templog_lower::Term;
use templog_model::Value;

/// A join against what is on now.
pub(super) struct Firing<'a> {
    pub cx: &'a Context<'a>,
    pub circuit: &'a Circuit,
    pub stores: &'a [Store],
    pub states: &'a [State],
    /// The row that has flipped. It is in its signal's indexes, whichever way it went.
    pub flipped: usize,
    pub head: &'a [Term],
    /// The head of each instance found, end to end.
    pub heads: &'a mut Vec<Value>,
    pub count: usize,
    /// The rows that it has visited.
    pub steps: u64,
}

/// The tuple of a row of `signal`.
#[inline]
pub(super) fn tuple<'a>(circuit: &'a Circuit, stores: &'a [Store], signal: SignalId, row: usize) -> &'a [Value] {
    match &circuit.signals[signal].input {
        Some(frozen) => frozen.table.tuple(row),
        None => stores[signal].tuple(row),
    }
}

impl Firing<'_> {
    pub fn join(&mut self, mut steps: &[Step], bindings: &mut [Value]) -> Result<(), Stop> {
        let values = self.cx.values;
        if !self.passes_tests(&mut steps, bindings) {
            return Ok(());
        }
        match steps.split_off_first() {
            Some(Step::Scan { read, index, key, patterns }) => {
                let circuit = self.circuit;
                let stores = self.stores;
                let index = &self.states[read.signal].indexes[*index];
                for &row in with_tuple(key, bindings, values, |key| index.rows(key)) {
                    if read.sees_flip.is_none() || self.is_on(*read, row as usize) {
                        self.extend(patterns, tuple(circuit, stores, read.signal, row as usize), steps, bindings)?;
                    }
                }
            }
            Some(Step::Table { read, table, index, key, patterns }) => {
                let table = &table.table;
                let value = |column: usize| key[column].value(bindings, values);
                let rows = index.as_ref().map_or(Rows::Range(0..table.len()), |index| index.find(table, value));
                for row in (0..rows.len()).map(|position| rows.get(position)) {
                    if read.is_none_or(|read| self.is_on(read, row)) {
                        self.extend(patterns, table.tuple(row), steps, bindings)?;
                    } else {
                        self.steps += 1;
                    }
                }
            }
            _ => self.found(bindings),
        }
        self.cx.budget.check()
    }

    /// Takes the steps up to the next scan, and returns whether all of them hold.
    #[inline(always)]
    fn passes_tests(&self, steps: &mut &[Step], bindings: &mut [Value]) -> bool {
        loop {
            let holds = match steps.first() {
                Some(Step::Test(test)) => test.holds(bindings, self.cx),
                Some(Step::Probe { read, terms, index, wants_on }) => {
                    let row = match (&self.circuit.signals[read.signal].input, index) {
                        (None, _) => with_tuple(
                            terms,
                            bindings,
                            self.cx.values,
                            #[inline(always)]
                            |tuple| self.stores[read.signal].find(tuple),
                        ),
                        (Some(frozen), None) => (!frozen.table.is_empty()).then_some(0),
                        (Some(frozen), Some(index)) => self.input_row(frozen, index, terms, bindings),
                    };
                    row.is_some_and(|row| self.is_on(*read, row)) == *wants_on
                }
                _ => return true,
            };
            if !holds {
                return false;
            }
            *steps = &steps[1..];
        }
    }

    fn input_row(&self, frozen: &Frozen, index: &Index, terms: &[Term], bindings: &[Value]) -> Option<usize> {
        let rows = index.find(&frozen.table, |column| terms[column].value(bindings, self.cx.values));
        (rows.len() > 0).then(|| rows.get(0))
    }

    #[inline(always)]
    fn extend(
        &mut self,
        patterns: &[(usize, Pattern)],
        tuple: &[Value],
        mut rest: &[Step],
        bindings: &mut [Value],
    ) -> Result<(), Stop> {
        self.steps += 1;
        let matches = Pattern::all_match(patterns, tuple, bindings, self.cx.values);
        if !matches || !self.passes_tests(&mut rest, bindings) {
            return Ok(());
        }
        if rest.is_empty() {
            self.found(bindings);
            return Ok(());
        }
        self.join(rest, bindings)
    }

    #[inline]
    fn found(&mut self, bindings: &[Value]) {
        self.heads.extend(self.head.iter().map(|term| term.value(bindings, self.cx.values)));
        self.count += 1;
    }

    #[inline]
    fn is_on(&self, read: Read, row: usize) -> bool {
        self.states[read.signal].on[row] != (read.sees_flip == Some(false) && row == self.flipped)
    }
}
