//! A computed model.

use crate::{Relation, Values};
use indexmap::IndexMap;
use std::sync::Arc;
use templog_syntax::{Clock, Signature, Timeline};
use templog_time::Interval;

/// The relations of some predicates, with all that it takes to read and print them.
#[derive(Clone, Debug)]
pub struct Model {
    /// What the tuples' values are.
    pub values: Arc<Values>,
    /// The relations.
    pub relations: IndexMap<Signature, Relation>,
    /// The program's timeline.
    pub timeline: Timeline,
    /// The program's clock.
    pub clock: Option<Clock>,
    /// The instants at which atoms exist. Without a horizon, the whole timeline.
    pub window: Interval,
}
