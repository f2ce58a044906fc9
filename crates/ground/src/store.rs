//! Sets of ground next-atoms, indexed for joins.

use datafrog::Relation as Sorted;
use smallvec::SmallVec;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use templog_limits::Budget;
use templog_lower::{Core, Failure, PredicateId};
use templog_model::{Batch, Relation, Value};
use templog_syntax::Diagnostic;
use templog_time::{Instant, Interval};

/// The most instants that a window may have.
pub(crate) const MAX_INSTANTS: u64 = 1_000_000;

/// The most next-atoms that the facts may stand for.
const MAX_FACTS: u64 = 50_000_000;

/// A predicate's arguments, or a value for each variable of a rule.
pub(crate) type Tuple = SmallVec<[Value; 4]>;

/// A tuple at an instant.
pub(crate) type Row = (Instant, Tuple);

/// Rows under a key, in a few sorted runs of falling size, so that adding rows seldom touches the large ones.
type Runs<T> = Vec<Sorted<T>>;

/// Tuples under their instant and some of their columns.
pub(crate) type Index = Runs<(Row, Tuple)>;

/// The next-atoms of one predicate.
#[derive(Default)]
pub(crate) struct NextAtoms {
    rows: Runs<Row>,
    indexes: Mutex<BTreeMap<Vec<usize>, Arc<Index>>>,
}

impl NextAtoms {
    /// Those of `rows` that it lacks.
    pub(crate) fn unknown(&self, mut rows: Vec<Row>) -> Vec<Row> {
        rows.retain(|row| self.rows.iter().all(|run| run.binary_search(row).is_err()));
        rows
    }

    /// Adds rows that it lacks.
    pub(crate) fn insert(&mut self, rows: &Sorted<Row>) {
        for (columns, index) in self.indexes.get_mut().unwrap_or_else(PoisonError::into_inner) {
            push_run(Arc::make_mut(index), keyed(rows.iter(), columns));
        }
        push_run(&mut self.rows, rows.clone());
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().flat_map(|run| run.iter())
    }

    /// The index on `columns`, which is kept up to date from its first use.
    pub(crate) fn index(&self, columns: &[usize]) -> Arc<Index> {
        let mut indexes = self.indexes.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(indexes.entry(columns.to_vec()).or_insert_with(|| Arc::new(vec![keyed(self.rows(), columns)])))
    }
}

fn keyed<'a>(rows: impl Iterator<Item = &'a Row>, columns: &[usize]) -> Sorted<(Row, Tuple)> {
    rows.map(|(instant, tuple)| ((*instant, columns.iter().map(|&column| tuple[column]).collect()), tuple.clone()))
        .collect()
}

fn push_run<T: Ord>(runs: &mut Runs<T>, mut run: Sorted<T>) {
    while let Some(last) = runs.pop_if(|last| last.len() <= 2 * run.len()) {
        run = run.merge(last);
    }
    runs.push(run);
}

/// Next-atoms by predicate.
pub(crate) type Delta = BTreeMap<PredicateId, Sorted<Row>>;

/// The next-atoms, inside the window, of the relations that are wanted or that a rule reads or adds to.
pub(crate) fn expand(core: &Core, relations: &[Relation], budget: &Budget) -> Result<Delta, Failure> {
    check_window(core.window)?;
    let mut is_used: Vec<_> = core.predicates.iter().map(|predicate| predicate.wanted).collect();
    for rule in core.components.iter().flat_map(|component| &component.rules) {
        rule.body.atoms().into_iter().chain([&rule.head]).for_each(|atom| is_used[atom.predicate] = true);
    }
    let used = || relations.iter().enumerate().filter(|(id, relation)| is_used[*id] && !relation.is_empty());
    let mut count = 0;
    for (_, times) in used().flat_map(|(_, relation)| relation.iter()) {
        count += times.intervals_in(core.window).filter_map(Interval::count).sum::<u64>();
        if count > MAX_FACTS || times.is_too_large() {
            return Err(too_large(format!("the facts stand for more than {MAX_FACTS} ground atoms")));
        }
    }
    let mut delta = Delta::new();
    for (id, relation) in used() {
        let mut rows = Vec::new();
        for (tuple, times) in relation.iter() {
            budget.check().map_err(|stop| Failure::Stopped(stop, None))?;
            let instants = times.intervals_in(core.window).flat_map(|interval| interval.lo..=interval.hi);
            rows.extend(instants.map(|instant| (instant, Tuple::from_slice(tuple))));
        }
        delta.insert(id, rows.into());
    }
    Ok(delta)
}

fn check_window(window: Interval) -> Result<(), Failure> {
    match window.count() {
        None => Err(Failure::TooLarge(
            Diagnostic::new("the ground engine visits every instant, so it needs a horizon")
                .help("add --horizon, or use the default engine, `sets`"),
        )),
        Some(count) if count > MAX_INSTANTS => {
            Err(too_large(format!("the window has {count} instants, and the limit is {MAX_INSTANTS}")))
        }
        Some(_) => Ok(()),
    }
}

pub(crate) fn too_large(reason: String) -> Failure {
    let message = format!("too large for the ground engine, which visits every instant: {reason}");
    Failure::TooLarge(Diagnostic::new(message).help("narrow --horizon and --from, or use the default engine, `sets`"))
}

/// The relation of some next-atoms.
pub(crate) fn collapse<'a>(arity: usize, rows: impl Iterator<Item = &'a Row>) -> Relation {
    let mut batch = Batch::default();
    rows.for_each(|(instant, tuple)| batch.push(tuple, Interval::point(*instant)));
    if batch.is_empty() { Relation::empty(arity) } else { Relation::from_batch(arity, batch) }
}
