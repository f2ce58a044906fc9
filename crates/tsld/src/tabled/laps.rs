//! Leaps through time, by induction.
//!
//! A *lap* is a stretch of the derivation: some deltas, in the order derived. It can be run again `period` instants
//! later if each premise of each of its steps holds that much later, because it is known to, or because this lap or an
//! earlier run of it derives it before it is needed. Where that is so for the first `k` runs, all of them are
//! derivable, and are recorded at once; `k` may be infinite. The period is a guess, but nothing is recorded unproved.

use super::{AnswerId, DeltaId, Read, Solver};
use crate::instants::{Frame, INFINITY, Instant, Instants, Interval, shortest_period};
use crate::search::Incomplete;
use num_integer::Integer;
use rustc_hash::{FxHashMap, FxHashSet};

/// How long a history must be before a lap is first looked for.
const FIRST_LAP_DELAY: usize = 6;

/// The most separate intervals that one run is followed through.
const MAX_HOPS: usize = 4096;

struct Lap {
    deltas: Vec<DeltaId>,
    period: Instant,
    /// For each answer that the lap moves, the instants that all its later runs would add.
    later: FxHashMap<AnswerId, Instants>,
}

impl Solver<'_> {
    /// Leaps ahead if `answer` has been creeping through time in a way that is sure to go on.
    pub(super) fn try_leap(&mut self, answer: AnswerId) -> Result<(), Incomplete> {
        let creep = self.answers[answer].history.len() - self.answers[answer].leapt_at;
        let before = self.task.spent();
        // Looking for laps takes at most about half of the work.
        if creep < FIRST_LAP_DELAY.max(self.answers[answer].lap_delay) || 2 * self.lap_cost > before {
            return Ok(());
        }
        self.answers[answer].lap_delay = creep + creep / 2;
        let lap = self.find_lap(answer)?;
        let runs = lap.as_ref().map_or(Ok(0), |lap| self.sure_runs(lap))?;
        self.lap_cost += self.task.spent() - before;
        // A short leap would only blur the pattern that leads to a long one.
        lap.filter(|_| runs >= creep as Instant).map_or(Ok(()), |lap| self.leap(&lap, runs))
    }

    /// How many deltas one cycle of the answer's recent history has, and how far it moves.
    fn rhythm(&self, answer: AnswerId) -> Result<Option<(usize, Instant)>, Incomplete> {
        let history = &self.answers[answer].history[self.answers[answer].leapt_at..];
        self.task.spend(1 + history.len() / 8)?;
        let hulls: Vec<_> = history[history.len() / 3..].iter().map(|&id| self.deltas[id].instants.hull()).collect();
        let moves: Vec<_> = hulls.windows(2).map(|pair| (pair[1].lo - pair[0].lo, pair[1].hi - pair[0].hi)).collect();
        let count = shortest_period(&moves);
        let period: Instant = moves[..count].iter().fold(0, |sum: Instant, step| sum.saturating_add(step.0));
        let repeats = count > 0 && 2 * count <= moves.len() && hulls.iter().all(|hull| hull.is_bounded());
        Ok((repeats && period != 0).then_some((count, period)))
    }

    fn find_lap(&self, answer: AnswerId) -> Result<Option<Lap>, Incomplete> {
        let Some((count, own)) = self.rhythm(answer)? else { return Ok(None) };
        let history = &self.answers[answer].history;
        let start = |cycles: Instant| {
            let length = usize::try_from(cycles).ok()?.checked_mul(count)?;
            Some(history[(history.len() - 1).checked_sub(length)?])
        };
        // What feeds the answer may take several of its cycles to come round.
        let mut cycles = 1;
        for feeder in self.cone(answer, history[history.len() / 2])?.1 {
            if let Some((_, period)) = self.rhythm(feeder)?.filter(|_| start(cycles).is_some()) {
                cycles = cycles.lcm(&(period / period.gcd(&own)).abs().min(history.len() as Instant));
            }
        }
        let Some(start) = start(cycles) else { return Ok(None) };
        let mut lap = Lap { deltas: self.cone(answer, start)?.0, period: own * cycles, later: FxHashMap::default() };
        let mut runs = FxHashMap::<AnswerId, Vec<Interval>>::default();
        for delta in lap.deltas.iter().map(|&delta| &self.deltas[delta]) {
            let Some(own) = delta.instants.as_runs().filter(|_| delta.instants.hull().is_bounded()) else {
                return Ok(None);
            };
            runs.entry(self.instances[delta.instance].head).or_default().extend(own);
        }
        for (moved, runs) in runs {
            let Ok(later) = Instants::from_iter(runs).shifted(lap.period).repeated(lap.period) else { return Ok(None) };
            self.task.spend(later.weight())?;
            lap.later.insert(moved, later);
        }
        Ok(Some(lap))
    }

    /// The deltas after `start`, in order, of `answer` and of all that they read; and the answers met.
    fn cone(&self, answer: AnswerId, start: DeltaId) -> Result<(Vec<DeltaId>, FxHashSet<AnswerId>), Incomplete> {
        let mut deltas = Vec::new();
        let mut seen = FxHashSet::from_iter([answer]);
        let mut pending = vec![answer];
        while let Some(next) = pending.pop() {
            for &delta in self.answers[next].history.iter().rev().take_while(|&&delta| delta > start) {
                deltas.push(delta);
                let reads = self.instances[self.deltas[delta].instance].reads.iter();
                pending.extend(reads.map(|read| read.answer).filter(|&read| seen.insert(read)));
            }
        }
        self.task.spend(deltas.len())?;
        deltas.sort_unstable();
        Ok((deltas, seen))
    }

    /// How many times the lap can be run again.
    fn sure_runs(&self, lap: &Lap) -> Result<Instant, Incomplete> {
        let mut sure = INFINITY;
        for &delta in &lap.deltas {
            let instants = &self.deltas[delta].instants;
            let instance = &self.instances[self.deltas[delta].instance];
            sure = sure.min(self.stays_inside(instants, lap.period, &instance.during)?);
            for (position, read) in instance.reads.iter().enumerate() {
                let is_carrier = instance.persistence() == Some(position);
                match self.sure_reads(lap, delta, read, is_carrier) {
                    Err(Incomplete::TooLarge) | Ok(0) => return Ok(0),
                    runs => sure = sure.min(runs?),
                }
            }
        }
        Ok(sure)
    }

    /// For how many runs one premise of a delta is sure to hold.
    fn sure_reads(&self, lap: &Lap, delta: DeltaId, read: &Read, is_carrier: bool) -> Result<Instant, Incomplete> {
        let derived = &self.deltas[delta].instants;
        let premise = &self.answers[read.answer];
        let ahead = match derived.hull() {
            hull if lap.period > 0 => Interval::new(hull.lo, INFINITY),
            hull => Interval::new(-INFINITY, hull.hi),
        };
        let known = self.stays_inside(derived, lap.period, &read.literal.holds(&premise.instants, &ahead.into())?)?;
        let Some(later) = lap.later.get(&read.answer).filter(|_| known < INFINITY) else { return Ok(known) };

        let reach = derived.plus(read.literal.offsets)?;
        let mut used = premise.instants.intersect(&reach)?;
        for &newer in premise.history.iter().rev().take_while(|&&newer| newer >= delta) {
            self.task.spend(1)?;
            used = used.subtract(&self.deltas[newer].instants)?;
        }
        // A persistence derives each instant of a delta from the one beside it.
        let mut support = if is_carrier { derived.clone() } else { Instants::default() };
        support.insert(&used)?;
        let is_founded = derived.subtract(&read.literal.holds(&support, derived)?)?.is_empty();
        if !is_founded || !used.intersect(later)?.is_empty() {
            return Ok(known);
        }
        let mut available = premise.instants.within(ahead.plus(read.literal.offsets))?;
        available.insert(later)?;
        Ok(known.max(self.stays_inside(&used, lap.period, &available)?))
    }

    /// How many times in a row `moving` can be shifted by `period` and be inside `set`.
    fn stays_inside(&self, moving: &Instants, period: Instant, set: &Instants) -> Result<Instant, Incomplete> {
        if period < 0 {
            return self.stays_inside(&moving.mirrored(), -period, &set.mirrored());
        }
        let (Some(runs), Ok(frame)) = (moving.as_runs(), Frame::common([set])) else { return Ok(0) };
        let cycle = (frame.period / frame.period.gcd(&period)).saturating_mul(period);
        let mut sure = INFINITY;
        for &run in runs {
            // From here on, both the set and the shifts only repeat what came before.
            let settled = frame.bounds.hi.max(run.lo).saturating_add(cycle).saturating_add(period);
            let mut shifts = 0;
            let mut hops = 0;
            while shifts < sure && hops < MAX_HOPS {
                let next = run.shifted((shifts + 1) * period);
                shifts = match set.covering(next) {
                    None => break,
                    Some(end) if end == INFINITY || next.lo > settled => INFINITY,
                    Some(end) => shifts + 1 + (end - next.hi) / period,
                };
                hops += 1;
            }
            self.task.spend(1 + (hops + set.weight()) / 8)?;
            sure = sure.min(shifts);
        }
        Ok(sure)
    }

    fn leap(&mut self, lap: &Lap, runs: Instant) -> Result<(), Incomplete> {
        let distance = if runs == INFINITY { lap.period.signum() * INFINITY } else { runs * lap.period };
        let shifts = Interval::new(distance.min(0), distance.max(0));
        for &delta in &lap.deltas {
            let instance = self.deltas[delta].instance;
            let mut derived = Instants::default();
            for &run in self.deltas[delta].instants.as_runs().unwrap_or_default() {
                derived.insert(&Instants::from(run).repeated(lap.period)?.within(run.plus(shifts))?)?;
            }
            let head = self.instances[instance].head;
            let gained = derived.subtract(&self.answers[head].instants)?;
            if !gained.is_empty() {
                self.gain(instance, gained)?;
            }
            let head = &mut self.answers[head];
            (head.leapt_at, head.lap_delay) = (head.history.len(), 0);
        }
        Ok(())
    }
}
