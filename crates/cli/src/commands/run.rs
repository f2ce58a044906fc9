//! `templog run`.

use crate::cluster::ClusterFlags;
use crate::results::{EvaluationFlags, OutputFlags};
use crate::{Failure, Status, output, report};

/// Print the least model
#[derive(clap::Args)]
#[command(after_help = "Examples:
  templog run rules.tl                              the true, infinite model
  templog run rules.tl --horizon 100 --show reach   one predicate, up to instant 100
  templog run rules.tl --input contact=today.csv --output exposed.csv
  templog run -e 'p. next^3 p :- p.' --horizon 20 --format timeline")]
pub struct Arguments {
    #[command(flatten)]
    pub evaluation: EvaluationFlags,
    /// Print what each application of T_P adds; needs --horizon
    #[arg(long, requires = "horizon", conflicts_with = "stats")]
    stages: bool,
    /// Print the model only once an independent check has confirmed it
    #[arg(long, conflicts_with = "stages")]
    check: bool,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    cluster: ClusterFlags,
}

pub fn execute(arguments: Arguments) -> Result<Status, Failure> {
    if arguments.stages {
        arguments.evaluation.require_one_machine("--stages")?;
    }
    if arguments.check {
        arguments.evaluation.require_one_machine("--check")?;
    }
    if let Some(cluster) = arguments.cluster.choose(&arguments.evaluation)? {
        return cluster.run(&arguments.evaluation, &arguments.output);
    }
    let style = arguments.output.style()?;
    let path = arguments.output.path();
    let (loaded, reading) = report::timed(|| arguments.evaluation.load());
    let (program, options) = loaded?;
    if arguments.stages {
        arguments.output.require_sections("--stages")?;
        let stages = program.stages(&options)?;
        let written = output::write(path, |out| {
            stages.iter().zip(1..).try_for_each(|(added, number)| {
                writeln!(out, "% stage {number}")?;
                Ok(added.write(style, &mut *out)?)
            })
        });
        report::all(stages.notes());
        return written.map(|()| Status::Done);
    }
    let model = if arguments.check { program.run_checked(&options) } else { program.run(&options) }?;
    let (written, writing) = report::timed(|| output::write(path, |out| Ok(model.write(style, out)?)));
    report::all(model.notes());
    report::stats(model.stats());
    report::own_times(model.stats(), reading, writing);
    // The system takes memory back much faster than a walk over it would.
    std::mem::forget((program, model));
    written.map(|()| Status::Done)
}
