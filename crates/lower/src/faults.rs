//! The rules that find the bindings for which a rule's arithmetic has no value and that nothing rules out.
//!
//! The rule for one expression keeps the way down to it and the conjuncts beside that way, without those that
//! would need its value. A conjunct whose own arithmetic fails rules nothing out, or two faults would hide
//! each other.

use crate::compose::{TRUE, all, any};
use crate::names::Slots;
use crate::rules::Draft;
use crate::{Aggregate, Atom, Expression, Fault, Formula, Term, Variables};
use std::ops::Bound::Unbounded;
use templog_limits::{Budget, Stop};
use templog_syntax::{AggregateFunction, Type};
use templog_time::Interval;

/// The most rules for one expression. Past it, a guard on the result of other arithmetic is left out.
const MAX_VARIANTS: usize = 64;

/// The positions, among [`Formula::parts`], that lead from a formula to one inside it.
type Address = Vec<usize>;

/// One way for a formula to go wrong.
struct FaultSite {
    /// Holds when it does. The locals on the way down are free in it.
    condition: Formula,
    /// Where the test for the fault itself stands in `condition`.
    test: Address,
    /// What has no value. A plain term stands for the sum over it.
    expression: Expression,
}

pub(crate) fn faults(draft: &Draft, budget: &Budget) -> Result<Vec<Fault>, Stop> {
    let mut faults = Vec::new();
    for mut site in fault_sites(&draft.body) {
        let mut slots = draft.slots.clone();
        prune_all(&mut site.condition);
        let variables = at(&mut site.condition, &site.test).free_variables();
        let head =
            Atom { predicate: draft.head.predicate, arguments: variables.into_iter().map(Term::Variable).collect() };
        for body in variants(&site, &mut slots, budget)? {
            let rule = Draft { head: head.clone(), body, slots: slots.clone(), span: draft.span }.finish();
            faults.push(Fault { rule, expression: site.expression.clone() });
        }
    }
    Ok(faults)
}

fn fault_sites(formula: &Formula) -> Vec<FaultSite> {
    let inside = |part: &Formula, address: &[usize], wrap: &dyn Fn(Formula) -> Formula| -> Vec<FaultSite> {
        let enclose = |site: FaultSite| FaultSite {
            condition: wrap(site.condition),
            test: [address, &site.test].concat(),
            expression: site.expression,
        };
        fault_sites(part).into_iter().map(enclose).collect()
    };
    let sometime = |offsets, part| Formula::Sometime(offsets, Box::new(part));
    match formula {
        Formula::Is(_, value) => undefined(value).into_iter().collect(),
        Formula::Compare(left, _, right) => undefined(left).into_iter().chain(undefined(right)).collect(),
        Formula::And(conjuncts) => {
            let each = conjuncts
                .iter()
                .enumerate()
                .flat_map(|(index, conjunct)| inside(conjunct, &[index], &|part| replaced(formula, &[index], part)));
            each.collect()
        }
        Formula::Sometime(offsets, part) | Formula::Throughout(offsets, part) => {
            inside(part, &[0], &|part| sometime(*offsets, part))
        }
        Formula::Since(left, distances, right) | Formula::Until(left, distances, right) => {
            let mut found = inside(right, &[1], &|part| replaced(formula, &[1], part));
            if distances.hi > 0 {
                // The left side is read only between the formula's instant and one of the right side.
                let onward = Interval::new(1, distances.hi);
                let onward = if matches!(formula, Formula::Since(..)) { onward.mirror() } else { onward };
                let anchor = sometime(onward, Formula::clone(right));
                let offsets = formula.offsets_of_part(0);
                found
                    .extend(inside(left, &[0, 0], &|part| sometime(offsets, Formula::And(vec![part, anchor.clone()]))));
            }
            found
        }
        Formula::Aggregate(aggregate) => fault_sites(&aggregate.body).into_iter().chain(sum_sites(aggregate)).collect(),
        Formula::Atom(_)
        | Formula::During(_)
        | Formula::Or(_)
        | Formula::Not(_)
        | Formula::Exists(..)
        | Formula::Unify(..)
        | Formula::Differ(..)
        | Formula::Now(_)
        | Formula::HasType(..)
        | Formula::Undefined(_) => formula.parts().into_iter().flat_map(fault_sites).collect(),
    }
}

fn undefined(expression: &Expression) -> Option<FaultSite> {
    matches!(expression, Expression::Apply(..)).then(|| FaultSite {
        condition: Formula::Undefined(expression.clone()),
        test: Address::new(),
        expression: expression.clone(),
    })
}

/// A summand that is no number, which can be named, and then any other reason for a sum to have no value.
fn sum_sites(aggregate: &Aggregate) -> Vec<FaultSite> {
    let (AggregateFunction::Sum, Some(summand)) = (aggregate.function, aggregate.tuple.first()) else {
        return Vec::new();
    };
    let no_number = Formula::HasType(summand.clone(), Type::Not(Box::new(Type::Real(Unbounded, Unbounded))));
    let has_sum = Formula::Aggregate(Box::new(Aggregate { result: Term::Wildcard, ..aggregate.clone() }));
    vec![
        FaultSite {
            condition: Formula::And(vec![aggregate.body.clone(), no_number]),
            test: vec![1],
            expression: Expression::Term(summand.clone()),
        },
        FaultSite {
            condition: Formula::Not(Box::new(has_sum)),
            test: Address::new(),
            expression: Expression::Term(Term::Wildcard),
        },
    ]
}

/// Safe formulas whose disjunction is the site's condition with every other conjunct allowed to go wrong too.
fn variants(site: &FaultSite, slots: &mut Slots, budget: &Budget) -> Result<Vec<Formula>, Stop> {
    let mut units = Vec::new();
    for (address, unit) in fallible_units(&site.condition, &Address::new()) {
        budget.check()?;
        let dependents = prune_all(&mut replaced(&site.condition, &address, TRUE));
        if address != site.test && !dependents.contains(&site.test) {
            units.push((dependents.len(), address, unit));
        }
    }
    // A unit may be moved along with one that it depends on, so it is dealt with first.
    units.sort_by_key(|(dependents, ..)| *dependents);
    let mut variants = vec![site.condition.clone()];
    for (_, address, unit) in units {
        for index in 0..variants.len() {
            budget.check()?;
            let failed = failure_of(unit, slots);
            let may_split = variants.len() < MAX_VARIANTS;
            let other = tolerate(&mut variants[index], &address, failed, &site.test, may_split);
            variants.extend(other);
        }
    }
    variants.iter_mut().for_each(|variant| drop(prune_all(variant)));
    Ok(variants)
}

/// Lets `failed` stand in for the unit at `address`, and for the conjuncts beside it that need its result. If some
/// that need it stand elsewhere, that takes a second formula.
fn tolerate(
    variant: &mut Formula,
    address: &[usize],
    failed: Formula,
    test: &Address,
    may_split: bool,
) -> Option<Formula> {
    if *at(variant, address) == TRUE {
        return None;
    }
    let mut without = replaced(variant, address, failed.clone());
    let dependents = prune_all(&mut without);
    if dependents.contains(test) {
        return None;
    }
    let parent = &address[..address.len() - 1];
    let is_beside = |other: &Address| other.len() == address.len() && other.starts_with(parent);
    let is_local = dependents.iter().all(is_beside) && matches!(at(variant, parent), Formula::And(_));
    if !dependents.is_empty() && !is_local && may_split {
        return Some(without);
    }
    let moved: Vec<_> =
        dependents.iter().filter(|_| is_local).map(|each| std::mem::replace(at(variant, each), TRUE)).collect();
    at(variant, address).update(|unit| any([all([unit].into_iter().chain(moved)), failed]));
    None
}

/// Holds when `unit` goes wrong.
fn failure_of(unit: &Formula, slots: &mut Slots) -> Formula {
    let inputs = unit.inputs();
    any(fault_sites(unit).into_iter().map(|site| {
        let copy = slots.copy(&site.condition);
        slots.project(&inputs, copy)
    }))
}

/// The tests, bindings, negations and aggregates that can go wrong.
fn fallible_units<'a>(formula: &'a Formula, address: &Address) -> Vec<(Address, &'a Formula)> {
    match formula {
        Formula::Is(..) | Formula::Compare(..) | Formula::Not(_) | Formula::Aggregate(_) => {
            if fault_sites(formula).is_empty() { Vec::new() } else { vec![(address.clone(), formula)] }
        }
        _ => {
            let parts = formula.parts().into_iter().enumerate();
            parts.flat_map(|(index, part)| fallible_units(part, &[address, &[index][..]].concat())).collect()
        }
    }
}

/// Makes true whatever lacks an input, and says where. Every address outside those parts stays valid.
fn prune_all(formula: &mut Formula) -> Vec<Address> {
    let bound = formula.binds(&Variables::new());
    let mut pruned = Vec::new();
    prune(formula, &bound, &mut Address::new(), &mut pruned);
    pruned
}

fn prune(formula: &mut Formula, bound: &Variables, address: &mut Address, pruned: &mut Vec<Address>) {
    if !formula.has_inputs(bound) {
        if let Formula::Since(left, ..) | Formula::Until(left, ..) = formula {
            **left = TRUE;
            pruned.push([address.as_slice(), &[0]].concat());
        } else {
            *formula = TRUE;
            pruned.push(address.clone());
        }
    }
    let insides: Vec<_> = formula.parts().into_iter().map(|part| formula.bound_inside(part, bound)).collect();
    for (index, (part, inside)) in std::iter::zip(formula.parts_mut(), insides).enumerate() {
        address.push(index);
        prune(part, &inside, address, pruned);
        address.pop();
    }
}

fn at<'a>(formula: &'a mut Formula, address: &[usize]) -> &'a mut Formula {
    address.iter().fold(formula, |formula, &index| {
        // What is pruned stands for all that was inside it.
        if *formula == TRUE { formula } else { formula.parts_mut().swap_remove(index) }
    })
}

fn replaced(formula: &Formula, address: &[usize], part: Formula) -> Formula {
    let mut copy = formula.clone();
    *at(&mut copy, address) = part;
    copy
}
