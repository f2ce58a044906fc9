//! Warnings for programs that are valid but can hardly mean what their authors did.

use crate::extent::Extent;
use crate::facts::Given;
use crate::rules::Draft;
use crate::strata::Strata;
use crate::{Formula, Predicate, PredicateId};
use std::collections::BTreeSet;
use templog_syntax::{Diagnostic, excerpt, predicate_name};
use templog_time::{INFINITY, Interval, NEG_INFINITY};

/// For each predicate that is given only at instant 0, and that a recursion through time joins with later on.
pub(crate) fn fleeting_facts(
    drafts: &[Draft],
    given: &[Given],
    strata: &Strata,
    predicates: &[Predicate],
) -> Vec<Diagnostic> {
    let mut is_fleeting: Vec<_> = given.iter().map(|given| given.first_fact.is_some() && !given.beyond_zero).collect();
    drafts.iter().for_each(|draft| is_fleeting[draft.head.predicate] = false);
    let moves_forward = strata.moves_forward();
    let mut found = BTreeSet::new();
    for draft in drafts {
        let component = strata.component_of[draft.head.predicate];
        if moves_forward[component] {
            collect_joined(&draft.body, &|predicate| strata.component_of[predicate] == component, &mut found);
        }
    }
    let warn = |id: PredicateId| {
        let signature = &predicates[id].signature;
        let name = excerpt(predicate_name(&signature.name));
        let example = format!("{name}{}", if signature.arity == 0 { "" } else { "(…)" });
        let message =
            format!("`{}` holds only at instant 0, but a recursion through time reads it later", excerpt(signature));
        Some(
            Diagnostic::at(given[id].first_fact?, message)
                .help(format!("for a fact that stays true, write `always {example}.`")),
        )
    };
    found.into_iter().filter(|&id| is_fleeting[id]).filter_map(warn).collect()
}

/// The predicates that must hold, within a bounded look back, together with a recursive one.
fn collect_joined(formula: &Formula, is_recursive: &impl Fn(PredicateId) -> bool, found: &mut BTreeSet<PredicateId>) {
    let parts = formula.parts();
    if let Formula::And(conjuncts) = formula {
        let is_initial =
            |part: &Formula| matches!(part, Formula::During(times) if times.view().instant_count() == Some(1));
        if conjuncts.iter().any(is_initial) {
            return;
        }
        let (recursive, others): (Vec<&Formula>, _) =
            parts.iter().partition(|part| part.atoms().iter().any(|atom| is_recursive(atom.predicate)));
        if !recursive.is_empty() {
            let reads = others.into_iter().flat_map(Formula::reads);
            found.extend(reads.filter(|read| read.offsets.lo > NEG_INFINITY).map(|read| read.atom.predicate));
        }
    }
    parts.into_iter().for_each(|part| collect_joined(part, is_recursive, found));
}

/// For a rule with an unbounded `always` or `historically` over something that ends with the window.
pub(crate) fn unbounded_always(draft: &Draft, timeline: Interval, window: Interval) -> Option<Diagnostic> {
    let mut found = None;
    draft.body.walk(&mut |formula| {
        let Formula::Throughout(offsets, part) = formula else { return };
        let possible = Extent::of(part, timeline, &|_| Extent::within(window)).possible;
        if offsets.hi == INFINITY && (window.hi < timeline.hi && possible.hi < timeline.hi) {
            found = Some(("always", "after the horizon"));
        } else if offsets.lo == NEG_INFINITY && (window.lo > timeline.lo && possible.lo > timeline.lo) {
            found = Some(("historically", "before the window"));
        }
    });
    let (operator, place) = found?;
    let message = format!("an unbounded `{operator}` in this body can never hold, since atoms are false {place}");
    Some(
        Diagnostic::at(draft.span, message)
            .help(format!("give it a range, as in `{operator}[0,10]`, or drop --horizon")),
    )
}
