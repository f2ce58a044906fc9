//! Temporal logic programming: rules over time, their least models, and proofs.
//!
//! Parse a [`Program`], give it facts, and [run](Program::run) it for its [`Model`] or [query](Program::query) it.
//! Here news spreads along calls, and whoever has heard it remembers:
//!
//! ```
//! use templog::{Limits, Options, Program};
//!
//! let mut program = Program::parse(
//!     "knows(ada).
//!      next knows(Y) :- knows(X), calls(X, Y).
//!      next knows(X) :- knows(X).
//!      #show knows/1.",
//! )?;
//! program.add_fact("calls", ["ada", "bo"], 3..=3)?;
//! program.add_fact("calls", ["bo", "cy"], 2..=7)?;
//!
//! // With no horizon, this is the true, infinite model.
//! let options = Options::new().limits(Limits::new().timeout(std::time::Duration::from_secs(60)));
//! let model = program.run(&options)?;
//! assert_eq!(model.to_string(), "knows(ada) @ [0,inf].\nknows(bo) @ [4,inf].\nknows(cy) @ [5,inf].\n");
//!
//! let last = model.atoms_of("knows", 1).max_by_key(|atom| atom.times().first()).unwrap();
//! assert_eq!(last.argument(0).and_then(|who| who.as_symbol()), Some("cy"));
//!
//! let goal = program.goal("calls(X, Y), not knows(X)")?;
//! assert_eq!(program.query(&goal, &options)?.to_string(), "X = bo, Y = cy @ [2,3]\n");
//! # Ok::<(), templog::Error>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | join files and texts, or say where `#input` tables are | [`Program::builder`] |
//! | add facts from Rust values | [`Program::add_fact`], [`Term`] |
//! | set the horizon, the engine and what is shown | [`Options`] |
//! | bound time, memory and threads; follow or cancel a call | [`Limits`] |
//! | read a result | [`Model::atoms`], [`Answers::iter`], [`Times`], [`TermRef`] |
//! | write a result as text, a table or a picture | [`Model::write`], [`Format`], [`OutputFile`] |
//! | learn why a fact holds, or does not | [`Program::explain`] |
//! | answer a goal top-down | [`Program::prove`] |
//! | have a result confirmed | [`Program::run_checked`], [`Program::query_checked`], [`Program::check`] |
//! | rewrite a negative goal | [`Program::simplify`] |
//! | see the definition at work | [`Program::stages`], [`Program::unfold`] |
//!
//! Nothing here prints. What the user should know comes back as [`Diagnostic`]s, from [`Program::warnings`] and from
//! each result's `notes`. An [`Error`] has one too, and an [`ErrorKind`] to match on.

mod answers;
mod check;
#[cfg(feature = "cluster")]
mod cluster;
mod diagnostic;
mod error;
mod evaluate;
mod explain;
mod generate;
mod goal;
mod ground;
mod limits;
mod model;
mod options;
mod output;
mod predicate;
mod program;
mod prove;
mod reformat;
mod simplify;
mod stats;
mod tables;
mod term;
mod times;

pub use answers::{Answer, Answers};
pub use check::*;
#[cfg(feature = "cluster")]
pub use cluster::{Cluster, ClusterSummary};
pub use diagnostic::{Diagnostic, Location, Severity};
pub use error::{Error, ErrorKind};
pub use explain::*;
pub use generate::*;
pub use goal::Goal;
pub use ground::{Stages, Unfolding};
pub use limits::{Limits, Progress};
pub use model::{Atom, Model};
pub use options::{Engine, Options};
pub use output::{Format, OutputFile, Style};
pub use predicate::Predicate;
pub use program::{Program, ProgramBuilder};
pub use prove::*;
pub use reformat::{Notation, reformat};
pub use simplify::*;
pub use stats::Stats;
pub use term::{Term, TermRef};
pub use times::Times;

/// Runs the manual's example as a test.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
