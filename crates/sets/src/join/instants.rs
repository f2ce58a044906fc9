//! `now(T)`, which stays an interval until something needs its instants one by one.
//!
//! Comparisons on `T` clip the demand. Where the rest of the rule sees `T` only through those and through expressions
//! such as `T // 3600`, every instant of a run in which none of them changes behaves alike, so its first stands for all.

use super::monotone::{Threshold, is_monotone, keeps_order, last_alike};
use super::run::Next;
use super::{Flow, Pattern, Runner};
use crate::context::Break;
use crate::{Pass, Passes};
use smallvec::SmallVec;
use templog_lower::{Expression, Formula, Term, VariableId, Variables};
use templog_model::Value;
use templog_syntax::{Comparison, Function, MAX_INSTANT, Number, Operation};
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY, TimeRef};

/// So few instants are quicker to try one by one than to bisect.
const FEW_INSTANTS: u64 = 8;

pub(super) struct Instants {
    pattern: Pattern,
    thresholds: Vec<Threshold>,
    /// All else that the rule sees of the instant, if that is monotone in it.
    observed: Option<Vec<Expression>>,
    /// Whether it leaves the binding of the instant to a later step.
    only_clips: bool,
}

impl Instants {
    /// For `now(term)`, with `bound` before it, the conjuncts `later` after it, and `needed` after those.
    pub fn new(term: &Term, bound: &Variables, later: &[Formula], needed: &Variables, passes: &Passes) -> Self {
        let pattern = Pattern::new(term, &mut bound.clone());
        let variable = match *term {
            Term::Wildcard => {
                return Self { pattern, thresholds: Vec::new(), observed: Some(Vec::new()), only_clips: false };
            }
            Term::Variable(variable) if passes.allows(Pass::Instants) => variable,
            _ => return Self { pattern, thresholds: Vec::new(), observed: None, only_clips: false },
        };
        let mut definitions = vec![(variable, Expression::Term(term.clone()))];
        let mut thresholds = Vec::new();
        let mut seen = needed.clone();
        let mut known = bound.clone();
        known.insert(variable);
        let mut signs = Vec::new();
        for conjunct in later {
            let expanded = expand(conjunct, &definitions);
            let (found, is_whole) = Threshold::of(&expanded, variable, bound);
            thresholds.extend(found);
            match expanded {
                Formula::Is(Term::Variable(result), value)
                    if !known.contains(&result) && is_monotone(&value, variable, bound) =>
                {
                    definitions.push((result, value));
                }
                Formula::Differ(left, right)
                    if (left == *term && right.is_bound(bound)) || (right == *term && left.is_bound(bound)) =>
                {
                    signs.push(sign_of_difference(left, right));
                }
                _ if is_whole => {}
                _ => seen.extend(conjunct.free_variables()),
            }
            known.extend(conjunct.free_variables());
        }
        let is_seen_itself = seen.contains(&variable);
        let observed = definitions.into_iter().filter(|(defined, _)| seen.contains(defined)).map(|(_, value)| value);
        if !is_seen_itself || !thresholds.is_empty() {
            passes.note(Pass::Instants);
        }
        Self {
            pattern,
            thresholds,
            observed: (!is_seen_itself).then(|| observed.chain(signs).collect()),
            only_clips: false,
        }
    }

    pub fn only_clipping(self) -> Self {
        Self { only_clips: true, ..self }
    }

    /// How many comparisons clip the demand.
    pub fn bounds(&self) -> usize {
        self.thresholds.len()
    }

    pub fn distinct_by(&self) -> Option<Variables> {
        match self.pattern {
            Pattern::Bind(variable) if !self.only_clips => Some([variable].into()),
            _ => Some(Variables::new()),
        }
    }
}

/// An expression that is 0 where two numbers are equal, and constant from 1 either side of there.
fn sign_of_difference(left: Term, right: Term) -> Expression {
    let integer = |integer| Expression::Term(Term::Constant(Value::inline(integer).unwrap_or_default()));
    let difference = Expression::Apply(Operation::Subtract, vec![Expression::Term(left), Expression::Term(right)]);
    Expression::Apply(
        Operation::Call(Function::Min),
        vec![Expression::Apply(Operation::Call(Function::Max), vec![difference, integer(-1)]), integer(1)],
    )
}

/// `test` with each defined variable of its expressions replaced by its definition.
fn expand(test: &Formula, definitions: &[(VariableId, Expression)]) -> Formula {
    fn replace(expression: &Expression, definitions: &[(VariableId, Expression)]) -> Expression {
        match expression {
            Expression::Term(term) => {
                let definition = definitions.iter().find(|(variable, _)| *term == Term::Variable(*variable));
                definition.map_or(expression, |(_, value)| value).clone()
            }
            Expression::Apply(operation, operands) => {
                Expression::Apply(*operation, operands.iter().map(|operand| replace(operand, definitions)).collect())
            }
        }
    }
    match test {
        Formula::Compare(left, how, right) => {
            Formula::Compare(replace(left, definitions), *how, replace(right, definitions))
        }
        Formula::Is(result, value) => Formula::Is(result.clone(), replace(value, definitions)),
        Formula::Differ(..) => test.clone(),
        _ => Formula::And(Vec::new()),
    }
}

impl Runner<'_> {
    pub(super) fn instants(
        &self,
        plan: &Instants,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        let mut span = demand.hull().unwrap_or_default().intersect(self.cx.window);
        let variable = match plan.pattern {
            _ if span.is_empty() => return Ok(()),
            Pattern::Bind(variable) => variable,
            Pattern::Any => return self.pass(bindings, &demand.clip(span), next),
            _ => return Ok(()),
        };
        let mut observed = plan.observed.as_deref();
        if self.cx.passes.wants(Pass::Instants, span.count().is_none_or(|count| count > FEW_INSTANTS)) {
            for threshold in &plan.thresholds {
                match self.clip(threshold, variable, span, bindings) {
                    Some(clipped) if clipped.is_empty() => return Ok(()),
                    Some(clipped) => span = clipped,
                    None => observed = None,
                }
            }
        } else {
            observed = None;
        }
        if plan.only_clips {
            return self.pass(bindings, &demand.clip(span), next);
        }
        // A value that changes at nearly every instant of a short interval is not worth a search.
        let is_sparse = || demand.as_list().is_some_and(|list| list.iter().all(|interval| interval.lo == interval.hi));
        match observed {
            Some(observed)
                if (observed.is_empty() || !is_sparse()) && self.keep_order(observed, variable, span, bindings) =>
            {
                self.each_run(observed, variable, span, bindings, demand, next)
            }
            _ => self.each_instant(variable, span, bindings, demand, next),
        }
    }

    /// The part of `span` at which `threshold` holds, if that can be told.
    fn clip(
        &self,
        threshold: &Threshold,
        variable: VariableId,
        span: Interval,
        bindings: &mut [Value],
    ) -> Option<Interval> {
        self.count(1);
        let is_instant = |side: &Expression| *side == Expression::Term(Term::Variable(variable));
        let limit = |side: &Expression| match side.number(bindings, self.cx.values) {
            Ok(Number::Small(limit)) if limit.abs_diff(0) < MAX_INSTANT as u64 => Some(limit),
            _ => None,
        };
        let gap = Instant::from(threshold.comparison == Comparison::Less);
        if matches!(threshold.comparison, Comparison::Less | Comparison::LessOrEqual) {
            if let Some(upper) = is_instant(&threshold.left).then(|| limit(&threshold.right)).flatten() {
                return Some(span.intersect(Interval::new(NEG_INFINITY, upper - gap)));
            }
            if let Some(lower) = is_instant(&threshold.right).then(|| limit(&threshold.left)).flatten() {
                return Some(span.intersect(Interval::starting(lower + gap)));
            }
        }
        let bind = |instant, bindings: &mut [Value]| bindings[variable] = self.cx.values.integer(instant);
        let (first, last) = (finite(span.lo), finite(span.hi));
        let (lo, hi) = threshold.narrow(first..=last, true, bindings, self.cx, bind)?.into_inner();
        Some(match () {
            () if lo > hi => Interval::new(1, 0),
            () => Interval::new(if lo == first { span.lo } else { lo }, if hi == last { span.hi } else { hi }),
        })
    }

    fn keep_order(
        &self,
        observed: &[Expression],
        variable: VariableId,
        span: Interval,
        bindings: &mut [Value],
    ) -> bool {
        observed.is_empty()
            || [span.lo, span.hi].into_iter().all(|end| {
                bindings[variable] = self.cx.values.integer(finite(end));
                observed.iter().all(|expression| keeps_order(expression, true, bindings, self.cx.values))
            })
    }

    fn each_run(
        &self,
        observed: &[Expression],
        variable: VariableId,
        mut span: Interval,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        let values = self.cx.values;
        let at = |instant: Instant, bindings: &mut [Value]| -> SmallVec<[_; 2]> {
            self.count(1);
            bindings[variable] = values.integer(instant);
            observed.iter().map(|expression| expression.number(bindings, values).ok()).collect()
        };
        for end in [span.lo, span.hi].into_iter().filter(|&end| end != finite(end) && !observed.is_empty()) {
            let is_in_demand = || demand.hull().is_some_and(|hull| hull.contains(end));
            if is_in_demand() && at(finite(end), bindings) != at(finite(end) / 2, bindings) {
                return Err(Break::Endless);
            }
        }
        loop {
            self.check(0)?;
            let first = match demand.as_list() {
                Some(_) => demand.intervals_in(span).next(),
                None => demand.clip(span).view().hull(),
            };
            let Some(Interval { lo, .. }) = first else { return Ok(()) };
            let start = finite(lo);
            let last = finite(span.hi);
            let mut hi = span.hi;
            if !observed.is_empty() {
                let seen = at(start, bindings);
                let mut alike = start;
                let mut step = 1;
                while alike < last {
                    let probe = alike.saturating_add(step).min(last);
                    if at(probe, bindings) != seen {
                        hi = last_alike(alike, probe, |middle| at(middle, bindings) == seen);
                        break;
                    }
                    (alike, step) = (probe, step.saturating_mul(4));
                }
            }
            bindings[variable] = values.integer(if lo == NEG_INFINITY { hi.min(0).max(start) } else { start });
            self.pass(bindings, &demand.clip(Interval::new(lo, hi)), next)?;
            if hi == span.hi || hi == INFINITY {
                return Ok(());
            }
            span.lo = hi + 1;
        }
    }

    fn each_instant(
        &self,
        variable: VariableId,
        span: Interval,
        bindings: &mut [Value],
        demand: TimeRef<'_>,
        next: Next<'_>,
    ) -> Flow {
        let mut visit = |instant| {
            self.count(1);
            bindings[variable] = self.cx.values.integer(instant);
            next(bindings, TimeRef::from_normal(&[Interval::point(instant)]))
        };
        if span.lo == span.hi {
            return if demand.contains(span.lo) { visit(span.lo) } else { Ok(()) };
        }
        let instants = demand.clip(span);
        self.check(instants.view().instant_count().ok_or(Break::Endless)?)?;
        instants.view().intervals_in(span).flat_map(|run| run.lo..=run.hi).try_for_each(|instant| {
            self.check(0)?;
            visit(instant)
        })
    }
}

/// The nearest instant that exists.
fn finite(instant: Instant) -> Instant {
    instant.clamp(-MAX_INSTANT, MAX_INSTANT)
}
