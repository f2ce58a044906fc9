//! The `templog` command: flags and diagnostics over the `templog` library.

mod allocator;
mod cluster;
mod commands;
mod flags;
mod output;
mod report;
mod results;
mod status;
mod termination;
mod units;
mod watch;

use clap::Parser;
use status::{Failure, Status};

/// Temporal logic programming: rules over time, their models and their proofs
#[derive(Parser)]
#[command(
    name = "templog",
    version,
    after_help = "Examples:
  templog run -e 'p. next^3 p :- p.'                  prints `p @ 0 every 3.`
  templog query rules.tl --goal 'reach(X)' --at 5
  templog explain rules.tl --fact 'reach(c) @ 2'
  templog help run                                    a command's flags, with examples

Exit status:
  0  done; yes; agree                 2  bad program, data or flags
  1  no answer; no; disagree          3  a limit was reached; unknown"
)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() {
    let command = Arguments::try_parse().unwrap_or_else(|error| report::with_short_words(error).exit()).command;
    #[cfg(feature = "cluster")]
    allocator::choose(command.is_on_cluster());
    command.execute().unwrap_or_else(Failure::report).exit()
}
