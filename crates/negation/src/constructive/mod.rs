//! Constructive negation: answers with constraints for goals on which a prover flounders.
//!
//! Each step replaces a [`State`] with states that together have the same solutions. Negations are rewritten
//! with the built-in properties. An atom is replaced by all its answers, which the prover supplies, or else by
//! its clauses, as in Chan's method. Declared properties play no part, since a false one would give a wrong answer.

mod answer;
mod negate;
mod search;
mod state;
mod unfold;

use crate::Error;
use crate::arithmetic::BuiltIns;
use crate::rewrite::checked_size;
use crate::terms::Fresh;
use crate::theory::Theory;
use answer::Satisfiable;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use search::{Progress, Search};
use state::State;
use std::collections::VecDeque;
use templog_limits::Budget;
use templog_syntax::{Body, Diagnostic, Name, Program, Span, Term, Timeline, answer_variables, resolve_goal_scopes};

/// The most literals that a search may handle or copy. A goal can have infinitely many answers.
const MAX_WORK: usize = 2_000_000;

/// A prover for goals that need no constraints.
pub trait Oracle {
    /// Every answer of `goal` at the instant `at`, with a term for each of `variables`.
    ///
    /// `None` means that the search floundered or did not finish.
    fn answers(&mut self, goal: &Body, variables: &[Name], at: i64) -> Result<Option<Vec<Vec<Term>>>, Error>;
}

/// The constructive answers of a goal.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Answers {
    /// Distinct answers. Each has a solution, and each of its solutions makes the goal true.
    pub lines: Vec<String>,
    /// Why there may be others.
    pub unfinished: Option<Diagnostic>,
}

/// Finds up to `most` answers of `goal` at the instant `at`. `oracle` proves goals against the same program.
///
/// The rows of the program's tables must be among its facts.
pub fn constructive_answers(
    program: &Program,
    goal: &Body,
    at: i64,
    most: Option<usize>,
    oracle: &mut dyn Oracle,
    budget: &Budget,
) -> Result<Answers, Error> {
    let theory = Theory::new(Vec::new(), BuiltIns::used(program, std::slice::from_ref(goal)), program.timeline);
    let variables = answer_variables(goal);
    let goal = resolve_goal_scopes(goal);
    checked_size(&goal)?;
    if at < 0 && program.timeline == Timeline::Naturals {
        return Ok(Answers::default());
    }
    let fresh = Fresh::default();
    let refusals = FxHashMap::default();
    let mut search = Search { program, theory: &theory, at, oracle, budget, fresh, refusals, work: 0 };
    let mut found = Found { lines: IndexSet::new(), unfinished: None, variables: &variables, span: goal.span };
    let mut waiting = VecDeque::from([State::new(&variables, goal)]);
    while let Some(state) = waiting.pop_front().filter(|_| most.is_none_or(|most| found.lines.len() < most)) {
        if search.work > MAX_WORK {
            let message = "the search for constructive answers was cut short, so there may be more";
            found.unfinished = Some(Diagnostic::at(found.span, message).help("bind more of the goal's variables"));
            break;
        }
        match found.advance(state, &mut search) {
            Err(Error::Stopped(stop)) if !found.lines.is_empty() => {
                found.unfinished = Some(Diagnostic::new(format!("{stop}, so there may be more answers")));
                break;
            }
            successors => waiting.extend(successors?),
        }
    }
    Ok(Answers { lines: found.lines.into_iter().collect(), unfinished: found.unfinished })
}

struct Found<'a> {
    lines: IndexSet<String>,
    unfinished: Option<Diagnostic>,
    variables: &'a [Name],
    span: Span,
}

impl Found<'_> {
    /// Takes one step, and notes an answer or a dead end.
    fn advance(&mut self, state: State, search: &mut Search<'_>) -> Result<Vec<State>, Error> {
        match search.step(state)? {
            Progress::Successors(states) => return Ok(states),
            Progress::Stuck(span) => self.flounder(span, "cannot be solved for its unbound variables"),
            Progress::Solved(state) => match search.satisfiable(&state)? {
                Satisfiable::Yes => drop(self.lines.insert(answer::line(*state, self.variables))),
                Satisfiable::No => {}
                Satisfiable::Unknown => {
                    let span = state.constraints.first().map_or(self.span, |first| first.span);
                    self.flounder(span, "leaves constraints that are not known to have a solution");
                }
            },
        }
        Ok(Vec::new())
    }

    fn flounder(&mut self, span: Span, why: &str) {
        self.unfinished.get_or_insert_with(|| {
            Diagnostic::at(span, format!("floundering: this goal {why}, so answers may be missing"))
                .help("bind the variables with an atom, or give them a finite type, as in `X : int[0,9]`")
        });
    }
}
