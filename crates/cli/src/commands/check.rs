//! `templog check`.

use crate::{Failure, Status};

/// Compare the model with the top-down answers
#[derive(clap::Args)]
#[command(hide = true)]
pub struct Arguments {}

pub fn execute(_: Arguments) -> Result<Status, Failure> {
    Err(Failure::usage("this build has no `check` command"))
}
