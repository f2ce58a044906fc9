//! Top-down evaluation of one body against the finished model, for a few bindings and instants.

use crate::World;
use crate::lookup::GroundAtom;
use std::collections::BTreeMap;
use std::slice::from_ref;
use templog_lower::{Aggregate, Atom, Failure, Formula, Rule, Term, Variables, aggregate_value, match_terms};
use templog_model::{Value, Values};
use templog_syntax::Diagnostic;
use templog_time::{Interval, NEG_INFINITY, TimeRef, TimeSet};

/// The most instants that `now` goes through one by one.
const MAX_ENUMERATED: u64 = 1_000_000;

/// Values for some of a rule's variables. The others have the default value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bindings {
    pub(crate) values: Vec<Value>,
    pub(crate) bound: Variables,
}

impl Bindings {
    /// Those under which the head of `rule` has the arguments `tuple`.
    pub(crate) fn of_head(rule: &Rule, tuple: &[Value], values: &Values) -> Option<Self> {
        let none = Self { values: vec![Value::default(); rule.variables.len()], bound: Variables::new() };
        none.matching(&rule.head.arguments, tuple, values)
    }

    fn matching(&self, patterns: &[Term], tuple: &[Value], values: &Values) -> Option<Self> {
        let mut more = self.clone();
        patterns.iter().for_each(|pattern| pattern.collect_variables(&mut more.bound));
        match_terms(patterns, tuple, &self.bound, &mut more.values, values).then_some(more)
    }

    fn without(mut self, locals: &[usize]) -> Self {
        for local in locals {
            self.bound.remove(local);
            self.values[*local] = Value::default();
        }
        self
    }
}

/// Each way of binding a formula's variables, with the instants, never none, at which it then holds.
pub(crate) type Solutions = Vec<(Bindings, TimeSet)>;

/// Cuts the times of an atom down to those that a derivation may rely on.
pub(crate) type Filter<'a> = &'a dyn Fn(GroundAtom, TimeSet) -> TimeSet;

/// Reads formulas in the model. Outside `not` and aggregates it sees only what its filter lets through.
#[derive(Clone, Copy)]
pub(crate) struct Solver<'a> {
    pub(crate) world: &'a World<'a>,
    pub(crate) filter: Option<Filter<'a>>,
}

impl Solver<'_> {
    pub(crate) fn unfiltered(self) -> Self {
        Self { filter: None, ..self }
    }

    /// The extensions of `bindings` under which `formula` holds at instants of `within`, which is on the timeline.
    pub(crate) fn solve(
        &self,
        formula: &Formula,
        bindings: &Bindings,
        within: TimeRef<'_>,
    ) -> Result<Solutions, Failure> {
        self.world.check()?;
        if within.is_empty() {
            return Ok(Vec::new());
        }
        let mut found = self.unmerged(formula, bindings, within)?;
        found.retain(|(_, times)| !times.is_empty());
        if found.iter().any(|(_, times)| times.view().is_too_large()) {
            return Err(too_many_instants());
        }
        let mut merged: BTreeMap<Bindings, TimeSet> = BTreeMap::new();
        found.into_iter().for_each(|(bindings, times)| merged.entry(bindings).or_default().insert(times.view()));
        Ok(merged.into_iter().collect())
    }

    /// The instants of `within` at which `formula` holds for some extension of `bindings`.
    pub(crate) fn when(&self, formula: &Formula, bindings: &Bindings, within: TimeRef<'_>) -> Result<TimeSet, Failure> {
        let mut all = TimeSet::new();
        self.solve(formula, bindings, within)?.iter().for_each(|(_, times)| all.insert(times.view()));
        Ok(all)
    }

    /// The instants at which `formula`, asked about at `within`, reads its part at `index`.
    pub(crate) fn reach(&self, formula: &Formula, index: usize, within: TimeRef<'_>) -> TimeSet {
        within.dilate(formula.offsets_of_part(index)).view().clip(self.world.core.timeline)
    }

    fn unmerged(&self, formula: &Formula, bindings: &Bindings, within: TimeRef<'_>) -> Result<Solutions, Failure> {
        let inner = |index: usize, change: &dyn Fn(&Bindings, TimeRef<'_>) -> Result<TimeSet, Failure>| {
            let found = self.solve(formula.parts()[index], bindings, self.reach(formula, index, within).view())?;
            let outer = |(more, times): (Bindings, TimeSet)| {
                change(&more, times.view()).map(|times| (more, times.view().intersect(within)))
            };
            found.into_iter().map(outer).collect()
        };
        let left = |left, more: &Bindings| self.when(left, more, self.reach(formula, 0, within).view());
        Ok(match formula {
            Formula::Atom(atom) => {
                self.rows(atom, bindings, within).into_iter().map(|(_, solution)| solution).collect()
            }
            Formula::During(times) => vec![(bindings.clone(), times.view().intersect(within))],
            Formula::And(conjuncts) if self.filter.is_some() && tests_by_arithmetic(conjuncts) => {
                // The filter is then asked only about the atoms of true instances, and not about each that was tried.
                let mut found = Vec::new();
                for (more, times) in self.unfiltered().conjoin(conjuncts, bindings, within)?.unwrap_or_default() {
                    found.extend(self.conjoin(conjuncts, &more, times.view())?.unwrap_or_default());
                }
                found
            }
            Formula::And(conjuncts) => self.conjoin(conjuncts, bindings, within)?.unwrap_or_default(),
            Formula::Or(branches) => {
                branches.iter().map(|each| self.solve(each, bindings, within)).collect::<Result<Vec<_>, _>>()?.concat()
            }
            Formula::Not(part) => {
                vec![(bindings.clone(), within.subtract(self.unfiltered().when(part, bindings, within)?.view()))]
            }
            Formula::Exists(locals, part) => self
                .solve(part, bindings, within)?
                .into_iter()
                .map(|(more, times)| (more.without(locals), times))
                .collect(),
            Formula::Sometime(offsets, _) => return inner(0, &|_, times| Ok(times.dilate(offsets.mirror()))),
            Formula::Throughout(offsets, _) => return inner(0, &|_, times| Ok(self.throughout(times, *offsets))),
            Formula::Since(held, distances, _) => {
                return inner(1, &|more, times| Ok(left(held, more)?.view().since(*distances, times)));
            }
            Formula::Until(held, distances, _) => {
                return inner(1, &|more, times| Ok(left(held, more)?.view().until(*distances, times)));
            }
            Formula::Now(term) => self.now(term, bindings, within)?,
            Formula::Aggregate(aggregate) => self.aggregate(aggregate, bindings, within)?,
            test => {
                let mut more =
                    Bindings { values: bindings.values.clone(), bound: &bindings.bound | &test.free_variables() };
                let holds = test.holds_of_terms(&bindings.bound, &mut more.values, self.world.values);
                Vec::from_iter(holds.then(|| (more, within.to_set())))
            }
        })
    }

    /// The tuples that match `atom`, each with its solution.
    pub(crate) fn rows(
        &self,
        atom: &Atom,
        bindings: &Bindings,
        within: TimeRef<'_>,
    ) -> Vec<(&[Value], (Bindings, TimeSet))> {
        let values = self.world.values;
        let known = atom.arguments.iter().enumerate().filter(|(_, argument)| argument.is_bound(&bindings.bound));
        let (columns, key): (Vec<_>, Vec<_>) =
            known.map(|(column, each)| (column, each.value(&bindings.values, values))).unzip();
        let solution = |(tuple, times): (_, TimeRef<'_>)| {
            let mut times = Some(times.intersect(within)).filter(|times| !times.is_empty())?;
            let more = bindings.matching(&atom.arguments, tuple, values)?;
            if let Some(filter) = self.filter {
                times = filter((atom.predicate, Vec::from(tuple)), times);
            }
            (!times.is_empty()).then_some((tuple, (more, times)))
        };
        self.world.model.rows(atom.predicate, &columns, &key).into_iter().filter_map(solution).collect()
    }

    /// The solutions of a conjunction, or else the conjunct that none of the solutions of those before it satisfies.
    pub(crate) fn conjoin<'f>(
        &self,
        conjuncts: &'f [Formula],
        bindings: &Bindings,
        within: TimeRef<'_>,
    ) -> Result<Result<Solutions, (&'f Formula, Solutions)>, Failure> {
        let mut waiting = Vec::from_iter(conjuncts);
        let mut so_far = vec![(bindings.clone(), within.to_set())];
        loop {
            let bound = &so_far[0].0.bound;
            let ready = (0..waiting.len()).filter(|&index| waiting[index].is_evaluable(bound));
            let Some(best) = ready.min_by_key(|&index| self.cost(waiting[index], bound)) else { return Ok(Ok(so_far)) };
            let conjunct = waiting.remove(best);
            let mut next = Vec::new();
            for (bindings, times) in &so_far {
                next.extend(self.solve(conjunct, bindings, times.view())?);
            }
            if next.is_empty() {
                return Ok(Err((conjunct, so_far)));
            }
            so_far = next;
        }
    }

    /// Tests come first; then atoms with a known argument, the lower their stratum the sooner; and `now` last.
    fn cost(&self, conjunct: &Formula, bound: &Variables) -> impl Ord + use<> {
        let is_test = conjunct.free_variables().is_subset(bound);
        let atoms = conjunct.atoms();
        let is_keyed = |atom: &&Atom| atom.arguments.iter().any(|argument| argument.is_bound(bound));
        let is_scan = !atoms.is_empty() && !atoms.iter().any(is_keyed);
        let stratum = atoms.iter().map(|atom| self.world.component(atom.predicate)).max();
        (!is_test, !is_test && matches!(conjunct, Formula::Now(_)), is_scan, stratum)
    }

    fn throughout(&self, times: TimeRef<'_>, offsets: Interval) -> TimeSet {
        let timeline = self.world.core.timeline;
        if offsets.lo > NEG_INFINITY {
            return times.erode(offsets);
        }
        let before = TimeSet::from(Interval::new(NEG_INFINITY, timeline.lo - 1));
        times.union(before.view()).view().erode(offsets).view().clip(timeline.dilate(offsets.mirror()))
    }

    fn now(&self, term: &Term, bindings: &Bindings, within: TimeRef<'_>) -> Result<Solutions, Failure> {
        let values = self.world.values;
        let mut instants = within.clip(self.world.core.window);
        if *term == Term::Wildcard {
            return Ok(vec![(bindings.clone(), instants)]);
        }
        if term.is_bound(&bindings.bound) {
            let known = values
                .as_number(term.value(&bindings.values, values))
                .and_then(|number| number.to_big()?.try_into().ok());
            instants = known.map(|instant| instants.view().clip(Interval::point(instant))).unwrap_or_default();
        }
        instants.view().instant_count().filter(|&count| count <= MAX_ENUMERATED).ok_or_else(too_many_instants)?;
        let at = |instant| {
            Some((
                bindings.matching(from_ref(term), &[values.integer(instant)], values)?,
                Interval::point(instant).into(),
            ))
        };
        Ok(instants.view().intervals_in(Interval::ALL).flat_map(|each| each.lo..=each.hi).filter_map(at).collect())
    }

    fn aggregate(&self, aggregate: &Aggregate, bindings: &Bindings, within: TimeRef<'_>) -> Result<Solutions, Failure> {
        let values = self.world.values;
        let mut members: BTreeMap<Vec<Value>, TimeSet> = BTreeMap::new();
        for (more, times) in self.unfiltered().solve(&aggregate.body, bindings, within)? {
            let tuple = aggregate.tuple.iter().map(|term| term.value(&more.values, values)).collect();
            members.entry(tuple).or_default().insert(times.view());
        }
        // Instants with the same members have the same value.
        let mut classes = vec![(Vec::new(), within.to_set())];
        for (tuple, times) in &members {
            self.world.check()?;
            for index in 0..classes.len() {
                let (firsts, instants) = &mut classes[index];
                let inside = instants.view().intersect(times.view());
                let outside = instants.view().subtract(times.view());
                if inside.view().is_too_large() {
                    return Err(too_many_instants());
                } else if outside.is_empty() {
                    firsts.push(tuple[0]);
                } else if !inside.is_empty() {
                    let with = [firsts.as_slice(), &tuple[..1]].concat();
                    *instants = outside;
                    classes.push((with, inside));
                }
            }
        }
        let solution = |(firsts, instants): (Vec<Value>, TimeSet)| {
            let value = aggregate_value(aggregate.function, firsts.into_iter(), values).ok()??;
            Some((bindings.matching(from_ref(&aggregate.result), &[value], values)?, instants))
        };
        Ok(classes.into_iter().filter_map(solution).collect())
    }
}

/// Whether a conjunction finds its atoms by trying each, as `n(X), 5 is X + 1` does. One with `now` does not count,
/// since it may need a filter to leave it few instants.
fn tests_by_arithmetic(conjuncts: &[Formula]) -> bool {
    let mut has_now = false;
    conjuncts.iter().for_each(|conjunct| conjunct.walk(&mut |part| has_now |= matches!(part, Formula::Now(_))));
    !has_now && conjuncts.iter().any(|conjunct| matches!(conjunct, Formula::Is(..)))
}

fn too_many_instants() -> Failure {
    Failure::TooLarge(
        Diagnostic::new("the explanation would have to go through too many instants")
            .help("give a --horizon, or a smaller one"),
    )
}
