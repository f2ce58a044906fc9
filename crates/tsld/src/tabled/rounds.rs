//! The whole search, in as many rounds as recursion through negation takes.
//!
//! Such a recursion moves forward in time, so it has one stable model. Each round assumes the answers of the calls that
//! it negates, and derives them afresh. If the two are equal it has found that model, whatever the assumption came
//! from. If not, what it derived is right for longer than what it assumed, and the next round assumes that.

use super::negation::{Negations, Rows};
use super::subsumption::Subsumption;
use super::{AnswerId, Mode, Solver, Task};
use crate::instants::{INFINITY, Instant, Instants, Interval, TooLarge, shortest_period};
use crate::search::{Answers, Incomplete};
use std::rc::Rc;
use templog_syntax::Diagnostic;
use templog_terms::Terms;

/// After this many rounds, assumptions that are still wrong infinitely far back are taken never to settle.
const MAX_UNSETTLED_ROUNDS: usize = 64;

/// Runs the search. `finish` gets the tables, unless nothing in them can be trusted, and why they are incomplete.
pub(crate) fn solve<T>(
    task: &Task,
    terms: &mut Terms,
    finish: impl FnOnce(Option<&mut Solver>, Option<Incomplete>) -> T,
) -> Result<T, Diagnostic> {
    let mut negations = Negations::default();
    let mut round = 0;
    let mut subsumes = true;
    loop {
        round += 1;
        let mut solver = Solver::new(task, terms, negations, Subsumption::new(subsumes));
        let mut outcome = solver.run();
        if solver.subsumption.is_in_doubt() {
            subsumes = false;
            negations = Negations::default();
            continue;
        }
        if solver.negations.has_assumed() {
            match outcome.and_then(|()| solver.revise(round)) {
                Ok(None) => outcome = Ok(()),
                Ok(Some(revised)) => {
                    negations = revised;
                    continue;
                }
                Err(incomplete) => return Ok(finish(None, Some(incomplete))),
            }
        }
        return match solver.fault {
            Some(fault) => Err(task.describe(fault)),
            None => Ok(finish(Some(&mut solver), outcome.err())),
        };
    }
}

impl Solver<'_> {
    /// For each root, its answers at the instants asked about, in the order found.
    pub fn root_answers(&self) -> Result<Vec<Answers>, TooLarge> {
        let mut all = vec![Answers::new(); self.task.roots.len()];
        for answer in self.found().map(|answer| &self.answers[answer]) {
            all[answer.table].push((answer.tuple.clone(), answer.instants.within(self.task.search.instants)?));
        }
        Ok(all)
    }

    /// The roots' answers that hold at an instant asked about, in the order found.
    pub(super) fn found(&self) -> impl Iterator<Item = AnswerId> + use<> {
        let is_found = |&answer: &AnswerId| {
            let answer = &self.answers[answer];
            self.is_root(answer.table) && answer.clock.is_none() && answer.instants.meets(self.task.search.instants)
        };
        let mut found: Vec<AnswerId> = (0..self.answers.len()).filter(is_found).collect();
        found.sort_by_key(|&answer| self.answers[answer].history.first());
        found.into_iter()
    }

    /// What the next round is to assume, or `None` if this round's assumptions came true.
    fn revise(&mut self, round: usize) -> Result<Option<Negations>, Incomplete> {
        let mut earlier = std::mem::take(&mut self.negations.earlier);
        let mut wrong = Interval::EMPTY;
        for (call, assumed) in &self.negations.assumed {
            let derived = self.rows(self.table_ids[&(call.clone(), Mode::default())]);
            self.task.spend(derived.values().map(|instants| 1 + instants.weight() / 8).sum())?;
            wrong = wrong.join(mismatch(assumed, &derived)?);
            earlier.insert(call.clone(), Rc::new(derived));
        }
        if (wrong.is_empty() && self.lacks_first_instant()) || (wrong.lo == -INFINITY && round > MAX_UNSETTLED_ROUNDS) {
            return Err(Incomplete::NoFirstInstant);
        }
        if wrong.hi == INFINITY && wrong.lo > -INFINITY && round >= 4 && round.is_power_of_two() {
            for rows in earlier.values_mut() {
                Rc::make_mut(rows).values_mut().try_for_each(|instants| extrapolate(instants, wrong.lo))?;
            }
        }
        Ok((!wrong.is_empty()).then(|| Negations::after(earlier)))
    }

    /// Whether a recursion through negation derives atoms infinitely far back, so that its model may not be the only one.
    fn lacks_first_instant(&self) -> bool {
        let program = self.task.program;
        self.answers.iter().filter(|answer| answer.instants.hull().lo == -INFINITY).any(|answer| {
            let table = &self.tables[answer.table];
            let shares = |call: &crate::Call| program.are_mutually_recursive(call.predicate, table.call.predicate);
            program.is_named(table.call.predicate)
                && !table.mode.from_claims
                && self.negations.assumed.keys().any(shares)
        })
    }
}

/// From the first instant at which the rows differ to the last.
fn mismatch(left: &Rows, right: &Rows) -> Result<Interval, TooLarge> {
    let none = Instants::default();
    let keys = left.keys().chain(right.keys().filter(|&key| !left.contains_key(key)));
    keys.map(|key| left.get(key).unwrap_or(&none).mismatch(right.get(key).unwrap_or(&none)))
        .try_fold(Interval::EMPTY, |all, mismatch| Ok(all.join(mismatch?.hull())))
}

/// Guesses that a set goes on from `frontier` as it went lately, if it has been repeating.
fn extrapolate(instants: &mut Instants, frontier: Instant) -> Result<(), TooLarge> {
    let mut settled = instants.within(Interval::new(-INFINITY, frontier - 1))?;
    let Some([_, runs @ .., _]) = settled.as_runs() else { return Ok(()) };
    let runs = &runs[runs.len() / 3..];
    let shapes: Vec<_> = runs.windows(2).map(|pair| (pair[0].hi - pair[0].lo, pair[1].lo - pair[0].lo)).collect();
    let count = shortest_period(&shapes);
    if count > 0 && 2 * count <= shapes.len() {
        let pattern = &runs[..count];
        let period = runs[count].lo - runs[0].lo;
        if frontier - runs[runs.len() - 1].lo <= 2 * period {
            let guess = pattern.iter().copied().collect::<Instants>().repeated(period)?;
            settled.insert(&guess.within(Interval::new(frontier, INFINITY))?)?;
            *instants = settled;
        }
    }
    Ok(())
}
