//! Finding the rows of an atom: those of one key, and among them those that the demand and the comparisons allow.

use super::plan::Node;
use super::ranges::Ranges;
use super::run::Next;
use super::visit::{HasRows, Hits};
use super::{Flow, Pattern, Runner};
use crate::data::{Filter, Frozen, Index, MANY_ROWS, Rows, Tuple};
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::Arc;
use templog_lower::{Term, Variables};
use templog_model::{Table, Value};
use templog_time::{Interval, TimeRef};

pub(super) struct Scan {
    pub source: Source,
    /// The terms that the index looks up.
    pub key: Vec<Term>,
    /// The other columns that matter.
    pub patterns: Vec<(usize, Pattern)>,
    /// Whether different rows can give the same binding.
    pub repeats: bool,
    /// About how many rows have one key.
    pub fan_out: f64,
    /// Whether parallel tasks share out its rows.
    pub drives: bool,
    pub slot: usize,
}

pub(super) enum Source {
    Table(Lookup),
    /// A whole [`crate::data::Store`], by its slot.
    Store(usize),
    StoreIndex(usize, usize),
    StoreTuple(usize),
    /// The runner's one new tuple.
    Delta,
}

/// A way into a finished table.
pub(super) struct Lookup {
    pub frozen: Arc<Frozen>,
    pub index: Arc<Index>,
    /// Rows that agree on so many columns of the index go to one task. It is 0 where that does not matter.
    pub together: usize,
    /// Whether those rows give one binding, and so are yielded as one.
    pub merges: bool,
    pub ranges: Option<Box<Ranges>>,
    pub filter: Option<Arc<Filter>>,
}

impl Lookup {
    /// The table in the order of the index.
    #[inline]
    pub fn table(&self) -> &Table {
        self.index.clustered(&self.frozen.table)
    }
}

impl Scan {
    /// How many more intervals than rows its table has.
    pub fn spare_intervals(&self) -> usize {
        let Source::Table(Lookup { frozen, .. }) = &self.source else { return 0 };
        frozen.table.stored_intervals() - frozen.table.len()
    }

    pub fn has_ranges(&self) -> bool {
        matches!(&self.source, Source::Table(lookup) if lookup.ranges.is_some())
    }

    pub fn distinct_by(&self) -> Option<Variables> {
        let mut variables = Variables::new();
        self.patterns.iter().for_each(|(_, pattern)| pattern.collect_bound(&mut variables));
        (!self.repeats).then_some(variables)
    }
}

impl Runner<'_> {
    pub(super) fn scan(&self, scan: &Scan, bindings: &mut [Value], demand: TimeRef<'_>, next: Next<'_>) -> Flow {
        let whole_key = || scan.key.iter().map(|term| term.value(bindings, self.cx.values)).collect::<Tuple>();
        let (slot, rows) = match scan.source {
            Source::Table(ref lookup) => {
                return self.look_up(scan, lookup, self.positions(scan, lookup, bindings), bindings, demand, next);
            }
            Source::Delta => return self.visit_row(&scan.patterns, self.delta, bindings, demand, next),
            Source::Store(slot) => (slot, Rows::Range(0..self.stores[slot].len())),
            Source::StoreIndex(slot, index) => (slot, Rows::Listed(self.stores[slot].rows_with(index, &whole_key()))),
            Source::StoreTuple(slot) => {
                (slot, Rows::Range(self.stores[slot].find(&whole_key()).map_or(0..0, |row| row..row + 1)))
            }
        };
        let rows = if scan.drives { rows.slice(self.own_share(0..rows.len())) } else { rows };
        self.visit(&scan.patterns, rows, &self.stores[slot], bindings, demand, next)
    }

    /// Takes the values of some variables from whichever atom offers the fewest. A cyclic body then costs no more than
    /// its largest possible result, however skewed the data.
    pub(super) fn scan_smallest(
        &self,
        ways: &[(Scan, Node)],
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        let rows = |scan: &Scan| match &scan.source {
            Source::Table(lookup) => self.positions(scan, lookup, bindings).len(),
            &Source::StoreIndex(slot, index) => {
                let key: Tuple = scan.key.iter().map(|term| term.value(bindings, self.cx.values)).collect();
                self.stores[slot].rows_with(index, &key).len()
            }
            &Source::Store(slot) => self.stores[slot].len(),
            Source::StoreTuple(_) | Source::Delta => 1,
        };
        let Some((scan, tests)) = ways.iter().min_by_key(|(scan, _)| rows(scan)) else { return Ok(()) };
        self.scan(scan, bindings, demand, &mut |bindings, times| self.run(tests, bindings, times, next))
    }

    /// How many rows `scan` yields throughout `span`, if its index tells without a look at them.
    #[inline]
    pub(super) fn count_rows(&self, scan: &Scan, bindings: &[Value], span: Interval) -> Option<usize> {
        let Source::Table(lookup) = &scan.source else { return None };
        lookup.frozen.table.uniform_interval().filter(|times| times.covers(span))?;
        self.count(1);
        let takes_all = scan.patterns.iter().all(|(_, pattern)| matches!(pattern, Pattern::Bind(_)));
        takes_all.then(|| self.positions(scan, lookup, bindings).len())
    }

    #[inline]
    fn positions(&self, scan: &Scan, lookup: &Lookup, bindings: &[Value]) -> Range<usize> {
        let key = |number: usize| scan.key[number].value(bindings, self.cx.values);
        let (index, length, start, end) = self.last_key.get();
        if index == &raw const *lookup.index && length == scan.key.len() {
            let tuple = lookup.table().tuple(start);
            let columns = lookup.index.columns();
            if std::iter::zip(columns, &scan.key).all(|(&at, term)| tuple[at] == term.value(bindings, self.cx.values)) {
                return start..end;
            }
        }
        if lookup.filter.as_ref().is_some_and(|filter| !filter.may_have((0..scan.key.len()).map(key))) {
            return 0..0;
        }
        let found = lookup.index.positions(lookup.table(), scan.key.len(), &self.slot(scan.slot).position, key);
        if scan.key.len() > 1 && !found.is_empty() {
            self.last_key.set((&raw const *lookup.index, scan.key.len(), found.start, found.end));
        }
        found
    }

    fn own_share(&self, all: Range<usize>) -> Range<usize> {
        let (task, tasks) = self.share;
        all.start + all.len() * task / tasks..all.start + all.len() * (task + 1) / tasks
    }

    #[inline]
    fn look_up(
        &self,
        scan: &Scan,
        lookup: &Lookup,
        mut positions: Range<usize>,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        let table = lookup.table();
        let index = &*lookup.index;
        if positions.is_empty()
            || table.uniform_interval().zip(demand.hull()).is_some_and(|(a, b)| a.intersect(b).is_empty())
        {
            return Ok(());
        }
        if scan.drives {
            let Range { start, end } = self.own_share(positions.clone());
            positions = self.key_boundary(lookup, &positions, start)..self.key_boundary(lookup, &positions, end);
        }
        if lookup.merges {
            return self.visit_merged(scan, lookup, positions, bindings, demand, next);
        }
        if let (Some(own), Some([wanted])) = (table.uniform_interval(), demand.as_list())
            && (lookup.ranges.is_none() || positions.len() < MANY_ROWS || scan.drives)
        {
            let shared = [own.intersect(*wanted)];
            return self.visit_alike(&scan.patterns, (table, positions), bindings, TimeRef::from_normal(&shared), next);
        }
        if positions.len() < MANY_ROWS {
            return self.visit_few(scan, (table, positions), bindings, demand, next);
        }
        if scan.drives {
            return self.visit(&scan.patterns, Rows::Range(positions), table, bindings, demand, next);
        }
        let rows = Rows::Range(positions.clone());
        let cursor = &self.slot(scan.slot).cursor;
        let lazy = || index.overlaps(table, scan.key.len(), &positions);
        let by_time = self.by_time(table, &rows, lazy, lookup.ranges.is_some(), demand);
        let Some(ranges) = &lookup.ranges else {
            return self.visit_by_time(&scan.patterns, (table, rows), by_time, cursor, bindings, demand, next);
        };
        let Some((overlaps, list)) = by_time else {
            let mut found = self.in_ranges(ranges, table, &positions, &rows, bindings);
            self.check(0)?;
            while let Some(row) = found.next(self.cx) {
                self.visit_row(&scan.patterns, table.row(row), bindings, demand, next)?;
            }
            return Ok(());
        };
        // Either order may be the more selective, so they take turns until one has no more to offer.
        let mut found = None;
        let mut by_value = SmallVec::<[u32; 8]>::new();
        let mut hits = Hits::new();
        let mut most = 2;
        loop {
            most *= 4;
            if self.find_hits(overlaps, list, cursor, most, &mut hits) {
                return self.visit_hits(&scan.patterns, (table, overlaps), &mut hits, bindings, demand, next);
            }
            let found = found.get_or_insert_with(|| self.in_ranges(ranges, table, &positions, &rows, bindings));
            let more = std::iter::from_fn(|| found.next(self.cx)).take(most - by_value.len());
            by_value.extend(more.map(|row| row as u32));
            self.count(by_value.len());
            if by_value.len() < most {
                return self.visit(&scan.patterns, Rows::Listed(&by_value), table, bindings, demand, next);
            }
        }
    }

    /// The first position from `position` on at which a task's share of `all` may start.
    fn key_boundary(&self, lookup: &Lookup, all: &Range<usize>, position: usize) -> usize {
        if lookup.together == 0 || position == all.start {
            return position;
        }
        let end = lookup.index.key_end(lookup.table(), lookup.together, position - 1..all.end);
        // Each thread takes a key's nested formulas anew, which is worth it only for a key with most of the rows.
        let is_hot = !lookup.merges && end - position > all.len() / 4;
        if is_hot { position } else { end }
    }
}
