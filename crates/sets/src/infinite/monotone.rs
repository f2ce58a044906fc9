//! The least model of a recursion that looks ahead, or has no first instant.
//!
//! Everything in `known` is derivable, so it is the least model as soon as the rules add nothing to it. Where they
//! still do is its frontier. The search pushes that on a little, guesses how it would go on, and adds as much of
//! the guess as it can prove derivable.

use super::blocks::{self, Claim};
use super::effort::Effort;
use super::forward::LAST_INSTANT;
use super::tables::Tables;
use super::{Attempt, Recursion, attempt, formulas, guess};
use crate::join;
use crate::shape::Direction;
use templog_lower::{Failure, Rule};
use templog_time::{Instant, Interval, TimeSet};

/// How many stretches of the frontier are pushed on in one pass.
const STRETCHES_PER_PASS: usize = 4;

/// The least model of `recursion`, which must be monotone.
pub(super) fn solve(recursion: Recursion<'_>, effort: Effort) -> Attempt<Tables> {
    let radius = blocks::reach(recursion.rules, recursion.predicates).saturating_add(2).saturating_mul(8);
    let mut search = Search { recursion, effort, known: recursion.facts(), radius, detour: 2, turn: 0 };
    while !search.effort.is_spent() {
        let Some(stepped) = search.consequences()? else { break };
        let frontier = stepped.subtract(&search.known);
        if frontier.tuples() == 0 {
            return Ok(Some(search.known));
        }
        search.known = stepped;
        search.push(&frontier)?;
        if let Some(model) = search.run(recursion.rules, search.effort.allowance())? {
            return Ok(Some(model));
        }
        search.effort.fail();
    }
    // A horizon is a promise to go on to the end, however long that takes.
    if recursion.cx.window.is_bounded() { search.run(recursion.rules, u64::MAX) } else { Ok(None) }
}

struct Search<'a> {
    recursion: Recursion<'a>,
    effort: Effort,
    known: Tables,
    /// How far the frontier is pushed.
    radius: Instant,
    /// How far a proof looks ahead.
    detour: Instant,
    /// The number of stretches pushed so far, by which they take turns.
    turn: usize,
}

impl Search<'_> {
    /// What is known, and what one application of the rules derives from it.
    fn consequences(&self) -> Attempt<Tables> {
        let (Recursion { cx, predicates, rules, .. }, db) =
            (self.recursion, self.recursion.with_facts(self.known.clone()));
        let extend = |&predicate| {
            let own: Vec<_> = rules.iter().filter(|rule| rule.head.predicate == predicate).cloned().collect();
            join::extend(cx, &db, predicate, &own)
        };
        let tables = attempt(predicates.iter().map(extend).collect::<Result<Tables, _>>())?;
        Ok(tables.filter(|tables| !tables.is_too_large()))
    }

    /// The least model of `rules` that includes what is known.
    fn run(&self, rules: &[Rule], allowance: u64) -> Attempt<Tables> {
        let db = self.recursion.with_facts(self.known.clone());
        Recursion { db: &db, rules, ..self.recursion }.run(allowance)
    }

    /// Derives all it can near the ends of `frontier`, and tries to leap on from there in both directions.
    fn push(&mut self, frontier: &Tables) -> Result<(), Failure> {
        let radius = self.radius.min(LAST_INSTANT / 4);
        let ends = frontier.times().filter_map(|times| times.hull()).flat_map(|hull| [hull.lo, hull.hi]);
        let ends = ends.filter(|end| end.abs() <= LAST_INSTANT);
        let near: TimeSet = ends.map(|end| Interval::new(end - radius, end + radius)).collect();
        let stretches: Vec<_> = near.view().intervals_in(Interval::ALL).collect();
        for _ in 0..stretches.len().min(STRETCHES_PER_PASS) {
            let stretch = stretches[self.turn % stretches.len()];
            self.turn += 1;
            let rules = formulas::confined(self.recursion.rules, &stretch.into());
            let Some(known) = self.run(&rules, self.effort.allowance())? else {
                self.effort.spend(self.effort.allowance());
                self.radius = (radius / 2).max(2);
                return Ok(());
            };
            self.known = known;
            for direction in [Direction::Forward, Direction::Backward] {
                // Near the stretch's end, atoms are missing whose derivations pass beyond it.
                self.leap(direction, direction.orient(stretch).hi - radius / 4)?;
            }
        }
        self.effort.note_size(self.known.tuples(), self.known.stored_intervals());
        self.radius = 2 * radius;
        self.detour += self.detour / 2;
        Ok(())
    }

    /// Adds what can be proved of a guess at the instants from `start` on, both being measured in `direction`.
    fn leap(&mut self, direction: Direction, start: Instant) -> Result<(), Failure> {
        let window = direction.orient(self.recursion.cx.window);
        if !window.contains(start) {
            return Ok(());
        }
        let (span, allowance) = (direction.orient(Interval::new(start, window.hi)), self.effort.allowance());
        let guess = guess::continuation(&self.known, span, direction, allowance);
        if guess.is_too_large() || guess.subtract(&self.known).tuples() == 0 {
            return Ok(());
        }
        let claim = Claim { guess, span, direction, detour: self.detour };
        let proved = blocks::prove(self.recursion, &self.known, &claim, 16 * allowance)?;
        match proved.map(|proved| self.known.union(&proved)).filter(|known| !known.is_too_large()) {
            Some(known) => self.known = known,
            None => self.effort.spend(16 * allowance),
        }
        Ok(())
    }
}
