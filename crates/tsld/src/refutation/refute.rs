//! TSLD-refutations that follow a tabled proof.
//!
//! Left to itself a search may not end: a goal such as ◇p has endless derivations under `p :- next p`. So the tables
//! guide it. Each next-atom of the goal carries a ground next-atom that the tables have proved, and is resolved with
//! the clause that proved that. By the temporal lifting lemma (5.6) some rule always applies, whichever candidate is
//! selected, and the refutation is as long as the temporally ground one.

use super::derivation::{Clause, Derivation};
use super::{BYTES_PER_STEP, Refutation};
use crate::instants::Interval;
use crate::search::{Incomplete, Search, Selection};
use crate::tabled::{Fact, Purpose, Solver};
use crate::{Prover, Terms};
use rustc_hash::FxHashMap;
use templog_limits::Budget;
use templog_syntax::templog::CanonicalBody;
use templog_syntax::{Body, Name, Span};

/// The refutations of a goal, one for each answer.
#[derive(Clone, Debug, Default)]
pub struct Refutations {
    /// Those found.
    pub found: Vec<Refutation>,
    /// Why some are missing.
    pub incomplete: Option<Incomplete>,
}

struct Refuter<'a> {
    goal: &'a CanonicalBody,
    text: String,
    variables: &'a [Name],
    at: i64,
    selection: Selection,
    /// By the place of the head's atom.
    clauses: FxHashMap<Span, Clause>,
}

impl Prover {
    /// Whether the program and `goal` are in TEMPLOG, so that the eight rules apply.
    pub fn is_templog(&self, goal: &Body) -> bool {
        self.clauses.is_some() && CanonicalBody::of(goal).is_some()
    }

    pub(super) fn templog_clauses(&mut self) -> Vec<Clause> {
        self.clauses.iter().flatten().map(|clause| Clause::of(clause, &mut self.terms)).collect()
    }

    /// Refutes `goal` at `at` once for each of its first `count` answers, which [`Self::solve`] has shown to exist.
    /// Returns `None` outside TEMPLOG.
    pub fn refute(
        &mut self,
        goal: &Body,
        at: i64,
        count: usize,
        search: &Search,
        budget: &Budget,
    ) -> Option<Refutations> {
        let canonical = CanonicalBody::of(goal).filter(|_| self.clauses.is_some())?;
        let variables = templog_syntax::answer_variables(goal);
        let clauses = self.templog_clauses().into_iter().map(|clause| (clause.head.note, clause)).collect();
        let text = goal.to_string();
        let selection = search.selection;
        let refuter = Refuter { goal: &canonical, text, variables: &variables, at, selection, clauses };
        let search = Search { instants: Interval::point(at), max_answers: Some(count), ..*search };
        let roots = [self.goal(goal, &variables)];
        let lift = |solver: Option<&mut Solver>, incomplete: Option<Incomplete>| {
            let mut all = Refutations {
                found: Vec::new(),
                incomplete: incomplete.filter(|&incomplete| incomplete != Incomplete::Answers),
            };
            let Some(solver) = solver else { return all };
            for fact in solver.facts_at(at.into()).into_iter().take(count) {
                match refuter.refute(solver, fact) {
                    Ok(refutation) => all.found.push(refutation),
                    Err(incomplete) => return Refutations { incomplete: Some(incomplete), ..all },
                }
            }
            all
        };
        self.run(&roots, &search, (Purpose::Refutation, None), budget, lift).ok()
    }
}

impl Refuter<'_> {
    fn refute(&self, solver: &mut Solver, answer: Fact) -> Result<Refutation, Incomplete> {
        let premises = solver.support(answer)?.premises;
        let derivation = Derivation::new(self.goal, self.variables, self.at.into(), solver.terms, premise(&premises));
        let mut derivation = derivation.ok_or(Incomplete::Unlifted)?;
        let canonical = derivation.show(solver.terms);
        let mut steps = Vec::new();
        while let Some((candidate, fact)) = self.select(&derivation, solver) {
            let support = solver.support(fact)?;
            let clause = match support.rule {
                Some(rule) => self.clauses.get(&rule.head_span).ok_or(Incomplete::Unlifted)?,
                None => &stated(solver, fact),
            };
            let step = derivation.step(candidate, clause, solver.terms, premise(&support.premises));
            let step = step.map_err(|_| Incomplete::Unlifted)?;
            solver.task.spend(1 + (step.selected.len() + step.clause.len() + step.resolvent.len()) / BYTES_PER_STEP)?;
            steps.push(step);
        }
        let answer = derivation.answer(solver.terms);
        let answer = solver.terms.show_bindings(self.variables, &answer);
        Ok(Refutation { goal: self.text.clone(), at: self.at, canonical, steps, answer })
    }

    /// The computation rule.
    fn select(&self, derivation: &Derivation<Fact>, solver: &Solver) -> Option<(usize, Fact)> {
        let (program, terms): (_, &Terms) = (solver.task.program, solver.terms);
        let mut candidates = derivation.goal.candidates().into_iter().map(|(_, atom)| atom).enumerate();
        let selected = match self.selection {
            Selection::Leftmost => candidates.next(),
            Selection::Rightmost => candidates.next_back(),
            Selection::FewestMatches => candidates.min_by_key(|(_, atom)| {
                program.predicates[solver.atom_of(atom.note).0].count_matches(&atom.arguments, terms)
            }),
        };
        selected.map(|(candidate, atom)| (candidate, atom.note))
    }
}

fn premise(premises: &[(Span, Fact)]) -> impl Fn(Span) -> Option<Fact> {
    |span| premises.iter().find(|&&(place, _)| place == span).map(|&(_, fact)| fact)
}

/// The clause that states a fact of the program or its data.
fn stated(solver: &Solver, fact: Fact) -> Clause {
    let (predicate, tuple) = solver.atom_of(fact);
    let program = solver.task.program;
    Clause::stating(
        program.name(predicate).into(),
        tuple.into(),
        program.predicates[predicate].facts.get(tuple),
        fact.instant,
    )
}
