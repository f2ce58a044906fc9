//! `templog simplify`.

use crate::flags::{GoalFlags, LimitFlags, ProgramFlags};
use crate::{Failure, Status, output, report};
use templog::SimplifyOptions;

/// Rewrite a negative goal as positive ones, one disjunct a line
#[derive(clap::Args)]
#[command(after_help = "Examples:
  templog simplify --goal 'not exists [X] (sq(X, Y : real(0,inf)), b(X))'
  templog simplify programs/negation/example-19.tl --trace")]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    goals: GoalFlags,
    /// Write the rule and the property of each step to standard error
    #[arg(long)]
    trace: bool,
    /// Stop with status 3 if a goal has more disjuncts than this [default: 1000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), help_heading = "Limits")]
    max_disjuncts: Option<u32>,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn execute(arguments: Arguments) -> Result<Status, Failure> {
    let limits = arguments.limits.start();
    let program = arguments.program.load_without_warnings(&limits)?;
    let options = SimplifyOptions::new().trace(arguments.trace).limits(limits);
    let options =
        arguments.max_disjuncts.into_iter().fold(options, |options, most| options.max_disjuncts(most as usize));
    let goals = arguments.goals.resolve_without_warnings(&program)?;
    for goal in &goals {
        let simplified = program.simplify(goal, &options)?;
        simplified.steps().for_each(report::line);
        if goals.len() > 1 {
            output::print(&format_args!("% {goal}\n"))?;
        }
        output::print(&simplified)?;
    }
    Ok(Status::Done)
}
