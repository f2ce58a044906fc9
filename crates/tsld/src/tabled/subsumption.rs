//! Answer subsumption: an answer gains no instant at which a better one of its table holds.
//!
//! [`Preferences`](crate::program::Preferences) says which are better. Only a number stands in for a number, so
//! arithmetic on anything else is still found at fault.

use super::{AnswerId, Solver, TableId};
use crate::instants::Instants;
use crate::program::Preference;
use crate::search::Incomplete;
use rustc_hash::FxHashMap;
use std::cell::Cell;
use templog_syntax::Number;
use templog_terms::{Term, Tuple};

/// Every integer of a lesser magnitude is a float too.
const EXACT_FLOATS: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

#[derive(Default)]
pub(super) struct Subsumption {
    is_off: bool,
    /// The answers that hold at some instant, by their table and key.
    rivals: FxHashMap<(TableId, Tuple), Vec<AnswerId>>,
    has_dropped: bool,
    has_fraction: Cell<bool>,
    has_huge: Cell<bool>,
}

impl Subsumption {
    pub fn new(is_on: bool) -> Self {
        Self { is_off: !is_on, ..Self::default() }
    }

    /// Records a number that was computed with or compared.
    pub fn note(&self, number: &Number) {
        self.has_fraction.set(self.has_fraction.get() || matches!(number, Number::Float(_)));
        self.has_huge.set(self.has_huge.get() || number.to_f64().abs() >= EXACT_FLOATS);
    }

    /// Whether a dropped answer might have led to a better one. A huge integer is rounded where it meets a fraction
    /// and exact elsewhere, so among both even addition is not monotone.
    pub fn is_in_doubt(&self) -> bool {
        self.has_dropped && self.has_fraction.get() && self.has_huge.get()
    }
}

impl<'a> Solver<'a> {
    /// Those of `instants` at which no other answer subsumes `answer`.
    pub(super) fn unsubsumed(&mut self, answer: AnswerId, mut instants: Instants) -> Result<Instants, Incomplete> {
        let Some((preferences, key)) = self.contest(answer) else { return Ok(instants) };
        let tuple = &self.answers[answer].tuple;
        let rivals = self.subsumption.rivals.get(&key).map_or(&[][..], Vec::as_slice);
        self.task.spend(rivals.len() / 8)?;
        // The latest tend to be the best.
        for rival in rivals.iter().rev().filter(|&&rival| rival != answer).map(|&rival| &self.answers[rival]) {
            let mut columns = preferences.iter().zip(rival.tuple.iter().zip(tuple));
            if !instants.is_empty()
                && columns.all(|(&preference, (&ours, &theirs))| self.serves(preference, ours, theirs))
            {
                self.task.spend(instants.weight() / 8)?;
                instants = instants.subtract(&rival.instants)?;
                self.subsumption.has_dropped = true;
            }
        }
        Ok(instants)
    }

    /// Lets an answer that has gained its first instants subsume others.
    pub(super) fn enter_rival(&mut self, answer: AnswerId) {
        if let Some((_, key)) = self.contest(answer) {
            self.subsumption.rivals.entry(key).or_default().push(answer);
        }
    }

    /// The preferences that apply to `answer`, if any do, and what it has in common with its rivals.
    fn contest(&self, answer: AnswerId) -> Option<(&'a [Preference], (TableId, Tuple))> {
        let answer = &self.answers[answer];
        let table = &self.tables[answer.table];
        let preferences = self.task.preferences.of(table.call.predicate);
        // A mere candidate, or an answer with a fault, may not be true.
        let is_proved = !table.mode.relaxed && answer.fault.is_none() && answer.clock.is_none();
        if preferences.is_empty() || self.subsumption.is_off || !is_proved {
            return None;
        }
        let key = preferences.iter().zip(&answer.tuple).filter(|(preference, _)| preference.is_key());
        Some((preferences, (answer.table, key.map(|(_, &term)| term).collect())))
    }

    fn serves(&self, preference: Preference, ours: Term, theirs: Term) -> bool {
        let numbers = self.terms.as_number(ours).zip(self.terms.as_number(theirs));
        let Some((ours, theirs)) = numbers.filter(|_| ours != theirs) else { return ours == theirs };
        self.subsumption.note(ours);
        self.subsumption.note(theirs);
        preference.accepts(ours.cmp(theirs))
    }
}
