//! One module for each command: its `Arguments`, whose doc comment is its help, and `execute`.

mod check;
mod explain;
mod generate;
mod prove;
mod simplify;

use crate::{Failure, Status};

#[derive(clap::Subcommand)]
pub enum Command {
    Explain(explain::Arguments),
    Prove(prove::Arguments),
    Check(check::Arguments),
    Simplify(simplify::Arguments),
    Generate(generate::Arguments),
}

impl Command {
    pub fn execute(self) -> Result<Status, Failure> {
        match self {
            Self::Explain(arguments) => explain::execute(arguments),
            Self::Prove(arguments) => prove::execute(arguments),
            Self::Check(arguments) => check::execute(arguments),
            Self::Simplify(arguments) => simplify::execute(arguments),
            Self::Generate(arguments) => generate::execute(arguments),
        }
    }
}
