//! The `templog` command: flags and diagnostics over the `templog` library.

#![allow(dead_code)]

mod commands;
mod flags;
mod output;
mod report;
mod status;
mod units;

use clap::Parser;
use status::{Failure, Status};
use std::process::ExitCode;

/// Temporal logic programming: rules over time, their models and their proofs
#[derive(Parser)]
#[command(name = "templog", version)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    let status = Arguments::parse().command.execute().unwrap_or_else(Failure::report);
    ExitCode::from(status as u8)
}
