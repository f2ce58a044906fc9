//! Evaluating one body over whole time sets.
//!
//! A plan runs with some variables bound and a *demand*: the instants that anyone still cares about. It yields
//! bindings of the other variables, each with the part of the demand at which the formula holds. Both flow
//! inwards through the temporal operators, so nothing is built for tuples or times that nobody asks about.

mod aggregate;
mod derive;
mod estimate;
mod memo;
mod pattern;
mod plan;
mod planner;
mod rowwise;
mod run;
mod tally;

pub(crate) use derive::{extend, materialise, rows};
pub(crate) use pattern::Pattern;
pub(crate) use plan::{Builtin, Plan};
pub(crate) use planner::Planner;
pub(crate) use rowwise::Rowwise;
pub(crate) use run::{Flow, Runner};
pub(crate) use tally::Tally;
