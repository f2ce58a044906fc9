//! From instances of formulas to an automaton.
//!
//! Each atom and each temporal subformula gets a proposition, which must be true wherever the subformula is. It may be
//! true elsewhere too: formulas without `not` are monotone, so that never helps a run to falsify the goal.

use super::bdd::{Bdd, FALSE, TRUE};
use super::machine::{Direction, Machine};
use super::{MAX_DEPTH, child_instance, decide, ways};
use crate::meter::{Halt, Work};
use crate::rules::Kind;
use crate::search::{Instance, Search};
use crate::time::{INF, Interval, Time};
use rustc_hash::FxHashMap;

/// The most propositions in one automaton.
const MAX_PROPOSITIONS: u32 = 400;

/// The most instants at which one `not` is decided.
const MAX_NEGATED: Time = 64;

enum Obstacle {
    Halt(Halt),
    /// The formula is too large, or not monotone.
    Unfit,
}

impl From<Halt> for Obstacle {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

type Encoded = Result<Bdd, Obstacle>;

/// Whether every run makes `instance` true at `at`, if there is an automaton for it.
pub fn entails(search: &mut Search, instance: Instance, at: Time, depth: usize) -> Work<Option<bool>> {
    let machine = Machine::new(search.meter, search.rules.timeline.lo > -INF);
    let mut encoder =
        Encoder { search, machine, propositions: 0, known: FxHashMap::default(), steps: FxHashMap::default() };
    match encoder.formula(instance, depth) {
        Ok(goal) => {
            let refutation = encoder.machine.diagrams.not(goal)?;
            encoder.machine.timed.push((Interval::point(at), refutation));
            Ok(Some(!encoder.machine.has_run()?))
        }
        Err(Obstacle::Unfit) => Ok(None),
        Err(Obstacle::Halt(halt)) => Err(halt),
    }
}

struct Encoder<'s, 'a> {
    search: &'s mut Search<'a>,
    machine: Machine<'a>,
    propositions: u32,
    known: FxHashMap<Instance, Bdd>,
    steps: FxHashMap<(Bdd, Direction, bool), Bdd>,
}

/// Offsets to one side of now, as a direction and distances.
fn directed(offsets: Interval) -> (Direction, Interval) {
    if offsets.lo >= 0 { (Direction::Future, offsets) } else { (Direction::Past, offsets.mirror()) }
}

impl Encoder<'_, '_> {
    fn fresh(&mut self) -> Encoded {
        self.propositions += 1;
        if self.propositions > MAX_PROPOSITIONS {
            return Err(Obstacle::Unfit);
        }
        Ok(self.machine.diagrams.proposition(self.propositions))
    }

    fn formula(&mut self, instance: Instance, depth: usize) -> Encoded {
        if let Some(&known) = self.known.get(&instance) {
            return Ok(known);
        }
        let node = &self.search.rules.nodes[instance.0];
        if depth > MAX_DEPTH {
            return Err(Obstacle::Unfit);
        }
        let named = match node.kind {
            Kind::Promise(..) => true,
            Kind::Predicate(_) => node.traits.recursive,
            _ => false,
        };
        let name = if named { self.fresh()? } else { FALSE };
        if named {
            self.known.insert(instance, name);
        }
        let below = self.children(instance, depth)?;
        let formula = match node.kind {
            _ if below == FALSE => name,
            Kind::Not(_) => self.failures(instance, depth)?,
            Kind::During { first, every } => self.during(first, every)?,
            Kind::Some(Interval::ALL, _) => {
                let past = self.until(TRUE, Interval::at_most(0), below)?;
                self.until(TRUE, Interval::at_least(0), past)?
            }
            Kind::Some(offsets, _) => self.until(TRUE, offsets, below)?,
            Kind::Every(offsets, _) => self.every(offsets, below, false)?,
            Kind::Until { meanwhile, offsets, .. } => {
                let meanwhile = child_instance(self.search, instance, meanwhile);
                let meanwhile = self.formula(meanwhile, depth + 1)?;
                self.until(meanwhile, offsets, below)?
            }
            Kind::Promise(offsets, _) => {
                let unkept = self.machine.diagrams.not(name)?;
                let broken = self.every(offsets, unkept, true)?;
                let broken = self.machine.diagrams.and(below, broken)?;
                self.machine.require(broken, FALSE).map(|()| name)?
            }
            _ if named => self.machine.require(below, name).map(|()| name)?,
            _ => below,
        };
        self.known.insert(instance, formula);
        Ok(formula)
    }

    /// That all the children of some way hold.
    fn children(&mut self, instance: Instance, depth: usize) -> Encoded {
        let mut any = FALSE;
        for way in ways(self.search, instance) {
            self.search.meter.steps(1)?;
            let mut all = TRUE;
            for child in way {
                let child = self.formula(child, depth + 1)?;
                all = self.machine.diagrams.and(all, child)?;
            }
            any = self.machine.diagrams.or(any, all)?;
        }
        Ok(any)
    }

    /// A `not` that is asked at a few known instants is decided at each of them, and is then as good as a fact.
    fn failures(&mut self, instance: Instance, depth: usize) -> Encoded {
        let traits = self.search.rules.nodes[instance.0].traits;
        if traits.recursive || traits.window.count() > MAX_NEGATED || self.search.sought.contains(&instance.0) {
            return Err(Obstacle::Unfit);
        }
        let holds = self.fresh()?;
        for at in traits.window.lo..=traits.window.hi {
            if decide(self.search, instance, at, depth + 1)?.ok_or(Obstacle::Unfit)? {
                self.machine.timed.push((Interval::point(at), holds));
            }
        }
        Ok(holds)
    }

    fn during(&mut self, first: Interval, every: Option<Time>) -> Encoded {
        if first.includes(self.search.rules.timeline) {
            return Ok(TRUE);
        }
        let holds = self.fresh()?;
        self.machine.timed.push((first, holds));
        if let Some(period) = every {
            let again = self.until(TRUE, Interval::point(-period), holds)?;
            self.machine.require(again, holds)?;
            // The copies before the timeline's start are not there to be repeated.
            if self.machine.has_start && period > 0 && -INF < first.lo && first.lo < 0 {
                let skipped = -first.lo / period;
                let copies = [skipped, skipped + 1].map(|copy| (first.plus(Interval::point(copy * period)), holds));
                self.machine.timed.extend(copies);
            }
        }
        Ok(holds)
    }

    /// `formula` at the neighbouring instant. If `weak`, that is true where the timeline has no such instant.
    fn step(&mut self, formula: Bdd, direction: Direction, weak: bool) -> Encoded {
        if let Some(&known) = self.steps.get(&(formula, direction, weak)) {
            return Ok(known);
        }
        let name = self.fresh()?;
        self.link(formula, direction, weak, name)?;
        self.steps.insert((formula, direction, weak), name);
        Ok(name)
    }

    fn link(&mut self, formula: Bdd, direction: Direction, weak: bool, name: Bdd) -> Work {
        if weak && direction == Direction::Past && self.machine.has_start {
            self.machine.timed.push((Interval::point(0), name));
        }
        self.machine.require_across(formula, direction, name)
    }

    /// `end` at one of the offsets, with `meanwhile` from now up to there.
    fn until(&mut self, meanwhile: Bdd, offsets: Interval, end: Bdd) -> Encoded {
        let (direction, distances) = directed(offsets);
        let extend = |this: &mut Self, further| -> Work<Bdd> {
            let onwards = this.machine.diagrams.and(meanwhile, further)?;
            this.machine.diagrams.or(end, onwards)
        };
        let mut formula = end;
        if distances.hi == INF {
            let further = self.fresh()?;
            formula = extend(self, further)?;
            self.link(formula, direction, false, further)?;
        } else {
            for _ in distances.lo..distances.hi {
                self.search.meter.steps(1)?;
                let further = self.step(formula, direction, false)?;
                formula = extend(self, further)?;
            }
        }
        for _ in 0..distances.lo {
            self.search.meter.steps(1)?;
            let further = self.step(formula, direction, false)?;
            formula = self.machine.diagrams.and(meanwhile, further)?;
        }
        Ok(formula)
    }

    /// `holds` at all the offsets. If `clipped`, only the nearest needs to be on the timeline.
    fn every(&mut self, offsets: Interval, holds: Bdd, clipped: bool) -> Encoded {
        if offsets == Interval::ALL {
            let past = self.every(Interval::at_most(0), holds, clipped)?;
            return self.every(Interval::at_least(0), past, clipped);
        }
        let (direction, distances) = directed(offsets);
        let mut formula = holds;
        if distances.hi == INF {
            let further = self.fresh()?;
            formula = self.machine.diagrams.and(holds, further)?;
            self.link(formula, direction, true, further)?;
            // A run may not put off for ever the instant at which `holds` fails.
            let honest = self.machine.diagrams.implies(holds, further)?;
            self.machine.recurring.push((direction, honest));
        } else {
            for _ in distances.lo..distances.hi {
                self.search.meter.steps(1)?;
                let further = self.step(formula, direction, clipped)?;
                formula = self.machine.diagrams.and(holds, further)?;
            }
        }
        self.until(TRUE, Interval::point(if direction == Direction::Future { offsets.lo } else { offsets.hi }), formula)
    }
}
