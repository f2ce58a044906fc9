//! `templog prove`.

use crate::flags::{GoalFlags, LimitFlags, ProgramFlags};
use crate::{Failure, Status, output, report};
use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use templog::{Proofs, ProveOptions, Selection, Verdict};

/// Answer goals top-down, by resolution
#[derive(clap::Args)]
#[command(after_help = "The last line is yes (status 0), no (status 1) or unknown (status 3).

Examples:
  templog prove rules.tl --goal 'eventually reach(X)'
  templog prove rules.tl --goal 'reach(c)' --at 2 --trace
  templog prove rules.tl --goal 'reach(c)' --at 2 --proof reach.json")]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramFlags,
    #[command(flatten)]
    goals: GoalFlags,
    /// Ask the goal at this instant [default: 0]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    at: Option<String>,
    /// Stop after this many answers
    #[arg(long, value_name = "N")]
    answers: Option<NonZeroUsize>,
    /// The computation rule: which candidate next-atom is resolved first
    #[arg(long, value_name = "RULE", default_value = "leftmost")]
    select: Rule,
    /// Search by the eight rules of TSLD-resolution alone, breadth first and with no tables; TEMPLOG only
    #[arg(long)]
    unguided: bool,
    /// Print each step before the answers
    #[arg(long)]
    trace: bool,
    /// Write the TSLD-refutations here, as JSON that `check --proof` replays
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    proof: Option<PathBuf>,
    /// Answer `unknown` after about this many steps [default: millions, by the size of the program]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    steps: Option<u64>,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum Rule {
    /// The first
    Leftmost,
    /// The last
    Rightmost,
    /// The one that the fewest clauses may match
    #[value(alias = "fewest-matches")]
    Fewest,
}

pub fn execute(arguments: Arguments) -> Result<Status, Failure> {
    let limits = arguments.limits.start();
    let proof = arguments.proof.as_deref();
    output::check(proof)?;
    let program = arguments.program.load_or_empty(&limits)?;
    let goals = arguments.goals.resolve(&program)?;
    let selection = match arguments.select {
        Rule::Leftmost => Selection::Leftmost,
        Rule::Rightmost => Selection::Rightmost,
        Rule::Fewest => Selection::FewestMatches,
    };
    let options = ProveOptions::new().select(selection).unguided(arguments.unguided);
    let options = options.trace(arguments.trace).refutations(proof.is_some());
    let options =
        arguments.at.map(|text| program.instant(&text)).transpose()?.into_iter().fold(options, ProveOptions::at);
    let options = arguments.answers.map(NonZeroUsize::get).into_iter().fold(options, ProveOptions::answers);
    let options = arguments.steps.into_iter().fold(options, ProveOptions::steps).limits(limits);

    let results = goals.iter().map(|goal| program.prove(goal, &options)).collect::<Result<Vec<_>, _>>()?;
    if proof.is_some() && results.iter().all(|proofs| proofs.verdict() != Verdict::Yes) {
        report::line("note: there is no answer, so no proof is written");
    } else if proof.is_some() && results.iter().any(Proofs::reached_limit) {
        report::line("note: some refutations are missing, so no proof is written");
    } else if proof.is_some() {
        output::write(proof, |out| Ok(Proofs::write_proof(&results, out)?))?;
    }
    let mut said = HashSet::new();
    for (goal, proofs) in goals.iter().zip(&results) {
        let heading = if goals.len() > 1 { format!("?- {goal}.\n") } else { String::new() };
        output::print(&format_args!("{heading}{proofs}"))?;
        report::all(proofs.notes().iter().filter(|note| said.insert(note.to_string())));
    }
    Ok(results.iter().map(status).fold(Status::Done, Status::max))
}

fn status(proofs: &Proofs) -> Status {
    match proofs.verdict() {
        Verdict::Yes if !proofs.reached_limit() => Status::Done,
        Verdict::No => Status::No,
        _ => Status::Unknown,
    }
}
