//! A well-founded order on a recursion's atoms, found only for those that an explanation needs.
//!
//! The engines keep no record of how they derived an atom, and in the finished model atoms support each other in
//! circles. So the atoms behind one are derived again here, on demand, and numbered as they come. In a component
//! that never looks ahead, all earlier instants count as derived, which confines the search to one instant.

use crate::World;
use crate::lookup::GroundAtom;
use crate::solve::{Bindings, Solver};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::VecDeque;
use templog_lower::{Failure, PredicateId, Rule};
use templog_syntax::Diagnostic;
use templog_time::{Instant, Interval, NEG_INFINITY, TimeSet};

/// The most attempts at deriving an atom that one search makes.
const MAX_ATTEMPTS: usize = 5_000_000;

/// The way in time along which an atom carries itself on.
#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// The instants that come before `instant`, going this way.
    fn before(self, instant: Instant) -> Interval {
        match self {
            Self::Forward => Interval::new(NEG_INFINITY, instant - 1),
            Self::Backward => Interval::starting(instant + 1),
        }
    }
}

/// Instants of one atom that were derived at once.
#[derive(Clone)]
struct Grant {
    times: TimeSet,
    number: usize,
    /// If there is one, each of the instants may rest on those of them that come before it.
    direction: Option<Direction>,
}

/// What has been derived again so far.
pub(crate) struct Order<'a> {
    world: &'a World<'a>,
    /// For each component, whether it never reads itself at a later instant.
    is_forward: Vec<bool>,
    grants: FxHashMap<GroundAtom, Vec<Grant>>,
    granted: FxHashMap<GroundAtom, TimeSet>,
    count: usize,
}

impl<'a> Order<'a> {
    pub(crate) fn new(world: &'a World<'a>) -> Self {
        let is_forward = world.core.components.iter().enumerate().map(|(position, component)| {
            let mut reads = component.rules.iter().flat_map(|rule| rule.body.reads());
            reads.all(|read| read.offsets.hi <= 0 || world.component(read.atom.predicate) != Some(position))
        });
        Self {
            world,
            is_forward: is_forward.collect(),
            grants: FxHashMap::default(),
            granted: FxHashMap::default(),
            count: 0,
        }
    }

    pub(crate) fn is_forward(&self, predicate: PredicateId) -> bool {
        self.world.component(predicate).is_some_and(|position| self.is_forward[position])
    }

    /// Derives `goal`, which is in the model at `instant` and is no fact there.
    pub(crate) fn derive(&mut self, goal: &GroundAtom, instant: Instant) -> Result<(), Failure> {
        let region = if self.is_forward(goal.0) { Interval::point(instant) } else { self.world.core.window };
        let mut queue = VecDeque::from([goal.clone()]);
        let mut queued = IndexSet::from([goal.clone()]);
        let mut waiting: FxHashMap<GroundAtom, IndexSet<GroundAtom>> = FxHashMap::default();
        waiting.entry(goal.clone()).or_default();
        for _ in 0..MAX_ATTEMPTS {
            if self.granted.get(goal).is_some_and(|times| times.view().contains(instant)) {
                return Ok(());
            }
            let Some(atom) = queue.pop_front() else { break };
            queued.swap_remove(&atom);
            let (has_grown, mut missing) = self.attempt(&atom, region)?;
            missing.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| self.world.values.compare_tuples(&a.1, &b.1)));
            let mut due = Vec::new();
            for premise in missing {
                due.extend((!waiting.contains_key(&premise)).then(|| premise.clone()));
                waiting.entry(premise).or_default().insert(atom.clone());
            }
            due.extend(waiting.get(&atom).into_iter().flatten().filter(|_| has_grown).cloned());
            queue.extend(due.into_iter().filter(|atom| queued.insert(atom.clone())));
        }
        let message = "the search for a derivation of the fact was too long";
        Err(Failure::TooLarge(
            Diagnostic::new(message).help("ask about an instant nearer to the facts, or give a smaller --horizon"),
        ))
    }

    /// Derives what it can of `atom` in `region`. Says whether that was anything, and which premises it had to do without.
    fn attempt(&mut self, atom: &GroundAtom, region: Interval) -> Result<(bool, Vec<GroundAtom>), Failure> {
        let missing = RefCell::new(Vec::new());
        let gained = self.derivable(atom, region, &TimeSet::new(), &|_| true, &missing)?;
        let Some(hull) = gained.view().hull() else { return Ok((false, missing.into_inner())) };
        self.grant(atom, gained, None);
        for (direction, base) in [(Direction::Forward, hull.lo), (Direction::Backward, hull.hi)] {
            if !self.is_forward(atom.0) && Interval::point(base).is_bounded() {
                let carried = self.carried(atom, direction, base, &missing)?;
                self.grant(atom, carried, Some(direction));
            }
        }
        Ok((true, missing.into_inner()))
    }

    /// By induction from `base`: assume all the atom's instants beyond it, and keep those up to the first that does not
    /// then follow from the ones before it. So persistence takes one step however long it lasts.
    fn carried(
        &self,
        atom: &GroundAtom,
        direction: Direction,
        base: Instant,
        missing: &RefCell<Vec<GroundAtom>>,
    ) -> Result<TimeSet, Failure> {
        let open = self.open(atom, self.world.core.window);
        let assumed = open.view().subtract(TimeSet::from(direction.before(base)).view());
        let goes_this_way = |rule: &Rule| {
            rule.body
                .reads()
                .iter()
                .all(|read| read.atom.predicate != atom.0 || direction.before(0).covers(read.offsets))
        };
        let following = self.derivable(atom, self.world.core.window, &assumed, &goes_this_way, missing)?;
        let gaps = assumed.view().subtract(following.view());
        let first_gap =
            gaps.view().hull().map(|gaps| if matches!(direction, Direction::Forward) { gaps.lo } else { gaps.hi });
        Ok(following
            .view()
            .intersect(assumed.view())
            .view()
            .clip(first_gap.map_or(Interval::ALL, |gap| direction.before(gap))))
    }

    /// The instants of `region` at which `atom` holds and is yet to be derived.
    fn open(&self, atom: &GroundAtom, region: Interval) -> TimeSet {
        let times = self.world.model.times(atom, TimeSet::from(region).view());
        times.view().subtract(self.settled(atom, &times).view())
    }

    /// Those of `times` at which `atom` is a fact or is derived.
    fn settled(&self, atom: &GroundAtom, times: &TimeSet) -> TimeSet {
        let granted = self.granted.get(atom).map(|granted| granted.view().intersect(times.view())).unwrap_or_default();
        granted.view().union(self.world.facts.times(atom, times.view()).view())
    }

    /// The open instants at which one of the `chosen` rules gives `atom` from what is settled, and from itself at `assumed`.
    fn derivable(
        &self,
        atom: &GroundAtom,
        region: Interval,
        assumed: &TimeSet,
        chosen: &dyn Fn(&Rule) -> bool,
        missing: &RefCell<Vec<GroundAtom>>,
    ) -> Result<TimeSet, Failure> {
        let filter = |premise: GroundAtom, times: TimeSet| {
            if self.world.component(premise.0) != self.world.component(atom.0) {
                return times;
            }
            let mut usable = self.settled(&premise, &times);
            usable.insert(times.view().clip(Direction::Forward.before(region.lo)).view());
            if premise == *atom {
                usable.insert(times.view().intersect(assumed.view()).view());
            }
            missing.borrow_mut().extend((usable != times).then_some(premise));
            usable
        };
        let solver = Solver { world: self.world, filter: Some(&filter) };
        let open = self.open(atom, region);
        let mut gained = TimeSet::new();
        for rule in self.world.rules(atom.0).filter(|rule| chosen(rule)) {
            if let Some(bindings) = Bindings::of_head(rule, &atom.1, self.world.values) {
                gained.insert(solver.when(&rule.body, &bindings, open.view().subtract(gained.view()).view())?.view());
            }
        }
        Ok(gained)
    }

    fn grant(&mut self, atom: &GroundAtom, times: TimeSet, direction: Option<Direction>) {
        if !times.is_empty() {
            self.count += 1;
            self.granted.entry(atom.clone()).or_default().insert(times.view());
            self.grants.entry(atom.clone()).or_default().push(Grant { times, number: self.count, direction });
        }
    }

    /// The instants to which the derivation of `atom` at `instant` may be moved without passing what it starts from.
    pub(crate) fn alike(&self, atom: &GroundAtom, instant: Instant) -> TimeSet {
        if self.is_forward(atom.0) {
            let all = TimeSet::from(Interval::ALL);
            return all.view().subtract(self.world.facts.times(atom, all.view()).view());
        }
        self.grant_of(atom, instant).map(|grant| grant.times.clone()).unwrap_or_default()
    }

    fn grant_of(&self, atom: &GroundAtom, instant: Instant) -> Option<&Grant> {
        self.grants.get(atom)?.iter().find(|grant| grant.times.view().contains(instant))
    }

    /// The filter that leaves what comes before `goal`, which is derived at `instant`.
    pub(crate) fn before(&self, goal: &GroundAtom, instant: Instant) -> impl Fn(GroundAtom, TimeSet) -> TimeSet {
        let grants = |atom: &GroundAtom| self.grants.get(atom).into_iter().flatten();
        let own = self.grant_of(goal, instant);
        move |atom, times| {
            if self.world.component(atom.0) != self.world.component(goal.0) {
                return times;
            }
            let mut usable = self.world.facts.times(&atom, times.view());
            if self.is_forward(goal.0) {
                usable.insert(times.view().clip(Direction::Forward.before(instant)).view());
            }
            for grant in grants(&atom).take_while(|grant| own.is_some_and(|own| grant.number <= own.number)) {
                let is_own = own.is_some_and(|own| grant.number == own.number);
                let part = if is_own { grant.direction.map(|each| each.before(instant)) } else { Some(Interval::ALL) };
                part.into_iter().for_each(|part| {
                    usable.insert(grant.times.view().intersect(times.view()).view().clip(part).view())
                });
            }
            usable
        }
    }
}
