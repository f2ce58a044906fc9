//! Rewriting a goal for a person to read.

use crate::Error;
use crate::arithmetic::BuiltIns;
use crate::bodies::free_variables;
use crate::present::present;
use crate::rewrite::{Rewriter, Step, Types};
use crate::terms::Fresh;
use crate::theory::Theory;
use templog_limits::Budget;
use templog_syntax::{Body, Program, resolve_goal_scopes};

/// How to [`simplify`].
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The most disjuncts that the result may have.
    pub max_disjuncts: usize,
    /// Whether to list the steps.
    pub trace: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { max_disjuncts: 1000, trace: false }
    }
}

/// A rewritten goal.
#[derive(Clone, Debug)]
pub struct Simplified {
    /// For some values of its new variables, one of these holds just where the goal does. With none, it is false.
    pub disjuncts: Vec<Body>,
    /// The steps, if they were asked for.
    pub steps: Vec<Step>,
    /// The number of extractability tests.
    pub tests: usize,
}

/// Extracts what it can from the negations of `goal`, taking the program's declared properties on trust.
pub fn simplify(program: &Program, goal: &Body, options: &Options, budget: &Budget) -> Result<Simplified, Error> {
    let theory = Theory::declared(program, BuiltIns::used(program, std::slice::from_ref(goal)))?;
    let goal = resolve_goal_scopes(goal);
    let globals = free_variables(&goal);
    let span = goal.span;
    let mut fresh = Fresh::default();
    let mut rewriter = Rewriter::new(&theory, &mut fresh, budget, options.max_disjuncts);
    rewriter.steps = options.trace.then(Vec::new);
    let frontier = rewriter.rewrite(goal, Types::default())?;
    let disjuncts = frontier.into_iter().map(|disjunct| present(disjunct, &globals, span)).collect();
    Ok(Simplified { disjuncts, steps: rewriter.steps.unwrap_or_default(), tests: rewriter.tests })
}
