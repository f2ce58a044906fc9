//! Evaluating one body over whole time sets.
//!
//! A plan runs with some variables bound and a *demand*: the instants that anyone still cares about. It yields
//! bindings of the other variables, each with the part of the demand at which the formula holds. Both flow
//! inwards through the temporal operators, so nothing is built for tuples or times that nobody asks about.
//!
//! By itself that would be a nested loop, and quadratic in the rows of one key. Two things keep a rule's cost near
//! *n* log *n*. A [`scan`] finds the rows of a key by time or by a range of values, so it visits only those that join.
//! And a nested formula that is asked about one key again and again is evaluated once for all time, after which it is
//! searched like a table: see [`keyed`].

mod access;
mod aggregate;
mod builtin;
mod chain;
mod course;
mod derive;
mod estimate;
mod instants;
mod keyed;
mod monotone;
mod nested;
mod pattern;
mod plan;
mod planner;
mod race;
mod ranges;
mod regroup;
mod rowwise;
mod run;
mod scan;
mod sequence;
mod sink;
mod sum;
mod tally;
mod visit;

pub(crate) use builtin::Builtin;
pub(crate) use derive::{extend, materialise, rows};
pub(crate) use estimate::{length, typical_length};
pub(crate) use pattern::Pattern;
pub(crate) use plan::Plan;
pub(crate) use planner::Planner;
pub(crate) use rowwise::Rowwise;
pub(crate) use run::{Flow, Memory, Runner};
pub(crate) use sink::Sink;
pub(crate) use tally::Tally;
