//! `templog generate`.

use crate::{Failure, Status};

/// Write a synthetic temporal graph
#[derive(clap::Args)]
#[command(hide = true)]
pub struct Arguments {}

pub fn execute(_: Arguments) -> Result<Status, Failure> {
    Err(Failure::usage("this build has no `generate` command"))
}
