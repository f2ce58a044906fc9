//! Claims go to the verifier. Where it gives up, the tabled prover decides.

use super::hidden::Listing;
use super::{Check, Subject};
use crate::checker::Checker;
use crate::stated::{Stated, verifier_interval};
use crate::{Failure, Note};
use std::collections::BTreeSet;
use templog_syntax::{Body, Signature, answer_variables, excerpt};
use templog_verify::{Allowance, Claim, Survey, Task, Unfinished, Verdict, survey};

/// Without `--steps`, the verifier may derive this many rows and take this many rounds, and more of each for every fact
/// that is given, claimed or derived by the engine.
const ROWS: u64 = 1 << 22;
const ROWS_PER_FACT: u64 = 32;
const ROUNDS: u64 = 10_000;
const ROUNDS_PER_FACT: u64 = 4;

/// The prover is given the data, for the sake of its notes and evidence, if there are no more facts than this.
const FEW_FACTS: u64 = 20_000;

/// The atoms of predicates, or under `None` the answers of the goal.
pub(super) type Claims<'a> = Vec<(Option<Signature>, Stated<'a>)>;

impl<'a> Check<'a> {
    /// Whether there is so little of `claims` and the data that the prover can take it all.
    pub(super) fn is_small(subject: &Subject, claims: &Claims) -> bool {
        size(subject, claims) <= FEW_FACTS
    }

    /// Reports each difference that the verifier finds. Returns `None` if it is for the prover to decide.
    ///
    /// The engine is asked for a guess at each hidden recursion through time, other than those `left_out`.
    pub(super) fn verify(
        &mut self,
        subject: &Subject,
        claims: &Claims,
        left_out: &[Signature],
    ) -> Result<Option<Verdict>, Failure> {
        let goal = goal_of(subject, claims);
        let mut wanted = survey_beside(subject, claims, None).guessed;
        let settled =
            BTreeSet::from_iter(claims.iter().filter_map(|(predicate, _)| predicate.as_ref()).chain(left_out));
        wanted.retain(|signature| !settled.contains(signature));
        let hints = match self.list(subject, claims, wanted) {
            Err(Failure::Invalid(_)) => Listing::default(),
            listing => listing?,
        };
        let hinted =
            hints.relations.iter().map(|(signature, relation)| (Some(signature.clone()), Stated::Relation(relation)));
        let all: Claims = claims.iter().cloned().chain(hinted).collect();

        let mut verdict = match self.task(subject, goal, &all) {
            Ok(task) => templog_verify::verify(task, self.budget),
            Err(why) => Verdict { unfinished: Some(why), ..Verdict::default() },
        };
        verdict.confirmed.iter().filter_map(|&claim| all[claim].0.as_ref()).for_each(|each| self.report.confirm(each));
        // A stored model is not to blame for the engine's hints.
        let is_to_blame = |claim: usize| claim < claims.len() || self.stored.is_none();
        let false_hint = verdict.differences.iter().find(|difference| !is_to_blame(difference.claim));
        let false_hint =
            false_hint.and_then(|difference| Some((all[difference.claim].0.as_ref()?, difference.instant)));
        verdict.differences.retain(|difference| is_to_blame(difference.claim));
        if !verdict.differences.is_empty() {
            let has_data = Self::is_small(subject, claims) && self.budget.check().is_ok();
            let mut checker =
                if has_data { self.checker(subject)? } else { self.checker_of(subject.prover_without_data()?) };
            let goal = (&subject.goal, &answer_variables(&subject.goal)[..]);
            checker.add_differences(&verdict.differences, &all, goal, &subject.values, has_data);
            self.report.add(&checker.findings, subject)?;
            return Ok(Some(verdict));
        }
        let why = match (verdict.unfinished, false_hint) {
            (Some(Unfinished::Stopped(stop)), _) => return Err(stop.into()),
            (_, Some((predicate, instant))) => {
                format!("the engine's hint about {} is false at {instant}", excerpt(predicate))
            }
            (Some(why), None) => why.to_string(),
            (None, None) => return Ok(Some(verdict)),
        };
        self.report.note(Note::new(format!("{why}, so the tabled prover decides")));
        Ok(None)
    }

    fn task<'b>(&self, subject: &'b Subject, goal: Option<&'b Body>, claims: &Claims) -> Result<Task<'b>, Unfinished> {
        let facts = size(subject, claims) + self.budget.facts();
        let allowance = match self.settings.steps {
            Some(steps) => Allowance { steps, rows: steps, rounds: steps },
            None => Allowance {
                steps: u64::MAX,
                rows: ROWS + ROWS_PER_FACT * facts,
                rounds: ROUNDS + ROUNDS_PER_FACT * facts,
            },
        };
        let atoms = |stated: &Stated| stated.atoms(&subject.values, self.budget);
        let tables = subject.stated_tables().into_iter().map(|(signature, stated)| Ok((signature, atoms(&stated)?)));
        let claims =
            claims.iter().map(|(predicate, stated)| Ok(Claim { predicate: predicate.clone(), atoms: atoms(stated)? }));
        Ok(Task {
            program: &subject.syntax,
            goal,
            tables: tables.collect::<Result<_, Unfinished>>()?,
            claims: claims.collect::<Result<_, Unfinished>>()?,
            window: verifier_interval(self.settings.window),
            values: &subject.values,
            allowance,
        })
    }

    /// A checker whose prover has all the data.
    pub(super) fn checker(&self, subject: &Subject) -> Result<Checker<'a>, Failure> {
        let mut prover = subject.prover(self.budget)?;
        if let Some(stored) = self.stored {
            prover.claim_facts(&stored.facts).map_err(|why| Failure::invalid(why, &stored.sources))?;
        }
        Ok(self.checker_of(prover))
    }

    fn checker_of(&self, prover: templog_tsld::Prover) -> Checker<'a> {
        Checker::new(prover, self.settings.window, self.settings.depth, self.settings.steps, self.budget)
    }
}

fn goal_of<'a>(subject: &'a Subject, claims: &Claims) -> Option<&'a Body> {
    claims.iter().any(|(predicate, _)| predicate.is_none()).then_some(&subject.goal)
}

/// What the verifier would need for `claims`, and for one more about `other`.
pub(super) fn survey_beside(subject: &Subject, claims: &Claims, other: Option<&Signature>) -> Survey {
    let claimed = claims.iter().filter_map(|(predicate, _)| predicate.as_ref()).chain(other);
    survey(&subject.syntax, goal_of(subject, claims), &Vec::from_iter(claimed.cloned()))
}

/// How many intervals are given or claimed.
pub(super) fn size(subject: &Subject, claims: &Claims) -> u64 {
    let stated = subject.stated_tables().into_iter().map(|(_, stated)| stated.intervals());
    (subject.syntax.facts.len() + stated.chain(claims.iter().map(|(_, stated)| stated.intervals())).sum::<usize>())
        as u64
}
