//! The least model of a recursion that looks ahead, or has no first instant.
//!
//! Everything in `known` is derivable, so it is the least model as soon as the rules add nothing to it. Where they
//! still do is its frontier. The search pushes that on a little, guesses how it would go on, and adds as much of
//! the guess as it can prove derivable.

use super::blocks::{self, Claim};
use super::effort::Effort;
use super::tables::Tables;
use super::{Attempt, LAST_INSTANT, Recursion, attempt, formulas, guess};
use crate::join;
use crate::shape::Direction;
use templog_lower::{Failure, Rule};
use templog_time::{Instant, Interval, TimeSet};

/// How far the frontier is pushed at first.
const FIRST_RADIUS: Instant = 32;

/// How many stretches of the frontier are pushed on in one pass.
const STRETCHES_PER_PASS: usize = 4;

/// A proof works on repeating sets, each step of which counts many intervals, so it gets this many allowances.
const PROOF_ALLOWANCE: u64 = 16;

/// The least model of `recursion`, which must be monotone.
pub(super) fn solve(recursion: Recursion<'_>, effort: Effort) -> Attempt<Tables> {
    let mut search = Search { recursion, effort, known: recursion.facts(), radius: FIRST_RADIUS, detour: 2, turn: 0 };
    while !search.effort.is_spent() {
        let Some(stepped) = search.consequences()? else { break };
        let frontier = stepped.subtract(&search.known);
        if frontier.tuples() == 0 {
            return Ok(Some(search.known));
        }
        search.known = stepped;
        if search.push(&frontier)? {
            continue;
        }
        if let Some(model) = search.run(recursion.rules, search.effort.allowance())? {
            return Ok(Some(model));
        }
        search.effort.fail();
    }
    if search.effort.must_finish { search.run(recursion.rules, u64::MAX) } else { Ok(None) }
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
        let Recursion { cx, predicates, rules, .. } = self.recursion;
        let db = self.recursion.with_facts(self.known.clone());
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

    /// Derives all it can near the ends of `frontier`, and tries to leap on from there in both directions. Returns
    /// whether the next pass is worth making with the same allowance.
    fn push(&mut self, frontier: &Tables) -> Result<bool, Failure> {
        let radius = self.radius.min(LAST_INSTANT / 4);
        let ends = frontier.times().filter_map(|times| times.hull()).flat_map(|hull| [hull.lo, hull.hi]);
        let ends = ends.filter(|end| end.abs() <= LAST_INSTANT);
        let near: TimeSet = ends.map(|end| Interval::new(end - radius, end + radius)).collect();
        let stretches: Vec<_> = near.view().intervals_in(Interval::ALL).collect();
        let mut has_leapt = false;
        let mut gained = 0;
        for _ in 0..stretches.len().min(STRETCHES_PER_PASS) {
            let stretch = stretches[self.turn % stretches.len()];
            self.turn += 1;
            let rules = formulas::confined(self.recursion.rules, &stretch.into());
            let Some(known) = self.run(&rules, self.effort.allowance())? else {
                self.effort.spend(self.effort.allowance());
                self.radius = (radius / 2).max(2);
                return Ok(false);
            };
            gained = gained.max(known.subtract(&self.known).stored_intervals());
            self.known = known;
            for direction in [Direction::Forward, Direction::Backward] {
                // Near the stretch's end, atoms are missing whose derivations pass beyond it.
                has_leapt |= self.leap(direction, direction.orient(stretch).hi - radius / 4)?;
            }
        }
        self.effort.note_size(self.known.tuples(), self.known.stored_intervals());
        if has_leapt && self.effort.excuse() {
            return Ok(true);
        }
        self.radius = self.effort.lengthen(radius, gained).max(radius + radius / 2);
        // No pattern of a long step shows until the radius spans a few of them.
        if self.radius / 4 > radius && radius / 8 < blocks::reach(self.recursion.rules, self.recursion.predicates) {
            return Ok(true);
        }
        self.detour += self.detour / 2;
        Ok(false)
    }

    /// Adds what can be proved of a guess at the instants from `start` on, both being measured in `direction`.
    /// Returns whether that went further than a push.
    fn leap(&mut self, direction: Direction, start: Instant) -> Result<bool, Failure> {
        let window = direction.orient(self.recursion.cx.window);
        if !window.contains(start) {
            return Ok(false);
        }
        let span = direction.orient(Interval::new(start, window.hi));
        let allowance = self.effort.allowance();
        let guess = guess::continuation(&self.known, span, direction, allowance);
        if guess.is_too_large() || guess.subtract(&self.known).tuples() == 0 {
            return Ok(false);
        }
        let claim = Claim { guess, span, direction, detour: self.detour };
        let allowance = PROOF_ALLOWANCE * allowance;
        // A rule that reaches further than the push has had no part in the pattern, and would only lengthen the blocks.
        let Recursion { rules, predicates, .. } = self.recursion;
        let is_near = |rule: &&Rule| blocks::reach(std::slice::from_ref(rule), predicates) <= self.radius;
        let rules: Vec<_> = rules.iter().filter(is_near).cloned().collect();
        let proved = blocks::prove(Recursion { rules: &rules, ..self.recursion }, &self.known, &claim, allowance)?;
        let Some(known) = proved.map(|proved| self.known.union(&proved)).filter(|known| !known.is_too_large()) else {
            self.effort.spend(allowance);
            return Ok(false);
        };
        let gained = known.subtract(&self.known);
        self.known = known;
        let mut hulls = gained.times().filter_map(|times| times.hull());
        Ok(hulls.any(|hull| direction.orient(hull).hi.saturating_sub(start) > self.radius))
    }
}
