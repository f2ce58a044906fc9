//! `templog simplify`.

use crate::{Failure, Status};

/// Rewrite a negative goal as positive ones
#[derive(clap::Args)]
#[command(hide = true)]
pub struct Arguments {}

pub fn execute(_: Arguments) -> Result<Status, Failure> {
    Err(Failure::usage("this build has no `simplify` command"))
}
