//! Rules to gates and watches.
//!
//! Time here runs in the sweep's direction. A formula is compiled at a *lag*: its signal shows what the formula was
//! that many instants ago, which is how a part that looks ahead waits for what it needs.

use super::circuit::{Design, Gate, Literal, Signal, SignalId, WatchDesign};
use crate::Pass;
use crate::data::Frozen;
use crate::join::{self, Builtin};
use crate::recursion::Problem;
use crate::shape::{Direction, mentions, peel, ticks};
use std::sync::Arc;
use templog_lower::{Failure, Formula, Rule, Term, Variables};
use templog_model::TableBuilder;
use templog_syntax::Name;
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY, TimeSet};

const AT_ONCE: Interval = Interval::point(0);

/// The design for `problem`, unless it needs a watch and runs backward.
pub(super) fn compile(problem: Problem<'_>, direction: Direction) -> Result<Option<Design>, Failure> {
    let design = Design { signals: Vec::new(), gates: Vec::new(), watches: Vec::new(), variables: 0 };
    let mut compiler = Compiler { problem, direction, design, rule: 0, variables: Vec::new(), clocks: Vec::new() };
    for seeds in problem.seeds {
        compiler.signal(seeds.arity());
    }
    for (head, seeds) in problem.seeds.iter().enumerate().filter(|(_, seeds)| !seeds.is_empty()) {
        let terms = (0..seeds.arity()).map(Term::Variable).collect::<Vec<_>>();
        let mut literals = Vec::new();
        compiler.read_table(Frozen::new(seeds.clone()), terms.clone(), &mut literals);
        compiler.design.gates.push(Gate { rule: None, head, terms, literals, delay: AT_ONCE });
    }
    for (position, rule) in problem.rules.iter().enumerate() {
        compiler.rule = position;
        compiler.variables.clone_from(&rule.variables);
        let head = Head { signal: problem.slot(rule.head.predicate), terms: rule.head.arguments.clone() };
        compiler.define(&head, &rule.body, 0, false)?;
        compiler.design.variables = compiler.design.variables.max(compiler.variables.len());
    }
    Ok(Some(compiler.design).filter(|design| direction == Direction::Forward || design.watches.is_empty()))
}

struct Compiler<'a> {
    problem: Problem<'a>,
    direction: Direction,
    design: Design,
    /// The rule being compiled.
    rule: usize,
    /// Its variables, and those of the copies of its parts.
    variables: Vec<Name>,
    /// The signals with no arguments that are on during one interval of real time.
    clocks: Vec<(Interval, SignalId)>,
}

struct Head {
    signal: SignalId,
    terms: Vec<Term>,
}

/// A conjunction on its way to becoming a gate.
#[derive(Default)]
struct Conjunction {
    literals: Vec<Literal>,
    /// The parts that need a watch, with their lags.
    watched: Vec<(Formula, Instant)>,
}

impl Compiler<'_> {
    fn signal(&mut self, arity: usize) -> SignalId {
        self.design.signals.push(Signal { arity, ..Signal::default() });
        self.design.signals.len() - 1
    }

    fn head_over(&mut self, variables: impl IntoIterator<Item = usize>) -> Head {
        let terms: Vec<_> = variables.into_iter().map(Term::Variable).collect();
        Head { signal: self.signal(terms.len()), terms }
    }

    fn add_gate(&mut self, head: &Head, literals: Vec<Literal>, delay: Interval) {
        self.design.gates.push(Gate {
            rule: Some(self.rule),
            head: head.signal,
            terms: head.terms.clone(),
            literals,
            delay,
        });
    }

    fn is_recursive(&self, formula: &Formula) -> bool {
        mentions(formula, self.problem.predicates)
    }

    /// The least lag at which `formula` needs nothing of the recursion that is still to come.
    fn lookahead(&self, formula: &Formula) -> Instant {
        let reads = formula.reads().into_iter().filter(|read| self.problem.predicates.contains(&read.atom.predicate));
        reads.map(|read| self.direction.orient(read.offsets).hi).max().unwrap_or(0)
    }

    /// Whether `formula` can hold because an atom of the recursion does at the very instant of its signal.
    fn rests_on_present(&self, formula: &Formula, lag: Instant) -> bool {
        let reads = formula.reads().into_iter().filter(|read| self.problem.predicates.contains(&read.atom.predicate));
        self.direction == Direction::Forward && { reads }.any(|read| !read.negated && read.offsets.hi == lag)
    }

    /// Makes `head` follow `formula`. Unless it must be `exact`, it may also be on while the formula's instant is
    /// off the timeline, which most readers rule out anyway.
    fn define(&mut self, head: &Head, formula: &Formula, lag: Instant, exact: bool) -> Result<(), Failure> {
        let (body, lag, delay) = match formula {
            Formula::Or(branches) if self.is_recursive(formula) => {
                return branches.iter().try_for_each(|branch| self.define(head, branch, lag, exact));
            }
            Formula::Exists(_, inner) if self.is_recursive(formula) => return self.define(head, inner, lag, exact),
            Formula::Atom(_) if self.is_recursive(formula) => (formula, 0, Interval::point(lag)),
            Formula::Sometime(offsets, inner) if !exact && self.is_recursive(inner) => {
                let offsets = self.direction.orient(*offsets);
                // What is left of a peeled `since` must not be brought back to the present, and peeled again.
                let is_peeled =
                    matches!(&**inner, Formula::Since(_, distances, right) if !self.can_latch(*distances, right));
                let inner_lag = (lag - offsets.hi).min(self.lookahead(inner).max(0) + Instant::from(is_peeled));
                (&**inner, inner_lag, offsets.mirror().dilate(Interval::point(lag - inner_lag)))
            }
            _ => (formula, lag, AT_ONCE),
        };
        if delay.lo == delay.hi {
            let literals = self.complete(Conjunction::default(), body, lag)?;
            self.add_gate(head, literals, delay);
        } else {
            // A range would stretch a passing flicker of an instance, so it reads a signal that has settled.
            let source = self.follow(body, lag, true)?;
            let literal = Literal::On(source.signal, source.terms);
            // Support from earlier instants must not be taken for support from within this one.
            if delay.lo == 0 {
                self.add_gate(head, vec![literal.clone()], AT_ONCE);
            }
            self.add_gate(head, vec![literal], Interval::new(delay.lo.max(1), delay.hi));
        }
        Ok(())
    }

    /// A signal for `formula`, which must bind its own variables.
    fn follow(&mut self, formula: &Formula, lag: Instant, exact: bool) -> Result<Head, Failure> {
        if let Formula::Atom(atom) = formula
            && lag == 0
            && self.is_recursive(formula)
            && atom.arguments.iter().all(|term| term.is_bound(&atom.variables()))
        {
            return Ok(Head { signal: self.problem.slot(atom.predicate), terms: atom.arguments.clone() });
        }
        let head = self.head_over(formula.free_variables());
        self.define(&head, formula, lag, exact)?;
        Ok(head)
    }

    /// The literals of `parts` and `formula`, with a watch made for each part that needs one.
    fn complete(&mut self, mut parts: Conjunction, formula: &Formula, lag: Instant) -> Result<Vec<Literal>, Failure> {
        self.add_in_frame(formula, lag, &mut parts)?;
        parts.watched.sort_by_key(|(formula, _)| ticks(formula));
        while !parts.watched.is_empty() {
            let (ready, bound) = evaluable(&parts.literals);
            let next = parts.watched.iter().position(|(formula, _)| formula.is_evaluable(&bound)).unwrap_or(0);
            let (formula, lag) = parts.watched.remove(next);
            parts.literals.push(self.in_context(formula, lag, ready, &bound)?);
        }
        Ok(parts.literals)
    }

    /// Adds `formula`, and the condition that its instant is on the timeline.
    fn add_in_frame(&mut self, formula: &Formula, lag: Instant, parts: &mut Conjunction) -> Result<(), Failure> {
        let conjuncts = if let Formula::And(conjuncts) = formula { conjuncts } else { std::slice::from_ref(formula) };
        if lag != 0 || !conjuncts.iter().any(|conjunct| matches!(conjunct, Formula::Atom(_))) {
            let clock = self.clock(self.problem.cx.timeline.dilate(self.direction.orient(Interval::point(lag))));
            parts.literals.push(Literal::On(clock, Vec::new()));
        }
        self.add(formula, lag, parts)
    }

    fn add(&mut self, formula: &Formula, lag: Instant, parts: &mut Conjunction) -> Result<(), Failure> {
        let is_recursive = self.is_recursive(formula);
        let predicates = self.problem.predicates;
        let stands_alone = |formula: &Formula| {
            formula.is_evaluable(&Variables::new()) && (mentions(formula, predicates) || !ticks(formula))
        };
        match formula {
            _ if Builtin::covers(formula) => parts.literals.push(Literal::Test(formula.clone())),
            Formula::And(conjuncts) => conjuncts.iter().try_for_each(|conjunct| self.add(conjunct, lag, parts))?,
            Formula::Exists(_, inner) => self.add(inner, lag, parts)?,
            Formula::Atom(atom) if is_recursive && lag == 0 => {
                parts.literals.push(Literal::On(self.problem.slot(atom.predicate), atom.arguments.clone()));
            }
            Formula::Atom(atom) if lag == 0 => {
                self.read_table(
                    Arc::clone(self.problem.db.frozen(atom.predicate)),
                    atom.arguments.clone(),
                    &mut parts.literals,
                );
            }
            Formula::Not(inner) if stands_alone(inner) => {
                let Head { signal, terms } = self.follow(inner, lag, false)?;
                parts.literals.push(Literal::Off(signal, terms));
            }
            _ if !is_recursive && stands_alone(formula) => self.read_formula(formula, lag, &mut parts.literals)?,
            Formula::Atom(_) | Formula::Or(_) | Formula::Sometime(..) if is_recursive && stands_alone(formula) => {
                let Head { signal, terms } = self.follow(formula, lag, false)?;
                parts.literals.push(Literal::On(signal, terms));
            }
            Formula::Sometime(offsets, inner) if offsets.lo == offsets.hi => {
                self.add_in_frame(inner, lag - self.direction.orient(*offsets).lo, parts)?;
            }
            Formula::Since(left, distances, right) if self.can_latch(*distances, right) && stands_alone(formula) => {
                let Head { signal, terms } = self.since(left, right, lag)?;
                parts.literals.push(Literal::On(signal, terms));
            }
            _ => {
                if self.rests_on_present(formula, lag)
                    && let Some(peeled) = peel(formula, self.problem.cx.timeline.lo, &mut self.variables)
                {
                    return self.add(&peeled, lag, parts);
                }
                // Binding its variables first gives the watch a context tuple for each, so a flip concerns few.
                if let Some(implied) =
                    implied_generator(formula).filter(|implied| is_recursive && stands_alone(implied))
                {
                    self.add(&implied, lag, parts)?;
                }
                parts.watched.push((formula.clone(), lag));
            }
        }
        Ok(())
    }

    /// Whether a `since` can be a loop of gates. At minus infinity a negation may flicker, which a loop would keep.
    fn can_latch(&self, distances: Interval, right: &Formula) -> bool {
        let may_flicker = self.problem.cx.timeline.lo == NEG_INFINITY && right.reads().iter().any(|read| read.negated);
        distances == Interval::starting(0) && self.direction == Direction::Forward && !may_flicker
    }

    /// `left since right` is `right`, or `left` after an instant at which it held itself.
    fn since(&mut self, left: &Formula, right: &Formula, lag: Instant) -> Result<Head, Failure> {
        let head = self.head_over(right.free_variables());
        let before = self.head_over(right.free_variables());
        self.define(&head, right, lag, true)?;
        self.add_gate(&before, vec![Literal::On(head.signal, head.terms.clone())], Interval::point(1));
        let carried = Conjunction { literals: vec![Literal::On(before.signal, before.terms)], watched: Vec::new() };
        let literals = self.complete(carried, left, lag)?;
        self.add_gate(&head, literals, AT_ONCE);
        Ok(head)
    }

    /// A literal for `formula`, which needs the variables that the literals of its `context` bind.
    fn in_context(
        &mut self,
        formula: Formula,
        lag: Instant,
        context: Vec<Literal>,
        bound: &Variables,
    ) -> Result<Literal, Failure> {
        let (inputs, outputs): (Vec<_>, Vec<_>) =
            formula.free_variables().into_iter().partition(|free| bound.contains(free));
        let key = self.head_over(inputs.clone());
        self.add_gate(&key, context, AT_ONCE);
        let head = self.head_over([inputs.as_slice(), &outputs].concat());
        if let Formula::Or(branches) = &formula
            && self.rests_on_present(&formula, lag)
        {
            for branch in branches {
                let literals = vec![Literal::On(key.signal, key.terms.clone())];
                let literals = self.complete(Conjunction { literals, watched: Vec::new() }, branch, lag)?;
                self.add_gate(&head, literals, AT_ONCE);
            }
            return Ok(Literal::On(head.signal, head.terms));
        }
        debug_assert!(!self.rests_on_present(&formula, lag), "the present has been peeled off");
        let Head { signal, terms } = head;
        let members = self.members(&formula, lag)?;
        self.problem.cx.passes.note(Pass::Watch);
        let rule = self.rule;
        self.design.watches.push(WatchDesign {
            rule,
            formula,
            lag,
            context: key.signal,
            inputs,
            signal,
            outputs,
            members,
        });
        Ok(Literal::On(signal, terms))
    }

    /// If `formula` is an aggregate whose body lists its groups and tuples, the signal of those.
    fn members(&mut self, formula: &Formula, lag: Instant) -> Result<Option<(SignalId, Vec<usize>)>, Failure> {
        let Formula::Aggregate(aggregate) = formula else { return Ok(None) };
        let body = &aggregate.body;
        let listed = aggregate.body.free_variables();
        if !body.is_evaluable(&Variables::new())
            || ticks(body)
            || !aggregate.tuple.iter().all(|term| term.is_bound(&listed))
            || !self.problem.cx.passes.takes(Pass::Tally, true)
        {
            return Ok(None);
        }
        let group: Vec<_> = listed.into_iter().filter(|variable| !aggregate.locals.contains(variable)).collect();
        let terms: Vec<_> = group.iter().copied().map(Term::Variable).chain(aggregate.tuple.iter().cloned()).collect();
        let head = Head { signal: self.signal(terms.len()), terms };
        self.define(&head, body, lag, false)?;
        Ok(Some((head.signal, group)))
    }

    /// Evaluates a formula that lies outside the recursion once and for all.
    fn read_formula(&mut self, formula: &Formula, lag: Instant, literals: &mut Vec<Literal>) -> Result<(), Failure> {
        let Problem { cx, db, rules, .. } = self.problem;
        let rule = &Rule { variables: self.variables.clone(), ..rules[self.rule].clone() };
        let terms: Vec<_> = formula.free_variables().into_iter().map(Term::Variable).collect();
        let lagging = Formula::Sometime(self.direction.orient(Interval::point(-lag)), Box::new(formula.clone()));
        let swept = self.direction.orient(Interval::new(NEG_INFINITY, self.direction.orient(cx.window).hi));
        let table = join::materialise(cx, db, rule, &terms, &lagging, swept)?;
        self.read_table(Frozen::new(table), terms, literals);
        Ok(())
    }

    fn read_table(&mut self, frozen: Arc<Frozen>, terms: Vec<Term>, literals: &mut Vec<Literal>) {
        if let Some(interval) = frozen.table.uniform_interval() {
            literals.extend([Literal::On(self.clock(interval), Vec::new()), Literal::Rigid(frozen, terms)]);
        } else {
            literals.push(Literal::On(self.input(frozen), terms));
        }
    }

    fn input(&mut self, frozen: Arc<Frozen>) -> SignalId {
        let is_same = |signal: &Signal| signal.input.as_ref().is_some_and(|input| Arc::ptr_eq(input, &frozen));
        self.design.signals.iter().position(is_same).unwrap_or_else(|| {
            let signal = self.signal(frozen.table.arity());
            self.design.signals[signal].input = Some(frozen);
            signal
        })
    }

    fn clock(&mut self, interval: Interval) -> SignalId {
        if let Some(&(_, known)) = self.clocks.iter().find(|(on, _)| *on == interval) {
            return known;
        }
        let mut table = TableBuilder::new(0);
        table.push(&[], TimeSet::from(interval).view());
        let signal = self.input(Frozen::new(table.finish()));
        self.clocks.push((interval, signal));
        signal
    }
}

/// A weaker formula with the same variables, which looks no further ahead.
fn implied_generator(formula: &Formula) -> Option<Formula> {
    let (offsets, inner) = match formula {
        Formula::Throughout(offsets, inner) if offsets.hi < INFINITY => (Interval::point(offsets.hi), inner),
        Formula::Since(_, distances, right) => (distances.mirror(), right),
        Formula::Until(_, distances, right) => (*distances, right),
        _ => return None,
    };
    Some(Formula::Sometime(offsets, inner.clone()))
}

/// Those of `literals` that have all they need from each other, and the variables that they bind.
fn evaluable(literals: &[Literal]) -> (Vec<Literal>, Variables) {
    let mut ready = Vec::new();
    let mut waiting = literals.to_vec();
    let mut bound = Variables::new();
    while let Some(position) = waiting.iter().position(|literal| literal.is_evaluable(&bound)) {
        bound.extend(waiting[position].variables());
        ready.push(waiting.remove(position));
    }
    (ready, bound)
}
