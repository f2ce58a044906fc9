//! What one true instance of a body rests on.

use crate::lookup::GroundAtom;
use crate::solve::{Bindings, Solutions, Solver};
use templog_lower::{Aggregate, Atom, Failure, Formula, aggregate_value};
use templog_syntax::AggregateFunction;
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY, TimeRef, TimeSet};

/// How many of the bindings that an aggregate goes over are shown.
const SHOWN_MEMBERS: usize = 10;

/// Something that holds at all of some instants.
#[derive(Clone)]
pub(crate) struct Premise<'a> {
    pub(crate) claim: Claim<'a>,
    /// It may reach back past the timeline's start, and then means "ever since the start".
    pub(crate) times: Interval,
}

#[derive(Clone)]
pub(crate) enum Claim<'a> {
    /// An atom, which has a derivation of its own.
    Atom(GroundAtom),
    /// A formula that is checked against the model, such as a negation or a comparison.
    Condition(&'a Formula, Bindings),
}

/// The instant that stands for `times`: the first, which has had the least time to come about.
pub(crate) fn representative(times: TimeRef<'_>, near: Instant) -> Instant {
    let end = |times: TimeSet, is_first: bool| times.view().hull().map(|hull| if is_first { hull.lo } else { hull.hi });
    let first = times.hull().map(|hull| hull.lo).filter(|&first| first > NEG_INFINITY);
    first
        .or_else(|| end(times.clip(Interval::new(NEG_INFINITY, near)), false))
        .or_else(|| end(times.clip(Interval::new(near, INFINITY)), true))
        .unwrap_or(near)
}

impl Solver<'_> {
    /// The premises of one instance of `formula` that extends `bindings` and holds at `instant`, if there is any.
    pub(crate) fn premises<'f>(
        &self,
        formula: &'f Formula,
        bindings: &Bindings,
        instant: Instant,
    ) -> Result<Option<Vec<Premise<'f>>>, Failure> {
        let mut found = Vec::new();
        Ok(self.collect(formula, bindings, instant, &mut found)?.then_some(found))
    }

    /// Whether `formula` holds. If so, its premises are added to `out`.
    fn collect<'f>(
        &self,
        formula: &'f Formula,
        bindings: &Bindings,
        instant: Instant,
        out: &mut Vec<Premise<'f>>,
    ) -> Result<bool, Failure> {
        let point = Interval::point(instant);
        let now = TimeSet::from(point);
        match formula {
            Formula::Atom(atom) => {
                let found = self.least_row(atom, bindings, now.view());
                out.extend(found.iter().map(|atom| Premise { claim: Claim::Atom(atom.clone()), times: point }));
                return Ok(found.is_some());
            }
            Formula::Exists(_, part) => return self.collect(part, bindings, instant, out),
            Formula::Sometime(_, part) => {
                let solutions = self.solve(part, bindings, self.reach(formula, 0, now.view()).view())?;
                let Some((earliest, more)) = self.first(solutions, instant) else { return Ok(false) };
                return self.collect(part, &more, earliest, out);
            }
            _ => {}
        }
        let Some((_, bindings)) = self.first(self.solve(formula, bindings, now.view())?, instant) else {
            return Ok(false);
        };
        match formula {
            Formula::And(conjuncts) => {
                conjuncts.iter().try_for_each(|each| self.collect(each, &bindings, instant, out).map(drop))?
            }
            Formula::Or(branches) => {
                for branch in branches {
                    if self.collect(branch, &bindings, instant, out)? {
                        break;
                    }
                }
            }
            Formula::Throughout(offsets, part) => {
                self.collect_range(part, &bindings, point.dilate(*offsets), instant, out)?
            }
            Formula::Since(left, _, right) | Formula::Until(left, _, right) => {
                let anchors = self.when(right, &bindings, self.reach(formula, 1, now.view()).view())?;
                let anchors = anchors.view().hull().unwrap_or(point);
                let (anchor, gap) = match formula {
                    Formula::Since(..) => (anchors.hi, Interval::new(anchors.hi + 1, instant)),
                    _ => (anchors.lo, Interval::new(instant, anchors.lo - 1)),
                };
                self.collect_range(left, &bindings, gap, instant, out)?;
                self.collect(right, &bindings, anchor, out)?;
            }
            Formula::Atom(_)
            | Formula::During(_)
            | Formula::Not(_)
            | Formula::Exists(..)
            | Formula::Sometime(..)
            | Formula::Unify(..)
            | Formula::Differ(..)
            | Formula::Is(..)
            | Formula::Compare(..)
            | Formula::Now(_)
            | Formula::Aggregate(_)
            | Formula::HasType(..)
            | Formula::Undefined(_) => {
                out.push(Premise { claim: Claim::Condition(formula, bindings.clone()), times: point })
            }
        }
        if let Formula::Aggregate(aggregate) = formula {
            let mut members = self.unfiltered().solve(&aggregate.body, &bindings, now.view())?;
            // Which other members a part of the model has is an accident of its evaluation.
            if !self.world.has_all_of(&aggregate.body) {
                self.keep_decisive(aggregate, &mut members);
            }
            members.sort_by(|a, b| self.world.values.compare_tuples(&a.0.values, &b.0.values));
            for (member, _) in members.iter().take(SHOWN_MEMBERS) {
                self.unfiltered().collect(&aggregate.body, member, instant, out)?;
            }
        }
        Ok(true)
    }

    /// Keeps those of `members` that give a `min` or `max` its value. Each member of a count or a sum does.
    fn keep_decisive(&self, aggregate: &Aggregate, members: &mut Solutions) {
        let values = self.world.values;
        let first = |(member, _): &(Bindings, TimeSet)| aggregate.tuple[0].value(&member.values, values);
        match aggregate.function {
            AggregateFunction::Min | AggregateFunction::Max => {
                let extremum = aggregate_value(aggregate.function, members.iter().map(first), values).ok().flatten();
                members.retain(|member| Some(first(member)) == extremum);
            }
            AggregateFunction::Count | AggregateFunction::Sum => {}
        }
    }

    /// Adds the premises of a formula that holds all through `range`.
    fn collect_range<'f>(
        &self,
        formula: &'f Formula,
        bindings: &Bindings,
        range: Interval,
        near: Instant,
        out: &mut Vec<Premise<'f>>,
    ) -> Result<(), Failure> {
        let on_timeline = TimeSet::from(range.intersect(self.world.core.timeline));
        match formula {
            _ if on_timeline.is_empty() => {}
            Formula::And(conjuncts) => {
                conjuncts.iter().try_for_each(|each| self.collect_range(each, bindings, range, near, out))?
            }
            Formula::Atom(atom) if atom.arguments.iter().all(|argument| argument.is_bound(&bindings.bound)) => {
                let tuple = atom.arguments.iter().map(|argument| argument.value(&bindings.values, self.world.values));
                out.push(Premise { claim: Claim::Atom((atom.predicate, tuple.collect())), times: range });
            }
            _ => {
                out.push(Premise { claim: Claim::Condition(formula, bindings.clone()), times: range });
                if formula.reads().iter().any(|read| !read.negated) {
                    self.collect(formula, bindings, representative(on_timeline.view(), near), out)?;
                }
            }
        }
        Ok(())
    }

    fn least_row(&self, atom: &Atom, bindings: &Bindings, within: TimeRef<'_>) -> Option<GroundAtom> {
        let tuples = self.rows(atom, bindings, within).into_iter().map(|(tuple, _)| tuple);
        Some((atom.predicate, tuples.min_by(|a, b| self.world.values.compare_tuples(a, b))?.to_vec()))
    }

    /// The earliest solution, and of those the least in the order of terms, so that every run chooses the same.
    fn first(&self, solutions: Solutions, near: Instant) -> Option<(Instant, Bindings)> {
        let dated = solutions.into_iter().map(|(bindings, times)| (representative(times.view(), near), bindings));
        dated.min_by(|a, b| a.0.cmp(&b.0).then_with(|| self.world.values.compare_tuples(&a.1.values, &b.1.values)))
    }
}
