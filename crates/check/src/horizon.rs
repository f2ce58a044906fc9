//! The search past the horizon. It has a small budget of its own, and only adds notes.

use crate::checker::Checker;
use crate::checker::Question;
use crate::findings::PastHorizon;
use rustc_hash::FxHashMap;
use templog_syntax::{MAX_INSTANT, Signature};
use templog_tsld::{Answers, Call, INFINITY, Instant, Interval, Search, Tuple};

/// The steps of each search: a few, and more for each tuple compared, up to a limit.
const STEPS: u64 = 10_000;
const STEPS_PER_TUPLE: u64 = 100;
const MAX_STEPS: u64 = 1_000_000;

const NOTES: usize = 3;

impl Checker<'_> {
    /// Looks for atoms that only the horizon keeps out of the claims, which have been confirmed.
    pub fn look_past_claims(&mut self, signatures: &[Signature]) {
        let asked = Vec::from_iter(signatures.iter().map(|signature| (self.about(signature), self.claims(signature))));
        self.findings.tuples += asked.iter().map(|(_, answers)| answers.len()).sum::<usize>();
        self.look_past_horizon(&asked);
    }

    /// For each question, with its answers inside the window, looks for one more that holds without the horizon.
    pub(crate) fn look_past_horizon(&mut self, asked: &[(Question, Answers)]) {
        if self.search.window.hi == INFINITY || self.findings.incomplete.is_some() || self.findings.differing > 0 {
            return;
        }
        let calls: Vec<Call> = asked.iter().map(|(question, _)| question.call.clone()).collect();
        // An arithmetic error past the horizon is none of the model's.
        let solutions = self.prover.solve_each(&calls, &self.up_to(INFINITY), self.budget).unwrap_or_default();
        for ((question, inside), solution) in asked.iter().zip(solutions) {
            let inside: FxHashMap<_, _> = inside.iter().map(|(tuple, instants)| (tuple, instants)).collect();
            let lacking = solution.answers.iter().filter_map(|(tuple, instants)| {
                let gained = inside.get(tuple).map_or(Ok(instants.clone()), |known| instants.subtract(known));
                Some((gained.ok()?.some_instant()?, tuple))
            });
            if let Some((instant, tuple)) = lacking.min_by_key(|&(instant, _)| instant) {
                self.note_horizon(question, tuple, instant);
            }
        }
    }

    pub(crate) fn note_horizon(&mut self, question: &Question, tuple: &Tuple, instant: Instant) {
        if self.findings.past_horizon.len() < NOTES {
            let horizon = self.sufficient_horizon(&question.call.with(tuple.clone()), instant);
            self.findings.past_horizon.push(PastHorizon { subject: self.subject(question, tuple), instant, horizon });
        }
    }

    fn up_to(&self, horizon: Instant) -> Search {
        let max_steps = Some(MAX_STEPS.min(STEPS + STEPS_PER_TUPLE * self.findings.tuples as u64));
        Search { window: Interval::new(self.search.window.lo, horizon), max_steps, ..self.search }
    }

    /// Doubles the distance past the horizon until `call` has a proof, then halves the gap.
    fn sufficient_horizon(&mut self, call: &Call, instant: Instant) -> Option<Instant> {
        let mut short = self.search.window.hi;
        let mut suffices = |horizon: Instant| {
            let search = Search { instants: Interval::point(instant), max_answers: Some(1), ..self.up_to(horizon) };
            let solution = self.prover.solve(call, &search, self.budget).ok()?;
            (!solution.answers.is_empty() || solution.incomplete.is_none())
                .then_some(horizon >= instant && !solution.answers.is_empty())
        };
        let mut enough = short + 1;
        while !suffices(enough).filter(|_| enough <= MAX_INSTANT.into())? {
            (short, enough) = (enough, enough + 2 * (enough - short));
        }
        while enough - short > 1 {
            let middle = short.midpoint(enough);
            *if suffices(middle) == Some(true) { &mut enough } else { &mut short } = middle;
        }
        Some(enough)
    }
}
