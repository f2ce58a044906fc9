//! The proof for a forward recursion: induction on time.
//!
//! The model at an instant is a function of the model at earlier ones. A [`Step`] applies that function at every
//! instant at once, reading the earlier ones from a guess. If the result first differs from the guess at `t`, it is
//! the model up to and including `t`; if it never differs, the guess is the model.

use super::formulas;
use super::tables::Tables;
use super::{Attempt, Recursion};
use crate::shape::{self, invents_values};
use petgraph::graph::DiGraph;
use templog_lower::{Formula, PredicateId, Rule};
use templog_model::Table;
use templog_syntax::Name;
use templog_time::Instant;

/// The rules of a forward recursion, with every strictly earlier instant read from a guess.
pub(super) struct Step<'a> {
    recursion: Recursion<'a>,
    /// What is left of the recursion within an instant, each stratum after those that it reads.
    strata: Vec<(Vec<PredicateId>, Vec<Rule>)>,
}

impl<'a> Step<'a> {
    pub fn new(recursion: Recursion<'a>) -> Self {
        let Recursion { cx, db, predicates, rules } = recursion;
        // The guesses get the same predicates whenever they are added to this database.
        let mut scratch = db.clone();
        let guesses: Vec<_> = predicates.iter().map(|_| scratch.add(Table::empty(0))).collect();
        let mut graph = DiGraph::<PredicateId, ()>::new();
        let nodes: Vec<_> = predicates.iter().map(|&predicate| graph.add_node(predicate)).collect();
        let mut own_rules = vec![Vec::new(); predicates.len()];
        for mut rule in rules.iter().cloned() {
            let variables = &mut rule.variables;
            let first = cx.timeline.lo;
            Separator { predicates, guesses: &guesses, variables, first }.separate(&mut rule.body, 0);
            let head = shape::slot(predicates, rule.head.predicate);
            for atom in rule.body.atoms().into_iter().filter(|atom| predicates.contains(&atom.predicate)) {
                graph.add_edge(nodes[head], nodes[shape::slot(predicates, atom.predicate)], ());
            }
            own_rules[head].push(rule);
        }
        let strata = petgraph::algo::kosaraju_scc(&graph).into_iter().map(|members| {
            let rules = members.iter().flat_map(|member| std::mem::take(&mut own_rules[member.index()])).collect();
            (members.into_iter().map(|member| graph[member]).collect(), rules)
        });
        Self { recursion, strata: strata.collect() }
    }

    /// What holds at each instant if `guess` holds at all earlier ones. Rules that invent values get `allowance`.
    pub fn apply(&self, guess: &Tables, allowance: u64) -> Attempt<Tables> {
        let mut db = self.recursion.db.clone();
        for table in guess.clone() {
            db.add(table);
        }
        for (predicates, rules) in &self.strata {
            let allowance = if rules.iter().any(invents_values) { allowance } else { u64::MAX };
            let stratum = Recursion { cx: self.recursion.cx, db: &db, predicates, rules };
            let Some(tables) = stratum.run(allowance)? else { return Ok(None) };
            std::iter::zip(predicates, tables).for_each(|(&predicate, table)| db.set(predicate, table));
        }
        Ok(Some(self.recursion.predicates.iter().map(|&predicate| db.take(predicate)).collect()))
    }
}

/// Rewrites one body so that it reads the recursion only at the head's instant, and the guesses at earlier ones.
struct Separator<'a> {
    predicates: &'a [PredicateId],
    guesses: &'a [PredicateId],
    variables: &'a mut Vec<Name>,
    /// The timeline's first instant.
    first: Instant,
}

impl Separator<'_> {
    /// `formula` is read `lag` instants before the head.
    fn separate(&mut self, formula: &mut Formula, lag: Instant) {
        if formulas::offsets(formula, self.predicates).is_none_or(|offsets| offsets.hi < lag) {
            return formulas::redirect(formula, self.predicates, self.guesses);
        }
        if let Some(peeled) = shape::peel(formula, self.first, self.variables) {
            *formula = peeled;
            return self.separate(formula, lag);
        }
        let shift = formula.offsets_of_part(0).hi;
        formula.parts_mut().into_iter().for_each(|part| self.separate(part, lag - shift));
    }
}
