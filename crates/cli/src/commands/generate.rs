//! `templog generate`.

use crate::{Failure, Status, output};
use clap::value_parser;
use std::path::PathBuf;
use templog::{Generator, Rows};

/// Write a seeded random temporal graph, as tab-separated integers
#[derive(clap::Args)]
#[command(after_help = "Examples:
  templog generate contacts --nodes 500000 --edges 10000000 --horizon 100000000 --output contacts.tsv
  templog generate links --nodes 2000 --edges 4000 --repeats 12 --horizon 1000 --seed 7")]
pub struct Arguments {
    /// What each row holds
    kind: Kind,
    /// The number of nodes
    #[arg(long, value_name = "N", default_value_t = 1_000, value_parser = value_parser!(u64).range(1..))]
    nodes: u64,
    /// How many pairs of nodes to draw
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    edges: u64,
    /// How many rows each pair gets, or each node for `states`
    #[arg(long, value_name = "N", default_value_t = 1)]
    repeats: u64,
    /// The last instant
    #[arg(long, value_name = "H", default_value_t = 1_000_000, value_parser = value_parser!(u64).range(..1 << 62))]
    horizon: u64,
    /// The most instants in one interval
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = value_parser!(u64).range(1..))]
    length: u64,
    /// Which random graph
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "PATH")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// source, target
    Arcs,
    /// source, target, instant
    Contacts,
    /// source, target, first instant, last instant
    Links,
    /// node, first instant, last instant
    States,
}

pub fn execute(arguments: Arguments) -> Result<Status, Failure> {
    let Arguments { kind, nodes, edges, repeats, horizon, length, seed, output } = arguments;
    let rows = match kind {
        Kind::Arcs => Rows::Arcs,
        Kind::Contacts => Rows::Contacts,
        Kind::Links => Rows::Links,
        Kind::States => Rows::States,
    };
    let generator =
        Generator::new(rows).nodes(nodes).edges(edges).repeats(repeats).horizon(horizon).length(length).seed(seed);
    output::write(output.as_deref(), |out| Ok(generator.write(out)?))?;
    Ok(Status::Done)
}
