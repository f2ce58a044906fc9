//! Magic sets: finding the values of one column that a recursion is asked about, so that it derives no others.
//!
//! ```text
//! sg(X, Y) :- parent(A, X), sg(A, B), parent(B, Y).        asked(X) :- sometime leaf(X).
//! cousin(Y) :- leaf(X), sg(X, Y).                          asked(A) :- asked(X), sometime parent(A, X).
//! ```
//!
//! Each rule for `sg` then gets the guard `asked(X)`. A read matters only where the conjuncts around it hold, so the
//! tuples that it can meet are asked for, and by induction so are all that those rest on. The new rules ignore time
//! and read only finished relations. They therefore ask for too much if anything, and are right under any negation.
//! With one column they cannot have more tuples than there are values.

use super::{Program, closure, is_monotone, is_recursive, list_needed, mentions, reads, slot, split};
use templog_lower::{Atom, Component, Formula, PredicateId, Rule, Term, Variables};
use templog_time::Interval;

/// What a recursion is asked about.
pub(crate) struct Demands {
    /// For each of its predicates, the column that is restricted.
    pub columns: Vec<usize>,
    /// For each, a new predicate of the values that are asked for there.
    pub component: Component,
}

/// Tells of an atom whether its relation is finished, and if so whether the atom has few rows.
pub(crate) type IsSmall<'a> = &'a dyn Fn(&Atom) -> Option<bool>;

impl Program {
    /// The later rules that read the component at `position`, if it is a recursion that need not be derived whole.
    pub(crate) fn askers(&self, position: usize) -> Option<Vec<&Rule>> {
        let component = &self.components[position];
        let Component { predicates, rules, faults } = component;
        // A fault must be found whatever is asked.
        let is_free = |&each: &PredicateId| !self.wanted[each] && self.facts[each].asked.iter().all(Option::is_none);
        let may_restrict = faults.is_empty()
            && predicates.iter().all(is_free)
            && is_recursive(component)
            && is_monotone(rules, predicates);
        let later = self.components[position + 1..].iter().flat_map(|later| &later.rules);
        may_restrict.then(|| later.filter(|rule| mentions(&rule.body, predicates)).collect())
    }

    /// How to restrict the component at `position`, with the new predicates numbered from the next that is free.
    pub(crate) fn demands(&mut self, position: usize, is_small: IsSmall<'_>) -> Option<Demands> {
        let askers: Vec<_> = self.askers(position)?.into_iter().cloned().collect();
        let predicates = self.components[position].predicates.clone();
        let asked =
            askers.iter().flat_map(|rule| rule.body.atoms()).find(|atom| predicates.contains(&atom.predicate))?;
        let magic: Vec<_> = (0..predicates.len()).map(|slot| self.facts.len() + slot).collect();
        let ways = (0..asked.arguments.len()).filter_map(|column| {
            let mut component = self.components[position].clone();
            if self.regrows {
                closure::grow_from(&mut component, &self.facts, column);
            }
            let mut search = Search {
                predicates: &predicates,
                magic: &magic,
                is_small,
                columns: vec![None; magic.len()],
                rules: Vec::new(),
            };
            search.columns[slot(&predicates, asked.predicate)] = Some(column);
            search.run(&component.rules, &askers)?;
            Some((component, search.columns.into_iter().collect::<Option<Vec<_>>>()?, search.rules))
        });
        // A column that the recursion hands on unchanged asks for the least.
        let (component, columns, rules) = ways.min_by_key(|(.., rules)| rules.len())?;
        self.components[position] = component;
        Some(Demands { columns, component: Component { predicates: magic, rules, faults: Vec::new() } })
    }

    /// Makes the component at `position` derive only what `demands` ask for.
    pub(crate) fn restrict(&mut self, position: usize, demands: &Demands) {
        let Component { predicates, rules, .. } = &mut self.components[position];
        *rules = rules.iter().flat_map(|rule| split(rule, predicates)).collect();
        for Rule { head, body, .. } in rules {
            let own = slot(predicates, head.predicate);
            let column = demands.columns[own];
            let mut needed = Vec::new();
            list_needed(body, &mut needed);
            // Where the recursion already hands the value over, a guard would only hide the rule's shape.
            let hands_over = |part: &Formula| {
                matches!(part, Formula::Atom(atom) if predicates.contains(&atom.predicate)
                    && atom.arguments[demands.columns[slot(predicates, atom.predicate)]] == head.arguments[column])
            };
            if !needed.into_iter().any(hands_over) {
                let guard = Atom {
                    predicate: demands.component.predicates[own],
                    arguments: vec![head.arguments[column].clone()],
                };
                *body = Formula::And(vec![Formula::Atom(guard), body.clone()]);
            }
        }
    }

    /// Puts each component before the recursions that it does not read, so that it is finished in time to ask them.
    pub(super) fn put_recursions_last(&mut self) {
        let mut level_of = vec![0; self.facts.len()];
        let mut levels = Vec::new();
        for component in &self.components {
            let below = reads(component).map(|read| level_of[read]).max();
            let level = below.unwrap_or(0) + usize::from(is_recursive(component));
            component.predicates.iter().for_each(|&predicate| level_of[predicate] = level);
            levels.push(level);
        }
        // The first fault is the one that is reported.
        if std::iter::zip(&self.components, &levels)
            .filter(|(each, _)| !each.faults.is_empty())
            .map(|(_, level)| level)
            .is_sorted()
        {
            self.components.sort_by_key(|component| level_of[component.predicates[0]]);
        }
    }
}

struct Search<'a> {
    predicates: &'a [PredicateId],
    magic: &'a [PredicateId],
    is_small: IsSmall<'a>,
    columns: Vec<Option<usize>>,
    rules: Vec<Rule>,
}

impl Search<'_> {
    /// Follows the one known column through the recursion's `own` rules, and then finds its values in the `askers`.
    fn run(&mut self, own: &[Rule], askers: &[Rule]) -> Option<()> {
        let mut waiting: Vec<_> = own.iter().flat_map(|rule| split(rule, self.predicates)).collect();
        while !waiting.is_empty() {
            let head_slot = |rule: &Rule| slot(self.predicates, rule.head.predicate);
            let rule = waiting.remove(waiting.iter().position(|rule| self.columns[head_slot(rule)].is_some())?);
            let own = head_slot(&rule);
            let asked =
                Atom { predicate: self.magic[own], arguments: vec![rule.head.arguments[self.columns[own]?].clone()] };
            self.visit(&rule, &rule.body, Some(&asked), &[])?;
        }
        askers.iter().try_for_each(|rule| self.visit(rule, &rule.body, None, &[]))
    }

    /// Adds a rule for each read of the recursion in `formula`, which matters only where all of `context` holds.
    fn visit<'f>(
        &mut self,
        rule: &Rule,
        formula: &'f Formula,
        asked: Option<&Atom>,
        context: &[&'f Formula],
    ) -> Option<()> {
        if let Formula::Atom(atom) = formula {
            return if self.predicates.contains(&atom.predicate) {
                self.ask(rule, atom, asked, context)
            } else {
                Some(())
            };
        }
        let parts = formula.parts();
        for (position, part) in parts.iter().enumerate().filter(|(_, part)| mentions(part, self.predicates)) {
            let mut context = context.to_vec();
            if matches!((formula, position), (Formula::And(_), _) | (Formula::Since(..) | Formula::Until(..), 0)) {
                let others = parts.iter().enumerate().filter(|(other, _)| *other != position);
                others.for_each(|(_, other)| list_needed(other, &mut context));
            }
            self.visit(rule, part, asked, &context)?;
        }
        Some(())
    }

    fn ask(&mut self, rule: &Rule, atom: &Atom, asked: Option<&Atom>, context: &[&Formula]) -> Option<()> {
        let read = slot(self.predicates, atom.predicate);
        let mut body: Vec<_> = asked.cloned().map(Formula::Atom).into_iter().collect();
        let mut bound = asked.map(Atom::variables).unwrap_or_default();
        let mut unused = context.to_vec();
        let column = loop {
            let has_value = |&column: &usize| {
                !matches!(atom.arguments[column], Term::Compound(..)) && atom.arguments[column].is_bound(&bound)
            };
            let mut choices =
                (0..atom.arguments.len()).filter(|&column| self.columns[read].is_none_or(|known| known == column));
            if let Some(column) = choices.find(has_value) {
                break column;
            }
            let usefulness = |part: &Formula| {
                let leads_there = !part.free_variables().is_disjoint(&atom.variables());
                self.passes_values(part, &bound, asked.is_none()).then_some(leads_there)
            };
            let next = (0..unused.len()).filter_map(|place| Some((usefulness(unused[place])?, place))).max()?.1;
            let part = unused.remove(next);
            bound.extend(part.free_variables());
            body.push(Formula::Sometime(Interval::ALL, Box::new(part.clone())));
        };
        self.columns[read] = Some(column);
        let head = Atom { predicate: self.magic[read], arguments: vec![atom.arguments[column].clone()] };
        if asked != Some(&head) {
            self.rules.push(Rule {
                head,
                body: Formula::And(body),
                variables: rule.variables.clone(),
                span: rule.span,
            });
        }
        Some(())
    }

    /// Whether `part` gives few values to some variable that is not `bound`. Only an asker may start from nothing.
    fn passes_values(&self, part: &Formula, bound: &Variables, may_start: bool) -> bool {
        let free = part.free_variables();
        let is_plain = |term: &Term| matches!(term, Term::Variable(_) | Term::Constant(_));
        !free.is_subset(bound)
            && match part {
                Formula::Atom(atom) => (self.is_small)(atom)
                    .is_some_and(|is_small| !free.is_disjoint(bound) || (is_small && may_start && bound.is_empty())),
                Formula::Unify(left, right) => is_plain(left) && is_plain(right) && part.is_evaluable(bound),
                Formula::Or(choices) => {
                    part.is_evaluable(bound)
                        && choices.iter().all(|choice| matches!(choice, Formula::Unify(_, Term::Constant(_))))
                }
                _ => false,
            }
    }
}
