//! Why an atom holds: a derivation down to facts, with repetitions in time folded.

use crate::explanation::{Kind, Origin, Step};
use crate::lookup::GroundAtom;
use crate::order::Order;
use crate::premises::{Claim, Premise, representative};
use crate::solve::{Bindings, Solver};
use crate::{Explanation, World};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use templog_lower::{Failure, Formula, Rule};
use templog_time::{Instant, Interval, TimeSet};

/// How many earlier appearances of an atom are tried as the start of a loop.
const LOOP_STARTS: usize = 12;

/// The fewest further turns for which a loop of several steps is folded.
const FEWEST_TURNS: i64 = 2;

/// An atom that has a step, and its place in the derivation.
struct Goal<'a> {
    atom: GroundAtom,
    times: Interval,
    /// The one of `times` for which it is derived.
    instant: Instant,
    /// The step that first needed it.
    parent: Option<usize>,
    /// Its premises, if it can be part of a loop.
    premises: Option<Vec<Premise<'a>>>,
}

/// A rule with premises that satisfy its body.
struct Instance<'a> {
    rule: &'a Rule,
    premises: Vec<Premise<'a>>,
    persistence: Option<Persistence>,
}

/// An instance's head is its own premise, and the instance can be moved onto that premise again and again.
struct Persistence {
    /// That premise's position.
    own: usize,
    /// Its offset from the head.
    period: i64,
    /// How often the instance can be moved.
    turns: i64,
}

/// Builds an explanation, breadth first, so that one that is cut short has its top.
pub(crate) struct Builder<'a> {
    pub(crate) world: &'a World<'a>,
    pub(crate) steps: Vec<Step>,
    order: Order<'a>,
    goals: FxHashMap<usize, Goal<'a>>,
    known: FxHashMap<(GroundAtom, Interval), usize>,
    queue: VecDeque<usize>,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(world: &'a World<'a>) -> Self {
        let goals = FxHashMap::default();
        let known = FxHashMap::default();
        Self { world, steps: Vec::new(), order: Order::new(world), goals, known, queue: VecDeque::new() }
    }

    pub(crate) fn push(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    /// The step for an atom that holds all through `times`. It is derived later.
    pub(crate) fn atom(&mut self, atom: GroundAtom, times: Interval, parent: Option<usize>) -> usize {
        if let Some(&known) = self.known.get(&(atom.clone(), times)) {
            return known;
        }
        let id = self.push(Step::new(Kind::Unexplained, self.world.write_atom(&atom), Some(times)));
        let instant = representative(TimeSet::from(times).view(), 0);
        self.known.insert((atom.clone(), times), id);
        self.goals.insert(id, Goal { atom, times, instant, parent, premises: None });
        self.queue.push_back(id);
        id
    }

    /// Gives the step `parent` a step for each of `premises`, which are of `rule`.
    pub(crate) fn attach(&mut self, parent: usize, rule: &Rule, premises: &[Premise<'_>]) {
        let mut conditions = Vec::new();
        for premise in premises {
            let times = premise.times.intersect(self.world.core.timeline);
            let id = match &premise.claim {
                Claim::Atom(atom) => self.atom(atom.clone(), times, Some(parent)),
                Claim::Condition(Formula::During(_), _) => continue,
                Claim::Condition(formula, bindings) => {
                    let step = self.world.formula_step(Kind::Condition, rule, formula, bindings, times);
                    if conditions.contains(&step) {
                        continue;
                    }
                    conditions.push(step.clone());
                    self.push(step)
                }
            };
            if !self.steps[parent].premises.contains(&id) {
                self.steps[parent].premises.push(id);
            }
        }
    }

    /// Derives the waiting atoms, until there are `max_steps` steps.
    pub(crate) fn finish(mut self, max_steps: usize) -> Result<Explanation, Failure> {
        while let Some(id) = self.queue.pop_front() {
            let Goal { atom, times, instant, .. } = &self.goals[&id];
            let atom = atom.clone();
            let times = TimeSet::from(*times);
            let instant = *instant;
            let given =
                self.world.component(atom.0).map_or(times.clone(), |_| self.world.facts.times(&atom, times.view()));
            if given != times && times.view().instant_count() != Some(1) {
                self.steps[id].shown_at = Some(instant);
            }
            if self.world.core.predicates[atom.0].is_made_up() {
                (self.steps[id].kind, self.steps[id].times) = (Kind::Condition, None);
            } else if given.view().contains(instant) {
                let signature = self.world.core.predicates[atom.0].signature.clone();
                (self.steps[id].kind, self.steps[id].origin) =
                    (Kind::Fact, Some(Origin::Given(signature, atom.1, instant)));
            } else if id < max_steps && !self.fold_loop(id)? {
                self.derive(id, &atom, instant)?;
            }
        }
        Ok(Explanation { steps: self.steps, clock: self.world.clock, is_bare: false })
    }

    fn derive(&mut self, id: usize, atom: &GroundAtom, instant: Instant) -> Result<(), Failure> {
        self.order.derive(atom, instant)?;
        let Some(Instance { rule, mut premises, persistence }) = self.instance(atom, instant)? else { return Ok(()) };
        let step = &mut self.steps[id];
        (step.kind, step.origin) = (Kind::Rule, Some(Origin::Clause(rule.span)));
        let mut is_exact = true;
        if let Some(Persistence { own, period, turns }) = persistence {
            let since = self.world.write_instant(instant + period * (turns + 1));
            let pace = if period.abs() == 1 { String::new() } else { format!(" in steps of {}", period.abs()) };
            let way = if period < 0 { "persists" } else { "carries back" };
            (step.kind, step.remark) = (Kind::Persistence, Some(format!("{way} from {since}{pace}")));
            let shift = Interval::point(period * turns);
            let all_shifts = Interval::point(period * turns).hull(Interval::point(0));
            // A premise needed at every instant is shown with all of them, and any other for the first turn.
            is_exact = period.abs() == 1;
            for (index, premise) in premises.iter_mut().enumerate() {
                premise.times = premise.times.dilate(if is_exact && index != own { all_shifts } else { shift });
            }
        }
        self.attach(id, rule, &premises);
        self.goals.entry(id).and_modify(|goal| goal.premises = is_exact.then_some(premises));
        Ok(())
    }

    /// An instance that gives `atom` from what comes before it.
    fn instance(&self, atom: &GroundAtom, instant: Instant) -> Result<Option<Instance<'a>>, Failure> {
        let filter = self.order.before(atom, instant);
        let solver = Solver { world: self.world, filter: Some(&filter) };
        let mut rules: Vec<_> = self.world.rules(atom.0).collect();
        // A rule that is not recursive ends the derivation soonest.
        rules.sort_by_key(|rule| rule.body.atoms().iter().any(|each| self.is_recursive(each.predicate, atom)));
        for rule in rules {
            let Some(bindings) = Bindings::of_head(rule, &atom.1, self.world.values) else { continue };
            let Some(premises) = solver.premises(&rule.body, &bindings, instant)? else { continue };
            let is_own = |premise: &Premise<'_>| premise.times.count() == Some(1) && premise.is_about(atom);
            let mut persistence = None;
            if let Some(own) =
                premises.iter().position(is_own).filter(|&own| self.can_repeat(atom, instant, &premises, own))
            {
                let period = premises[own].times.lo - instant;
                let turns = solver.turns(&premises, period, (instant, &self.order.alike(atom, instant)))?;
                persistence = (turns > 0).then_some(Persistence { own, period, turns });
            }
            return Ok(Some(Instance { rule, premises, persistence }));
        }
        Ok(None)
    }

    fn is_recursive(&self, predicate: usize, head: &GroundAtom) -> bool {
        self.world.component(predicate) == self.world.component(head.0)
    }

    /// Whether an instance stays well-founded at other instants. In a forward component, a recursive premise at the
    /// head's own instant might there rest on the head, unless it is the one that the repetition `follows`.
    fn can_repeat(&self, head: &GroundAtom, instant: Instant, premises: &[Premise<'_>], follows: usize) -> bool {
        let is_safe = |premise: &Premise<'_>| match &premise.claim {
            Claim::Atom(atom) => premise.times.hi < instant || !self.is_recursive(atom.0, head),
            Claim::Condition(formula, _) => formula.reads().iter().all(|read| {
                let latest = premise.times.dilate(read.offsets).hi;
                read.negated || latest < instant || !self.is_recursive(read.atom.predicate, head)
            }),
        };
        !self.order.is_forward(head.0)
            || premises.iter().enumerate().all(|(index, each)| index == follows || is_safe(each))
    }

    /// If the steps above `id` lead from its atom back to it, and go on doing so, skips all their turns but the first.
    fn fold_loop(&mut self, id: usize) -> Result<bool, Failure> {
        let goal = &self.goals[&id];
        let mut below = goal;
        let mut premises = Vec::new();
        let mut starts = 0;
        while let Some(above) = below.parent.and_then(|parent| self.goals.get(&parent))
            && let Some(more) = above.premises.as_ref().filter(|_| self.order.is_forward(goal.atom.0))
            && let Some(follows) = more.iter().position(|each| each.is_about(&below.atom) && each.times == below.times)
            && self.can_repeat(&above.atom, above.instant, more, follows)
            && starts < LOOP_STARTS
        {
            premises.extend_from_slice(more);
            below = above;
            let period = goal.instant - above.instant;
            if above.atom != goal.atom || period >= 0 {
                continue;
            }
            starts += 1;
            let turns = Solver { world: self.world, filter: None }.turns(
                &premises,
                period,
                (above.instant, &self.order.alike(&goal.atom, above.instant)),
            )?;
            if turns >= FEWEST_TURNS {
                let from = self.world.write_instant(above.instant);
                let remark = format!("the steps from {from} to here repeat {turns} more times");
                let first = self.atom(goal.atom.clone(), Interval::point(goal.instant + turns * period), Some(id));
                let step = &mut self.steps[id];
                (step.kind, step.remark, step.premises) = (Kind::Repetition, Some(remark), vec![first]);
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Premise<'_> {
    fn is_about(&self, atom: &GroundAtom) -> bool {
        matches!(&self.claim, Claim::Atom(own) if own == atom)
    }
}
