//! `templog explain`.

use crate::{Failure, Status};

/// Show why a fact holds, or why it does not
#[derive(clap::Args)]
#[command(hide = true)]
pub struct Arguments {}

pub fn execute(_: Arguments) -> Result<Status, Failure> {
    Err(Failure::usage("this build has no `explain` command"))
}
