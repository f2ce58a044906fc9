//! The model of a recursion that only looks back: sample a stretch, guess the rest, skip as far as that is right.

use super::effort::{Effort, STEPS_PER_INTERVAL};
use super::sample::sample;
use super::step::Step;
use super::tables::Tables;
use super::{Attempt, LAST_INSTANT, Recursion, guess};
use crate::shape::Direction;
use templog_lower::Failure;
use templog_time::{Instant, Interval};

/// The length of the first sample.
const FIRST_LENGTH: Instant = 32;

/// The model of `recursion`, which is empty before `start`.
pub(super) fn solve(recursion: Recursion<'_>, step: &Step<'_>, start: Instant, effort: Effort) -> Attempt<Tables> {
    let history = recursion.facts().map(|_| Default::default());
    let mut search = Search { recursion, step, effort, history, next: start, length: FIRST_LENGTH };
    let window = recursion.cx.window;
    while search.next <= window.hi {
        if search.next > LAST_INSTANT || search.effort.is_spent() {
            let rest = Interval::new(search.next, window.hi);
            let rest =
                if search.effort.must_finish { sample(recursion, &search.history, rest, u64::MAX)? } else { None };
            return Ok(rest.map(|rest| search.history.union(&rest)));
        }
        search.advance()?;
    }
    Ok(Some(search.history))
}

struct Search<'a> {
    recursion: Recursion<'a>,
    step: &'a Step<'a>,
    effort: Effort,
    /// The model before `next`.
    history: Tables,
    next: Instant,
    /// The length of the next sample, which grows towards the allowance until a guess is right.
    length: Instant,
}

impl Search<'_> {
    /// Extends the history by a sample, and by what can be guessed from that.
    fn advance(&mut self) -> Result<(), Failure> {
        let end = (self.next + self.length - 1).min(self.recursion.cx.window.hi).min(LAST_INSTANT);
        let allowance = self.effort.allowance();
        let Some(sampled) = sample(self.recursion, &self.history, Interval::new(self.next, end), allowance)? else {
            self.effort.fail();
            self.length = (self.length / 8).max(1);
            return Ok(());
        };
        let tuples = self.history.tuples();
        let intervals = sampled.stored_intervals();
        (self.history, self.next) = (self.history.union(&sampled), end + 1);
        self.effort.spend(STEPS_PER_INTERVAL * intervals);
        self.effort.note_size(self.history.tuples(), self.history.stored_intervals());
        // While many tuples are new, little has had the time to repeat.
        let is_growing = self.history.tuples() > tuples + tuples / 4;
        if end == self.recursion.cx.window.hi || (!is_growing && self.skip()?) {
            return Ok(());
        }
        self.effort.escalate();
        self.length = self.effort.lengthen(self.length, intervals);
        Ok(())
    }

    /// Guesses the rest of the model, and extends the history by as much as is proved. Returns whether that paid.
    fn skip(&mut self) -> Result<bool, Failure> {
        let window = self.recursion.cx.window;
        let rest = Interval::new(self.next, window.hi);
        let guess = guess::continuation(&self.history, rest, Direction::Forward, self.effort.allowance());
        let guess = self.history.union(&guess);
        let stepped = if guess.is_too_large() { None } else { self.step.apply(&guess, self.effort.allowance())? };
        let Some(stepped) = stepped else {
            self.effort.spend(self.effort.allowance());
            return Ok(false);
        };
        let right_until = stepped.first_difference(&guess).unwrap_or(window.hi);
        debug_assert!(right_until >= self.next, "a sample is part of the model");
        let paid = right_until.saturating_sub(self.next) > self.length && self.effort.excuse();
        if !paid {
            self.effort.spend(guess.stored_intervals());
        }
        (self.history, self.next) = (stepped.clip(Interval::new(window.lo, right_until)), right_until + 1);
        Ok(paid)
    }
}
