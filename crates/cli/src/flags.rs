//! The groups of flags that commands share.

use crate::{Failure, report, units, watch};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use templog::{Goal, Limits, Options, Program, ProgramBuilder};

/// More threads than this only exhaust the machine.
const MAX_THREADS: i64 = 1024;

// The groups have no doc comments, since clap would take those for the help of the command.
#[derive(clap::Args)]
pub struct ProgramFlags {
    /// The program's files; `-` is standard input
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// More program text
    #[arg(short = 'e', value_name = "TEXT")]
    pub texts: Vec<String>,
    /// Look for #input files here, instead of beside the program
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    data_dir: Option<PathBuf>,
    /// Replace the path of an #input; `-` is standard input
    #[arg(long = "input", value_name = "PREDICATE=PATH", value_parser = replacement)]
    inputs: Vec<(String, PathBuf)>,
}

fn replacement(text: &str) -> Result<(String, PathBuf), &'static str> {
    let parts = text.split_once('=').filter(|(name, path)| !name.is_empty() && !path.is_empty());
    parts.map(|(name, path)| (name.into(), path.into())).ok_or("expected a predicate and a path: contact=today.csv")
}

impl ProgramFlags {
    /// Reads the program, and reports its warnings.
    pub fn load(&self, limits: &Limits) -> Result<Program, Failure> {
        if self.files.is_empty() && self.texts.is_empty() {
            return Err(Failure::usage("there is no program: name a FILE, or give its text with -e"));
        }
        self.load_or_empty(limits)
    }

    /// Like [`Self::load`], for a command that needs no program.
    pub fn load_or_empty(&self, limits: &Limits) -> Result<Program, Failure> {
        let program = self.load_without_warnings(limits)?;
        report::all(&program.warnings());
        Ok(program)
    }

    /// Like [`Self::load_or_empty`], for a command to which an undefined predicate is no mistake.
    pub fn load_without_warnings(&self, limits: &Limits) -> Result<Program, Failure> {
        let builder = self.files.iter().fold(self.empty_builder(), ProgramBuilder::file);
        let builder = self.texts.iter().fold(builder, |builder, text| builder.text("-e", text));
        Ok(builder.limits(limits.clone()).build()?)
    }

    /// A builder that knows where the tables are.
    pub fn empty_builder(&self) -> ProgramBuilder {
        let builder = self.data_dir.iter().fold(Program::builder(), ProgramBuilder::data_dir);
        self.inputs.iter().fold(builder, |builder, (name, path)| builder.input(name, path))
    }
}

#[derive(clap::Args)]
pub struct GoalFlags {
    /// The goal [default: the program's `?-` goals]
    #[arg(long = "goal", short, value_name = "BODY", allow_hyphen_values = true)]
    goals: Vec<String>,
}

impl GoalFlags {
    /// The goals of `--goal`, or else the program's own, of which there must be one.
    pub fn resolve(&self, program: &Program) -> Result<Vec<Goal>, Failure> {
        Ok(self.warn(program, self.resolve_without_warnings(program)?))
    }

    /// Like [`Self::resolve`], but reports no warnings.
    pub fn resolve_without_warnings(&self, program: &Program) -> Result<Vec<Goal>, Failure> {
        let goals = self.parse(program)?;
        if goals.is_empty() {
            return Err(Failure::usage("there is no goal: give --goal 'p(X)', or write `?- p(X).` in the program"));
        }
        Ok(goals)
    }

    /// Like [`Self::resolve`], for a command that needs no goal.
    pub fn optional(&self, program: &Program) -> Result<Vec<Goal>, Failure> {
        Ok(self.warn(program, self.parse(program)?))
    }

    /// Reports on the goals of `--goal`. The program's warnings cover its own.
    fn warn(&self, program: &Program, goals: Vec<Goal>) -> Vec<Goal> {
        goals.iter().take(self.goals.len()).for_each(|goal| report::all(&program.goal_warnings(goal)));
        goals
    }

    fn parse(&self, program: &Program) -> Result<Vec<Goal>, Failure> {
        if self.goals.is_empty() {
            return Ok(program.goals());
        }
        Ok(self.goals.iter().map(|text| program.goal(text)).collect::<Result<_, _>>()?)
    }
}

#[derive(clap::Args, Clone, Default)]
pub struct WindowFlags {
    /// The last instant at which atoms exist: an integer, or a date under #clock
    #[arg(long, value_name = "H", allow_hyphen_values = true)]
    pub horizon: Option<String>,
    /// The first such instant [default: 0, or -H on the integers]
    #[arg(long, value_name = "A", allow_hyphen_values = true)]
    pub from: Option<String>,
    /// Let a variable that occurs only in a head range over terms up to this depth
    #[arg(long, value_name = "N")]
    pub depth: Option<usize>,
}

impl WindowFlags {
    pub fn options(&self, program: &Program) -> Result<Options, Failure> {
        let instant = |text: &Option<String>| text.as_deref().map(|text| program.instant(text)).transpose();
        let options = instant(&self.horizon)?.into_iter().fold(Options::new(), Options::horizon);
        let options = instant(&self.from)?.into_iter().fold(options, Options::from);
        Ok(self.depth.into_iter().fold(options, Options::depth))
    }
}

#[derive(clap::Args)]
pub struct LimitFlags {
    /// Stop with status 3 after this long: 30, 200ms, 5min, 2h
    #[arg(long, value_name = "TIME", value_parser = units::duration, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// Stop with status 3 at this much memory: 500M, 2G [default: most of what is available]
    #[arg(long, value_name = "SIZE", value_parser = units::bytes, help_heading = "Limits")]
    max_memory: Option<u64>,
    /// Stop with status 3 after deriving this many facts
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_facts: Option<u64>,
    /// Work on this many threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS), help_heading = "Limits")]
    threads: Option<u16>,
}

impl LimitFlags {
    /// Starts the clock, the watch for Ctrl-C, and the progress line.
    pub fn start(&self) -> Limits {
        watch::catch_interrupts(true);
        self.limits().on_progress(watch::follow_strictly)
    }

    /// The limits, with the clock started.
    pub fn limits(&self) -> Limits {
        let limits = Limits::new().counted_from(Instant::now()).threads(self.threads.map_or(0, usize::from));
        let limits = self.timeout.into_iter().fold(limits, Limits::timeout);
        let limits = self.max_memory.into_iter().fold(limits, Limits::max_memory);
        self.max_facts.into_iter().fold(limits, Limits::max_facts)
    }
}
