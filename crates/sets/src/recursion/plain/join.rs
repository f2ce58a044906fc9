//! Running the steps of a rule for some rows of a block.

use super::Found;
use super::index::Indexes;
use super::plan::{Scan, Step};
use super::set::Set;
use crate::context::{Break, Context};
use crate::data::{Tuple, with_tuple};
use crate::join::{Flow, Pattern};
use crate::recursion::Problem;
use std::ops::Range;
use templog_lower::{Rule, Term};
use templog_model::Value;

/// A task looks at the budget after so many steps.
const STEPS_BETWEEN_CHECKS: u64 = 1 << 12;

pub(super) struct Join<'a> {
    cx: &'a Context<'a>,
    head: &'a [Term],
    sets: &'a [Set],
    known: &'a Set,
    indexes: &'a Indexes,
    bindings: Tuple,
    found: Found,
    /// What `found` has, once that is so long that it may be mostly repeats.
    distinct: Option<Set>,
    allowance: u64,
    next_check: u64,
}

impl<'a> Join<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        rule: &'a Rule,
        sets: &'a [Set],
        head: usize,
        indexes: &'a Indexes,
        allowance: u64,
    ) -> Self {
        Self {
            cx: &problem.cx,
            head: &rule.head.arguments,
            sets,
            known: &sets[head],
            indexes,
            bindings: Tuple::from_elem(Value::default(), rule.variables.len()),
            found: Found::default(),
            distinct: None,
            allowance,
            next_check: STEPS_BETWEEN_CHECKS,
        }
    }

    pub fn run(mut self, steps: &[Step], set: &Set, rows: Range<usize>) -> Result<Found, Break> {
        let mut bindings = std::mem::take(&mut self.bindings);
        let bindings = bindings.as_mut_slice();
        let [Step::Match(patterns), rest @ ..] = steps else { return Ok(self.found) };
        self.found.steps += rows.len() as u64;
        for row in rows {
            if Pattern::all_match(patterns, set.tuple(row), bindings, self.cx.values) {
                self.join(rest, bindings)?;
            }
        }
        Ok(self.found)
    }

    fn join(&mut self, mut steps: &[Step], bindings: &mut [Value]) -> Flow {
        if !self.passes_tests(&mut steps, bindings) {
            return Ok(());
        }
        match steps {
            [Step::Scan(scan), rest @ ..] => self.scan(scan, &[], rest, bindings),
            [Step::Smallest(ways), rest @ ..] => {
                let ways = ways.iter().filter_map(|way| {
                    if let [Step::Scan(scan), tests @ ..] = way.as_slice() { Some((scan, tests)) } else { None }
                });
                let smallest = ways.min_by_key(|(scan, _)| self.tuples(scan, bindings).len() / scan.arity);
                smallest.map_or(Ok(()), |(scan, tests)| self.scan(scan, tests, rest, bindings))
            }
            _ => {
                self.derive(bindings);
                Ok(())
            }
        }
    }

    #[inline(always)]
    fn scan(&mut self, scan: &Scan, tests: &[Step], rest: &[Step], bindings: &mut [Value]) -> Flow {
        for tuple in self.tuples(scan, bindings).chunks_exact(scan.arity) {
            self.found.steps += 1;
            if !Pattern::all_match(&scan.patterns, tuple, bindings, self.cx.values)
                || !(tests.is_empty() || self.passes_tests(&mut &*tests, bindings))
            {
                continue;
            }
            if rest.is_empty() { self.derive(bindings) } else { self.join(rest, bindings)? }
        }
        if self.found.steps >= self.next_check { self.check() } else { Ok(()) }
    }

    #[cold]
    fn check(&mut self) -> Flow {
        const MANY: usize = 1 << 16;
        self.next_check = self.found.steps + STEPS_BETWEEN_CHECKS;
        if self.found.count >= MANY && self.distinct.is_none() {
            self.distinct = Some(Set::new(self.head.len()));
        }
        let distinct = self.distinct.as_ref().map_or(0, Set::len) as u64;
        if super::join_steps(self.found.steps, distinct) > self.allowance {
            return Err(Break::Costly);
        }
        if self.cx.budget.facts_left().is_some_and(|left| distinct > left) {
            self.cx.budget.add_facts(distinct)?;
        }
        Ok(self.cx.budget.check()?)
    }

    /// Takes the steps up to the next that binds by rows, and returns whether all of them hold.
    #[inline(always)]
    fn passes_tests(&self, steps: &mut &[Step], bindings: &mut [Value]) -> bool {
        loop {
            let holds = match steps.first() {
                Some(Step::Test(test)) => test.holds(bindings, self.cx),
                Some(Step::Member { slot, terms }) => {
                    with_tuple(terms, bindings, self.cx.values, |tuple| self.sets[*slot].contains(tuple))
                }
                Some(Step::Scan(scan @ Scan { wants: Some(wanted), .. })) => {
                    let mut tuples = self.tuples(scan, bindings).chunks_exact(scan.arity);
                    tuples.any(|tuple| Pattern::all_match(&scan.patterns, tuple, bindings, self.cx.values)) == *wanted
                }
                _ => return true,
            };
            if !holds {
                return false;
            }
            *steps = &steps[1..];
        }
    }

    #[inline(always)]
    fn tuples(&self, scan: &Scan, bindings: &[Value]) -> &'a [Value] {
        let index = &self.indexes.0[scan.index];
        with_tuple(
            &scan.key,
            bindings,
            self.cx.values,
            #[inline(always)]
            |key| index.tuples(key),
        )
    }

    #[inline(always)]
    fn derive(&mut self, bindings: &[Value]) {
        let Self { known, found, distinct, .. } = self;
        with_tuple(
            self.head,
            bindings,
            self.cx.values,
            #[inline(always)]
            |tuple| {
                if !known.contains(tuple) && distinct.as_mut().is_none_or(|distinct| distinct.insert(tuple)) {
                    found.tuples.extend(tuple.iter().copied());
                    found.count += 1;
                }
            },
        );
    }
}
