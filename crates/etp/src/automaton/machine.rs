//! An automaton whose runs cover the timeline, and the test for whether it has one.

use super::bdd::{Bdd, Diagrams, FALSE, Instant, TRUE};
use crate::meter::{Meter, Work};
use crate::time::{INF, Interval, Time};
use indexmap::IndexSet;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    Past,
    Future,
}

/// A state is the set of propositions that are true at an instant.
pub struct Machine<'a> {
    pub diagrams: Diagrams<'a>,
    /// Whether the timeline starts at 0.
    pub has_start: bool,
    /// What the states at some instants satisfy.
    pub timed: Vec<(Interval, Bdd)>,
    /// What a run satisfies again and again, towards one end of the timeline.
    pub recurring: Vec<(Direction, Bdd)>,
    /// What every state satisfies.
    invariant: Bdd,
    /// What every two consecutive states satisfy.
    transition: Bdd,
}

impl<'a> Machine<'a> {
    pub fn new(meter: &'a Meter<'a>, has_start: bool) -> Self {
        let diagrams = Diagrams::new(meter);
        Self { diagrams, has_start, timed: Vec::new(), recurring: Vec::new(), invariant: TRUE, transition: TRUE }
    }

    /// Wherever `condition` holds, so does `consequence`.
    pub fn require(&mut self, condition: Bdd, consequence: Bdd) -> Work {
        let rule = self.diagrams.implies(condition, consequence)?;
        self.invariant = self.diagrams.and(self.invariant, rule)?;
        Ok(())
    }

    /// Wherever `condition` holds one instant away in `direction`, `consequence` holds.
    pub fn require_across(&mut self, mut condition: Bdd, direction: Direction, mut consequence: Bdd) -> Work {
        let later = if direction == Direction::Future { &mut condition } else { &mut consequence };
        *later = self.diagrams.at(*later, Instant::Later)?;
        let rule = self.diagrams.implies(condition, consequence)?;
        self.transition = self.diagrams.and(self.transition, rule)?;
        Ok(())
    }

    /// Follows the possible states from the past, through each stretch of time with one constraint, into the future.
    pub fn has_run(&mut self) -> Work<bool> {
        let edges = self.timed.iter().flat_map(|(when, _)| [when.lo, when.hi + 1]);
        let mut changes: Vec<Time> =
            edges.filter(|&edge| edge.abs() < INF - 1 && (edge > 0 || !self.has_start)).collect();
        changes.sort_unstable();
        changes.dedup();
        let mut now = if self.has_start { 0 } else { changes.first().map_or(0, |first| first - 1) };
        let mut allowed = self.allowed_at(now)?;
        let mut states = if self.has_start { allowed } else { self.endless(allowed, Direction::Past)? };
        for change in changes {
            states = self.advance(states, allowed, change - 1 - now)?;
            (now, allowed) = (change, self.allowed_at(change)?);
            states = self.advance(states, allowed, 1)?;
        }
        let endless = self.endless(allowed, Direction::Future)?;
        Ok(self.diagrams.and(states, endless)? != FALSE)
    }

    fn allowed_at(&mut self, instant: Time) -> Work<Bdd> {
        let mut current = self.timed.iter().filter(|(when, _)| when.includes(Interval::point(instant)));
        current.try_fold(self.invariant, |allowed, &(_, constraint)| self.diagrams.and(allowed, constraint))
    }

    /// The `allowed` states that have a neighbour among `states` in `direction`.
    fn beside(&mut self, states: Bdd, direction: Direction, allowed: Bdd) -> Work<Bdd> {
        self.diagrams.meter.steps(1)?;
        let theirs = if direction == Direction::Future { Instant::Later } else { Instant::Earlier };
        let states = self.diagrams.at(states, theirs)?;
        let ours = self.diagrams.and_exists(states, self.transition, theirs)?;
        let ours = self.diagrams.at(ours, Instant::Earlier)?;
        self.diagrams.and(ours, allowed)
    }

    /// The possible states `count` instants later. Once the sets repeat, the rest is skipped.
    fn advance(&mut self, mut states: Bdd, allowed: Bdd, count: Time) -> Work<Bdd> {
        let mut history = IndexSet::new();
        for elapsed in 0..count {
            if let (first, false) = history.insert_full(states) {
                return Ok(history[first + ((count - elapsed) % (elapsed - first as Time)) as usize]);
            }
            states = self.beside(states, Direction::Past, allowed)?;
        }
        Ok(states)
    }

    /// The states from which a run can go on for ever in `direction`: Emerson and Lei's nested fixpoint.
    fn endless(&mut self, mut states: Bdd, direction: Direction) -> Work<Bdd> {
        let goals = self.recurring.iter().filter(|(towards, _)| *towards == direction).map(|&(_, goal)| goal);
        let goals: Vec<Bdd> = goals.chain([TRUE]).collect();
        loop {
            let before = states;
            for &goal in &goals {
                let mut reaching = self.diagrams.and(states, goal)?;
                let mut previous = FALSE;
                while reaching != previous {
                    let nearer = self.beside(reaching, direction, states)?;
                    (previous, reaching) = (reaching, self.diagrams.or(reaching, nearer)?);
                }
                states = self.beside(reaching, direction, states)?;
            }
            if states == before {
                return Ok(states);
            }
        }
    }
}
