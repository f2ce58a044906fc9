//! A recursion that moves one way through time, followed from change to change.
//!
//! The rules become a [`circuit`] of *signals*: relations whose tuples are on or off at the current instant. Each
//! tuple counts the rule instances that support it. When one flips, a join with what is on now finds the instances
//! that start or stop holding, and their heads' counts change, at once or after the rule's delay. So the work
//! follows the number of changes, whatever lies between them, and a model that settles needs no horizon.
//!
//! The invariant: once an instant has settled, the tuples that are on are the model's at that instant. It holds by
//! induction on time. Earlier instants act only through delayed changes and histories, which are final. Within an
//! instant the signals settle level by level, so a negation reads only what has settled. Counts alone would let a cycle
//! inside a level keep itself on, so such support is counted apart, and a tuple that loses any is turned off and derived
//! again from firm support, as in delete-and-rederive.

mod circuit;
mod compile;
mod fire;
mod inputs;
mod run;
mod signal;
mod watch;
mod wire;

use super::seeds::Output;
use super::{Meter, Problem, Solution};
use crate::Pass;
use crate::context::Halt;
use crate::shape::Direction;
use rayon::prelude::*;

/// Solves `problem`, unless it is more than a sweep can follow: inputs that repeat too often to list, or a
/// backward recursion through an operator that needs a watch.
pub(super) fn solve(problem: Problem<'_>, direction: Direction, is_monotone: bool) -> Result<Option<Solution>, Halt> {
    let Some(design) = compile::compile(problem, direction)? else { return Ok(None) };
    let Some(changes) = inputs::changes(problem, direction, &design.signals) else { return Ok(None) };
    let circuit = wire::wire(problem, design);
    // Each task replays all the inputs, so there are no more tasks than threads.
    let pivot = problem.pivots().into_iter().next();
    let is_large = changes.len() > 1 << 10 || problem.seeds.iter().any(|seeds| seeds.len() > 16);
    let tasks = if pivot.is_some() && problem.cx.passes.takes(Pass::Tasks, is_large) {
        rayon::current_num_threads()
    } else {
        1
    };
    let sweep = |task: usize| {
        let share = pivot.as_deref().filter(|_| tasks > 1).map(|pivot| run::Share { pivot, task, tasks });
        let mut sweep = run::Sweep::new(problem, &circuit, direction, share, Meter::new(problem));
        sweep.run(&changes, is_monotone)?;
        Ok(sweep.finish())
    };
    Ok(Some(Output::join(problem, (0..tasks).into_par_iter().map(sweep).collect::<Result<_, Halt>>()?)))
}
