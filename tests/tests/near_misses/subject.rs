//! A parsed sample, and the engines' answers to questions about it.

use crate::model::{Model, Outcome};
use crate::trial::{Pools, Question, Trial, passes};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;
use templog_limits::{Budget, Limits, Progress};
use templog_lower::{Failure, Lowered, Request, lower};
use templog_model::Values;
use templog_sets::Pass;
use templog_syntax::{Diagnostic, Program, Signature, parse_goal_text, parse_text};
use templog_tests::{Sample, Scale};

pub struct Subject<'a> {
    pub sample: &'a Sample,
    pub scale: Scale,
    pub program: Program,
    /// All runs share them, so that tuples can be compared as they are.
    pub values: Values,
    pools: &'a Pools,
}

/// `--horizon` and `--from`.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Window {
    pub horizon: Option<i64>,
    pub from: Option<i64>,
}

/// A lowered question.
pub struct Task {
    pub lowered: Lowered,
    goals: Vec<String>,
}

impl<'a> Subject<'a> {
    pub fn new(sample: &'a Sample, scale: Scale, pools: &'a Pools) -> Self {
        let program = parse_text(&sample.text()).unwrap_or_else(|why| panic!("seed {}: {why:?}", sample.seed));
        Self { sample, scale, program, values: Values::default(), pools }
    }

    pub fn window(&self) -> Window {
        Window { horizon: Some(self.sample.horizon), from: self.sample.from }
    }

    /// The predicates that have clauses.
    pub fn derived(&self) -> Vec<Signature> {
        let mut all = Vec::new();
        self.program
            .clauses
            .iter()
            .for_each(|clause| clause.head.for_each_atom(&mut |atom| all.push(atom.signature())));
        all.sort();
        all.dedup();
        all
    }

    pub fn task(&self, question: &Question, window: Window) -> Result<Task, Failure> {
        match question {
            Question::Run(shown) => self.lower(shown.clone(), Vec::new(), window),
            Question::Query(goal) => self.lower(Vec::new(), vec![goal.clone()], window),
        }
    }

    pub fn lower(&self, shown: Vec<Signature>, goals: Vec<String>, window: Window) -> Result<Task, Failure> {
        let request = Request {
            goals: goals.iter().map(|goal| parse_goal_text(goal).expect("a random goal parses")).collect(),
            shown: Some(shown),
            horizon: window.horizon,
            from: window.from,
            ..Request::default()
        };
        Ok(Task { lowered: lower(&self.program, &request, Vec::new(), &self.values, &Budget::default())?, goals })
    }

    pub fn ground(&self, Task { lowered, goals }: &Task) -> Outcome {
        let budget = Budget::new(self.scale.limits_of_ground());
        let relations = templog_ground::evaluate(&lowered.core, lowered.facts.clone(), &self.values, &budget)?;
        Ok(Model::new(lowered, goals, relations))
    }

    /// The outcome, and the passes that it used. A panic becomes an error that starts with [`PANICKED`].
    pub fn sets(&self, Task { lowered, goals }: &Task, trial: &Trial, budget: &Budget) -> (Outcome, Vec<Pass>) {
        let passes = passes(&trial.settings);
        let values = &self.values;
        let run = || templog_sets::evaluate_with(&lowered.core, lowered.facts.clone(), values, budget, &passes);
        let result = catch_unwind(AssertUnwindSafe(|| self.pools.install(trial.threads, run)));
        let result = result.unwrap_or_else(|payload| {
            let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
            Err(Failure::Invalid(Diagnostic::new(format!("{PANICKED}: {}", text.unwrap_or_default()))))
        });
        let reached = Pass::ALL.iter().copied().filter(|&pass| passes.reached(pass) > 0).collect();
        (result.map(|(relations, _)| Model::new(lowered, goals, relations)), reached)
    }

    /// A time that only a hang uses up.
    pub fn ample_time(&self) -> Duration {
        Duration::from_secs(if self.scale.is_large() { 120 } else { 20 })
    }

    /// A budget for `sets`. If the engine does not even poll it, the process ends.
    pub fn budget(&self, timeout: Duration) -> Budget {
        let seed = self.sample.seed;
        let end_if_stuck = move |progress: &Progress| {
            if progress.stopped.is_some_and(|(_, since)| since > Duration::from_secs(60)) {
                // The test harness would keep what `eprintln` writes.
                let _ = writeln!(std::io::stderr(), "seed {seed}: `sets` hangs, and does not poll its budget");
                std::process::exit(1);
            }
        };
        let timeout = Some(timeout);
        let on_progress = Some(Arc::new(end_if_stuck) as _);
        Budget::new(Limits { timeout, max_memory: Some(6 << 30), on_progress, ..Limits::default() })
    }
}

pub const PANICKED: &str = "the engine panicked";
