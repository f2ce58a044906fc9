//! What it would pay to ask an engine for. No verdict depends on this being right.

use crate::compile::Program;
use crate::induction::direction;
use crate::interval::Interval;
use crate::strata::{components, recursive_reads};
use crate::subsumption::best_columns;
use crate::terms::Terms;
use templog_model::Values;
use templog_syntax::{self as syntax, Body, Signature};

/// The predicates that a verification needs.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    /// Those of which it can use a guess, since they recur through time.
    pub guessed: Vec<Signature>,
    /// The recursive ones of which it needs only the best values.
    pub subsumed: Vec<Signature>,
}

/// Surveys the verification of claims about `goal` and the predicates `claimed`.
pub fn survey(source: &syntax::Program, goal: Option<&Body>, claimed: &[Signature]) -> Survey {
    let values = Values::default();
    let rules = syntax::Program { clauses: source.clauses.clone(), ..Default::default() };
    let Ok(mut program) = Program::new(&rules, goal, Vec::new(), &values) else { return Survey::default() };
    let roots = Vec::from_iter([program.goal].into_iter().chain(claimed.iter().map(|root| program.predicate(root))));
    let components = components(&program.definitions, &roots, |_| true);
    let mut is_guessed = vec![false; program.definitions.len()];
    for members in components.iter().filter(|members| direction(&program.definitions, members).is_some()) {
        for read in recursive_reads(&program.definitions, members) {
            is_guessed[read.predicate] |= read.offsets != Interval::point(0);
        }
    }
    let mut is_recursive = vec![false; program.definitions.len()];
    let recursive = components.iter().flat_map(|members| recursive_reads(&program.definitions, members));
    recursive.for_each(|read| is_recursive[read.predicate] = true);
    let best = best_columns(&mut program.definitions, &components.concat(), &roots, &Terms::new(&values));
    let mut named = Vec::from_iter(program.named);
    named.sort();
    let select =
        |test: &dyn Fn(usize) -> bool| named.iter().filter(|(_, id)| test(*id)).map(|(name, _)| name.clone()).collect();
    Survey { guessed: select(&|id| is_guessed[id]), subsumed: select(&|id| is_recursive[id] && best[id].is_some()) }
}
