//! Rewritten goals as a person would write them, and so that they parse to the same meaning.

use crate::bodies::{
    Names, and, any_within, binders_mut, for_each_mut, for_each_term_mut, free_variables, has_type, quantified, unshift,
};
use crate::rewrite::Conjunction;
use crate::terms::{replace_leaves, variable};
use rustc_hash::{FxHashMap, FxHashSet};
use templog_syntax::{Body, BodyKind, Name, Span, Term, Variable, written_name};

/// The disjunct, with the type of each variable at its first occurrence, and `globals` keeping their names.
pub(crate) fn present(disjunct: Conjunction, globals: &Names, span: Span) -> Body {
    let mut body = annotated(disjunct, span);
    for_each_mut(&mut body, &mut annotate_locals);
    let mut names = Names::default();
    body.for_each_variable(&mut |variable| names.extend([variable.name.clone()]));
    names.extend(quantified(&body));
    let mut taken: FxHashSet<Name> = globals.iter().cloned().collect();
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    let mut renaming = FxHashMap::default();
    for name in names.iter().filter(|name| !globals.contains(*name)) {
        let stem = Some(written_name(name)).filter(|stem| *stem != "_").unwrap_or("V");
        let mut readable = Name::from(stem);
        while !taken.insert(readable.clone()) {
            let count = counts.entry(stem).or_default();
            *count += 1;
            readable = format!("{stem}{count}").into();
        }
        renaming.insert(name.clone(), readable);
    }
    rename(&mut body, &renaming);
    body
}

/// Renames variables, keeping their annotations.
fn rename(body: &mut Body, renaming: &FxHashMap<Name, Name>) {
    let mut renamed = |leaf: &Term| {
        let Term::Variable(old) = leaf else { return None };
        Some(Term::Variable(Variable { name: renaming.get(&old.name)?.clone(), ..old.clone() }))
    };
    for_each_term_mut(body, &mut |term| replace_leaves(term, &mut renamed));
    for_each_mut(body, &mut |inner| {
        for local in binders_mut(inner) {
            local.name = renaming.get(&local.name).unwrap_or(&local.name).clone();
        }
    });
}

/// Puts each type on an argument of a positive atom, or else in a conjunct of its own. A global variable that
/// occurs only inside negations gets such a conjunct too, or it would be read back as local.
fn annotated(disjunct: Conjunction, span: Span) -> Body {
    let Conjunction { mut literals, mut types } = disjunct;
    let mut typed = FxHashSet::default();
    let mut outside = FxHashSet::default();
    let mut inside = Names::default();
    for literal in &mut literals {
        let encloses = any_within(literal, |inner| matches!(inner.kind, BodyKind::Not(_) | BodyKind::Aggregate(_)));
        if encloses {
            inside.extend(free_variables(literal))
        } else {
            outside.extend(free_variables(literal))
        }
        if matches!(unshift(literal).1.kind, BodyKind::Atom(_)) {
            let mut annotate = |leaf: &Term| {
                let Term::Variable(plain) = leaf else { return None };
                let within = types.0.get(&plain.name).filter(|_| typed.insert(plain.name.clone()))?;
                Some(Term::Variable(Variable { annotation: Some(Box::new(within.written())), ..plain.clone() }))
            };
            for_each_term_mut(literal, &mut |term| replace_leaves(term, &mut annotate));
        }
    }
    for name in inside.into_iter().filter(|name| !outside.contains(name)) {
        types.0.entry(name).or_default();
    }
    let untyped = types.0.iter().filter(|(name, _)| !typed.contains(*name));
    and(untyped.map(|(name, within)| has_type(variable(name), within, span)).chain(literals).collect(), span)
}

/// Turns `exists [X] (X : T, B)` into `exists [X : T] B`.
pub(crate) fn annotate_locals(body: &mut Body) {
    let BodyKind::Exists(locals, inner) = &mut body.kind else { return };
    let BodyKind::And(conjuncts) = &mut inner.kind else { return };
    let mut bare: FxHashMap<_, _> =
        locals.iter_mut().map(|local| (local.name.clone(), &mut local.annotation)).collect();
    conjuncts.retain(|conjunct| {
        let BodyKind::HasType(Term::Variable(local), within) = &conjunct.kind else { return true };
        bare.remove(&local.name).map(|annotation| *annotation = Some(Box::new(within.clone()))).is_none()
    });
    **inner = and(std::mem::take(conjuncts), inner.span);
}
