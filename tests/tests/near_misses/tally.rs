//! How much the seeds reached. Agreement shows little if most were skipped, or if a pass never ran.

use std::fmt;
use templog_sets::Pass;

#[derive(Clone, Copy)]
pub enum Event {
    Seed,
    /// Lowering refused the seed's program.
    Refused,
    /// `ground` could not afford it.
    Exploded,
    /// Its arithmetic has an error.
    Fault,
    /// It derives nothing.
    Empty,
    /// A question with a horizon.
    Bounded,
    /// A question without one.
    Endless,
    /// `ground` confirmed the answer to such a question.
    EndlessConfirmed,
    /// A trial that was given little time, and ran out of it.
    Undecided,
    Trial,
}

#[derive(Default)]
pub struct Tally {
    events: [u64; Event::Trial as usize + 1],
    /// For each pass, the trials that reached it with the default settings, and the others that did.
    passes: Vec<[u64; 2]>,
}

impl Tally {
    pub fn count(&mut self, event: Event) {
        self.events[event as usize] += 1;
    }

    pub fn count_trial(&mut self, reached: &[Pass], is_default: bool) {
        self.count(Event::Trial);
        self.passes.resize(Pass::ALL.len(), [0; 2]);
        for (pass, counts) in std::iter::zip(Pass::ALL, &mut self.passes) {
            counts[usize::from(!is_default)] += u64::from(reached.contains(pass));
        }
    }

    pub fn add(&mut self, other: &Self) {
        std::iter::zip(&mut self.events, other.events).for_each(|(count, more)| *count += more);
        self.passes.resize(Pass::ALL.len(), [0; 2]);
        let counts = std::iter::zip(self.passes.as_flattened_mut(), other.passes.as_flattened());
        counts.for_each(|(count, more)| *count += more);
    }

    fn percent(&self, event: Event, of: Event) -> u64 {
        100 * self.events[event as usize] / self.events[of as usize].max(1)
    }

    /// The ways in which the seeds fell short.
    pub fn shortfalls(&self) -> Vec<String> {
        let skipped = self.percent(Event::Refused, Event::Seed) + self.percent(Event::Exploded, Event::Seed);
        let demands = [
            (skipped <= 3, "too many seeds were skipped"),
            (self.percent(Event::Empty, Event::Seed) <= 15, "too many models were empty"),
            (self.percent(Event::Undecided, Event::Seed) < 4, "too many trials ran out of time"),
            (self.events[Event::Fault as usize] > 0, "no arithmetic had an error"),
            (self.percent(Event::EndlessConfirmed, Event::Endless) >= 80, "too few infinite models were confirmed"),
        ];
        let unmet = demands.into_iter().filter(|(is_met, _)| !is_met).map(|(_, shortfall)| shortfall.to_owned());
        let unreached = std::iter::zip(Pass::ALL, &self.passes).filter(|(_, [by_default, _])| *by_default == 0);
        unmet.chain(unreached.map(|(pass, _)| format!("the engine never chose {pass:?}"))).collect()
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [seeds, refused, exploded, faults, empty, bounded, endless, confirmed, undecided, trials] = self.events;
        writeln!(out, "{seeds} seeds: {refused} refused, {exploded} exploded, {faults} with errors, {empty} empty")?;
        writeln!(
            out,
            "{bounded} questions with a horizon, {endless} without, of which `ground` confirmed {confirmed}"
        )?;
        writeln!(
            out,
            "{trials} trials, {undecided} undecided\n{:20} {:>10} {:>10}",
            "that reached", "by default", "otherwise"
        )?;
        for (pass, [by_default, otherwise]) in std::iter::zip(Pass::ALL, &self.passes) {
            writeln!(out, "{:20} {by_default:10} {otherwise:10}", format!("{pass:?}"))?;
        }
        Ok(())
    }
}
