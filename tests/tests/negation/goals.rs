//! Random goals have the same solutions before and after rewriting.

use crate::brute_force::{Binding, domain};
use crate::random::{DECLARATIONS, Negation, global_types, world};
use crate::{seeds, try_simplify};
use std::collections::HashMap;
use templog_syntax::{Body, parse_goal_text, resolve_goal_scopes};

pub fn resolved(text: &str) -> Body {
    resolve_goal_scopes(&parse_goal_text(text).unwrap_or_else(|why| panic!("{why} in {text}")))
}

/// Every pair of values for `A` and `B`.
pub fn bindings() -> Vec<Binding> {
    let pairs = domain().into_iter().flat_map(|a| domain().into_iter().map(move |b| (a.clone(), b)));
    pairs.map(|(a, b)| Binding::from([("A".into(), a), ("B".into(), b)])).collect()
}

/// The disjuncts are judged as they are printed, so this also shows that they parse to the right meaning.
#[test]
fn rewriting_keeps_the_solutions() {
    let mut uses = HashMap::new();
    let bindings = bindings();
    for seed in seeds(800) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let world = world(rng);
        let goal = format!("{}, {}", global_types(rng), Negation::random(rng, true));
        let result = try_simplify(&format!("{DECLARATIONS} always fixed(a, a). ?- {goal}.")).unwrap();
        result.steps.iter().for_each(|step| *uses.entry(format!("{:?}", step.rule)).or_insert(0) += 1);
        let lines: Vec<_> = result.disjuncts.iter().map(ToString::to_string).collect();
        let (before, after): (_, Vec<_>) = (resolved(&goal), lines.iter().map(|line| resolved(line)).collect());
        let instant = rng.i64(0..=2);
        for binding in &bindings {
            assert_eq!(
                after.iter().any(|disjunct| world.holds(disjunct, instant, binding)),
                world.holds(&before, instant, binding),
                "seed {seed}, {binding:?} at {instant}: {goal}\nbecame {lines:#?}"
            );
        }
    }
    assert!(["Qvt", "Svt", "Et", "Rt"].iter().all(|rule| uses.get(*rule) >= Some(&3)), "{uses:?}");
}
