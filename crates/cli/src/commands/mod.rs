//! One module for each command: its `Arguments`, whose doc comment is its help, and `execute`.

mod check;
mod completions;
mod explain;
mod fmt;
mod generate;
mod prove;
mod query;
mod repl;
mod run;
mod simplify;
mod unfold;

use crate::{Failure, Status};

#[derive(clap::Subcommand)]
pub enum Command {
    Run(run::Arguments),
    Query(query::Arguments),
    Explain(explain::Arguments),
    Prove(prove::Arguments),
    Check(check::Arguments),
    Simplify(simplify::Arguments),
    Repl(repl::Arguments),
    Unfold(unfold::Arguments),
    Fmt(fmt::Arguments),
    Generate(generate::Arguments),
    Completions(completions::Arguments),
}

impl Command {
    #[cfg(feature = "cluster")]
    pub fn is_on_cluster(&self) -> bool {
        match self {
            Self::Run(arguments) => arguments.evaluation.is_on_cluster(),
            Self::Query(arguments) => arguments.evaluation.is_on_cluster(),
            _ => false,
        }
    }

    pub fn execute(self) -> Result<Status, Failure> {
        match self {
            Self::Run(arguments) => run::execute(arguments),
            Self::Query(arguments) => query::execute(arguments),
            Self::Explain(arguments) => explain::execute(arguments),
            Self::Prove(arguments) => prove::execute(arguments),
            Self::Check(arguments) => check::execute(arguments),
            Self::Simplify(arguments) => simplify::execute(arguments),
            Self::Repl(arguments) => repl::execute(arguments),
            Self::Unfold(arguments) => unfold::execute(arguments),
            Self::Fmt(arguments) => fmt::execute(arguments),
            Self::Generate(arguments) => generate::execute(arguments),
            Self::Completions(arguments) => completions::execute(arguments),
        }
    }
}
