//! Sets of instants and their algebra.
//!
//! Most sets are short lists of [`intervals`]. A set may also repeat, over long stretches or without end in either
//! direction, and every operation is exact on those too, or else says that its result is too large.
//!
//! Internal to templog: this API may change in any release.

mod builder;
mod cycle;
mod interval;
pub mod intervals;
mod pieces;
mod piecewise;
mod set;
mod view;

pub use interval::{INFINITY, Instant, Interval, NEG_INFINITY};
pub use set::TimeSet;
pub use view::TimeRef;
