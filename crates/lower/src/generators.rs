//! From a safe body to an equivalent one that an engine can evaluate conjunct by conjunct.
//!
//! A *generator* is an extra conjunct that binds variables early. It follows from the body, so it changes no
//! answer, and it reads atoms only where and how the body does, so it changes no stratum.

use crate::compose::{TRUE, all, any};
use crate::names::Slots;
use crate::{Formula, Term, VariableId, Variables};
use templog_model::Value;

/// Rewrites the safe `body` of a scope so that it is evaluable given `bound`. The free variables that it
/// does not bind must mean "for some value", and may be gone afterwards.
pub(crate) fn make_evaluable(mut body: Formula, bound: &Variables, slots: &mut Slots) -> Formula {
    let mut loose = &body.free_variables() - &body.binds(bound);
    loose.retain(|&variable| !sink(&mut body, variable, slots));
    if !loose.is_empty() {
        // Where no branch that mentions the variable is needed, any value will do.
        let arbitrary = |variable| Formula::Unify(Term::Variable(variable), Term::Constant(Value::default()));
        let generator = |variable| any([candidates(&body, variable, bound, slots), arbitrary(variable)]);
        let generators: Vec<_> = loose.into_iter().map(generator).collect();
        body = all(generators.into_iter().chain([body]));
    }
    repair(&mut body, bound, slots);
    body
}

/// Makes `variable` local to the branches of the one disjunction that has it, if that keeps the meaning.
fn sink(formula: &mut Formula, variable: VariableId, slots: &mut Slots) -> bool {
    match formula {
        Formula::Or(branches) => {
            branches.iter_mut().for_each(|branch| branch.update(|branch| slots.hide(&[variable].into(), branch)));
            true
        }
        // One value must serve all the instants of `Throughout`, so the variable cannot move inside.
        Formula::And(_) | Formula::Exists(..) | Formula::Sometime(..) | Formula::Since(..) | Formula::Until(..) => {
            let mut parts = formula.parts_mut();
            parts.retain(|part| part.free_variables().contains(&variable));
            matches!(parts.as_mut_slice(), [_]) && sink(parts[0], variable, slots)
        }
        _ => false,
    }
}

/// Makes evaluable a formula that binds all its free variables.
fn repair(formula: &mut Formula, bound: &Variables, slots: &mut Slots) {
    match formula {
        Formula::And(conjuncts) => repair_conjuncts(conjuncts, bound.clone(), slots),
        Formula::Exists(locals, part) => {
            part.update(|part| make_evaluable(part, bound, slots));
            let left = part.free_variables();
            locals.retain(|local| left.contains(local));
        }
        Formula::Aggregate(aggregate) => {
            aggregate.body.update(|body| make_evaluable(body, bound, slots));
            let left = aggregate.body.free_variables();
            aggregate.locals.retain(|local| left.contains(local));
        }
        Formula::Since(left, _, right) | Formula::Until(left, _, right) => {
            repair(right, bound, slots);
            repair(left, &(bound | &right.free_variables()), slots);
        }
        _ => formula.parts_mut().into_iter().for_each(|part| repair(part, bound, slots)),
    }
}

fn repair_conjuncts(conjuncts: &mut Vec<Formula>, mut bound: Variables, slots: &mut Slots) {
    let mut waiting: Vec<usize> = (0..conjuncts.len()).collect();
    loop {
        let first = |test: &dyn Fn(&Formula) -> bool| waiting.iter().copied().find(|&index| test(&conjuncts[index]));
        let ready = first(&|conjunct| conjunct.parts().is_empty() && conjunct.is_evaluable(&bound))
            .or_else(|| first(&|conjunct| conjunct.free_variables().is_subset(&conjunct.binds(&bound))));
        if let Some(index) = ready {
            repair(&mut conjuncts[index], &bound, slots);
            bound.extend(conjuncts[index].free_variables());
            waiting.retain(|&other| other != index);
        } else if let Some(index) = first(&|conjunct| conjunct.binds(&bound).len() > bound.len()) {
            let generator = weaken(&conjuncts[index], &bound, slots);
            bound.extend(generator.free_variables());
            conjuncts.push(generator);
        } else {
            return;
        }
    }
}

/// A consequence of `formula` that is evaluable given `bound`, and binds what `formula` then binds.
fn weaken(formula: &Formula, bound: &Variables, slots: &mut Slots) -> Formula {
    let binds = formula.binds(bound);
    match formula {
        _ if binds.len() == bound.len() => TRUE,
        Formula::And(conjuncts) => {
            let mut bound = bound.clone();
            let mut steps = Vec::new();
            while let Some(next) = conjuncts.iter().find(|conjunct| conjunct.binds(&bound).len() > bound.len()) {
                steps.push(weaken(next, &bound, slots));
                bound = next.binds(&bound);
            }
            all(steps)
        }
        Formula::Or(branches) => any(branches.iter().map(|branch| {
            let weaker = weaken(branch, bound, slots);
            slots.project(&binds, weaker)
        })),
        _ => through(formula, |part| weaken(part, bound, slots))
            .map(|weaker| slots.project(&binds, weaker))
            .unwrap_or_else(|| {
                let mut copy = slots.copy(formula);
                repair(&mut copy, bound, slots);
                copy
            }),
    }
}

/// Binds `variable` to every value that a way of satisfying `formula` can make use of.
fn candidates(formula: &Formula, variable: VariableId, bound: &Variables, slots: &mut Slots) -> Formula {
    let binds = formula.binds(bound);
    let among = |parts: &[Formula], bound: &Variables, slots: &mut Slots| {
        let parts = parts.iter().filter(|part| part.free_variables().contains(&variable));
        any(parts.map(|part| candidates(part, variable, bound, slots)))
    };
    let found = match formula {
        _ if binds.contains(&variable) => weaken(formula, bound, slots),
        Formula::And(conjuncts) => all([weaken(formula, bound, slots), among(conjuncts, &binds, slots)]),
        Formula::Or(branches) => among(branches, bound, slots),
        _ => through(formula, |part| candidates(part, variable, bound, slots)).unwrap_or_else(|| any([])),
    };
    slots.project(&(bound | &[variable].into()), found)
}

/// For an operator with one part that must hold somewhere: that `change` of the part holds there. The locals
/// of `Exists` are left free.
fn through(formula: &Formula, change: impl FnOnce(&Formula) -> Formula) -> Option<Formula> {
    let (offsets, part) = match formula {
        Formula::Exists(_, part) => return Some(change(part)),
        Formula::Sometime(offsets, part) | Formula::Throughout(offsets, part) => (*offsets, part),
        Formula::Since(_, distances, right) => (distances.mirror(), right),
        Formula::Until(_, distances, right) => (*distances, right),
        _ => return None,
    };
    Some(Formula::Sometime(offsets, Box::new(change(part))))
}
