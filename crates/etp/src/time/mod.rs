//! Sets of instants that depend on where the unknown instants fall.

mod interval;
mod periods;
mod unions;
mod unknowns;
mod zone;

pub use interval::{INF, Interval, Time};
pub use unions::Cover;
pub use unknowns::{Unknown, Unknowns};
pub use zone::{Point, Side, Zone};
