//! Why an atom does not hold: for each rule that could give it, the premise that fails.

use crate::derivation::Builder;
use crate::explanation::{Kind, Origin, Step};
use crate::lookup::GroundAtom;
use crate::premises::representative;
use crate::solve::{Bindings, Solver};
use templog_lower::{Aggregate, Failure, Formula, Rule, Term};
use templog_time::{Instant, Interval, NEG_INFINITY, TimeSet};

/// For how many ways of satisfying the other premises a failing one is shown.
const SHOWN_FAILURES: usize = 3;

/// A rule, and the step that lists its failing premises.
#[derive(Clone, Copy)]
struct Attempt<'a> {
    rule: &'a Rule,
    step: usize,
}

impl<'a> Builder<'a> {
    /// Adds the step for an atom that the model lacks at `instant`, and those under it.
    pub(crate) fn absent(&mut self, atom: &GroundAtom, instant: Instant) -> Result<(), Failure> {
        let now = Interval::point(instant);
        let root = self.bare_absence(atom, instant);
        if !self.world.core.window.contains(instant) {
            return Ok(());
        }
        for rule in self.world.rules(atom.0) {
            let Some(bindings) = Bindings::of_head(rule, &atom.1, self.world.values) else { continue };
            let step = self.push(Step {
                origin: Some(Origin::Clause(rule.span)),
                ..Step::new(Kind::FailedRule, String::new(), None)
            });
            self.steps[root].premises.push(step);
            self.fail(Attempt { rule, step }, &rule.body, &bindings, &now.into())?;
        }
        if self.steps[root].premises.is_empty() {
            self.steps[root].remark.get_or_insert_default().push_str(", and no rule has a head that matches it");
        }
        Ok(())
    }

    /// Adds the step for an atom that the model lacks at `instant`, and reads no other atom.
    pub(crate) fn bare_absence(&mut self, atom: &GroundAtom, instant: Instant) -> usize {
        let now = Interval::point(instant);
        let root = self.push(Step::new(Kind::Absent, self.world.write_atom(atom), Some(now)));
        self.steps[root].remark = Some(self.elsewhere(atom, now));
        root
    }

    /// When an atom that is missing at `times` does hold.
    fn elsewhere(&self, atom: &GroundAtom, times: Interval) -> String {
        let holding = self.world.model.times(atom, TimeSet::from(self.world.core.window).view());
        if let Some(remark) = self.outside_window(times) {
            remark
        } else if holding.is_empty() {
            "it never does".to_owned()
        } else {
            format!("it holds @ {}", self.world.write_times(&holding, representative(TimeSet::from(times).view(), 0)))
        }
    }

    /// The remark for an atom that is asked about only outside the window.
    fn outside_window(&self, times: Interval) -> Option<String> {
        let window = self.world.core.window;
        let remark = || format!("atoms exist only @ {}", self.world.write_times(&window.into(), times.lo));
        times.intersect(window).is_empty().then(remark)
    }

    /// The remark for a formula that cannot hold unless the timeline has the instant `offset` away, if that is why it
    /// fails at any of `times`. A range that merely overlaps the timeline's start is no reason for `once` or `since`.
    fn before_timeline(&self, offset: Instant, times: Interval) -> Option<String> {
        const REMARK: &str = "it reaches back before the timeline's start";
        let start = self.world.core.timeline.lo;
        let first_possible = (offset < 0 && start != NEG_INFINITY).then(|| start - offset)?;
        if times.hi < first_possible {
            Some(REMARK.to_owned())
        } else {
            (times.lo < first_possible)
                .then(|| format!("before {}, {REMARK}", self.world.write_instant(first_possible)))
        }
    }

    /// Adds the smallest parts of `formula` that explain why it holds at none of `times`.
    fn fail(
        &mut self,
        attempt: Attempt<'a>,
        formula: &'a Formula,
        bindings: &Bindings,
        times: &TimeSet,
    ) -> Result<(), Failure> {
        let solver = Solver { world: self.world, filter: None };
        let reach = |index| solver.reach(formula, index, times.view());
        match formula {
            Formula::And(conjuncts) => {
                let Err((conjunct, mut others)) = solver.conjoin(conjuncts, bindings, times.view())? else {
                    return Ok(());
                };
                others.sort_by(|a, b| self.world.values.compare_tuples(&a.0.values, &b.0.values));
                if others.len() > SHOWN_FAILURES {
                    self.steps[attempt.step].remark =
                        Some(format!("{SHOWN_FAILURES} of {} bindings are shown", others.len()));
                }
                others
                    .iter()
                    .take(SHOWN_FAILURES)
                    .try_for_each(|(more, times)| self.fail(attempt, conjunct, more, times))
            }
            Formula::Or(branches) if !branches.is_empty() => {
                branches.iter().try_for_each(|branch| self.fail(attempt, branch, bindings, times))
            }
            Formula::Exists(_, part) => self.fail(attempt, part, bindings, times),
            Formula::Sometime(_, part) if !reach(0).is_empty() => self.fail(attempt, part, bindings, &reach(0)),
            Formula::Throughout(_, part) => self.fail_all_through(attempt, formula, part, bindings, times, reach(0)),
            Formula::Since(left, _, right) | Formula::Until(left, _, right) if !reach(1).is_empty() => {
                let anchors = solver.solve(right, bindings, reach(1).view())?;
                let least =
                    anchors.into_iter().min_by(|a, b| self.world.values.compare_tuples(&a.0.values, &b.0.values));
                let Some((more, anchors)) = least else { return self.fail(attempt, right, bindings, &reach(1)) };
                // Only the instants past the nearest anchor have to satisfy the left side.
                let anchors = anchors.view().hull().unwrap_or_default();
                let asked = times.view().hull().unwrap_or_default();
                let gap = match formula {
                    Formula::Since(..) => Interval::new(anchors.hi + 1, asked.hi),
                    _ => Interval::new(asked.lo, anchors.lo - 1),
                };
                self.fail_all_through(attempt, formula, left, &more, times, reach(0).view().clip(gap))
            }
            _ => self.failing(attempt, formula, bindings, times).map(drop),
        }
    }

    /// For a `formula` that needs `part` all through `range`: the formula, and under it where the part fails.
    fn fail_all_through(
        &mut self,
        attempt: Attempt<'a>,
        formula: &'a Formula,
        part: &'a Formula,
        bindings: &Bindings,
        times: &TimeSet,
        range: TimeSet,
    ) -> Result<(), Failure> {
        let step = self.failing(attempt, formula, bindings, times)?;
        let holding = Solver { world: self.world, filter: None }.when(part, bindings, range.view())?;
        let gaps = range.view().subtract(holding.view());
        if gaps.is_empty() { Ok(()) } else { self.fail(Attempt { step, ..attempt }, part, bindings, &gaps) }
    }

    /// Adds the step that says that `formula` holds at none of `times`.
    fn failing(
        &mut self,
        attempt: Attempt<'a>,
        formula: &'a Formula,
        bindings: &Bindings,
        times: &TimeSet,
    ) -> Result<usize, Failure> {
        let world = self.world;
        let instant = representative(times.view(), 0);
        let hull = times.view().hull().unwrap_or_default();
        let stretch = if *times == hull.into() {
            hull
        } else {
            times.view().intervals_in(Interval::starting(instant)).next().unwrap_or(hull)
        };
        let mut step = world.formula_step(Kind::Absent, attempt.rule, formula, bindings, stretch);
        step.remark = match formula {
            Formula::Atom(atom) if atom.arguments.iter().all(|argument| argument.is_bound(&bindings.bound)) => {
                let tuple = atom.arguments.iter().map(|argument| argument.value(&bindings.values, world.values));
                Some(self.elsewhere(&(atom.predicate, tuple.collect()), stretch))
            }
            Formula::During(times) => Some(format!("it applies only @ {}", world.write_times(times, instant))),
            Formula::Aggregate(aggregate) => self.actual_value(aggregate, bindings, instant)?,
            Formula::Atom(_) | Formula::Now(_) => self.outside_window(stretch),
            Formula::Sometime(offsets, _) => self.before_timeline(offsets.hi, stretch),
            Formula::Since(_, distances, _) => self.before_timeline(-distances.lo, stretch),
            // With no far end it looks back only as far as the timeline goes.
            Formula::Throughout(offsets, _) if offsets.lo == NEG_INFINITY => self.before_timeline(offsets.hi, stretch),
            Formula::Throughout(offsets, _) => self.before_timeline(offsets.lo, stretch),
            _ => None,
        };
        let id = self.push(step);
        self.steps[attempt.step].premises.push(id);
        if let Formula::Not(part) = formula {
            let premises = Solver { world, filter: None }.premises(part, bindings, instant)?;
            self.attach(id, attempt.rule, &premises.unwrap_or_default());
        }
        Ok(id)
    }

    fn actual_value(
        &self,
        aggregate: &Aggregate,
        bindings: &Bindings,
        instant: Instant,
    ) -> Result<Option<String>, Failure> {
        let (mut bindings, result) = (bindings.clone(), bindings.values.len());
        bindings.values.push(Default::default());
        let open = Formula::Aggregate(Box::new(Aggregate { result: Term::Variable(result), ..aggregate.clone() }));
        let found = Solver { world: self.world, filter: None }.solve(
            &open,
            &bindings,
            TimeSet::from(Interval::point(instant)).view(),
        )?;
        Ok(found.first().map(|(found, _)| format!("its value is {}", self.world.write_value(found.values[result]))))
    }
}
