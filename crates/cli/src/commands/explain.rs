//! `templog explain`.

use crate::flags::{LimitFlags, ProgramFlags, WindowFlags};
use crate::{Failure, Status, output, report};
use std::path::PathBuf;
use templog::Explanation;

/// Show why a fact holds, or why it does not
#[derive(clap::Args)]
#[command(after_help = "Exits with status 1 if the fact does not hold.

Examples:
  templog explain rules.tl --fact 'reach(c) @ 2'
  templog explain rules.tl --fact 'alarm(hall) @ 2024-03-01T09:00' --horizon 2024-04-01
  templog explain rules.tl --fact 'reach(c) @ 2' --format dot | dot -Tsvg > why.svg")]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramFlags,
    /// An atom without variables, and its instant [default instant: 0]
    #[arg(long, value_name = "ATOM @ T")]
    fact: String,
    /// How to print the steps
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    window: WindowFlags,
    /// Stop following premises after this many steps, with status 3
    #[arg(long, value_name = "N", default_value_t = Explanation::DEFAULT_MAX_STEPS, help_heading = "Limits")]
    max_steps: usize,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// A tree, a step to a line
    #[default]
    Text,
    /// A Graphviz graph
    Dot,
    /// A JSON object for each step
    Jsonl,
}

pub fn execute(arguments: Arguments) -> Result<Status, Failure> {
    let limits = arguments.limits.start();
    output::check(arguments.output.as_deref())?;
    let program = arguments.program.load(&limits)?;
    let options = arguments.window.options(&program)?.limits(limits);
    let explanation = program.explain_up_to(&arguments.fact, arguments.max_steps, &options)?;
    let text = match arguments.format {
        Format::Text => explanation.to_string(),
        Format::Dot => explanation.to_dot(),
        Format::Jsonl => explanation.to_jsonl(),
    };
    output::write(arguments.output.as_deref(), |out| Ok(out.write_all(text.as_bytes())?))?;
    report::all(explanation.notes());
    Ok(match (explanation.is_complete(), explanation.holds()) {
        (false, _) => Status::Unknown,
        (true, true) => Status::Done,
        (true, false) => Status::No,
    })
}
