//! What `ground` says of a question, with a horizon and without.

use crate::model::{Outcome, fault_instant};
use crate::subject::{Subject, Task, Window};
use crate::trial::Question;
use std::rc::Rc;
use templog_lower::{Core, Failure, Formula};
use templog_time::{INFINITY, Interval, NEG_INFINITY};

pub struct Oracle<'a> {
    subject: &'a Subject<'a>,
    /// For each window so far, the outcome with every predicate shown and every goal asked.
    wholes: Vec<(Window, Rc<Outcome>)>,
}

/// What a window shows of a model that has no horizon.
pub enum Verdict {
    Agrees,
    Differs(String),
    /// No window that `ground` can afford is known to show the true model.
    Unknown,
}

impl<'a> Oracle<'a> {
    pub fn new(subject: &'a Subject<'a>) -> Self {
        Self { subject, wholes: Vec::new() }
    }

    pub fn whole(&mut self, window: Window) -> Rc<Outcome> {
        if let Some((_, known)) = self.wholes.iter().find(|(known, _)| *known == window) {
            return Rc::clone(known);
        }
        let subject = self.subject;
        let mut shown = subject.derived();
        shown.extend(subject.program.shows.iter().map(|(predicate, _)| predicate.clone()));
        let task = subject.lower(shown, subject.sample.goals.clone(), window);
        let whole = Rc::new(task.and_then(|task| subject.ground(&task)));
        self.wholes.push((window, Rc::clone(&whole)));
        whole
    }

    /// One run serves all questions. But an error may lie in a rule that this one does not need, and a variable that
    /// occurs only in a head ranges over the constants of just this goal.
    pub fn expected(&mut self, task: &Task, window: Window) -> Rc<Outcome> {
        let lowered = &task.lowered;
        let whole = self.whole(window);
        let serves = match &*whole {
            Ok(model) => {
                !reads_universe(&lowered.core)
                    && lowered.shown.iter().all(|&id| model.has(&lowered.core.predicates[id].signature))
            }
            Err(failure) => !matches!(failure, Failure::Invalid(_)),
        };
        if serves { whole } else { Rc::new(self.subject.ground(task)) }
    }

    /// Judges `found`, which `sets` gave with no horizon for `question`, whose rules are `core`.
    pub fn judge_endless(&mut self, question: &Question, core: &Core, found: &Outcome) -> Verdict {
        let subject = self.subject;
        let horizon = subject.sample.horizon;
        let near = Interval::new(-horizon, horizon);
        let widths = [horizon, 2 * horizon + 10, 4 * horizon + 40, 8 * horizon + 100];
        let mut lasting = Verdict::Unknown;
        for width in widths.into_iter().take(if subject.scale.is_large() { 1 } else { 4 }) {
            let window = Window { horizon: Some(width), from: None };
            let Ok(task) = subject.task(question, window) else { return Verdict::Unknown };
            if looks_only_back(core) {
                return self.judge_prefix(&task, window, found);
            }
            let Ok(found) = found else { return Verdict::Unknown };
            // Lowering has a note for any window that may have changed the result.
            let is_exact = task.lowered.notes.is_empty();
            if !is_exact && !grows_with_the_window(core) {
                if width == horizon {
                    continue;
                }
                return Verdict::Unknown;
            }
            let Ok(expected) = &*self.expected(&task, window) else { return Verdict::Unknown };
            match found.clipped(near).difference(&expected.clipped(near), &subject.values) {
                None => return Verdict::Agrees,
                Some(why) if is_exact => return Verdict::Differs(why),
                Some(why) if width == widths[3] && !may_name_a_far_instant(subject, core) => {
                    lasting = Verdict::Differs(format!("{why}, by horizon {width}"))
                }
                Some(_) => {}
            }
        }
        lasting
    }

    /// Where nothing looks ahead, the window shows the start of the true model, and every error in that start.
    fn judge_prefix(&mut self, task: &Task, window: Window, found: &Outcome) -> Verdict {
        let prefix = task.lowered.core.window;
        let expected = self.expected(task, window);
        let difference = match (found, &*expected) {
            (Ok(found), Ok(expected)) => found.clipped(prefix).difference(expected, &self.subject.values),
            (Ok(_), Err(Failure::Invalid(error))) => Some(format!("it gives a model, and should give {error:?}")),
            (Err(error), Ok(_)) if fault_instant(found).is_some_and(|instant| prefix.contains(instant)) => {
                Some(format!("it gives {error:?}, which `ground` does not"))
            }
            _ => return Verdict::Unknown,
        };
        difference.map_or(Verdict::Agrees, Verdict::Differs)
    }
}

fn bodies(core: &Core) -> impl Iterator<Item = &Formula> {
    core.components.iter().flat_map(|component| &component.rules).map(|rule| &rule.body)
}

/// The universe is the one predicate that lowering makes up and gives no rule.
fn reads_universe(core: &Core) -> bool {
    let has_rules = |predicate| core.components.iter().any(|component| component.predicates.contains(&predicate));
    let mut read = bodies(core).flat_map(Formula::atoms).map(|atom| atom.predicate);
    read.any(|predicate| core.predicates[predicate].is_made_up() && !has_rules(predicate))
}

/// Whether reading at `offsets` from inside a window that starts with the timeline stays inside it.
fn stays_inside(offsets: Interval, core: &Core) -> bool {
    offsets.hi <= 0 && (offsets.lo == 0 || core.timeline.lo == 0)
}

fn looks_only_back(core: &Core) -> bool {
    let mut stays = true;
    for body in bodies(core) {
        body.walk(&mut |formula| {
            stays &= (0..formula.parts().len()).all(|part| stays_inside(formula.offsets_of_part(part), core));
        });
    }
    stays
}

/// Whether the models of ever wider windows rise to the true one. They do if each atom has a finite proof, and nothing
/// under a `not` or in an aggregate can tell where the window ends.
fn grows_with_the_window(core: &Core) -> bool {
    let mut is_exact = vec![true; core.predicates.len()];
    for component in &core.components {
        let reads_exactly = |is_exact: &[bool], body: &Formula| {
            body.reads().iter().all(|read| stays_inside(read.offsets, core) && is_exact[read.atom.predicate])
                && !has_now(body)
        };
        let exact = component.rules.iter().all(|rule| reads_exactly(&is_exact, &rule.body));
        component.predicates.iter().for_each(|&predicate| is_exact[predicate] = exact);
    }
    bodies(core).all(|body| {
        let mut is_finitary = true;
        body.walk(&mut |formula| {
            is_finitary &= match formula {
                Formula::Throughout(offsets, _) => {
                    offsets.hi != INFINITY && (offsets.lo != NEG_INFINITY || core.timeline.lo == 0)
                }
                Formula::Not(_) | Formula::Aggregate(_) => !has_now(formula),
                _ => true,
            }
        });
        let mut negated = body.reads().into_iter().filter(|read| read.negated);
        is_finitary && negated.all(|read| stays_inside(read.offsets, core) && is_exact[read.atom.predicate])
    })
}

fn has_now(formula: &Formula) -> bool {
    matches!(formula, Formula::Now(_)) || formula.parts().into_iter().any(has_now)
}

/// Whether `now` may meet a huge number of the data, so that a true atom rests on an instant beyond every window.
pub fn may_name_a_far_instant(subject: &Subject<'_>, core: &Core) -> bool {
    let is_huge = |word: &str| word.parse().is_ok_and(|number: f64| number.is_finite() && number > 1e9);
    bodies(core).any(has_now) && subject.sample.text().split(|letter: char| !letter.is_alphanumeric()).any(is_huge)
}

/// Whether the rules can derive only tuples of the constants given, so that their model must come to repeat.
pub fn has_finitely_many_tuples(core: &Core) -> bool {
    !bodies(core).any(makes_values)
}

/// Whether a recursion may be fed new values for ever: those that it makes itself, or instants.
pub fn may_grow_for_ever(core: &Core) -> bool {
    core.components.iter().any(|component| {
        let own = || component.rules.iter().map(|rule| &rule.body);
        let is_recursive = own().flat_map(Formula::atoms).any(|atom| component.predicates.contains(&atom.predicate));
        is_recursive && (own().any(makes_values) || bodies(core).any(has_now))
    })
}

fn makes_values(formula: &Formula) -> bool {
    matches!(formula, Formula::Now(_) | Formula::Is(..) | Formula::Aggregate(_))
        || formula.parts().into_iter().any(makes_values)
}
