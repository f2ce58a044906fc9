//! Putting helper predicates' bodies in the place of their atoms, so that naming a part of a rule costs nothing.
//!
//! ```text
//! next a(X) :- b(X).  b(X) :- a(X).           becomes     next a(X) :- a(X).
//! ```
//!
//! That is plain persistence, and likewise a helper that names one hop of a search is never stored. Whoever else reads
//! the helper gets it from a component of its own, after the recursion.
//!
//! A helper that does not read itself holds exactly where one of its bodies does, inside the window. So its atom may be
//! replaced by the disjunction of those bodies, with fresh locals and, where a body could hold outside the window, a test
//! of that. Its facts count as one more body: they move to a new predicate first, or the reader would lose them.
//!
//! Whether it pays is a matter of merging. A table holds each tuple once, however many bindings give it, while an inlined
//! body hands every binding on. So a helper that hides a variable is kept where its reader goes on to join more rows.

use super::split::conjunction;
use super::substitute::substitute_term;
use super::{Joins, Program, copy_rule, is_monotone, mentions, reads, substitute, ticks};
use rustc_hash::FxHashMap;
use templog_lower::{Atom, Component, Formula, PredicateId, Rule, Term, Variables};
use templog_syntax::Name;
use templog_time::Interval;

/// Inlining stops short of making a component with more atoms than this.
const MAX_ATOMS: usize = 48;

/// Inlines each helper outside recursion that only renames another predicate, or that is read once and merges
/// no bindings. Its reader can then push bindings into it.
pub(super) fn inline_views(program: &mut Program) -> bool {
    let mut uses = vec![0; program.facts.len()];
    for rule in program.components.iter().flat_map(|component| &component.rules) {
        rule.body.atoms().iter().for_each(|atom| uses[atom.predicate] += 1);
    }
    let mut views = FxHashMap::<PredicateId, Rule>::default();
    for mut component in std::mem::take(&mut program.components) {
        for rule in &mut component.rules {
            let read: Vec<_> = rule.body.atoms().iter().filter_map(|atom| views.get(&atom.predicate)).collect();
            for view in read {
                let helper = view.head.predicate;
                let rules = std::slice::from_ref(view);
                Definition { helper, rules, window: program.window }.inline(&mut rule.body, &mut rule.variables);
            }
        }
        if let ([rule], []) = (component.rules.as_slice(), component.faults.as_slice())
            && let helper = rule.head.predicate
            && !program.wanted[helper]
            && program.facts[helper].is_empty()
            && (uses[helper] == 1 || matches!(rule.body, Formula::Atom(_)))
            && !mentions(&rule.body, &[helper])
            && keeps_bindings(rule)
            && may_inline(rule, program.joins)
        {
            views.insert(helper, rule.clone());
        } else {
            program.components.push(component);
        }
    }
    !views.is_empty()
}

impl Program {
    /// Whether the component at `position` is a hidden helper that later rules could do without.
    pub(crate) fn can_inline_component(&self, position: usize) -> bool {
        let Component { predicates, rules, .. } = &self.components[position];
        let &[helper] = predicates.as_slice() else { return false };
        let uses = || self.components[position + 1..].iter().flat_map(reads).filter(|&read| read == helper).count();
        let size: usize = rules.iter().map(|rule| rule.body.atoms().len()).sum();
        !self.shown[helper]
            && self.facts[helper].is_empty()
            && !rules.iter().any(|rule| mentions(&rule.body, predicates) || ticks(&rule.body))
            && uses() * size <= MAX_ATOMS
    }

    /// Puts the rules of such a component in the place of its atoms. Only its faults are left to it.
    pub(crate) fn inline_component(&mut self, position: usize) {
        let rules = std::mem::take(&mut self.components[position].rules);
        let definition = Definition { helper: rules[0].head.predicate, rules: &rules, window: self.window };
        // Its own faults may read it too, if it was taken out of a recursion.
        for reader in &mut self.components[position..] {
            for rule in reader.rules.iter_mut().chain(reader.faults.iter_mut().map(|fault| &mut fault.rule)) {
                definition.inline(&mut rule.body, &mut rule.variables);
            }
        }
    }
}

fn may_inline(rule: &Rule, joins: Joins) -> bool {
    joins == Joins::Merge || (rule.body.atoms().len() <= 1 && keeps_bindings(rule))
}

/// Whether `rule` is small, and each binding of its body gives a tuple of its own.
fn keeps_bindings(rule: &Rule) -> bool {
    fn hides(formula: &Formula, shown: &Variables) -> bool {
        match formula {
            Formula::Aggregate(_) => true,
            Formula::Not(_) => false,
            Formula::Since(_, _, right) | Formula::Until(_, _, right) => hides(right, shown),
            Formula::Atom(_)
            | Formula::During(_)
            | Formula::And(_)
            | Formula::Or(_)
            | Formula::Exists(..)
            | Formula::Sometime(..)
            | Formula::Throughout(..)
            | Formula::Unify(..)
            | Formula::Differ(..)
            | Formula::Is(..)
            | Formula::Compare(..)
            | Formula::Now(_)
            | Formula::HasType(..)
            | Formula::Undefined(_) => {
                !formula.own_terms().iter().all(|term| term.is_bound(shown))
                    || formula.parts().into_iter().any(|part| hides(part, shown))
            }
        }
    }
    let mut size = 0;
    rule.body.walk(&mut |_| size += 1);
    size.max(rule.variables.len()) <= MAX_ATOMS
        && !hides(&rule.body, &rule.head.variables())
        && rule.head.arguments.iter().all(|term| matches!(term, Term::Variable(_)))
}

/// Takes helpers out of each recursion.
pub(super) fn inline_helpers(program: &mut Program) -> bool {
    let mut has_inlined = false;
    let mut needed = program.wanted.clone();
    let mut reversed = Vec::new();
    for mut component in std::mem::take(&mut program.components).into_iter().rev() {
        while let Some(helper) = choose_helper(&component, &needed, program.joins) {
            let rules = take_out(program, &mut component, helper);
            needed.resize(program.facts.len(), true);
            has_inlined = true;
            if needed[helper] {
                rules.iter().flat_map(|rule| rule.body.atoms()).for_each(|atom| needed[atom.predicate] = true);
                reversed.push(Component { predicates: vec![helper], rules, faults: Vec::new() });
            }
        }
        component.rules.iter().flat_map(|rule| rule.body.atoms()).for_each(|atom| needed[atom.predicate] = true);
        reversed.push(component);
    }
    program.components = reversed.into_iter().rev().collect();
    has_inlined
}

/// Inlines `helper`, which must not read itself, in the other rules of `component`. Returns its own rules.
pub(super) fn take_out(program: &mut Program, component: &mut Component, helper: PredicateId) -> Vec<Rule> {
    let mut rules: Vec<_> = component.rules.extract_if(.., |rule| rule.head.predicate == helper).collect();
    component.predicates.retain(|&predicate| predicate != helper);
    if !program.facts[helper].is_empty() {
        let facts = program.split_off_facts(helper);
        rules.push(copy_rule(helper, facts, program.facts[facts].arity(), component.rules[0].span));
    }
    let definition = Definition { helper, rules: &rules, window: program.window };
    component.rules.iter_mut().for_each(|rule| definition.inline(&mut rule.body, &mut rule.variables));
    rules
}

/// A predicate that does not read itself, and that is either not needed later or cheap to derive again.
fn choose_helper(component: &Component, needed: &[bool], joins: Joins) -> Option<PredicateId> {
    let Component { predicates, rules, faults } = component;
    if predicates.len() < 2 || rules.len() > MAX_ATOMS || !faults.is_empty() || !is_monotone(rules, predicates) {
        return None;
    }
    let atoms: Vec<_> = rules.iter().flat_map(|rule| rule.body.atoms()).collect();
    let suits = |&helper: &PredicateId| {
        let own = || rules.iter().filter(|rule| rule.head.predicate == helper);
        let uses = atoms.iter().filter(|atom| atom.predicate == helper).count();
        let size: usize = own().map(|rule| rule.body.atoms().len()).sum();
        let is_cheap = |rule: &Rule| !mentions(&rule.body, predicates) || rule.body.atoms().len() == 1;
        own().all(|rule| !mentions(&rule.body, &[helper]) && may_inline(rule, joins))
            && (own().all(keeps_bindings) || !rules.iter().any(|rule| is_joined(&rule.body, helper)))
            && atoms.len() + uses * size <= MAX_ATOMS
            && (!needed[helper] || own().all(is_cheap))
    };
    predicates.iter().copied().filter(suits).min_by_key(|&helper| needed[helper])
}

/// Whether each tuple of `helper` leads `formula` on to other rows. Inlining would then repeat that work for each
/// binding that the helper's table merges.
fn is_joined(formula: &Formula, helper: PredicateId) -> bool {
    let parts = formula.parts();
    let has_rows = |part: &Formula| part.atoms().iter().any(|atom| !atom.variables().is_empty());
    let is_beside_rows =
        |position: usize| parts.iter().enumerate().any(|(other, part)| other != position && has_rows(part));
    (0..parts.len()).filter(|&position| mentions(parts[position], &[helper])).any(|position| {
        is_joined(parts[position], helper) || (!matches!(formula, Formula::Or(_)) && is_beside_rows(position))
    })
}

struct Definition<'a> {
    helper: PredicateId,
    rules: &'a [Rule],
    window: Interval,
}

impl Definition<'_> {
    fn inline(&self, formula: &mut Formula, variables: &mut Vec<Name>) {
        match formula {
            Formula::Atom(atom) if atom.predicate == self.helper => {
                let mut branches: Vec<_> = self.rules.iter().map(|rule| self.instance(rule, atom, variables)).collect();
                *formula = if branches.len() == 1 { branches.remove(0) } else { Formula::Or(branches) };
            }
            _ => formula.parts_mut().into_iter().for_each(|part| self.inline(part, variables)),
        }
    }

    /// The formula that holds when `rule` derives `atom`.
    fn instance(&self, rule: &Rule, atom: &Atom, variables: &mut Vec<Name>) -> Formula {
        let first_fresh = variables.len();
        variables.extend_from_slice(&rule.variables);
        let mut images: Vec<_> = (first_fresh..variables.len()).map(Term::Variable).collect();
        let mut equations = Vec::new();
        for (parameter, argument) in std::iter::zip(&rule.head.arguments, &atom.arguments) {
            match (parameter, argument) {
                (_, Term::Wildcard) => {}
                (&Term::Variable(free), Term::Variable(_) | Term::Constant(_))
                    if images[free] == Term::Variable(first_fresh + free) =>
                {
                    images[free] = argument.clone();
                }
                _ => equations.push((argument.clone(), parameter.clone())),
            }
        }
        let mut body = rule.body.clone();
        substitute(&mut body, &images);
        let locals: Vec<_> = body.free_variables().split_off(&first_fresh).into_iter().collect();
        let window = (!stays_in_window(&body)).then(|| Formula::During(self.window.into()));
        let mut conjuncts: Vec<_> = [body].into_iter().chain(window).collect();
        for (argument, mut parameter) in equations {
            substitute_term(&mut parameter, &images);
            conjuncts.push(Formula::Unify(argument, parameter));
        }
        if locals.is_empty() {
            conjunction(conjuncts)
        } else {
            Formula::Exists(locals, Box::new(conjunction(conjuncts)))
        }
    }
}

fn stays_in_window(formula: &Formula) -> bool {
    match formula {
        Formula::Atom(_) => true,
        Formula::And(conjuncts) => conjuncts.iter().any(stays_in_window),
        Formula::Or(branches) => branches.iter().all(stays_in_window),
        _ => false,
    }
}
