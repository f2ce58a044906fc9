//! The verifier. It replays a refutation step by step, with no search and no tables.

use super::Refutation;
use super::derivation::{Clause, Derivation};
use crate::instants::Instants;
use crate::{Prover, Tuple};
use rustc_hash::FxHashMap;
use templog_limits::Budget;
use templog_syntax::templog::{CanonicalBody, Form};
use templog_syntax::{Body, Name, line_excerpt};

/// Why a refutation is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Flaw {
    /// Its goal cannot be read, or it or the program is outside TEMPLOG.
    #[error("{0}")]
    Unreadable(String),
    /// A step, counted from 1, is wrong.
    #[error("step {0}: {1}")]
    Step(usize, String),
    /// It starts or ends wrongly.
    #[error("{0}")]
    Ends(String),
    /// A limit of the whole run was reached before the end.
    #[error(transparent)]
    Stopped(#[from] templog_limits::Stop),
}

/// What a sound refutation proves.
#[derive(Clone, Debug)]
pub struct Replayed {
    /// The goal.
    pub goal: Body,
    /// Its variables.
    pub variables: Vec<Name>,
    /// Their values.
    pub answer: Tuple,
}

impl Prover {
    /// Takes each step of `refutation` afresh, and compares all that it records.
    pub fn replay(&mut self, refutation: &Refutation, budget: &Budget) -> Result<Replayed, Flaw> {
        let goal = templog_syntax::parse_goal_text(&refutation.goal)
            .map_err(|error| Flaw::Unreadable(format!("its goal cannot be read: {error}")))?;
        let variables = templog_syntax::answer_variables(&goal);
        let canonical = CanonicalBody::of(&goal).filter(|_| self.clauses.is_some() && refutation.at >= 0);
        let start = |goal| Derivation::new(&goal, &variables, refutation.at.into(), &mut self.terms, |_| Some(()));
        let outside = || Flaw::Unreadable("the program, the goal or the instant is outside TEMPLOG".to_owned());
        let mut derivation = canonical.and_then(start).ok_or_else(outside)?;
        same("first goal", &refutation.canonical, &derivation.show(&self.terms)).map_err(Flaw::Ends)?;

        let clauses = self.templog_clauses();
        let clauses: FxHashMap<String, &Clause> =
            clauses.iter().map(|clause| (clause.show(&self.terms), clause)).collect();
        for (number, recorded) in (1..).zip(&refutation.steps) {
            budget.check()?;
            let flaw = |why: String| Flaw::Step(number, why);
            let clause = clauses.get(&recorded.clause).copied().cloned().or_else(|| self.fact(&recorded.clause));
            let clause = clause
                .ok_or_else(|| flaw(format!("the program has no clause `{}`", line_excerpt(&recorded.clause))))?;
            let step = derivation.step(recorded.candidate, &clause, &mut self.terms, |_| Some(()));
            let step = step.map_err(|why| flaw(why.to_owned()))?;
            same("selected next-atom", &recorded.selected, &step.selected).map_err(flaw)?;
            same("rule", &recorded.rule.to_string(), &step.rule.to_string()).map_err(flaw)?;
            same("unifier", &recorded.unifier.join(", "), &step.unifier.join(", ")).map_err(flaw)?;
            same("resolvent", &recorded.resolvent, &step.resolvent).map_err(flaw)?;
        }
        if !derivation.goal.0.is_empty() {
            let last = line_excerpt(derivation.show(&self.terms));
            return Err(Flaw::Ends(format!("its last goal is `{last}`, not the empty one")));
        }
        let answer = derivation.answer(&mut self.terms);
        let bindings = self.terms.show_bindings(&variables, &answer);
        same("answer", &refutation.answer.join(", "), &bindings.join(", ")).map_err(Flaw::Ends)?;
        Ok(Replayed { goal, variables, answer })
    }

    /// The clause that `text` is, if it is a ground fact that the program or its data states.
    fn fact(&mut self, text: &str) -> Option<Clause> {
        let parsed = templog_syntax::parse_text(text).ok()?;
        let ([fact], []) = (&parsed.facts[..], &parsed.clauses[..]) else { return None };
        let (form, offset) = Form::of_times(fact.times)?;
        let tuple = self.terms.read_ground(&fact.arguments);
        let stated = self.program.predicates[*self.program.named.get(&fact.predicate)?].facts.get(&tuple)?;
        let is_stated = Instants::of_times(fact.times).ok()?.subtract(stated).ok()?.is_empty();
        is_stated.then(|| Clause::fact(form, offset.into(), fact.predicate.name.clone(), tuple))
    }
}

fn same(what: &str, recorded: &str, replayed: &str) -> Result<(), String> {
    if recorded == replayed {
        Ok(())
    } else {
        Err(format!("the {what} is `{}`, but the proof has `{}`", line_excerpt(replayed), line_excerpt(recorded)))
    }
}
