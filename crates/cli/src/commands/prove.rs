//! `templog prove`.

use crate::{Failure, Status};

/// Answer goals top-down, by resolution
#[derive(clap::Args)]
#[command(hide = true)]
pub struct Arguments {}

pub fn execute(_: Arguments) -> Result<Status, Failure> {
    Err(Failure::usage("this build has no `prove` command"))
}
