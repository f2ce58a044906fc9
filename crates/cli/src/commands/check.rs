//! `templog check`.

use crate::flags::GoalFlags;
use crate::results::EvaluationFlags;
use crate::{Failure, Status, output, report};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use templog::{Agreement, CheckOptions};

/// Confirm the model, independently of the engine
#[derive(clap::Args)]
#[command(mut_arg("stats", |stats| stats.hide(true)))]
#[command(mut_arg("show", |show| show.help("Check only these predicates: `reach/1`, or `reach` for every arity")))]
#[command(after_help = "Without a goal or a proof, every predicate is checked.
The last line starts with agree (status 0), disagree (status 1) or unknown (status 3).

Examples:
  templog check rules.tl --horizon 100
  templog check rules.tl --horizon 100 --model printed.tl
  templog check rules.tl --proof reach.json
  templog check rules.tl --sample 100 --seed 7")]
pub struct Arguments {
    #[command(flatten)]
    goals: GoalFlags,
    /// Check this model, as `run` prints it, instead of the engine's
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    model: Option<PathBuf>,
    /// Replay these refutations, from `prove --proof`, and look their answers up in the model
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    proof: Option<PathBuf>,
    /// Of a small model, prove only this many random tuples top-down, and a near miss for each
    #[arg(long, value_name = "N")]
    sample: Option<NonZeroUsize>,
    /// Which sample to draw [default: 0]
    #[arg(long, value_name = "S", requires = "sample")]
    seed: Option<u64>,
    #[command(flatten)]
    evaluation: EvaluationFlags,
    /// Answer `unknown` after about this many steps of the verifier, and of one search [default: millions, by the size of the model]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    steps: Option<u64>,
}

pub fn execute(arguments: Arguments) -> Result<Status, Failure> {
    arguments.evaluation.require_one_machine("`check`")?;
    let (program, options) = arguments.evaluation.load()?;
    let what = arguments.goals.optional(&program)?.into_iter().fold(CheckOptions::new(), CheckOptions::goal);
    let what = arguments.model.into_iter().fold(what, CheckOptions::model);
    let what = arguments.proof.into_iter().fold(what, CheckOptions::proof);
    let what = arguments.steps.into_iter().fold(what, CheckOptions::steps);
    let seed = arguments.seed.unwrap_or(0);
    let what = arguments.sample.into_iter().fold(what, |what, count| what.sample(count.get(), seed));
    let outcome = program.check(&options, &what)?;
    output::print(&outcome)?;
    report::all(outcome.notes());
    Ok(match outcome.agreement() {
        Agreement::Agree => Status::Done,
        Agreement::Disagree => Status::No,
        Agreement::Unknown => Status::Unknown,
    })
}
