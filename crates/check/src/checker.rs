//! The comparison, in both directions.

use crate::findings::{Findings, Mismatch};
use crate::translation::{interval, rows};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use templog_limits::Budget;
use templog_model::{Relation, Values};
use templog_syntax::{Body, Diagnostic, Name, Signature, excerpt, line_excerpt, predicate_name};
use templog_tsld::{
    Answers, Call, Incomplete, Inference, Instant, Instants, Interval, Prover, Reading, Replayed, Search, Solution,
    Term, Tuple,
};

/// How many mismatches are reported with their evidence.
pub(crate) const SHOWN: usize = 5;

/// Compares what is claimed of a model with what the prover finds inside the model's window.
pub struct Checker<'a> {
    /// The program and its data, and the claims.
    pub prover: Prover,
    /// What has been found so far.
    pub findings: Findings,
    pub(crate) search: Search,
    pub(crate) budget: &'a Budget,
}

/// A predicate or a goal, with the means to print its answers.
pub(crate) struct Question {
    pub call: Call,
    /// The predicate's name, or an excerpt of the goal.
    pub text: String,
    /// The goal's variables.
    pub variables: Option<Vec<Name>>,
}

impl<'a> Checker<'a> {
    /// `depth` bounds the Herbrand universe, and `max_steps` each search.
    pub fn new(
        prover: Prover,
        window: templog_time::Interval,
        depth: Option<usize>,
        max_steps: Option<u64>,
        budget: &'a Budget,
    ) -> Self {
        let window = interval(window);
        let search =
            Search { instants: window, window, reading: Reading::Herbrand(depth), max_steps, ..Search::default() };
        Self { prover, findings: Findings::default(), search, budget }
    }

    /// Claims each atom of `relation`.
    pub fn claim(&mut self, signature: &Signature, relation: &Relation, values: &Values) -> Result<(), Incomplete> {
        for (tuple, instants) in rows(relation, values, self.prover.terms_mut(), self.budget)? {
            self.prover.claim(signature, tuple, instants)?;
        }
        Ok(())
    }

    /// Compares all the atoms of these predicates, and returns those that are right. Fails on an arithmetic error, as
    /// do the other comparisons.
    pub fn predicates(&mut self, signatures: &[Signature]) -> Result<Vec<Signature>, Diagnostic> {
        let solutions = self.prover.solve_whole(signatures, &self.search, self.budget)?;
        let mut asked = Vec::new();
        let mut confirmed = Vec::new();
        for (signature, solution) in signatures.iter().zip(solutions) {
            let question = self.about(signature);
            if self.compare(&question, self.claims(signature), &solution) {
                confirmed.push(signature.clone());
            }
            asked.push((question, solution.answers));
        }
        self.look_past_horizon(&asked);
        Ok(confirmed)
    }

    pub(crate) fn claims(&self, signature: &Signature) -> Answers {
        self.prover.claims(signature).map(|(tuple, instants)| (tuple.clone(), instants.clone())).collect()
    }

    /// Compares the answers to `goal` at every instant: those of `relation`, or else those that the claims give.
    /// If they are `confirmed` already, it only looks past the horizon.
    ///
    /// Returns the model's answers at instant 0, as text, for a comparison with other provers.
    pub fn goal(
        &mut self,
        goal: &Body,
        variables: &[Name],
        relation: Option<(&Relation, &Values)>,
        confirmed: bool,
    ) -> Result<Option<BTreeSet<String>>, Diagnostic> {
        let question = self.asking(goal, variables);
        let Some(claimed) = self.claimed(&question.call, relation)? else { return Ok(None) };
        let at_zero = claimed.iter().filter(|(_, instants)| instants.contains(0));
        let at_zero =
            at_zero.map(|(tuple, _)| self.prover.terms().show_bindings(variables, tuple).join(", ")).collect();
        let solution = match confirmed {
            true => Solution { answers: claimed.clone(), incomplete: None },
            false => self.prover.solve(&question.call, &self.search, self.budget)?,
        };
        self.compare(&question, claimed, &solution);
        self.look_past_horizon(&[(question, solution.answers)]);
        Ok(Some(at_zero))
    }

    /// Checks that the answers of refutations of one goal, each replayed for an instant, hold in the model.
    pub fn refuted(
        &mut self,
        answers: &[(Replayed, i64)],
        relation: Option<(&Relation, &Values)>,
    ) -> Result<(), Diagnostic> {
        let Some((first, _)) = answers.first() else { return Ok(()) };
        let question = self.asking(&first.goal, &first.variables);
        let Some(claimed) = self.claimed(&question.call, relation)? else { return Ok(()) };
        let claimed: FxHashMap<Tuple, Instants> = claimed.into_iter().collect();
        for (replayed, at) in answers {
            let call = question.call.with(replayed.answer.clone());
            let at = Instant::from(*at);
            let held = |tuple: &Tuple| claimed.get(tuple).filter(|instants| instants.contains(at));
            if held(&replayed.answer).is_some() {
                self.findings.tuples += 1;
                continue;
            }
            // The answer has variables, or needs a later horizon, or the model is wrong.
            let search = Search { instants: Interval::point(at).meet(self.search.window), ..self.search };
            let solution = self.prover.solve(&call, &search, self.budget)?;
            let instances = solution.answers.iter().filter(|(tuple, _)| held(tuple).is_some());
            self.compare(&question, instances.cloned().collect(), &solution);
            if solution.answers.is_empty() && solution.incomplete.is_none() {
                self.note_horizon(&question, &replayed.answer, at);
            }
        }
        Ok(())
    }

    pub(crate) fn about(&mut self, signature: &Signature) -> Question {
        Question { call: self.prover.predicate(signature), text: signature.name.to_string(), variables: None }
    }

    pub(crate) fn asking(&mut self, goal: &Body, variables: &[Name]) -> Question {
        Question {
            call: self.prover.goal(goal, variables),
            text: line_excerpt(goal),
            variables: Some(variables.to_vec()),
        }
    }

    /// The model's side of a goal, unless that cannot be had.
    fn claimed(&mut self, call: &Call, relation: Option<(&Relation, &Values)>) -> Result<Option<Answers>, Diagnostic> {
        let answers = match relation {
            Some((relation, values)) => rows(relation, values, self.prover.terms_mut(), self.budget),
            None => {
                let solution =
                    self.prover.solve(call, &Search { reading: Reading::Claims, ..self.search }, self.budget)?;
                solution.incomplete.map_or(Ok(solution.answers), Err)
            }
        };
        Ok(answers.map_err(|incomplete| self.findings.incomplete = self.findings.incomplete.or(Some(incomplete))).ok())
    }

    /// Whether the two sides are known to be the same.
    ///
    /// An unfinished search can show that the model lacks an atom, but not that it has one too many.
    pub(crate) fn compare(&mut self, question: &Question, claimed: Answers, solution: &Solution) -> bool {
        let mut proved: FxHashMap<&Tuple, &Instants> = solution.answers.iter().map(|(tuple, at)| (tuple, at)).collect();
        let none = Instants::default();
        let mut sides = Vec::new();
        sides.extend(claimed.iter().map(|(tuple, instants)| (tuple, instants, proved.remove(tuple).unwrap_or(&none))));
        let unclaimed = solution.answers.iter().filter(|(tuple, _)| proved.contains_key(tuple));
        sides.extend(unclaimed.map(|(tuple, instants)| (tuple, &none, instants)));
        self.findings.tuples += sides.len();

        let mut differing = Vec::new();
        let mut incomplete = solution.incomplete;
        for (tuple, claimed, proved) in sides {
            match if solution.incomplete.is_none() { proved.mismatch(claimed) } else { proved.subtract(claimed) } {
                Ok(difference) => differing.extend(difference.some_instant().map(|at| (at, tuple, claimed, proved))),
                Err(error) => incomplete = Some(error.into()),
            }
        }
        self.findings.incomplete = self.findings.incomplete.or(incomplete);
        self.findings.differing += differing.len();
        let is_right = differing.is_empty() && incomplete.is_none();
        differing.sort_by_key(|&(instant, ..)| instant);
        for (instant, tuple, claimed, proved) in differing.into_iter().take(SHOWN - self.findings.mismatches.len()) {
            let call = question.call.with(tuple.clone());
            let is_claimed = claimed.contains(instant);
            let search = self.search;
            let inference = if is_claimed { None } else { self.last_inference(&call, instant, &search) };
            let subject = self.subject(question, tuple);
            let claimed = claimed.clone();
            let proved = Some(proved.clone());
            self.findings.mismatches.push(Mismatch { subject, instant, is_claimed, claimed, proved, inference });
        }
        is_right
    }

    pub(crate) fn last_inference(&mut self, call: &Call, instant: Instant, search: &Search) -> Option<Inference> {
        let search = Search { max_answers: Some(1), ..*search };
        self.prover.derivations(call, instant, 1, &search, self.budget).ok()?.pop()?.1.pop()
    }

    pub(crate) fn subject(&self, question: &Question, tuple: &[Term]) -> String {
        let values = tuple.iter().map(|&term| templog_syntax::excerpt(self.prover.terms().display(term)));
        match question.variables.as_deref() {
            None if tuple.is_empty() => excerpt(predicate_name(&question.text)),
            None => format!("{}({})", excerpt(predicate_name(&question.text)), Vec::from_iter(values).join(", ")),
            Some([]) => format!("`{}`", question.text),
            Some(variables) => {
                let bindings = variables.iter().zip(values).map(|(name, value)| format!("{} = {value}", excerpt(name)));
                format!("`{}` with {}", question.text, Vec::from_iter(bindings).join(", "))
            }
        }
    }
}
