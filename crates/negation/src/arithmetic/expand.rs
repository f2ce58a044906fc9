//! Replacing the built-in relations with `is`, so that engines and provers need not know them.

use super::binding::{bound_by, is_known};
use super::built_in::{BuiltIn, BuiltIns, Direction};
use crate::Error;
use crate::bodies::{Names, children_mut};
use templog_limits::{Budget, Stop};
use templog_syntax::{Body, BodyKind, Head, HeadKind, Program, resolve_goal_scopes, resolve_scopes};

/// Whether [`expand_arithmetic`] would change anything.
pub fn uses_arithmetic(program: &Program, goals: &[Body]) -> bool {
    !BuiltIns::used(program, goals).is_empty()
}

/// Replaces add/3, mul/3 and sq/2 in the clauses and in `goals`, unless the program defines them.
///
/// Each atom computes its result where the rest of the body binds its operands, and otherwise an operand.
pub fn expand_arithmetic(program: &mut Program, goals: &mut [Body], budget: &Budget) -> Result<(), Error> {
    let built_ins = BuiltIns::used(program, goals);
    Ok(expand_program(program, goals, &built_ins, budget)?)
}

pub(crate) fn expand_program(
    program: &mut Program,
    goals: &mut [Body],
    built_ins: &BuiltIns,
    budget: &Budget,
) -> Result<(), Stop> {
    for clause in &mut program.clauses {
        let mut occur = false;
        clause.head.for_each_body(&mut |body| occur |= built_ins.occur_in(body));
        if occur {
            *clause = resolve_scopes(clause);
            expand_head(&mut clause.head, &Names::default(), built_ins, budget)?;
        }
    }
    for goal in goals.iter_mut().filter(|goal| built_ins.occur_in(goal)) {
        *goal = resolve_goal_scopes(goal);
        expand_body(goal, &Names::default(), built_ins, budget)?;
    }
    Ok(())
}

fn expand_head(head: &mut Head, given: &Names, built_ins: &BuiltIns, budget: &Budget) -> Result<(), Stop> {
    match &mut head.kind {
        HeadKind::Atom(_) => Ok(()),
        HeadKind::And(all) => all.iter_mut().try_for_each(|each| expand_head(each, given, built_ins, budget)),
        HeadKind::Temporal(_, inner) => expand_head(inner, given, built_ins, budget),
        HeadKind::If(inner, body) => {
            expand_body(body, given, built_ins, budget)?;
            expand_head(inner, &bound_by(body, given, built_ins), built_ins, budget)
        }
    }
}

/// All the atoms that can only run backwards are fixed at once, so the order of the conjuncts decides nothing.
pub(crate) fn expand_body(body: &mut Body, given: &Names, built_ins: &BuiltIns, budget: &Budget) -> Result<(), Stop> {
    if !built_ins.occur_in(body) {
        return Ok(());
    }
    loop {
        budget.check()?;
        let bound = bound_by(body, given, built_ins);
        if !expand_backward(body, &bound, built_ins) {
            return expand_rest(body, &bound, built_ins, budget);
        }
    }
}

/// Expands the atoms that can bind an operand, and tells whether there were any.
fn expand_backward(body: &mut Body, bound: &Names, built_ins: &BuiltIns) -> bool {
    match &mut body.kind {
        BodyKind::Atom(atom) => {
            let direction = |built_in| Some((built_in, BuiltIn::direction(atom, &|term| is_known(term, bound))?));
            let backward =
                built_ins.of(atom).and_then(direction).filter(|(_, direction)| *direction != Direction::Forward);
            let expansion = backward.map(|(built_in, direction)| built_in.expansion(atom, direction));
            expansion.map(|expansion| *body = expansion).is_some()
        }
        BodyKind::Or(all) => all.iter_mut().filter(|branch| built_ins.occur_in(branch)).fold(false, |any, branch| {
            let bound = bound_by(branch, bound, built_ins);
            expand_backward(branch, &bound, built_ins) | any
        }),
        BodyKind::Since(_, _, right) | BodyKind::Until(_, _, right) => expand_backward(right, bound, built_ins),
        BodyKind::Not(_) | BodyKind::Aggregate(_) => false,
        _ => children_mut(body).into_iter().fold(false, |any, child| expand_backward(child, bound, built_ins) | any),
    }
}

/// Expands the other atoms forwards. If their operands are unbound, `is` reports that.
fn expand_rest(body: &mut Body, bound: &Names, built_ins: &BuiltIns, budget: &Budget) -> Result<(), Stop> {
    match &mut body.kind {
        BodyKind::Atom(atom) => {
            if let Some(built_in) = built_ins.of(atom) {
                *body = built_in.expansion(atom, Direction::Forward);
            }
            Ok(())
        }
        BodyKind::And(_) | BodyKind::Exists(..) | BodyKind::Temporal(..) => {
            children_mut(body).into_iter().try_for_each(|child| expand_rest(child, bound, built_ins, budget))
        }
        _ => children_mut(body).into_iter().try_for_each(|child| expand_body(child, bound, built_ins, budget)),
    }
}
