//! `templog query`.

use crate::cluster::ClusterFlags;
use crate::flags::GoalFlags;
use crate::results::{EvaluationFlags, OutputFlags};
use crate::{Failure, Status, output, report};
use std::collections::HashSet;
use templog::{Answers, Goal};

/// Print the bindings under which a goal holds, and when
#[derive(clap::Args)]
#[command(after_help = "Exits with status 1 if a goal has no answer.

Examples:
  templog query rules.tl --goal 'reach(X), next reach(a)' --horizon 100
  templog query rules.tl --goal 'once[0,2h] alarm(Room)' --at 2024-03-01T09:00
  templog query rules.tl                            the file's own ?- goals")]
pub struct Arguments {
    #[command(flatten)]
    goals: GoalFlags,
    /// Only what holds at this instant
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    at: Option<String>,
    /// Print the answers only once an independent check has confirmed them
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    pub evaluation: EvaluationFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    cluster: ClusterFlags,
}

pub fn execute(arguments: Arguments) -> Result<Status, Failure> {
    if arguments.check {
        arguments.evaluation.require_one_machine("--check")?;
    }
    let cluster = arguments.cluster.choose(&arguments.evaluation)?;
    let style = arguments.output.style()?;
    let (loaded, reading) = report::timed(|| arguments.evaluation.load());
    let (program, options) = loaded?;
    let goals = arguments.goals.resolve(&program)?;
    if goals.len() > 1 {
        arguments.output.require_sections("the answers to several goals")?;
    }
    let at = arguments.at.map(|text| program.instant(&text)).transpose()?;
    let ask = |goal: &Goal| -> Result<_, Failure> {
        let answers = match &cluster {
            Some(cluster) => cluster.query(&program, goal, &options)?,
            None if arguments.check => Some(program.query_checked(goal, &options)?),
            None => Some(program.query(goal, &options)?),
        };
        Ok(answers.map(|answers| at.into_iter().try_fold(answers, Answers::at)).transpose()?)
    };
    let results = goals.iter().map(ask).collect::<Result<Vec<_>, _>>()?;
    // In a cluster, only process 0 has the answers.
    let Some(results) = results.into_iter().collect::<Option<Vec<_>>>() else { return Ok(Status::Done) };

    let (written, writing) = report::timed(|| {
        output::write(arguments.output.path(), |out| {
            goals.iter().zip(&results).try_for_each(|(goal, answers)| {
                if goals.len() > 1 {
                    writeln!(out, "?- {goal}.")?;
                }
                Ok(answers.write(style, &mut *out)?)
            })
        })
    });
    let mut said = HashSet::new();
    for answers in &results {
        report::all(answers.notes().iter().filter(|note| said.insert(note.to_string())));
        report::stats(answers.stats());
    }
    report::own_times(results.first().and_then(Answers::stats), reading, writing);
    let status = if results.iter().any(Answers::is_empty) { Status::No } else { Status::Done };
    // The system takes memory back much faster than a walk over it would.
    std::mem::forget((program, results));
    written.map(|()| status)
}
