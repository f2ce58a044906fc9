//! Negation as failure, and aggregates: both read a completed table.

use super::task::Fault;
use super::{Frame, Mode, Solver, TableId};
use crate::instants::{self, Instant, Instants, Interval};
use crate::program::{Call, Literal, LiteralKind};
use crate::search::Incomplete;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::BTreeSet;
use std::rc::Rc;
use templog_syntax::{AggregateFunction, Number};
use templog_terms::{Bindings, Term, Tuple};

/// All the answers of a call.
pub(super) type Rows = IndexMap<(Tuple, Option<Fault>), Instants, FxBuildHasher>;

/// Each value that an aggregate takes, and when.
type Outcomes = Vec<(Result<Term, Fault>, Instants)>;

#[derive(Default)]
pub(super) struct Negations {
    /// What earlier rounds found for the calls that are negated inside their own recursion.
    pub earlier: FxHashMap<Call, Rc<Rows>>,
    /// What this round took the answers of each such call to be.
    pub assumed: IndexMap<Call, Rc<Rows>, FxBuildHasher>,
    complete: FxHashMap<TableId, Rc<Rows>>,
    /// By the address of the rows, which the maps above keep alive.
    outcomes: FxHashMap<*const Rows, Rc<Outcomes>>,
}

impl Negations {
    pub fn after(earlier: FxHashMap<Call, Rc<Rows>>) -> Self {
        Self { earlier, ..Self::default() }
    }

    pub fn has_assumed(&self) -> bool {
        !self.assumed.is_empty()
    }
}

impl<'a> Solver<'a> {
    pub(super) fn negate(&mut self, mut frame: Frame<'a>, literal: &'a Literal, call: &Call) -> Result<(), Incomplete> {
        let subgoal = self.subgoal(&frame, call)?;
        let offset = literal.offsets.lo;
        let from_claims = self.tables[frame.table].mode.from_claims;
        if let Some(facts) = self.task.stored(call.predicate, from_claims) {
            let bounds = frame.during.hull().shifted(offset);
            for (tuple, instants) in facts.matching(&subgoal.arguments, bounds, self.terms) {
                self.task.spend(1)?;
                if Bindings::default().unify_apart(tuple, &subgoal.arguments, self.terms) {
                    let near = self.in_window(call, instants, bounds)?;
                    frame.during = frame.during.subtract(&near.shifted(-offset))?;
                }
            }
            return self.proceed(frame);
        }
        let Some(rows) = self.all_answers(frame.table, subgoal) else {
            frame.pending.insert(0, literal);
            self.schedule(frame);
            return Ok(());
        };
        self.task.spend(rows.len() / 8)?;
        let at = |frame: &Frame, instants: &Instants| instants.reached_from(&frame.during, literal.offsets);
        if let LiteralKind::Aggregate(_, function, result) = literal.kind {
            for (outcome, instants) in self.outcomes(&rows, function, literal)?.iter() {
                let during = at(&frame, instants)?;
                match *outcome {
                    _ if during.is_empty() => self.task.spend(1)?,
                    Ok(value) => self.proceed_with(&frame, (result, value), during)?,
                    Err(fault) => {
                        self.proceed(Frame { during, fault: frame.fault.or(Some(fault)), ..frame.clone() })?
                    }
                }
            }
            return Ok(());
        }
        // A fault matters only where no sound answer refutes the negation.
        for faulty in [false, true] {
            for ((_, fault), instants) in rows.iter().filter(|((_, fault), _)| fault.is_some() == faulty) {
                let during = at(&frame, instants)?;
                frame.during = frame.during.subtract(&during)?;
                if faulty {
                    self.proceed(Frame { during, fault: frame.fault.or(*fault), ..frame.clone() })?;
                }
            }
        }
        self.proceed(frame)
    }

    /// The answers of `call`, or `None` if they are still to be found, which is then the next thing to be done.
    ///
    /// Inside a recursion they cannot be found first. There they are assumed, and checked when the round is over.
    fn all_answers(&mut self, caller: TableId, call: Call) -> Option<Rc<Rows>> {
        let level = self.tables[caller].level;
        let from_claims = self.tables[caller].mode.from_claims;
        if from_claims || !self.task.program.are_mutually_recursive(self.tables[caller].call.predicate, call.predicate)
        {
            return self.complete(call, from_claims, level + 1);
        }
        let known = self.negations.assumed.get(&call).or_else(|| self.negations.earlier.get(&call)).cloned();
        let rows = known.or_else(|| self.complete(call.clone(), true, level + 1))?;
        self.negations.assumed.insert(call.clone(), rows.clone());
        self.table(call, Mode::default(), level);
        Some(rows)
    }

    fn complete(&mut self, call: Call, from_claims: bool, level: usize) -> Option<Rc<Rows>> {
        let key = (call, Mode { from_claims, relaxed: false });
        let Some(table) = self.known_table(&key, level) else {
            self.table(key.0, key.1, level);
            return None;
        };
        let rows = self.negations.complete.get(&table).cloned().unwrap_or_else(|| Rc::new(self.rows(table)));
        self.negations.complete.insert(table, rows.clone());
        Some(rows)
    }

    pub(super) fn rows(&self, table: TableId) -> Rows {
        let answers = self.tables[table].answers.iter().map(|&answer| &self.answers[answer]);
        answers.map(|answer| ((answer.tuple.clone(), answer.fault), answer.instants.clone())).collect()
    }

    fn outcomes(
        &mut self,
        rows: &Rc<Rows>,
        function: AggregateFunction,
        literal: &Literal,
    ) -> Result<Rc<Outcomes>, Incomplete> {
        if let Some(known) = self.negations.outcomes.get(&Rc::as_ptr(rows)) {
            return Ok(known.clone());
        }
        let is_open = |tuple: &Tuple| !tuple.iter().all(|&term| self.terms.is_ground(term));
        if rows.keys().any(|(tuple, fault)| fault.is_none() && is_open(tuple)) {
            return Err(Incomplete::Floundered(literal.span));
        }
        let outcomes = Rc::new(self.sweep(rows, function, literal)?);
        self.negations.outcomes.insert(Rc::as_ptr(rows), outcomes.clone());
        Ok(outcomes)
    }

    /// Computes the aggregate once for each stretch of time over which the same rows hold.
    fn sweep(&mut self, rows: &Rows, function: AggregateFunction, literal: &Literal) -> Result<Outcomes, Incomplete> {
        let first = |tuple: &Tuple| tuple.get(literal.inputs.len()).copied().unwrap_or(Term::variable(0));
        let mut items: Vec<(Result<Term, Fault>, &Instants)> =
            rows.iter().map(|((tuple, fault), instants)| (fault.map_or(Ok(first(tuple)), Err), instants)).collect();
        items.sort_by(|a, b| match (a.0, b.0) {
            (Ok(a), Ok(b)) => self.terms.compare(a, b),
            (a, b) => a.is_err().cmp(&b.is_err()),
        });
        let frame = instants::Frame::common(rows.values())?;
        let mut changes: Vec<(Instant, Option<usize>)> = vec![(frame.bounds.lo, None), (frame.bounds.hi + 1, None)];
        for (item, (_, instants)) in items.iter().enumerate() {
            let runs = instants.unrolled(frame.bounds)?;
            self.task.spend(runs.len())?;
            changes.extend(runs.iter().flat_map(|run| [(run.lo, Some(item)), (run.hi + 1, Some(item))]));
        }
        changes.sort_unstable();
        let mut active = BTreeSet::new();
        let mut stretches = IndexMap::<_, Vec<Interval>>::new();
        for (&(start, item), &(end, _)) in changes.iter().zip(&changes[1..]) {
            if let Some(item) = item.filter(|item| !active.remove(item)) {
                active.insert(item);
            }
            if start < end {
                self.task.spend(if function == AggregateFunction::Sum { 1 + active.len() / 16 } else { 1 })?;
                if let Some(outcome) = self.aggregate(function, active.iter().map(|&item| items[item].0), literal) {
                    stretches.entry(outcome).or_default().push(Interval::new(start, end - 1));
                }
            }
        }
        Ok(stretches.into_iter().map(|(outcome, runs)| (outcome, frame.fold(runs.into_iter().collect()))).collect())
    }

    /// `firsts` are in the order of terms, with any faults last.
    fn aggregate(
        &mut self,
        function: AggregateFunction,
        mut firsts: impl DoubleEndedIterator<Item = Result<Term, Fault>> + ExactSizeIterator + Clone,
        literal: &Literal,
    ) -> Option<Result<Term, Fault>> {
        match (function, firsts.clone().next_back()) {
            (AggregateFunction::Max, last) | (_, last @ Some(Err(_))) => last,
            (AggregateFunction::Min, _) => firsts.next(),
            (AggregateFunction::Count, _) => Some(Ok(self.terms.number(Number::Small(firsts.len() as i64)))),
            (AggregateFunction::Sum, _) => (self.terms.aggregate(function, firsts.flatten()))
                .map_err(|error| self.task.fault(literal.span, format!("{error}, in this sum")))
                .transpose(),
        }
    }
}
