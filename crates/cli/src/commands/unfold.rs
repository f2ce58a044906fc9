//! `templog unfold`.

use crate::flags::{LimitFlags, ProgramFlags, WindowFlags};
use crate::{Failure, Status, output, report};
use std::path::PathBuf;

/// Print the strictly ground instances of the clauses, as a program
#[derive(clap::Args)]
#[command(mut_arg("horizon", |horizon| horizon.required(true)), after_help = "Examples:
  templog unfold rules.tl --horizon 3
  templog unfold rules.tl --horizon 3 | templog run - --horizon 3     the same model")]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    window: WindowFlags,
    /// Write to this file, which a failed run leaves as it was
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn execute(arguments: Arguments) -> Result<Status, Failure> {
    output::check(arguments.output.as_deref())?;
    let limits = arguments.limits.start();
    let program = arguments.program.load(&limits)?;
    let unfolding = program.unfold(&arguments.window.options(&program)?.limits(limits))?;
    let written = output::write(arguments.output.as_deref(), |out| Ok(write!(out, "{unfolding}")?));
    report::all(unfolding.notes());
    written.map(|()| Status::Done)
}
