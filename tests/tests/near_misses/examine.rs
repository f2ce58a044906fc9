//! The trials that one near miss is put through.

use crate::model::{Outcome, difference, fault_instant};
use crate::oracle::{Oracle, Verdict, has_finitely_many_tuples, may_grow_for_ever, may_name_a_far_instant};
use crate::subject::{PANICKED, Subject, Task, Window};
use crate::tally::{Event, Tally};
use crate::trial::{Question, Settings, Trial};
use fastrand::Rng;
use std::rc::Rc;
use std::time::Duration;
use templog_limits::{Budget, Stop};
use templog_lower::Failure;
use templog_sets::{Pass, Setting};
use templog_tests::Scale;

/// With no horizon, the engine can take minutes to give up on a recursion that keeps growing, and a model can have a
/// tuple for each of billions of instants. A trial that may meet either gets this long, and is then counted as
/// undecided. Any other trial that runs out of time has hung.
const TIME_TO_GROW: Duration = Duration::from_millis(200);

/// A trial that went wrong.
pub struct Finding {
    pub trial: Trial,
    pub kind: Kind,
    pub why: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    WrongModel,
    WrongError,
    FalseRefusal,
    Hang,
    Panic,
}

/// The passes that a trial used, if it went right.
type Reached = Result<Vec<Pass>, Finding>;

pub struct Examination<'a> {
    subject: &'a Subject<'a>,
    oracle: Oracle<'a>,
    /// The trials share it, since each budget starts a thread.
    budget: Budget,
    tally: &'a mut Tally,
}

/// A question, and what every trial of it must give.
struct Standard {
    task: Task,
    expected: Rc<Outcome>,
    /// The passes that the engine chose for it.
    reached: Vec<Pass>,
}

impl<'a> Examination<'a> {
    pub fn new(subject: &'a Subject<'a>, tally: &'a mut Tally) -> Self {
        Self { subject, oracle: Oracle::new(subject), budget: subject.budget(subject.ample_time()), tally }
    }

    /// Every question gets the default settings, and the first `run` and `query` get them on two threads as well. One of
    /// those two, with a horizon or without, has each pass varied.
    pub fn run(&mut self) -> Result<(), Finding> {
        let subject = self.subject;
        match &*self.oracle.whole(subject.window()) {
            Ok(model) if model.is_empty() => self.tally.count(Event::Empty),
            Ok(_) => {}
            error if fault_instant(error).is_some() => self.tally.count(Event::Fault),
            Err(failure) => {
                self.tally.count(if let Failure::Invalid(_) = failure { Event::Refused } else { Event::Exploded });
                return Ok(());
            }
        }
        let rng = &mut Rng::with_seed(!subject.sample.seed);
        let questions = questions(subject, rng);
        let in_depth = (rng.usize(..2), rng.u8(..3) > 0 || subject.scale > Scale::Far);
        let mut horizons: &[bool] = &[true, false];
        for (number, question) in questions.into_iter().enumerate() {
            for &has_horizon in horizons {
                self.tally.count(if has_horizon { Event::Bounded } else { Event::Endless });
                let trial = Trial { question: question.clone(), has_horizon, settings: Vec::new(), threads: 1 };
                let Some(standard) = self.standard(&trial)? else {
                    // Refusals are slow, and the first `run` and `query` have had their turn.
                    horizons = if number > 0 { &[true] } else { horizons };
                    continue;
                };
                if number < 2 && (has_horizon || subject.scale <= Scale::Far) {
                    self.compare(&Trial { threads: 2, ..trial.clone() }, &standard)?;
                }
                if (number, has_horizon) == in_depth {
                    self.vary_each_pass(&trial, &standard, rng)?;
                } else if rng.u8(..3) == 0 && subject.scale <= Scale::Far {
                    self.vary(random_settings(rng), &trial, &standard, rng)?;
                }
            }
        }
        Ok(())
    }

    /// Most passes are not valid for any one program, and forcing those would only repeat the default trial. So a pass
    /// is forced alone if some trial has reached it, and otherwise now and then.
    fn vary_each_pass(&mut self, trial: &Trial, standard: &Standard, rng: &mut Rng) -> Result<(), Finding> {
        let mut valid = Vec::new();
        for &pass in &standard.reached {
            valid.extend(self.vary(vec![(pass, Setting::Off)], trial, standard, rng)?);
        }
        // Large tables are there to reach passes unforced, and some passes would take minutes over them.
        if self.subject.scale > Scale::Far {
            return Ok(());
        }
        valid.extend(self.vary(all_forced(), trial, standard, rng)?);
        for &pass in Pass::ALL {
            if (valid.contains(&pass) && !standard.reached.contains(&pass)) || rng.u8(..12) == 0 {
                self.vary(vec![(pass, Setting::Forced)], trial, standard, rng)?;
            }
        }
        Ok(())
    }

    fn vary(&mut self, settings: Settings, trial: &Trial, standard: &Standard, rng: &mut Rng) -> Reached {
        let threads = if rng.u8(..8) == 0 || self.subject.scale > Scale::Far { 2 } else { 1 };
        self.compare(&Trial { settings, threads, ..trial.clone() }, standard)
    }

    /// Makes just this trial.
    pub fn repeat(&mut self, trial: &Trial) -> Result<(), Finding> {
        let standard = if trial.has_horizon {
            self.bounded_standard(&trial.question)
        } else {
            match self.endless_standard(&Trial { settings: Vec::new(), threads: 1, ..trial.clone() }) {
                // The default is wrong, so only `ground` can judge other settings.
                Err(_) => return self.endless_standard(trial).map(drop),
                Ok(standard) => standard,
            }
        };
        standard.map_or(Ok(()), |standard| self.compare(trial, &standard).map(drop))
    }

    /// Makes `trial`, and gives the standard for others of its question, if there is one.
    fn standard(&mut self, trial: &Trial) -> Result<Option<Standard>, Finding> {
        if !trial.has_horizon {
            return self.endless_standard(trial);
        }
        let Some(standard) = self.bounded_standard(&trial.question) else { return Ok(None) };
        Ok(Some(Standard { reached: self.compare(trial, &standard)?, ..standard }))
    }

    fn bounded_standard(&mut self, question: &Question) -> Option<Standard> {
        let window = self.subject.window();
        let task = self.subject.task(question, window).ok()?;
        let expected = self.oracle.expected(&task, window);
        matches!(*expected, Ok(_) | Err(Failure::Invalid(_))).then_some(Standard {
            task,
            expected,
            reached: Vec::new(),
        })
    }

    /// `ground` can judge only a stretch of this trial. The others must then match it at every instant.
    fn endless_standard(&mut self, trial: &Trial) -> Result<Option<Standard>, Finding> {
        let subject = self.subject;
        let Ok(task) = subject.task(&trial.question, Window::default()) else { return Ok(None) };
        let core = &task.lowered.core;
        let (found, reached) = self.sets(&task, trial)?;
        if is_refusal(&found) {
            return match found {
                Err(Failure::TooLarge(why)) if trial.settings.is_empty() && has_finitely_many_tuples(core) => {
                    Err(Finding { trial: trial.clone(), kind: Kind::FalseRefusal, why: why.message })
                }
                _ => Ok(None),
            };
        }
        match self.oracle.judge_endless(&trial.question, core, &found) {
            Verdict::Agrees => self.tally.count(Event::EndlessConfirmed),
            Verdict::Unknown => {}
            Verdict::Differs(why) => return Err(wrong(trial, &found, why)),
        }
        Ok(Some(Standard { task, expected: Rc::new(found), reached }))
    }

    fn compare(&mut self, trial: &Trial, standard: &Standard) -> Reached {
        let (found, reached) = self.sets(&standard.task, trial)?;
        let is_undecided = matches!(found, Err(Failure::Stopped(Stop::Timeout(_), _)));
        if is_undecided || (!trial.has_horizon && !trial.settings.is_empty() && is_refusal(&found)) {
            return Ok(reached);
        }
        let judge = if trial.has_horizon { "`ground`" } else { "the default trial, which may be the wrong one" };
        difference(&found, &standard.expected, &self.subject.values)
            .map_or(Ok(reached), |why| Err(wrong(trial, &found, format!("{why}, according to {judge}"))))
    }

    fn sets(&mut self, task: &Task, trial: &Trial) -> Result<(Outcome, Vec<Pass>), Finding> {
        let core = &task.lowered.core;
        let may_not_end = !trial.has_horizon && (may_grow_for_ever(core) || may_name_a_far_instant(self.subject, core));
        let brief = may_not_end.then(|| self.subject.budget(TIME_TO_GROW));
        let (found, reached) = self.subject.sets(task, trial, brief.as_ref().unwrap_or(&self.budget));
        self.tally.count_trial(&reached, trial.settings.is_empty());
        let (kind, why) = match &found {
            Err(Failure::Stopped(Stop::Timeout(_), _)) if may_not_end => {
                self.tally.count(Event::Undecided);
                return Ok((found, reached));
            }
            Err(Failure::Stopped(stop @ (Stop::Timeout(_) | Stop::Memory(_)), _)) => (Kind::Hang, stop.to_string()),
            Err(Failure::Invalid(error)) if error.message.starts_with(PANICKED) => (Kind::Panic, error.message.clone()),
            _ => return Ok((found, reached)),
        };
        Err(Finding { trial: trial.clone(), kind, why })
    }
}

fn wrong(trial: &Trial, found: &Outcome, why: String) -> Finding {
    let kind = match found {
        Ok(_) => Kind::WrongModel,
        Err(Failure::Invalid(_)) => Kind::WrongError,
        Err(Failure::TooLarge(_) | Failure::Stopped(..)) => Kind::FalseRefusal,
    };
    Finding { trial: trial.clone(), kind, why }
}

fn is_refusal(outcome: &Outcome) -> bool {
    outcome.is_err() && fault_instant(outcome).is_none()
}

/// The program's own `#show`, its goals, and other choices of what is shown: one or, now and then, every one.
fn questions(subject: &Subject<'_>, rng: &mut Rng) -> Vec<Question> {
    let own = subject.program.shows.iter().map(|(predicate, _)| predicate.clone()).collect();
    let mut questions = vec![Question::Run(own)];
    questions.extend(subject.sample.goals.iter().cloned().map(Question::Query));
    let derived = subject.derived();
    let mut choices: Vec<_> = (1..1_usize << derived.len()).collect();
    rng.shuffle(&mut choices);
    choices.truncate(if rng.u8(..10) == 0 && !subject.scale.is_large() { usize::MAX } else { 1 });
    for choice in choices {
        let shown = derived.iter().enumerate().filter(|(index, _)| choice >> index & 1 == 1);
        let question = Question::Run(shown.map(|(_, predicate)| predicate.clone()).collect());
        if !questions.contains(&question) {
            questions.push(question);
        }
    }
    if subject.scale > Scale::Far {
        questions.truncate(2);
    }
    questions
}

fn all_forced() -> Settings {
    Pass::ALL.iter().map(|&pass| (pass, Setting::Forced)).collect()
}

/// A pass that is off lets a program reach those behind it.
fn random_settings(rng: &mut Rng) -> Settings {
    let setting = |&pass: &Pass| [Setting::Off, Setting::Forced].get(rng.usize(..4)).map(|&setting| (pass, setting));
    Pass::ALL.iter().filter_map(setting).collect()
}
